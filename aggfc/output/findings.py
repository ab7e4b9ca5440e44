"""The first screen of a report: for each period one central figure and one range."""

from typing import NamedTuple

import pandas as pd

from aggfc.output.rounding import as_known, chance
from aggfc.output.wording import (
    a_few,
    currency,
    energy_unit,
    is_amount,
    quantity,
    scenario,
    window_names,
)
from aggfc.pipeline.result import Result

_MOST_WINDOWS, _MOST_HEADLINES = 6, 3


class Figure(NamedTuple):
    """Such as `2027`, `EUR 3.01 million` and `between 2.41 and 3.66 million`."""

    period: str
    centre: str
    interval: str
    remark: str


class Headline(NamedTuple):
    title: str
    figures: list[Figure]
    explanation: str


def headlines(result: Result) -> list[Headline]:
    """One for each series and method, with the widest interval. None if they would be too many."""
    table = result.table[result.table.level == result.table.level.max()]
    groups = [rows for _, rows in table.groupby(["series", "method"], sort=False)]
    return [_headline(result, rows) for rows in groups] if len(groups) <= _MOST_HEADLINES else []


def _headline(result: Result, rows: pd.DataFrame) -> Headline:
    rows = rows if len(rows) <= _MOST_WINDOWS else a_few(rows)
    has_mean, level = rows.expected.notna().all() if "expected" in rows else False, rows.level.max()
    centre = "expected" if has_mean else "point"
    by = f" ({rows.method.iloc[0]})" if result.table.method.nunique() > 1 else ""
    holds = (
        "all outcomes lie within their ranges"
        if "simultaneous" in rows
        else "the outcome lies within the range"
    )
    explanation = (
        f"The large figure is {'the expected outcome' if has_mean else 'the median'}. "
        f"The chance that {holds} is {level:g}%"
        + (f", if the scenario holds. {scenario(rows)}" if scenario(rows) else ".")
    )
    figures = [
        _figure(result, name, window, window[centre])
        for name, (_, window) in zip(window_names(rows), rows.iterrows(), strict=True)
    ]
    return Headline(quantity(result, rows) + by, figures, explanation)


def _figure(result: Result, name: str, window: pd.Series, centre: float) -> Figure:
    show, word = as_known(centre, window.lower, window.upper)
    lower, upper = show(window.lower), show(window.upper)
    remark = ""
    if "probability" in window:
        remark = f"The chance of more than {window.above:,.10g} is {chance(window.probability)}."
    if is_amount(result.table):
        text = f"{currency(result, window.series)} {show(centre)}{word}"
    elif "volume" in window and (money := currency(result, window.series)):
        text = f"{show(centre)}{word} {money}/{energy_unit(result, window.series)}"
    else:
        text = f"{show(centre)}{word} {result.unit(window.series)}"
    interval = "This is fixed." if lower == upper else f"between {lower} and {upper}{word}"
    return Figure(name, text.strip(), interval, remark)
