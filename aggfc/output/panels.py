"""The single panels that charts are made of."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.dates import date2num
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from aggfc.core import clock
from aggfc.core.spans import HOUR
from aggfc.output.views import quantity, rounder, window_labels
from aggfc.pipeline.result import Result
from aggfc.windows.hours import weekly_mask

_INK, _MUTED, _FAINT, _BLUE, _RED = "#1d2733", "#55606b", "#b9c1ca", "#1f6fb2", "#d1402f"
_PALETTE = (_BLUE, "#e08a1e", "#2f9e6e", "#8d5fc2", _RED, "#7a6a53", "#d465a8", "#17a2b8")
_LEAST_HISTORY = pd.Timedelta(weeks=12)


def _heading(axes: Axes, title: str, subtitle: str) -> None:
    axes.set_title(title, color=_INK)
    axes.annotate(subtitle, (0, 1), (0, 7), "axes fraction", "offset points", color=_MUTED, size=9)


def _legend(axes: Axes, columns: int | None = None) -> None:
    """Under the axis labels, where it hides no data."""
    # A panel that shares its line with another has half the room.
    columns = columns or (6 if axes.get_position().width > 0.4 else 3)
    drop = ScaledTranslation(0, -0.5 if axes.get_xlabel() else -0.42, axes.figure.dpi_scale_trans)
    place = {"bbox_to_anchor": (0, 0), "bbox_transform": axes.transAxes + drop}
    axes.legend(loc="upper left", borderaxespad=0, borderpad=0, ncols=columns, **place)


def _wall(times: pd.Series) -> np.ndarray:
    return times.dt.tz_localize(None).to_numpy()


def _bands(rows: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    """Each level's rows and style, from the widest and palest."""
    levels = sorted(rows.level.unique(), reverse=True)
    for index, level in enumerate(levels):
        strength = 0.2 + 0.22 * index / max(len(levels) - 1, 1) * min(len(levels) / 2, 1.6)
        colour = 1 - strength * (1 - np.array(to_rgb(_BLUE)))
        yield (
            rows[rows.level == level],
            {"color": colour, "linewidth": 0, "label": f"{level:g}% interval"},
        )


def fan(axes: Axes, rows: pd.DataFrame, result: Result) -> None:
    """Horizons make a fan over their end dates; periods are boxes over the time they cover.

    Periods that overlap, such as a month and its quarter, stand side by side instead.
    """
    origin, hours = rows.origin.iloc[0], rows.hours.iloc[0] if "hours" in rows else "base"
    windows = rows.drop_duplicates("horizon").sort_values("start")
    nested = len(windows) > 1 and "period" not in rows
    if not nested and (_wall(windows.start)[1:] < _wall(windows.end)[:-1]).any():
        _side_by_side(axes, rows, result)
        return
    if rows.statistic.iloc[0] == "mean":
        _history(axes, rows, result, hours)
    rows = rows.sort_values("end", kind="stable")
    for band, style in _bands(rows):
        if nested:
            axes.fill_between(_wall(band.end), band.lower, band.upper, **style)
        else:
            start, length = _wall(band.start), _wall(band.end) - _wall(band.start)
            axes.bar(
                start + length / 2, band.upper - band.lower, length * 0.96, band.lower, **style
            )
    widest = rows[rows.level == rows.level.max()]
    if nested:
        axes.plot(_wall(widest.end), widest.point, "o-", color=_BLUE, markersize=3, label="median")
    else:
        axes.hlines(widest.point, _wall(widest.start), _wall(widest.end), _BLUE, label="median")
    if nested:
        _figures(axes, widest.iloc[-1:], _wall(widest.end)[-1:], beside=True)
    elif len(widest) <= 6:
        to_come = widest.end - widest.start.clip(lower=origin)
        _figures(axes, widest, _wall(widest.end - to_come / 2))
    _budget(axes, rows)
    axes.axvline(origin.tz_localize(None), color=_MUTED, linewidth=0.8, linestyle=":")
    axes.use_sticky_edges = False
    axes.margins(x=0.05, y=0.08)
    what = "from the origin up to each date" if nested else "over each period"
    what += "" if hours == "base" else f", {hours} hours"
    _heading(axes, quantity(result, rows), f"{what.capitalize()}; {_source(rows)}")
    _legend(axes)


