"""What the panels of all charts share: colours, headings, legends and bands."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.transforms import ScaledTranslation

INK, MUTED, FAINT = "#1d2733", "#55606b", "#b9c1ca"
BLUE, ORANGE, RED = "#1f6fb2", "#e08a1e", "#d1402f"
PALETTE = (BLUE, ORANGE, "#2f9e6e", "#8d5fc2", RED, "#7a6a53", "#d465a8", "#17a2b8")


def heading(axes: Axes, title: str, subtitle: str) -> None:
    axes.set_title(title, color=INK, pad=22 + 11 * subtitle.count("\n"))
    axes.annotate(subtitle, (0, 1), (0, 7), "axes fraction", "offset points", color=MUTED, size=9)


def legend(axes: Axes, columns: int | None = None) -> None:
    """Under the axis labels, however tall they are, so call it once they are set."""
    # A panel that shares its line with another has half the room.
    columns = columns or (7 if axes.get_position().width > 0.4 else 3)
    labels = axes.xaxis.get_tightbbox() or axes.bbox
    inches = (axes.bbox.y0 - labels.y0) / axes.figure.dpi + 0.14
    drop = ScaledTranslation(0, -inches, axes.figure.dpi_scale_trans)
    place = {"bbox_to_anchor": (0, 0), "bbox_transform": axes.transAxes + drop}
    axes.legend(loc="upper left", borderaxespad=0, borderpad=0, ncols=columns, **place)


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
