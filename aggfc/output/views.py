"""A result as tables of rounded text, laid out once for both the terminal and the report."""

import numpy as np
import pandas as pd

from aggfc.output.position_views import has_position, volume_view
from aggfc.output.score_views import backtest_views, simulate_views
from aggfc.output.wording import (
    View,
    chance,
    filled,
    quantity,
    ranges,
    rounder,
    scenario,
    view_of,
    window_labels,
)
from aggfc.pipeline.result import Result
from aggfc.pipeline.tables import window_keys


def views(result: Result) -> list[View]:
    makers = {"interval": _interval_views, "backtest": backtest_views, "simulate": simulate_views}
    return makers[result.command](result)


def _interval_views(result: Result) -> list[View]:
    made = []
    for (_, method), rows in result.table.groupby(["series", "method"], sort=False):
        origin, windows = rows.origin.iloc[0], rows.drop_duplicates(window_keys(rows))
        lines = [
            f"{method}, from {origin:%a %Y-%m-%d %H:%M} {origin.tz}; Point is the median",
            "The band holds for all rows at once" if "simultaneous" in rows else "",
            scenario(rows),
        ]
        made.append(_bounds_view(rows, quantity(result, rows), "\n".join(filter(None, lines))))
        if has_position(rows):
            made.append(volume_view(result, rows[rows.level == rows.level.max()]))
        if "level_part" in rows:
            made.append(_parts_view(windows))
    return made


def _bounds_view(rows: pd.DataFrame, title: str, subtitle: str) -> View:
    levels = rows.level.unique()
    lower, upper = (rows[side].to_numpy().reshape(-1, len(levels)) for side in ("lower", "upper"))
    windows, show = rows.iloc[:: len(levels)], rounder([lower.min(), upper.max()])
    marks = np.column_stack([lower[:, -1], lower[:, 0], windows.point, upper[:, 0], upper[:, -1]])
    bars = (marks - marks.min()) / (np.ptp(marks) or 1)
    columns = {"Window": window_labels(windows)}
    if (windows.get("period", pd.Series([""])) == "").any():
        whole_days = (windows.end == windows.end.dt.normalize()).all()
        ends = windows.end - pd.Timedelta(seconds=int(whole_days))
        form = "%Y-%m-%d" if whole_days else "%Y-%m-%d %H:%M"
        columns["Last day" if whole_days else "Until"] = ends.dt.strftime(form).tolist()
    labels = len(columns)
    if "volume" in rows and not has_position(rows):
        columns["Volume"] = list(map(rounder(windows.volume), windows.volume))
    columns["Point"] = [show(value) for value in windows.point]
    for name in ("expected", "forward"):
        if filled(windows, name):
            columns[name.title()] = list(map(show, windows[name]))
    for index, level in enumerate(levels):
        columns[f"{level:g}%"] = ranges(lower[:, index], upper[:, index], show)
    movable: tuple[str, ...] = ("Forward", "Expected", "Volume")
    if "probability" in rows:
        movable += (f"P(>{rows.above.iloc[0]:,.10g})",)
        columns[movable[-1]] = list(map(chance, windows.probability))
    return view_of(title, subtitle, columns, labels=labels, bars=list(bars), movable=movable)


def _parts_view(windows: pd.DataFrame) -> View:
    names = [name for name in windows if name.endswith("_part") and name != "known_part"]
    names = ["known_part"] * bool(windows.known_part.any()) + names + ["point"]
    show = rounder(windows[names].to_numpy().ravel())
    columns = {"Window": window_labels(windows)}
    columns |= {n.removesuffix("_part").title(): list(map(show, windows[n])) for n in names}
    return view_of("", "What the point is made of", columns, movable=("Point",))
