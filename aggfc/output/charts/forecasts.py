"""The panels of a forecast's chart: a fan over horizons, or a box for each period or hour."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from aggfc.core import clock
from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset
from aggfc.evaluation.realised import kinds_of, realised_periods, values_in_hours
from aggfc.output.charts.drawing import (
    BLUE,
    FAINT,
    INK,
    MUTED,
    ORANGE,
    RED,
    bands,
    heading,
    short_figures,
    wall,
)
from aggfc.output.wording import filled, quantity, scenario, window_labels
from aggfc.pipeline.result import Result

_LEAST_HISTORY = pd.Timedelta(weeks=12)
_REALISED_PERIODS = 12
"""Shared among the kinds of period in a panel. Months alone then reach back a year."""
_REALISED_YEARS = 5
_REALISED_SLOT = 0.4
"""The room for a realised period, where a box has 1."""
_WIDEST_SLOT = 1.8
"""In inches, so that a lone box does not fill its panel."""
_CHARACTER, _SLANTED_LABEL = 0.075, 0.19
"""The inches that each needs."""
_LINE = 14
"""Points between figures above each other."""
_MARKS: dict[str, dict[str, Any]] = {
    "expected": {"marker": "x", "color": INK, "markersize": 5, "zorder": 5},
    "forward": {"marker": "D", "color": ORANGE, "markersize": 4.5, "zorder": 4},
}


def forecast(axes: Axes, rows: pd.DataFrame, result: Result) -> None:
    nested = rows.horizon.nunique() > 1 and "period" not in rows
    _start(axes, rows)
    (_fan if nested else _periods)(axes, rows, result)
    what = "From the origin up to each date" if nested else "Over each period"
    _finish(axes, rows, result, what + _which_hours(rows))


def by_kind(panels: Sequence[Axes], parts: Sequence[pd.DataFrame], result: Result) -> None:
    """Months, quarters and years side by side, each on an axis of its own."""
    for axes, rows in zip(panels, parts, strict=True):
        _start(axes, rows)
        _periods(axes, rows, result)
    what = "Over each period, on separate scales" + _which_hours(parts[0])
    _finish(panels[0], parts[0], result, what, panels[-1])


def by_hour(axes: Axes, rows: pd.DataFrame, result: Result) -> None:
    _start(axes, rows)
    labels = _widest(rows).hours.tolist()
    places = np.arange(len(labels), dtype=float)
    _boxes(axes, rows, places, 0.9)
    axes.set_xticks(places[::2] - 0.5, [f"{text[-5:-3]}:00" for text in labels[::2]])
    window = window_labels(rows.drop(columns="hours"))[0]
    _finish(axes, rows, result, f"By hour of the day, {window}")


def _start(axes: Axes, rows: pd.DataFrame) -> None:
    axes.use_sticky_edges = False
    axes.margins(y=0.12)
    if "above" in rows:
        value = rows.above.iloc[0]
        axes.axhline(value, color=RED, linewidth=1, linestyle="--", label=f"budget {value:,.10g}")


def _finish(
    axes: Axes, rows: pd.DataFrame, result: Result, what: str, last: Axes | None = None
) -> None:
    source = f"{rows.method.iloc[0]} forecast of {rows.origin.iloc[0]:%Y-%m-%d}"
    source += ", all at once" if "simultaneous" in rows else ""
    heading(axes, quantity(result, rows), f"{what}; {source}\n{scenario(rows)}".strip(), last)


def _widest(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows.level == rows.level.max()]


def _hours(rows: pd.DataFrame) -> str:
    return rows.hours.iloc[0] if "hours" in rows else "base"


def _which_hours(rows: pd.DataFrame) -> str:
    return "" if _hours(rows) == "base" else f", {_hours(rows)} hours"


def _is_price(rows: pd.DataFrame) -> bool:
    """Whether past prices can be set beside the rows. A total has none, and fees lie on top."""
    return rows.statistic.iloc[0] == "mean" and not {"site", "fee_cost"} & set(rows)


def _series(rows: pd.DataFrame, result: Result) -> Dataset:
    assert result.prices is not None
    return result.prices.column(result.prices.names.index(rows.series.iloc[0]))


def _fan(axes: Axes, rows: pd.DataFrame, result: Result) -> None:
    if _is_price(rows):
        _recent_days(axes, rows, result)
    rows = rows.sort_values("end", kind="stable")
    for band, style in bands(rows):
        axes.fill_between(wall(band.end), band.lower, band.upper, **style)
    widest = _widest(rows)
    ends = wall(widest.end)
    axes.plot(ends, widest.point, "o-", color=BLUE, markersize=3, label="median")
    if filled(widest, "forward"):
        axes.plot(ends, widest.forward, linewidth=0, label="forward", **_MARKS["forward"])
    _figures(axes, widest.iloc[-1:], ends[-1:], beside=True)
    axes.axvline(rows.origin.iloc[0].tz_localize(None), color=MUTED, linewidth=0.8, linestyle=":")


def _recent_days(axes: Axes, rows: pd.DataFrame, result: Result) -> None:
    origin, series = rows.origin.iloc[0], _series(rows, result)
    since = origin - max(1.5 * (rows.end.max() - origin), _LEAST_HISTORY)
    zone = series.timeline.zone
    start, end = (
        clock.instant_of(time.tz_localize(None).normalize(), zone) for time in (since, origin)
    )
    values = values_in_hours(series, start, end, _hours(rows), result.settings.holidays)
    if values.notna().any():
        daily = values.groupby(values.index.normalize()).mean()
        weekly = daily.rolling("7D", center=True).mean().where(daily.notna())
        noon = daily.index + pd.Timedelta(hours=12)
        axes.plot(noon, daily, color=FAINT, linewidth=0.9, label="daily mean")
        axes.plot(noon, weekly, color=INK, linewidth=1.5, label="7-day mean")


def _periods(axes: Axes, rows: pd.DataFrame, result: Result) -> None:
    """For each kind of period, such as months: the latest realised ones, then the boxes."""
    windows = _widest(rows)
    names = (
        windows.get("period", windows.horizon)
        .where(lambda name: name != "", windows.horizon)
        .to_numpy()
    )
    units = kinds_of(windows).to_numpy()
    kinds = list(dict.fromkeys(units))
    places, labels, realised, edge = np.zeros(len(windows)), {}, {}, 0.0
    for unit in kinds:
        if edge:
            axes.axvline(edge, color=FAINT, linewidth=0.8)
        count = max(_REALISED_PERIODS // len(kinds), 3)
        for name, value in _realised(rows, result, unit, count).items():
            edge += _REALISED_SLOT
            labels[edge], realised[edge] = name, value
        own = np.flatnonzero(units == unit)
        places[own] = edge + 0.75 + np.arange(len(own))
        labels |= dict(zip(places[own], names[own], strict=True))
        edge += len(own) + 0.4
    inches = axes.bbox.width / axes.figure.dpi
    slot = min(inches / edge, _WIDEST_SLOT)
    spare = (inches / slot - edge) / 2
    show = short_figures(windows)
    roomy = slot > _CHARACTER * (4 + max(len(show(value)) for value in windows.point))
    _boxes(axes, rows, places, 0.8, marks_aside=0.32 * roomy)
    if realised:
        label = "realised price, unweighted" if "volume" in rows else "realised"
        axes.plot(*zip(*realised.items(), strict=True), "o", color=INK, markersize=4, label=label)
    axes.set_xlim(0.05 - spare, edge + 0.05 + spare)
    _label_periods(axes, labels, set(realised), slot)
    if roomy:
        _figures(axes, windows, places)


def _realised(rows: pd.DataFrame, result: Result, unit: str, count: int) -> dict[str, float]:
    if not _is_price(rows):
        return {}
    origin = int(rows.origin.iloc[0].timestamp())
    count = min(count, _REALISED_YEARS) if unit == "Y" else count
    series, holidays = _series(rows, result), result.settings.holidays
    return realised_periods(series, origin, unit, count, _hours(rows), holidays)


def _label_periods(axes: Axes, labels: dict[float, str], past: set[float], slot: float) -> None:
    """As many labels as fit `slot` inches a box, with those of the past in a paler ink."""
    ticks: list[float] = []
    for place in labels:
        if not ticks or (place - ticks[-1]) * slot >= _SLANTED_LABEL:
            ticks.append(place)
    slanted: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    style = slanted if past or _CHARACTER * max(map(len, labels.values())) > slot else {}
    axes.set_xticks(ticks, [labels[place] for place in ticks], size=8.5, **style)
    for place, text in zip(ticks, axes.get_xticklabels(), strict=True):
        text.set_color(MUTED if place in past else BLUE)


def _boxes(
    axes: Axes, rows: pd.DataFrame, places: FloatArray, width: float, marks_aside: float = 0
) -> None:
    """Marks that stand aside leave the middle to the median's figure."""
    for band, style in bands(rows):
        axes.bar(places, band.upper - band.lower, width, band.lower, **style)
    windows = _widest(rows)
    axes.hlines(windows.point, places - width / 2, places + width / 2, BLUE, label="median")
    for side, (name, style) in zip((-1, 1), _MARKS.items(), strict=True):
        if filled(windows, name):
            axes.plot(places + side * marks_aside, windows[name], linewidth=0, label=name, **style)


def _figures(
    axes: Axes, rows: pd.DataFrame, places: Iterable[Any], *, beside: bool = False
) -> None:
    """Bounds and median in figures, on a box or beside a fan's end."""
    show = short_figures(rows)
    style: dict[str, Any] = {"textcoords": "offset points", "va": "center", "color": BLUE}
    style["ha"] = "left" if beside else "center"
    style["path_effects"] = [withStroke(linewidth=2, foreground="white", alpha=0.7)]
    aside, outside = (6, 0) if beside else (0, 8)
    points_per_unit = 72 * axes.bbox.height / axes.figure.dpi / np.ptp(axes.get_ylim())
    box = {"boxstyle": "round,pad=0.15", "color": "white"}
    for row, place in zip(rows.itertuples(), places, strict=True):
        axes.annotate(
            show(row.point), (place, row.point), (aside, 0), weight="bold", bbox=box, **style
        )
        for bound, side in ((row.lower, -1), (row.upper, 1)):
            if show(bound) != show(row.point):
                lift = max(outside, _LINE - abs(bound - row.point) * points_per_unit)
                axes.annotate(show(bound), (place, bound), (aside, side * lift), **style)
