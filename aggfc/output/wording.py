"""Names and headings as a reader sees them, alike in the terminal, the charts and the report."""

import re
import unicodedata
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aggfc.evaluation.realised import kinds_of
from aggfc.pipeline.result import Result
from aggfc.settings.sites import TOTAL
from aggfc.sites.money import IN_ENERGY, in_the_statistic
from aggfc.windows.profile import unit_of_power

_PARTS_OF_A_BILL = {"fixed_cost": "hedges", "fee_cost": "fees", "generation": "generation"}
_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
"""Not those of `calendar`, which follow the locale."""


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


def currency(result: Result, series: str) -> str:
    return result.unit(series).partition("/")[0]


def energy_unit(result: Result, series: str) -> str:
    """Volumes are in the unit that the prices are per."""
    return unit_of_power(result.unit(series)) + "h"


def is_amount(table: pd.DataFrame) -> bool:
    """Whether the figures are sums of money, and not prices."""
    return "volume" in table and table.statistic.iloc[0] == "sum"


def as_revenue(result: Result) -> Result:
    """For a plant that only generates: with positive volumes, and revenues for negative costs.

    Files keep their signs. So does a run with `--above`, which is a limit on the cost.
    """
    table = result.table
    if result.command != "interval" or "generation" not in table or not (table.volume < 0).all():
        return result
    if "above" in table or (is_amount(table) and table.expected.sum() > 0):
        return result
    names = [*IN_ENERGY, "fixed_cost", "volume_lower", "volume_upper"]
    if is_amount(table):
        names += [*in_the_statistic(dict(table)), "previous", "previous_lower", "previous_upper"]
    turned = {name: -table[name] for name in names if name in table and name != "generation"}
    for lower, upper in ((f"{of}lower", f"{of}upper") for of in ("", "volume_", "previous_")):
        if lower in turned:
            turned[lower], turned[upper] = turned[upper], turned[lower]
    return replace(result, table=table.assign(**turned, revenue=True))


def cost_name(result: Result, series: str, scale: str = "", noun: str = "Cost") -> str:
    """Such as `Cost per MWh in EUR`, or with the `scale` "millions", `Cost in millions of EUR`."""
    per = "" if result.table.statistic.iloc[0] == "sum" else f" per {energy_unit(result, series)}"
    return f"{noun}{per}{in_unit(currency(result, series), scale)}"


def in_unit(unit: str, scale: str = "") -> str:
    return f" in {text}" if (text := " of ".join(filter(None, (scale, unit)))) else ""


def quantity(result: Result, rows: pd.DataFrame, scale: str = "") -> str:
    """Such as `Mean of price, in EUR/MWh` or `Cost in EUR, including hedges`."""
    table, series = result.table, rows.series.iloc[0]
    held = [
        name for column, name in _PARTS_OF_A_BILL.items() if column in table and table[column].any()
    ]
    held = [name for name in held if name != "generation" or "revenue" not in table]
    if held or is_amount(table) or "site" in table or "revenue" in table:
        name = cost_name(result, series, scale, "Revenue" if "revenue" in table else "Cost")
        if "site" in table:
            site = rows.site.iloc[0]
            name += " for all sites" if site == TOTAL else f" for the site {site}"
        name += f" at {series}" if table.series.nunique() > 1 else ""
        parts = f"{', '.join(held[:-1])} and {held[-1]}" if len(held) > 1 else "".join(held)
        return name + (f", including {parts}" if held else "")
    unit = result.unit(series)
    name = "Volume-weighted mean" if "volume" in table else table.statistic.iloc[0].title()
    unit = in_unit(unit if scale or unit not in series else "", scale)
    return f"{name} of {series}" + (f",{unit}" if unit else "")


def window_names(rows: pd.DataFrame) -> list[str]:
    """As people say them: `January 2027`, `April to June 2027`, `2027`, `The next 4 weeks`."""
    periods = rows.get("period", rows.horizon)
    names = (
        _spoken(period or horizon) for period, horizon in zip(periods, rows.horizon, strict=True)
    )
    hours = rows.get("hours", ["base"] * len(rows))
    return [
        name if own == "base" else f"{name}, {own}" for name, own in zip(names, hours, strict=True)
    ]


def _spoken(label: str) -> str:
    if found := re.fullmatch(r"(\d{4})-(\d\d)", label):
        return f"{_MONTHS[int(found[2]) - 1]} {found[1]}"
    if found := re.fullmatch(r"(\d{4})-Q(\d)", label):
        first = 3 * int(found[2]) - 3
        return f"{_MONTHS[first]} to {_MONTHS[first + 2]} {found[1]}"
    if found := re.fullmatch(r"(\d{4})-W(\d\d)", label):
        return f"Week {int(found[2])} of {found[1]}"
    if found := re.fullmatch(r"(\d+)([hdwy])", label):
        unit = {"h": "hour", "d": "day", "w": "week", "y": "year"}[found[2]]
        return f"The next {unit}" if found[1] == "1" else f"The next {found[1]} {unit}s"
    return "The whole profile" if label == "profile" else label.replace("..", " to ")


def a_few(windows: pd.DataFrame) -> pd.DataFrame:
    """The first window and the last; of periods, the first of each kind."""
    kinds = kinds_of(windows)
    if "period" in windows and kinds.nunique() > 1:
        return windows[~kinds.duplicated()]
    return windows.iloc[[0, -1]]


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