def _figures(
    axes: Axes, rows: pd.DataFrame, places: Iterable[Any], *, beside: bool = False
) -> None:
    """Bounds and median in figures, on a box or beside a fan's end."""
    show = rounder(rows.upper, digits=3)
    style: dict[str, Any] = {"textcoords": "offset points", "va": "center", "color": _BLUE}
    style["ha"] = "left" if beside else "center"
    style["path_effects"] = [withStroke(linewidth=2, foreground="white", alpha=0.7)]
    for row, place in zip(rows.itertuples(), places, strict=True):
        marks = ((row.lower, -8, "normal"), (row.point, 0, "bold"), (row.upper, 7, "normal"))
        for value, lift, weight in marks:
            offset = (6, 0) if beside else (0, lift)
            box = {"boxstyle": "round,pad=0.15", "color": "white"} if lift == 0 else None
            axes.annotate(show(value), (place, value), offset, weight=weight, bbox=box, **style)


def _boxes(axes: Axes, rows: pd.DataFrame, width: float) -> pd.DataFrame:
    """A box for each window, at 0, 1, 2 and so on. Returns the rows of the widest level."""
    for band, style in _bands(rows):
        axes.bar(range(len(band)), band.upper - band.lower, width, band.lower, **style)
    places = np.arange(len(band))
    axes.hlines(band.point, places - width / 2, places + width / 2, _BLUE, label="median")
    axes.use_sticky_edges = False
    axes.margins(y=0.1)
    _budget(axes, rows)
    return rows[rows.level == rows.level.max()]


def _side_by_side(axes: Axes, rows: pd.DataFrame, result: Result) -> None:
    widest = _boxes(axes, rows, 0.55)
    labels = window_labels(widest.drop(columns="hours", errors="ignore"))
    axes.set_xticks(range(len(labels)), labels, rotation=90 * (len(labels) > 6))
    if len(labels) <= 8:
        _figures(axes, widest, range(len(labels)))
    hours = f", {rows.hours.iloc[0]} hours" if "hours" in rows else ""
    _heading(axes, quantity(result, rows), f"Over each period{hours}; {_source(rows)}")
    _legend(axes)


def _source(rows: pd.DataFrame) -> str:
    band = ", all at once" if "simultaneous" in rows else ""
    return f"{rows.method.iloc[0]} forecast of {rows.origin.iloc[0]:%Y-%m-%d}{band}"


def _budget(axes: Axes, rows: pd.DataFrame) -> None:
    if "above" in rows:
        value = rows.above.iloc[0]
        axes.axhline(value, color=_RED, linewidth=1, linestyle="--", label=f"budget {value:,.10g}")


