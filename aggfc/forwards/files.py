"""From tables of quotes, with a row per quote or a column per contract, to one history."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.messages import warn
from aggfc.core.spans import DAY, counted, some
from aggfc.errors import DataError
from aggfc.forwards.columns import Columns, find_columns, price_columns
from aggfc.forwards.contracts import (
    EPOCH,
    EXAMPLES,
    ContractError,
    is_relative,
    named_hours,
    parse_contract,
)
from aggfc.forwards.quotes import NO_QUOTES, Forwards, Quotes, joined, to_date
from aggfc.forwards.rows import Names, contract_names, quote_times, with_months
from aggfc.reading.cells import formats, frames
from aggfc.reading.options import ReadOptions, checked
from aggfc.reading.portals import GENERIC
from aggfc.reading.table import Table, distinct, quoted, quoted_list
from aggfc.reading.units import is_price, unit_of
from aggfc.reading.values.columns import choices, filtered
from aggfc.reading.values.numbers import fault, read_numbers

_MOST_CLASHES = 0.05
"""Beyond this share of quotes with two prices, the table holds two markets and not a slip."""


class _Cells(NamedTuple):
    """The quotes of one table, with their names still as text."""

    table: Table
    rows: IntArray
    names: Names
    price: FloatArray
    times: IntArray | None
    facts: dict[str, str]


def read_quotes(given: Any, options: ReadOptions, price_unit: str = "") -> Forwards:
    """From a tuple of paths, or a pandas object."""
    options = checked(options)
    if isinstance(given, tuple):
        return from_tables(formats.load_lists(given, options), options, price_unit)
    return from_tables([frames.read_frame("the quotes", given)], options, price_unit)


def from_tables(tables: Sequence[Table], options: ReadOptions, price_unit: str) -> Forwards:
    picked = [filtered(table, options) for table in tables]
    if all(miss for _, miss in picked):
        raise picked[0][1] or DataError("there is no table of quotes.")
    parts = [_cells(table, options, price_unit) for table, miss in picked if not miss]
    dated: list[_Cells] = []
    undated: list[tuple[str, float]] = []
    for part in parts:
        if part.times is None:
            _without_repeats([part], options)
            texts = (part.names.texts[code] for code in part.names.codes)
            undated += zip(texts, part.price.tolist(), strict=True)
        else:
            dated.append(part)
    facts = {"Files": some(list(dict.fromkeys(part.table.title for part in parts)), 6)}
    for topic in dict.fromkeys(topic for part in parts for topic in part.facts):
        findings = dict.fromkeys(part.facts[topic] for part in parts if part.facts.get(topic))
        facts |= {topic: some(list(findings), 3, "; ")} if findings else {}
    quotes = _without_repeats(dated, options) if dated else NO_QUOTES
    return Forwards(quotes, tuple(undated), facts=facts)


def check_unit(table: Table, index: int, price_unit: str) -> str:
    """The unit of a column of prices, which must not differ from that of the series."""
    unit = unit_of(table, index, GENERIC)
    if is_price(unit) and is_price(price_unit):
        # A bare $ may be any dollar, and a currency alone any amount of energy.
        own, other = (re.sub("USD|AUD|CAD|NZD", "$", u) for u in (unit, price_unit))
        own, other = (own, other) if "$" in unit + price_unit else (unit, price_unit)
        if not (own.startswith(other) or other.startswith(own)):
            raise DataError(
                f"{table.title}: column {quoted(table.names[index])} is in {unit}, but the prices "
                f"are in {price_unit}. Convert one of them, or mend the header."
            )
    return unit


def _cells(table: Table, options: ReadOptions, price_unit: str) -> _Cells:
    table = _without_notes(table)
    found = find_columns(table, options)
    columns = price_columns(table, found, options)
    units = [check_unit(table, index, price_unit) for index in columns]
    prices = np.array([_prices(table, index, options) for index in columns])
    filled = np.flatnonzero(~np.isnan(prices).all(axis=0))
    if not len(filled):
        raise DataError(f"{table.title} has no quote with a price. Check the file.")
    if len(filled) < len(table):
        table, prices = table.take(filled), prices[:, filled]
    names = _names(table, found, columns, options)
    column, rows = np.nonzero(~np.isnan(prices))
    names = names._replace(codes=names.codes[column, rows])
    keep = _readable(table, rows, names)
    column, rows, names = column[keep], rows[keep], names._replace(codes=names.codes[keep])
    times, order = None, ""
    if found.quoted is not None:
        kept, position = np.unique(rows, return_inverse=True)
        times, order = quote_times(table.take(kept), found, options)
        times = times[position]
    facts = _facts(table, found, columns, names.reading, order) | {"Unit": units[0]}
    return _Cells(table, rows, names, prices[column, rows], times, facts)


def _without_notes(table: Table) -> Table:
    """Without totals, and without the header that pasted files repeat."""
    texts, codes = distinct(table.column(0)) if table.sample(0) else ([], np.zeros(0, np.int64))
    notes = rf"(grand )?total|average|mean|summe|gesamt|{re.escape(table.names[0])}"
    is_note = np.array([bool(re.fullmatch(notes, text, re.IGNORECASE)) for text in texts], bool)
    return table.take(np.flatnonzero(~is_note[codes])) if 0 < is_note.sum() < len(texts) else table


def _prices(table: Table, index: int, options: ReadOptions) -> FloatArray:
    """Exchanges write 0 for a contract that was not priced."""
    values, faults, *_ = read_numbers(table, index, options)
    if len(faults):
        raise fault(table, index, int(faults[0]), options)
    if (zeros := np.flatnonzero(values == 0)).size:
        warn(f"{table.at(zeros[0])}: a quote of 0 is taken as none ({counted(len(zeros), 'row')}).")
    return np.where(values == 0, np.nan, values)


def _names(table: Table, found: Columns, columns: list[int], options: ReadOptions) -> Names:
    """With codes by columns of prices and rows."""
    headers = [table.names[index] for index in columns]
    if not found.has_row_per_contract:
        by_header = with_months(headers, np.arange(len(headers)))
        # A column that says base or peak then holds for all of its row.
        suffixes = [index for index in (found.hours, *found.qualifiers) if index is not None]
        words, codes = distinct(table.column(suffixes[0])) if suffixes else ([""], np.zeros(1, int))
        texts = [f"{word} {text}".strip() for text in by_header.texts for word in words]
        codes = by_header.codes[:, None] * len(words) + codes + np.zeros(len(table), np.int64)
        return Names(texts, codes, by_header.reading)
    names = contract_names(table, found, options)
    suffixes_ = [f":{hours}" if (hours := named_hours(header)) else "" for header in headers]
    texts = [text + suffix for suffix in suffixes_ for text in names.texts]
    codes = np.arange(len(headers))[:, None] * len(names.texts) + names.codes
    return Names(texts, codes, names.reading)


def _readable(table: Table, rows: IntArray, names: Names) -> BoolArray:
    causes = {}
    for code in np.unique(names.codes).tolist():
        try:
            parse_contract(names.texts[code], EPOCH)
        except ContractError as error:
            causes[code] = error
    readable = ~np.isin(names.codes, list(causes))
    if causes:
        first = int(readable.argmin())
        code = int(names.codes[first])
        problem = (
            f"{table.at(rows[first])}: the contract {quoted(names.texts[code])} {causes[code]}"
        )
        if not readable.any():
            raise DataError(f"{problem}. Write {EXAMPLES}.")
        others = quoted_list((names.texts[other] for other in causes if other != code), 5)
        warn(
            f"{problem}. Its quotes are left out{f', like those of {others}' if others else ''}. "
            f"Write {EXAMPLES}."
        )
    return readable


def _quotes(cells: _Cells) -> Quotes:
    """Each name is parsed once, and one such as M+1 once for each day."""
    texts, codes = cells.names.texts, cells.names.codes
    days = np.zeros(len(codes), np.int64) if cells.times is None else cells.times // DAY
    relative = np.zeros(len(texts), bool)
    relative[np.unique(codes)] = [is_relative(texts[code]) for code in np.unique(codes)]
    keys, which = np.unique(days * relative[codes] * len(texts) + codes, return_inverse=True)
    contracts = [
        parse_contract(texts[key % len(texts)], to_date(key // len(texts))) for key in keys.tolist()
    ]
    start, end = np.array([c[:2] for c in contracts], "datetime64[D]").astype(np.int64).T
    hours = np.array([contract.hours for contract in contracts])
    return Quotes(days, start[which], end[which], cells.price, hours[which])


def _without_repeats(parts: list[_Cells], options: ReadOptions) -> Quotes:
    """One quote for each day and contract: the last of that day."""
    quotes = joined([_quotes(part) for part in parts])
    times = np.concatenate([0 * p.rows if p.times is None else p.times for p in parts])
    keys = (quotes.hours, quotes.end, quotes.start, quotes.quoted)
    order = np.lexsort((times, *keys))
    repeated = np.all([key[order][1:] == key[order][:-1] for key in keys], axis=0)
    quotes, times = quotes[order], times[order]
    clash = (
        repeated & (np.diff(times) == 0) & ~np.isclose(quotes.price[1:], quotes.price[:-1], 1e-3)
    )
    group = np.cumsum(np.append(True, ~repeated))
    if clash.any():
        first = int(clash.argmax())
        places = [(part, row) for part in parts for row in part.rows]
        (part, row), (other, other_row) = (places[order[first + k]] for k in (0, 1))
        problem = (
            f"{part.table.at(row)} and {other.table.at(other_row)} contradict each other: they "
            f"quote {quotes[first : first + 2].listed()}"
        )
        if clash.mean() > _MOST_CLASHES:
            remedy = next(_remedies(part.table, row, other.table, other_row, options), "")
            raise DataError(f"{problem}. Keep the quotes of one market{remedy}.")
        warn(f"{problem}. Both are left out ({counted(int(clash.sum()), 'such pair')}).")
    return quotes[np.append(~repeated, True) & ~np.isin(group, group[1:][clash])]


def _remedies(
    table: Table, row: int, other: Table, other_row: int, options: ReadOptions
) -> Iterator[str]:
    """Options that would tell two rows apart."""
    if table.file == other.file and table.sheet != other.sheet:
        yield f": {choices(options, 'sheet', [table.sheet, other.sheet])}"
    if table is other and row == other_row:
        yield f", naming their columns with {options.flag('column', 'NAME')}"
    for index, name in enumerate(table.names if table is other else ()):
        cells = [table.cell(index, each) for each in (row, other_row)]
        if cells[0] != cells[1] and all(re.search("[A-Za-z]", cell) for cell in cells):
            yield f": {choices(options, name, cells)}"


def _facts(
    table: Table, found: Columns, columns: list[int], reading: str, order: str
) -> dict[str, str]:
    def named(*indices: int | None) -> str:
        return quoted_list((table.names[index] for index in indices if index is not None), 6)

    delivery = named(found.contract, found.start, found.end, found.hours, *found.qualifiers)
    dates = named(found.quoted) or "none, so they count as the origin's"
    unused = set(range(len(table.names))) - {*found.used, *columns}
    return {
        "Layout": "a row per quote" if found.has_row_per_contract else "a column per contract",
        "Quote dates": f"{dates}, {order}" if order else dates,
        "Delivery": "; ".join(filter(None, (delivery, reading))),
        "Prices": named(*columns),
        "Left out": named(*sorted(unused)),
    }
