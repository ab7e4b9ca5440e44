"""Quotes as a view of tables of deliveries: each row with a price, on the day of its quote."""

import re
from typing import Any

import numpy as np

from aggfc.core import limits
from aggfc.core.arrays import BoolArray, FloatArray
from aggfc.core.messages import collect, warn
from aggfc.core.spans import counted
from aggfc.errors import DataError
from aggfc.forwards.history import Listing, undated_quotes, warn_of_bygone, without_repeats
from aggfc.forwards.quotes import NO_QUOTES, Forwards
from aggfc.reading.deliveries import amounts, leftovers
from aggfc.reading.deliveries.columns import Kind, is_part_of_year
from aggfc.reading.deliveries.files import read_deliveries
from aggfc.reading.deliveries.grammar.names import NO_POWER_BLOCK, names_period
from aggfc.reading.deliveries.grammar.words import having, in_prose
from aggfc.reading.deliveries.table import Deliveries
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import distinct, quoted, quoted_list
from aggfc.reading.units import price_in
from aggfc.reading.values.numbers import numbers_of

QUOTES = Kind("quotes", ("price",), NO_POWER_BLOCK, limits.QUOTES)


def read_quotes(given: Any, options: ReadOptions, price_unit: str = "") -> Forwards:
    """From a tuple of paths, or a pandas object."""
    return quotes_of(read_deliveries(given, QUOTES, options), price_unit)


def quotes_of(tables: list[Deliveries], price_unit: str = "") -> Forwards:
    """One history from all tables. Their unit must agree with `price_unit`, if that is known."""
    parts = [_listing(found, price_unit) for found in tables]
    dated = [part for part in parts if part.times is not None]
    facts = leftovers.joined(part.facts for part in parts)
    quotes = without_repeats(dated) if dated else NO_QUOTES
    warn_of_bygone(quotes)
    return Forwards(quotes, undated_quotes([p for p in parts if p.times is None]), facts=facts)


def are_quotes(tables: list[Deliveries]) -> bool:
    """For files that nobody called quotes. Past months and their prices do not pass for them."""
    with collect():
        dated = quotes_of(tables).dated
    undated = (found for found in tables if found.columns.dated is None)
    names = (row.written for found in undated for row in found.rows.different)
    ahead = 2 * (dated.start > dated.quoted).sum() > len(dated)
    return ahead or any(re.search(r"(?i)q\W?\d|cal|yr|\+", name) for name in names)


def _listing(found: Deliveries, price_unit: str) -> Listing:
    columns = _price_columns(found)
    unit = amounts.unit_of_prices(found, columns, price_unit)
    prices = np.mean([_prices(found, index) for index in columns], axis=0)
    if not len(priced := np.flatnonzero(~np.isnan(prices))):
        raise DataError(f"{found.table.title} has no quote with a price. Check the file.")
    _refuse_subheadings(found, np.isnan(prices))
    found, prices = found.take(priced), prices[priced]
    sound = _sound_rows(found)
    found, prices = found.take(sound), prices[sound]
    (times, order), dated = found.dates, found.columns.dated
    if dated is not None and np.isnan(times).any():
        raise DataError(
            f"{found.table.at(int(np.isnan(times).argmax()))}: the quote has no date in column "
            f"{quoted(found.table.names[dated])}. Fill it in, or remove the row."
        )
    dates = (
        "none, so they count as the origin's" if dated is None else quoted(found.table.names[dated])
    )
    names = quoted_list(found.table.names[index] for index in columns)
    facts = {
        "Quote dates": f"{dates}, {order}" if order else dates,
        "Prices": f"the mean of {names}" if len(columns) > 1 else names,
        "Unit": unit,
    }
    seconds = None if dated is None else times.astype(np.int64)
    return Listing(found, prices, seconds, leftovers.report(found, columns) | facts)


def _price_columns(found: Deliveries) -> list[int]:
    """The column of the price, or those of the bid and the ask, whose mean counts."""
    tiers = [amounts.having_role(found, role) for role in ("settlement", "price", "close", "last")]
    sides = amounts.having_role(found, "bid", "ask")
    if len(sides) == 2 and not (any(tiers) or found.options.column):
        return sides
    unnamed = amounts.having_role(found, "", "group", "hours", "peak flag")
    unnamed += [i for i in found.numeric if found.table.names[i].lower() == "power"]
    return [amounts.one_column(found, "quotes' prices", *tiers, unnamed)]


def _prices(found: Deliveries, index: int) -> FloatArray:
    """Exchanges write 0 for a contract that was not priced."""
    values = numbers_of(found.table, index, found.options)
    if (zeros := np.flatnonzero(values == 0)).size:
        count = counted(len(zeros), "row")
        warn(f"{found.table.at(zeros[0])}: a quote of 0 is taken as no quote ({count}).")
    return np.where(values == 0, np.nan, values)


def _refuse_subheadings(found: Deliveries, unpriced: BoolArray) -> None:
    """A row such as `Peak load` or `Prices in ct/kWh` has no price, but speaks for other rows.

    A row with a delivery of its own is none, because that is a contract that was not priced. A
    year beside the text does not count as one, unless a row with a price has the same text.
    """
    rows, columns = found.rows, found.columns
    lacks_delivery = np.array([bool(own.fault) for own in rows.different])[rows.codes]
    for index in (columns.name or 0, *columns.parts):
        texts, codes = distinct(found.table.column(index))
        suspect = unpriced & lacks_delivery
        if index in columns.parts:
            suspect = ~np.isin(codes, codes[~unpriced])
        for code in np.unique(codes[suspect]).tolist():
            if _describes_prices(text := texts[code]):
                raise DataError(
                    f"{found.table.at(int((codes == code).argmax()))}: {quoted(text)} has no "
                    "price, and seems to describe other rows. Put that into a column or a header "
                    "instead."
                )


def _describes_prices(text: str) -> bool:
    """Whether it gives hours, a fuel or a unit, and no period."""
    describes = having(in_prose(text), "hours", "fuel") or price_in(text)
    return bool(describes) and not (names_period(text) or is_part_of_year(text))


def _sound_rows(found: Deliveries) -> np.ndarray:
    """A feed lists many products, so those that cannot be used are named and left out."""
    rows = found.rows
    _, examples = np.unique(rows.codes, return_index=True)
    problems = {row: found.problem(row) for row in sorted(examples.tolist())}
    for row, own in zip(examples.tolist(), rows.different, strict=True):
        if re.search(r"T\d\d:", own.name):
            problems[row] = f"{own.name} does not deliver on whole days, as a quote must."
    faulty = [row for row, problem in problems.items() if problem]
    if len(faulty) == len(problems):
        raise DataError(f"{found.table.at(faulty[0])}: {problems[faulty[0]]}")
    if faulty:
        names = quoted_list((rows.different[rows.codes[row]].written for row in faulty), 6)
        warn(f"{found.table.at(faulty[0])}: {problems[faulty[0]]} These are left out: {names}.")
    return np.flatnonzero(~np.isin(rows.codes, rows.codes[faulty]))