def _history(axes: Axes, rows: pd.DataFrame, result: Result, hours: str) -> None:
    assert result.prices is not None
    series = result.prices.column(result.prices.names.index(rows.series.iloc[0]))
    origin, timeline = rows.origin.iloc[0], series.timeline
    since = origin - max(1.5 * (rows.end.max() - origin), _LEAST_HISTORY)
    whole_days = (since.normalize(), origin.normalize())
    recent = series.rows(*(timeline.position(int(time.timestamp())) for time in whole_days))
    wall = recent.timeline.wall(0, len(recent))
    counts = weekly_mask(hours).ravel()[clock.second_of_week(wall) // HOUR]
    values = pd.Series(recent.values[:, 0], wall.astype("datetime64[s]"))[counts]
    if values.notna().any():
        daily = values.groupby(values.index.normalize()).mean()
        weekly = daily.rolling("7D", center=True).mean().where(daily.notna())
        noon = daily.index + pd.Timedelta(hours=12)
        axes.plot(noon, daily, color=_FAINT, linewidth=0.9, label="daily mean")
        axes.plot(noon, weekly, color=_INK, linewidth=1.5, label="7-day mean")


def by_hour(axes: Axes, rows: pd.DataFrame, result: Result) -> None:
    labels = _boxes(axes, rows, 0.9).hours.tolist()
    axes.set_xticks(
        np.arange(0, len(labels), 2) - 0.5, [f"{text[-5:-3]}:00" for text in labels[::2]]
    )
    window = window_labels(rows.drop(columns="hours"))[0]
    _heading(axes, quantity(result, rows), f"By hour of the day, {window}; {_source(rows)}")
    _legend(axes)


def track(axes: Axes, rows: pd.DataFrame, result: Result) -> None:
    """One window and level over the origins."""
    times, missed = _wall(rows.origin), ~rows.covered.to_numpy(bool)
    half = np.diff(times) / 2 if len(times) > 1 else np.array([84], "timedelta64[h]")
    edges = np.concatenate([[times[0] - half[0]], times + np.append(half, half[-1])[: len(times)]])
    axes.xaxis_date()
    axes.use_sticky_edges = False
    for _, style in _bands(rows):
        axes.stairs(rows.upper, date2num(edges), baseline=rows.lower, fill=True, **style)
    axes.plot(times, rows.actual, ".-", color=_INK, linewidth=0.9, markersize=2.5, label="outcome")
    axes.plot(times[missed], rows.actual[missed], "o", color=_RED, markersize=4, label="missed")
    subtitle = f"{rows.method.iloc[0]}, {rows.horizon.iloc[0]}"
    subtitle += f" {rows.hours.iloc[0]}" if "hours" in rows else ""
    subtitle += f", by origin: {missed.sum()} of {len(rows)} missed"
    subtitle += ", with realised weather" if "future_weather" in rows else ""
    _heading(axes, quantity(result, rows), subtitle)
    _legend(axes)


def backtest_coverage(axes: Axes, cells: pd.DataFrame) -> None:
    labels, levels = list(dict.fromkeys(window_labels(cells))), cells.level.unique()
    for index, level in enumerate(levels):
        line, colour = cells[cells.level == level], _PALETTE[index % len(_PALETTE)]
        at = np.array([labels.index(label) for label in window_labels(line)], float)
        at += 0.3 * (index - (len(levels) - 1) / 2) / len(levels)
        axes.axhline(level, color=colour, linewidth=0.9, linestyle="--")
        axes.vlines(at, line.coverage_low, line.coverage_high, colour, alpha=0.35, linewidth=2)
        axes.plot(at, line.coverage, "o", color=colour, markersize=4.5, label=f"{level:g}%")
    every = -(-len(labels) // (9 if max(map(len, labels)) < 5 else 4))
    axes.set_xticks(range(0, len(labels), every), labels[::every])
    axes.set_xlim(-0.6, len(labels) - 0.4)
    axes.set_ylim(top=101)
    _heading(axes, "Coverage by horizon, in %", "With 95% ranges; dashed: as claimed")
    _legend(axes)


def simulated_coverage(axes: Axes, cells: pd.DataFrame, contenders: list[tuple[str, str]]) -> None:
    first = cells.iloc[0]
    axes.axhline(first.level, color=_INK, linewidth=0.9, linestyle="--")
    methods, estimators = (list(dict.fromkeys(names)) for names in zip(*contenders, strict=True))
    for (method, estimator), line in cells.groupby(["method", "estimator"], sort=False):
        axes.errorbar(
            line.steps,
            line.coverage,
            line.coverage_se,
            color=_PALETTE[methods.index(method) % len(_PALETTE)],
            linestyle=("-", "--", ":", "-.")[estimators.index(estimator)],
            marker="o",
            markersize=3,
            elinewidth=0.7,
            label=f"{method} {estimator}".removesuffix(" none") if len(estimators) > 1 else method,
        )
    axes.set_xticks(cells.steps.unique()[:: -(-cells.steps.nunique() // 8)])
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.set(xlabel="hours ahead", ylim=(None, 101))
    title = f"Scenario {first.scenario}, {first.errors} errors"
    _heading(axes, title, f"Coverage of {first.level:g}% intervals, sparsity {first.sparsity}%")
    _legend(axes, columns=4 if len(estimators) == 1 else 3)
