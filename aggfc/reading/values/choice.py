"""Which of several columns of numbers is the series, where a file leaves no doubt about it."""

import re

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.errors import DataError
from aggfc.reading import units
from aggfc.reading.options import ReadOptions
from aggfc.reading.portals import Portal
from aggfc.reading.table import Table, quoted_list
from aggfc.reading.values import columns, numbers, stated_units
from aggfc.reading.values.numbers import Numbers

_PRICE_WORD = r"price|preis|prix|precio|pre[cç]o(?![a-z])|prezzo|prijs|pris|cena|hinta|lb?mp|rrp"
_PRICE = re.compile(rf"{_PRICE_WORD}|spot|プライス|価格")
_ANY_UNIT = r"([ _]?[\[(][^\[(]*[\])]|[ _](in )?\w{3}([ _/]|[ _]per[ _])[kmg]wh|[ _](eur|usd|gbp))?"
_RIVAL = rf"({_PRICE_WORD})[ ._]?(\d+|[a-z]{{2}}\d?)|(?![km]w)[a-z]{{2}}(\d|[-_][a-z]{{2}})?"
"""As much a price as `Price` is: `Price.1`, `Price FR`, or an area such as `DK1`."""
_OF_POWER = (
    r"actual|hourly|average|pool|spot|market|day.?ahead|da|rt|real.?time|clearing|system"
    r"|electricity|power|strom|locational|marginal|settlement|point"
)
"""Words before `price` that leave it the price of power, unlike `gas` or `forecast`."""
_BAR = r"open|high|low|eröffn.*|hoch|tief"
_CLOSES = (r"settle(ment)?(.?price)?", r"close(/last)?|last|schluss(kurs)?|zuletzt")
"""The price of a trading day, among its open, high and low; the first that is there counts."""
_VOLUME = re.compile(
    r"volum|load|demand|quantity|menge|consum|usage|verbrauch|generat|(?<![a-z/])[kmg]wh?\b"
)
_COST = re.compile(r"cost|kosten|charge\b|betrag|importe\b|montant|[€£$]")
_WEATHER = re.compile(
    r"temp|wind|humid|cloud|precip|rain|snow|radia|irradi|sunshine|pressure|dew|°"
)
_FEW_ROWS = 3
"""So few equal values do not make a column a constant."""


def the_series(
    table: Table, reasons: dict[int, str], portal: Portal, options: ReadOptions
) -> tuple[dict[int, Numbers], dict[int, str]]:
    """The one value column, and why others are none. `reasons` has those known by their names."""
    usual = table.matching(portal.value) if portal.value else []
    if len(usual) == 1:
        return {usual[0]: numbers.read_numbers(table, usual[0], options)}, reasons
    values, reasons = columns.usable(table, reasons, options)
    if (blank := _blank_price(table, values, reasons)) is not None:
        return {blank: numbers.read_numbers(table, blank, options)}, reasons
    # A price that stands still must not be replaced by the volumes beside it.
    prices = [index for index in values if is_price(table, index)]
    varying = _without_constants(values, list(values), reasons)
    choices = _prices(table, sorted({*varying, *_without_constants(values, prices, {})}))
    if len(choices) > 1:
        raise which_column(table.title, [table.names[index] for index in choices], options)
    return {index: values[index] for index in choices}, reasons


def which_column(title: str, names: list[str], options: ReadOptions) -> DataError:
    """The refusal to choose among several columns of values."""
    flags = " or ".join(options.flag("column", name) for name in names[: columns.MOST_CHOICES])
    rest = names[columns.MOST_CHOICES :]
    return DataError(
        f"{title} has {len(names)} columns of values. Choose one: {flags}"
        + f"\nThe others are {quoted_list(rest)}." * bool(rest)
    )


def _without_constants(
    values: dict[int, Numbers], among: list[int], reasons: dict[int, str]
) -> list[int]:
    """The columns that vary, or all if none does. The others are added to `reasons`."""
    constant = [index for index in among if is_constant(values[index].values)]
    if len(constant) == len(among):
        return among
    reasons |= dict.fromkeys(constant, "constant")
    return [index for index in among if index not in constant]


def is_constant(values: FloatArray) -> bool:
    return len(values) > _FEW_ROWS and bool(np.fmin.reduce(values) == np.fmax.reduce(values))


def _blank_price(table: Table, values: dict[int, Numbers], reasons: dict[int, str]) -> int | None:
    """The column that was meant, if it has no numbers: unpublished prices beside their volumes."""
    if any(is_price(table, index) or not _is_other_quantity(table, index) for index in values):
        return None
    blank = [i for i, why in reasons.items() if why in ("empty", "text") and is_price(table, i)]
    blank = [index for index in blank if index not in table.matching(columns.SERIES_KEY)]
    blank = blank or ([] if values else [i for i in reasons if reasons[i] == "text"][-1:])
    return blank[0] if blank else None


def _prices(table: Table, among: list[int]) -> list[int]:
    """The column that is plainly the price, or else all."""
    others = [index for index in among if not _is_other_quantity(table, index)]
    named = [index for index in among if is_price(table, index)]
    if len(named) == 1 and set(others) <= set(named):
        return named
    plain = [rf"({_PRICE_WORD}){_ANY_UNIT}"]
    if len(named) == 1:
        plain.append(rf"(({_OF_POWER})[ _-]?){{1,4}}({_PRICE_WORD}){_ANY_UNIT}")
    if len(table.matching(_BAR + _ANY_UNIT)) > 1:
        plain += [close + _ANY_UNIT for close in _CLOSES]
    for pattern in plain:
        if found := [index for index in table.matching(pattern) if index in among]:
            rivals = {*found, *table.matching(_RIVAL)} & set(among)
            return found if len(rivals) == 1 else among
    return among


def _label(table: Table, index: int) -> str:
    return " ".join((table.names[index], *table.units[index : index + 1])).lower()


def is_price(table: Table, index: int) -> bool:
    return bool(_PRICE.search(_label(table, index)) or units.is_price(_label(table, index)))


def is_volume(table: Table, index: int) -> bool:
    return bool(_VOLUME.search(_label(table, index))) and not is_price(table, index)


def is_money(table: Table, index: int) -> bool:
    return is_price(table, index) or bool(_COST.search(_label(table, index)))


def is_weather(table: Table, index: int) -> bool:
    return bool(_WEATHER.search(_label(table, index)))


def _is_other_quantity(table: Table, index: int) -> bool:
    return bool(_VOLUME.search(_label(table, index))) or is_weather(table, index)


def looks_like_weather(table: Table, portal: Portal) -> bool:
    if portal.name:
        return portal.weather
    explained = (
        f"{name} {stated_units.legend_of(table, name)}".lower() for name in table.names[:200]
    )
    weather = any(map(_WEATHER.search, explained))
    return weather and not any(is_price(table, index) for index in range(len(table.names)))
