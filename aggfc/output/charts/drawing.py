"""What the panels of all charts share: colours, headings, legends and bands."""

import textwrap
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.transforms import ScaledTranslation

from aggfc.output.wording import rounder

INK, MUTED, FAINT = "#1d2733", "#55606b", "#b9c1ca"
BLUE, ORANGE, RED = "#1f6fb2", "#e08a1e", "#d1402f"
PALETTE = (BLUE, ORANGE, "#2f9e6e", "#8d5fc2", RED, "#7a6a53", "#d465a8", "#17a2b8")
LARGE = 10_000
"""From here on, figures are hard to read without a break between thousands."""
_TITLE_LETTER, _LETTER = 6.8, 4.7
"""A letter's mean width in points."""


def heading(axes: Axes, title: str, subtitle: str) -> None:
    """Long lines are broken, as they would squeeze the panel."""
    points = 72 * axes.bbox.width / axes.figure.dpi
    title = textwrap.fill(title, round(points / _TITLE_LETTER))
    lines = (textwrap.fill(line, round(points / _LETTER)) for line in subtitle.splitlines())
    subtitle = "\n".join(lines)
    axes.set_title(title, color=INK, pad=22 + 11 * subtitle.count("\n"))
    axes.annotate(subtitle, (0, 1), (0, 7), "axes fraction", "offset points", color=MUTED, size=9)


def legend(axes: Axes) -> None:
    """Under the axis labels, however tall they are, so call it once they are set."""
    labels = axes.xaxis.get_tightbbox() or axes.bbox
    inches = (axes.bbox.y0 - labels.y0) / axes.figure.dpi + 0.14
    drop = ScaledTranslation(0, -inches, axes.figure.dpi_scale_trans)
    place = {"bbox_to_anchor": (0, 0), "bbox_transform": axes.transAxes + drop}
    for columns in range(len(axes.get_legend_handles_labels()[1]), 0, -1):
        made = axes.legend(loc="upper left", borderaxespad=0, borderpad=0, ncols=columns, **place)
        if made.get_window_extent().width <= axes.bbox.width:
            break


def short_figures(values: pd.Series) -> Callable[[float], str]:
    """Three digits, or for large amounts four and a k or an M."""
    largest = values.abs().max()
    if largest < LARGE:
        return rounder(values, digits=3)
    size, suffix = (1e6, "M") if largest >= 1e6 else (1e3, "k")
    show = rounder([largest / size])
    return lambda value: show(value / size) + suffix


def wall(times: pd.Series) -> np.ndarray:
    return times.dt.tz_localize(None).to_numpy()


def bands(rows: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    """Each level's rows and style, from the widest and palest."""
    levels = sorted(rows.level.unique(), reverse=True)
    for index, level in enumerate(levels):
        strength = 0.2 + 0.22 * index / max(len(levels) - 1, 1) * min(len(levels) / 2, 1.6)
        colour = 1 - strength * (1 - np.array(to_rgb(BLUE)))
        yield (
            rows[rows.level == level],
            {"color": colour, "linewidth": 0, "label": f"{level:g}% interval"},
        )
