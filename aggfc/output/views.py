"""Results as rounded text, laid out once for both the terminal and the report."""

import math
import unicodedata
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from aggfc.core.spans import counted
from aggfc.pipeline.result import Result
from aggfc.pipeline.tables import SIGNIFICANT, window_keys

_PARTS = ("known", "level", "season", "weather")


class View(NamedTuple):
    title: str
    subtitle: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1
    """How many columns hold text, before those that hold figures."""
    bars: list[np.ndarray] | None = None
    """For each row: the widest lower bound, the narrowest, the point, and so on up, from 0 to 1."""


def printable(text: str) -> str:
    """Control characters, such as a terminal's escape, are spelt out."""
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c)[0] == "C" and c != "\n" else c for c in text
    )


def rounder(values: Iterable[float], digits: int = 4) -> Callable[[float], str]:
    """One number of decimals for a whole table, enough for prices per kWh too."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0)
    decimals = min(max(digits - 1 - math.floor(math.log10(largest or 1)), 0), 12)
    return lambda value: f"{value:z,.{decimals}f}" if math.isfinite(value) else ""


def chance(probability: float) -> str:
    """Never 0% or 100%: draws cannot show that something is certain."""
    return "<1%" if probability < 0.01 else ">99%" if probability > 0.99 else f"{probability:.0%}"


def views(result: Result) -> list[View]:
    makers = {"interval": _interval_views, "backtest": _backtest_views, "simulate": _simulate_views}
    return makers[result.command](result)


def quantity(result: Result, rows: pd.DataFrame) -> str:
    """Such as `Mean of price, in EUR/MWh`."""
    series, is_sum = rows.series.iloc[0], result.table.statistic.iloc[0] == "sum"
    unit = result.unit(series)
    if is_sum and "volume" in result.table:
        currency = unit.partition("/")[0]
        return f"Cost in {currency}, at {series}" if currency else f"Cost at {series}"
    name = "Sum" if is_sum else "Volume-weighted mean" if "volume" in result.table else "Mean"
    return f"{name} of {series}" + (f", in {unit}" if unit and unit not in series else "")


def window_labels(rows: pd.DataFrame) -> list[str]:
    labels = rows.horizon
    if "period" in rows:
        labels = labels.where(rows.period.isin(["", *labels]), labels + " " + rows.period)
    if "hours" in rows:
        labels = labels + " " + rows.hours
    return labels.str.strip().tolist()


def _interval_views(result: Result) -> list[View]:
    made = []
    for (_, method), rows in result.table.groupby(["series", "method"], sort=False):
        origin = rows.origin.iloc[0]
        band = "; the band holds for all rows at once" if "simultaneous" in rows else ""
        subtitle = f"{method}, from {origin:%a %Y-%m-%d %H:%M} {origin.tz}{band}"
        made.append(_bounds_view(rows, quantity(result, rows), subtitle))
        if "level_part" in rows:
            made.append(_parts_view(rows.drop_duplicates(window_keys(rows))))
    return made


def _bounds_view(rows: pd.DataFrame, title: str, subtitle: str) -> View:
    levels = rows.level.unique()
    lower, upper = (rows[side].to_numpy().reshape(-1, len(levels)) for side in ("lower", "upper"))
    windows, show = rows.iloc[:: len(levels)], rounder([lower.min(), upper.max()])
    size = max(len(show(value)) for value in (upper.min(), upper.max()))
    marks = np.column_stack([lower[:, -1], lower[:, 0], windows.point, upper[:, 0], upper[:, -1]])
    bars = (marks - marks.min()) / (np.ptp(marks) or 1)
    columns = {"Window": window_labels(windows)}
    if (windows.get("period", pd.Series([""])) == "").any():
        whole_days = (windows.end == windows.end.dt.normalize()).all()
        ends = windows.end - pd.Timedelta(seconds=int(whole_days))
        form = "%Y-%m-%d" if whole_days else "%Y-%m-%d %H:%M"
        columns["Last day" if whole_days else "Until"] = ends.dt.strftime(form).tolist()
    labels = len(columns)
    if "volume" in rows:
        columns["Volume"] = list(map(rounder(windows.volume), windows.volume))
    columns["Point"] = [show(value) for value in windows.point]
    for index, level in enumerate(levels):
        pairs = zip(lower[:, index], upper[:, index], strict=True)
        columns[f"{level:g}%"] = [f"{show(low)} to {show(high):>{size}}" for low, high in pairs]
    if "probability" in rows:
        columns[f"P(>{rows.above.iloc[0]:,.10g})"] = list(map(chance, windows.probability))
    cells = [list(row) for row in zip(*columns.values(), strict=True)]
    return View(title, subtitle, list(columns), cells, labels, list(bars))


def _parts_view(windows: pd.DataFrame) -> View:
    names = [name for name in _PARTS if name != "known" or windows.known_part.any()]
    values = windows[[f"{name}_part" for name in names] + ["point"]].to_numpy()
    show = rounder(values.ravel())
    rows = [
        [label, *map(show, row)] for label, row in zip(window_labels(windows), values, strict=True)
    ]
    return View("", "What the point is made of", ["Window", *map(str.title, names), "Point"], rows)


def _backtest_views(result: Result) -> list[View]:
    assert result.summary is not None
    made, origins = [], result.table.origin
    span = f"{counted(origins.nunique(), 'origin')}"
    span += f", {origins.min():%Y-%m-%d} to {origins.max():%Y-%m-%d}"
    span += ", with realised weather" if "future_weather" in result.table else ""
    header = ["Window", "Level", "Scored", "Covered", "95% range", "Below", "Above"]
    for (_, method), cells in result.summary.groupby(["series", "method"], sort=False):
        show = rounder([*cells.winkler, *cells.mae], digits=3)
        rows = [
            [
                label,
                f"{cell.level:g}",
                f"{cell.windows}",
                f"{cell.coverage:.0f}" + ("!" if cell.coverage_p < SIGNIFICANT else " "),
                f"{cell.coverage_low:.0f}-{cell.coverage_high:.0f}",
                *(
                    "" if math.isnan(n) else f"{n:.0f}"
                    for n in (cell.missed_below, cell.missed_above)
                ),
                *map(show, (cell.width, cell.winkler, cell.mae)),
            ]
            for label, cell in zip(window_labels(cells), cells.itertuples(), strict=True)
        ]
        flagged = "; ! is clearly too low" if (cells.coverage_p < SIGNIFICANT).any() else ""
        subtitle = f"{method}, {span}{flagged}"
        made.append(
            View(quantity(result, cells), subtitle, [*header, "Width", "Winkler", "MAE"], rows)
        )
    return made


def _simulate_views(result: Result) -> list[View]:
    made = []
    for key, cells in result.table.groupby(["scenario", "errors", "sparsity"], sort=False):
        rows = []
        for (estimator, method, level), line in cells.groupby(
            ["estimator", "method", "level"], sort=False
        ):
            figures = zip(line.coverage, line.winkler, strict=True)
            rows.append(
                [method, estimator, f"{level:g}", *(f"{c:.1f} ({w:,.0f})" for c, w in figures)]
            )
        header = ["Method", "Estimator", "Level", *(f"{steps} h" for steps in cells.steps.unique())]
        title = "Scenario {}, {} errors, sparsity {}%".format(*key)
        subtitle = f"Coverage in per cent (and Winkler loss) over {cells.trials.max():,} trials"
        made.append(View(title, subtitle, header, rows, labels=2))
    return made
