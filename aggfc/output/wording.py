"""Figures and names as a reader sees them, alike in the terminal, the charts and the report."""

import math
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aggfc.pipeline.result import Result
from aggfc.windows.profile import unit_of_power


class View(NamedTuple):
    title: str
    subtitle: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1
    """How many columns hold text, before those that hold figures."""
    bars: list[np.ndarray] | None = None
    """For each row: the widest lower bound, the narrowest, the point, and so on up, from 0 to 1."""
    keys: int = 1
    """How many columns tell the rows apart."""
    movable: tuple[str, ...] = ()
    """Columns that go to a second table, in this order, while the terminal is too narrow."""


def view_of(title: str, subtitle: str, columns: dict[str, list[str]], **layout: Any) -> View:
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return View(title, subtitle, list(columns), rows, **layout)


def printable(text: str) -> str:
    """Control characters, such as a terminal's escape, are spelt out."""
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c)[0] == "C" and c != "\n" else c for c in text
    )


def rounder(values: Iterable[float], digits: int = 4) -> Callable[[float], str]:
    """One number of decimals for a whole table, enough for prices per kWh too."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0)
    decimals = min(max(digits - 1 - math.floor(math.log10(largest)), 0), 12) if largest else 0
    return lambda value: f"{value:z,.{decimals}f}" if math.isfinite(value) else ""


def chance(probability: float) -> str:
    """Never 0% or 100%: draws cannot show that something is certain."""
    return "<1%" if probability < 0.01 else ">99%" if probability > 0.99 else f"{probability:.0%}"


def per_cent(share: float) -> str:
    return f"{share:z,.0f}%" if math.isfinite(share) else ""


def ranges(
    lower: Iterable[float], upper: Iterable[float], show: Callable[[float], str]
) -> list[str]:
    """Such as `95.5 to 136.9`, padded so that a column of them lines up."""
    highs = list(map(show, upper))
    size = max(map(len, highs))
    return [f"{show(low)} to {high:>{size}}" for low, high in zip(lower, highs, strict=True)]


def currency(result: Result, series: str) -> str:
    return result.unit(series).partition("/")[0]


def energy_unit(result: Result, series: str) -> str:
    """Volumes are in the unit that the prices are per."""
    return unit_of_power(result.unit(series)) + "h"


def cost_name(result: Result, series: str) -> str:
    """Such as `Cost per MWh in EUR`."""
    per = "" if result.table.statistic.iloc[0] == "sum" else f" per {energy_unit(result, series)}"
    return f"Cost{per} in {money}" if (money := currency(result, series)) else f"Cost{per}"


def quantity(result: Result, rows: pd.DataFrame) -> str:
    """Such as `Mean of price, in EUR/MWh`."""
    series, is_sum = rows.series.iloc[0], result.table.statistic.iloc[0] == "sum"
    unit, hedged = result.unit(series), "open_volume" in result.table
    if hedged or (is_sum and "volume" in result.table):
        name = cost_name(result, series) + "," * bool(currency(result, series))
        return f"{name} at {series}" + (", hedges included" if hedged else "")
    name = "Sum" if is_sum else "Volume-weighted mean" if "volume" in result.table else "Mean"
    return f"{name} of {series}" + (f", in {unit}" if unit and unit not in series else "")


def window_labels(rows: pd.DataFrame) -> list[str]:
    labels = rows.horizon
    if "period" in rows:
        labels = labels.where(rows.period.isin(["", *labels]), labels + " " + rows.period)
    if "hours" in rows:
        labels = labels + " " + rows.hours
    return labels.str.strip().tolist()


def filled(rows: pd.DataFrame, column: str) -> bool:
    """Whether a column is there and has a value in any of these rows."""
    return column in rows and bool(rows[column].notna().any())


def scenario(rows: pd.DataFrame) -> str:
    """The assumption that the rows rest on; empty if they are a forecast outright."""
    label = rows.scenario.iloc[0] if filled(rows, "scenario") else ""
    return f"Scenario: {label}" if label else ""
