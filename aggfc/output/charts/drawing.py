"""What the panels of all charts share: colours, headings, legends and bands."""

import textwrap
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from aggfc.output.rounding import rounder

INK, MUTED, FAINT = "#1d2733", "#55606b", "#b9c1ca"
BLUE, ORANGE, RED = "#1f6fb2", "#e08a1e", "#d1402f"
PALETTE = (BLUE, ORANGE, "#2f9e6e", "#8d5fc2", RED, "#7a6a53", "#d465a8", "#17a2b8")
_TITLE_LETTER, _LETTER = 7, 5
"""A letter's mean width in points."""


def heading(axes: Axes, title: str, subtitle: str, last: Axes | None = None) -> None:
    """Over a panel, or over those from it to `last`. Long lines are broken."""
    points = 72 * ((last or axes).bbox.x1 - axes.bbox.x0) / axes.figure.dpi
    title = textwrap.fill(title, round(points / _TITLE_LETTER))
    lines = (textwrap.fill(line, round(points / _LETTER)) for line in subtitle.splitlines())
    subtitle = "\n".join(lines)
    axes.set_title(title, color=INK, pad=22 + 11 * subtitle.count("\n"))
    # The title's pad makes room for it. Its width would squeeze the panel.
    style: dict[str, Any] = {"color": MUTED, "size": 9, "in_layout": False}
    axes.annotate(subtitle, (0, 1), (0, 7), "axes fraction", "offset points", **style)


def legend(figure: Figure) -> None:
    """One for all panels, in a strip of its own under them."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    for columns in range(len(entries), 0, -1):
        figure.legends.clear()
        made = figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)
        if made.get_window_extent().width <= figure.bbox.width:
            break


def shorten_ticks(axes: Axes) -> None:
    size, suffix = _magnitude(np.abs(axes.get_ylim()).max())
    if suffix:
        axes.yaxis.set_major_formatter(
            lambda value, _: f"{value / size:,.10g}{suffix}" if value else "0"
        )


def short_figures(rows: pd.DataFrame) -> Callable[[float], str]:
    """Three digits, or for large amounts four and a k or an M."""
    largest = np.abs([rows.lower, rows.upper]).max()
    size, suffix = _magnitude(largest)
    show = rounder([largest / size], digits=4 if suffix else 3)
    return lambda value: show(value / size) + suffix


def _magnitude(largest: float) -> tuple[float, str]:
    return (1e6, "M") if largest >= 2e6 else (1e3, "k") if largest >= 1e4 else (1, "")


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
