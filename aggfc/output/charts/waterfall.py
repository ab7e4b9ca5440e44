"""The panel that leads from the earlier expected value to today's, one cause at a time."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from aggfc.output.change_views import CAUSE_NAMES, change_rounder, earlier_in_words
from aggfc.output.charts.drawing import BLUE, FAINT, INK, ORANGE, heading, shorten_ticks
from aggfc.output.wording import quantity
from aggfc.pipeline.result import Result


def by_cause(axes: Axes, window: tuple[Result, str, pd.Series]) -> None:
    """The axis does not start at zero, so the two ends are lines and only the changes are bars."""
    result, name, row = window
    show = change_rounder(row)
    causes = [column for column in CAUSE_NAMES if show(row[column])]
    changes = row[causes].to_numpy(float)
    reached = row.previous + np.append(0, changes.cumsum())
    places = np.arange(len(causes) + 2)
    axes.hlines(reached, places[:-1], places[1:], color=FAINT, linewidth=1, zorder=1)
    ends = places[[0, -1]]
    axes.hlines(reached[[0, -1]], ends - 0.35, ends + 0.35, color=INK, linewidth=3)
    colours = np.where(changes > 0, ORANGE, BLUE)
    axes.bar(places[1:-1], changes, 0.7, reached[:-1], color=colours, zorder=2)
    tops = np.maximum(reached[:-1], reached[1:])
    for place, change, top in zip(places[1:-1], changes, tops, strict=True):
        text = show(change)
        axes.annotate(text, (place, top), (0, 3), "data", "offset points", ha="center", size=9)
    names = [earlier_in_words(row), *(CAUSE_NAMES[column] for column in causes), "now"]
    axes.set_xticks(places, names, rotation=30, ha="right", rotation_mode="anchor")
    # Noise of a few parts in a thousand must not fill the panel.
    margin = max(0.15 * np.ptp(reached), 2e-3 * abs(row.expected)) or 1
    axes.set_ylim(reached.min() - margin, reached.max() + margin)
    axes.ticklabel_format(axis="y", useOffset=False)
    shorten_ticks(axes)
    heading(axes, name, quantity(result, row.to_frame().T))
