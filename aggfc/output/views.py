"""A result as tables of rounded text, laid out once for both the terminal and the report."""

from dataclasses import replace

import numpy as np
import pandas as pd

from aggfc.output.change_views import change_views
from aggfc.output.position_views import has_position, volume_views
from aggfc.output.rounding import SCALES, chance, per_cent, ranges, rounder, scaled_rounder
from aggfc.output.score_views import backtest_views, simulate_views
from aggfc.output.site_views import site_windows, sites_view
from aggfc.output.wording import (
    View,
    as_revenue,
    energy_unit,
    filled,
    in_unit,
    quantity,
    scenario,
    view_of,
    window_labels,
    window_names,
)
from aggfc.pipeline.result import Result
from aggfc.pipeline.tables import window_keys
from aggfc.settings.sites import TOTAL


def views(result: Result) -> list[View]:
    """With sites, the total comes first."""
    if result.command == "simulate":
        return simulate_views(result)
    if result.command == "backtest":
        names = sorted(result.table.site.unique(), key=TOTAL.__ne__) if result.sites else []
        parts = [result.of_site(name) for name in names] or [result]
        return [view for part in parts for view in backtest_views(part)]
    return interval_views(result) + [sites_view(result, rows) for rows in site_windows(result)]


def interval_views(result: Result) -> list[View]:
    """Of the total. Where a site has failed and there is none, those of all other sites."""
    if result.sites:
        names = list(result.table.site.unique())
        shown = [TOTAL] if TOTAL in names else names
        return [view for name in shown for view in interval_views(result.of_site(name))]
    made, result = [], as_revenue(result)
    for (_, method), rows in result.table.groupby(["series", "method"], sort=False):
        origin, windows = rows.origin.iloc[0], rows.drop_duplicates(window_keys(rows))
        lines = [
            f"Forecast by {method} from {origin:%Y-%m-%d %H:%M} {origin.tz}. Point is the median.",
            "The intervals hold for all rows at once." if "simultaneous" in rows else "",
            scenario(rows),
        ]
        made.append(_bounds_view(result, rows, "\n".join(filter(None, lines))))
        if has_position(rows):
            made += volume_views(result, rows[rows.level == rows.level.max()])
        if "level_part" in rows:
            made.append(_parts_view(windows))
        made += change_views(result, rows[rows.level == rows.level.max()])
    return made


def months_view(result: Result) -> View | None:
    """The year of a run without sites, or of one site or the total."""
    if result.months is None:
        return None
    result = as_revenue(replace(result, table=result.months))
    _, rows = next(iter(result.table.groupby(["series", "method"], sort=False)))
    windows, series = rows[rows.level == rows.level.max()], rows.series.iloc[0]
    show, scale = scaled_rounder([*windows.lower, *windows.upper])
    centre = "expected" if filled(windows, "expected") else "point"
    columns = {
        "Month": [
            name.replace(f" {windows.period.iloc[0][:4]}", "") for name in window_names(windows)
        ],
        centre.title(): list(map(show, windows[centre])),
        f"{rows.level.max():g}% interval": ranges(windows.lower, windows.upper, show),
        energy_unit(result, series): list(map(rounder(windows.volume), windows.volume)),
    }
    if filled(windows, "hedged_share"):
        columns["Hedged"] = list(map(per_cent, windows.hedged_share))
    title = f"{windows.period.iloc[0][:4]} by month"
    return view_of(title, f"{quantity(result, rows, scale)}.", columns, bars=_bars(rows, centre))


def _bars(rows: pd.DataFrame, centre: str = "point") -> list[np.ndarray]:
    widest, narrowest = (
        rows[rows.level == level] for level in (rows.level.max(), rows.level.min())
    )
    marks = np.column_stack(
        [widest.lower, narrowest.lower, widest[centre], narrowest.upper, widest.upper]
    )
    return list((marks - marks.min()) / (np.ptp(marks) or 1))


def _bounds_view(result: Result, rows: pd.DataFrame, subtitle: str) -> View:
    levels = rows.level.unique()
    lower, upper = (rows[side].to_numpy().reshape(-1, len(levels)) for side in ("lower", "upper"))
    windows, (show, scale) = rows.iloc[:: len(levels)], scaled_rounder([lower.min(), upper.max()])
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
        above = rows.above.iloc[0]
        movable += (f"P(>{above / SCALES[scale]:,.10g})",)
        columns[movable[-1]] = list(map(chance, windows.probability))
    title = quantity(result, rows, scale)
    return view_of(title, subtitle, columns, labels=labels, bars=_bars(rows), movable=movable)


def _parts_view(windows: pd.DataFrame) -> View:
    names = [name for name in windows if name.endswith("_part") and name != "known_part"]
    names = ["known_part"] * bool(windows.known_part.any()) + names + ["point"]
    show, scale = scaled_rounder(windows[names].to_numpy().ravel())
    columns = {"Window": window_labels(windows)}
    columns |= {n.removesuffix("_part").title(): list(map(show, windows[n])) for n in names}
    return view_of(
        "", f"These parts add up to the point{in_unit(scale)}.", columns, movable=("Point",)
    )
