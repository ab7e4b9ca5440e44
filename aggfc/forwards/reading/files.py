"""From tables of quotes, with a row per quote or a column per contract, to one history."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from aggfc.core import messages
from aggfc.core.arrays import BoolArray, IntArray
from aggfc.core.messages import warn
from aggfc.core.spans import listed, some
from aggfc.errors import DataError
from aggfc.forwards.contracts import (
    EPOCH,
    EXAMPLES,
    ContractError,
    named_hours,
    parse_contract,
)
from aggfc.forwards.quotes import NO_QUOTES, Forwards
from aggfc.forwards.reading.codes import spelt_out, table_of
from aggfc.forwards.reading.columns import Columns, find_columns
from aggfc.forwards.reading.history import (
    PREFIX,
    Cells,
    undated_quotes,
    warn_of_bygone,
    without_repeats,
)
from aggfc.forwards.reading.prices import Source, checked_unit, price_sources, read_prices
from aggfc.forwards.reading.rows import (
    Names,
    contract_names,
    name_words,
    quote_times,
    with_hours,
    with_months,
)
from aggfc.forwards.reading.titles import (
    ADDED_DATE,
    title_hours,
    with_dates,
    with_upper_header,
)
from aggfc.reading.cells import containers, formats
from aggfc.reading.cells.layout.lists import with_units_row
from aggfc.reading.options import ReadOptions, checked
from aggfc.reading.table import NoTableError, Table, distinct, quoted, quoted_list
from aggfc.reading.values.columns import filtered

_MOST_GUESSED_BYTES = 2**23
"""Decades of a market's quotes take less. A larger file's refusal should not wait for a retry."""


def read_quotes(given: Any, options: ReadOptions, price_unit: str = "") -> Forwards:
    """From a tuple of paths, or a pandas object."""
    options = checked(options)
    if isinstance(given, tuple):
        return from_tables(formats.load_lists(given, options), options, price_unit)
    return from_tables([with_units_row(table_of(given))], options, price_unit)


def read_if_quotes(paths: tuple[str, ...], options: ReadOptions) -> Forwards | None:
    """For files that are no series. Past months and their prices do not pass for quotes."""
    try:
        with messages.collect() as said:
            if containers.exceed(paths, _MOST_GUESSED_BYTES):
                return None
            forwards = read_quotes(paths, options)
    except DataError:
        return None
    ahead = 2 * (forwards.dated.start > forwards.dated.quoted).sum() > len(forwards.dated)
    if not (ahead or any(re.search(r"(?i)q\W?\d|cal|yr|\+", name) for name, _ in forwards.undated)):
        return None
    for message in said:
        messages.send(message)
    return forwards


def from_tables(tables: Sequence[Table], options: ReadOptions, price_unit: str) -> Forwards:
    by_prefix = [each for each in options.where if each.lower().startswith(f"{PREFIX}=")]
    by_column = replace(options, where=tuple(w for w in options.where if w not in by_prefix))
    prefixes = {word for each in by_prefix for word in name_words(each.partition("=")[2])}
    picked = [filtered(table, by_column) for table in tables]
    if all(miss for _, miss in picked):
        raise picked[0][1] or DataError("there is no table of quotes.")
    parts, strays = [], []
    for table in (table for table, miss in picked if not miss):
        try:
            parts.append(_cells(table, options, price_unit, prefixes))
        except NoTableError as error:
            strays.append((table.title, error))
    if not parts:
        raise strays[0][1]
    if strays:
        warn(f"no quotes were found in {some([title for title, _ in strays], 5)}.")
    dated = [part for part in parts if part.times is not None]
    undated = undated_quotes([part for part in parts if part.times is None], options)
    facts = {"Files": listed(part.table.title for part in parts)}
    for topic in dict.fromkeys(topic for part in parts for topic in part.facts):
        findings = dict.fromkeys(part.facts[topic] for part in parts if part.facts.get(topic))
        facts |= {topic: some(list(findings), 3, "; ")} if findings else {}
    quotes = without_repeats(dated, options) if dated else NO_QUOTES
    warn_of_bygone(quotes)
    return Forwards(quotes, undated, facts=facts)


def _cells(table: Table, options: ReadOptions, price_unit: str, prefixes: set[str]) -> Cells:
    table = spelt_out(with_upper_header(without_notes(table)))
    found = find_columns(table, options)
    if found.quoted is None and (dated := with_dates(table, found.has_row_per_contract)):
        table, found = dated, find_columns(dated, replace(options, time_column=(ADDED_DATE,)))
    sources = price_sources(table, found, options)
    unit = checked_unit(table, sources, price_unit, options)
    prices = np.array([read_prices(table, source, options) for source in sources])
    filled = np.flatnonzero(~np.isnan(prices).all(axis=0))
    if not len(filled):
        raise DataError(f"{table.title} has no quote with a price. Check the file.")
    if len(filled) < len(table):
        table, prices = table.take(filled), prices[:, filled]
    names = with_hours(_names(table, found, sources, options), title_hours(table))
    if prefixes:
        prices[~_has_prefix(table, names, prefixes)] = np.nan
    column, rows = np.nonzero(~np.isnan(prices))
    names = names._replace(codes=names.codes[column, rows])
    keep = _readable(table, rows, names)
    column, rows, names = column[keep], rows[keep], names._replace(codes=names.codes[keep])
    times, order = None, ""
    if found.quoted is not None:
        kept, position = np.unique(rows, return_inverse=True)
        times, order = quote_times(table.take(kept), found, options)
        times = times[position]
    facts = _facts(table, found, sources, names.reading, order) | {"Unit": unit}
    return Cells(table, rows, names, prices[column, rows], times, facts)


def without_notes(table: Table) -> Table:
    """Without totals, and without the header that pasted files repeat."""
    texts, codes = distinct(table.column(0)) if table.sample(0) else ([], np.zeros(0, np.int64))
    notes = rf"(grand )?total|average|mean|summe|gesamt|{re.escape(table.names[0])}"
    is_note = np.array([bool(re.fullmatch(notes, text, re.IGNORECASE)) for text in texts], bool)
    return table.take(np.flatnonzero(~is_note[codes])) if 0 < is_note.sum() < len(texts) else table


def _names(table: Table, found: Columns, sources: list[Source], options: ReadOptions) -> Names:
    """With codes by columns of prices and rows."""
    headers = [table.names[source[0]] for source in sources]
    if not found.has_row_per_contract:
        by_header = with_months(headers, np.arange(len(headers)))
        # A column that says base or peak then holds for all of its row.
        suffixes = [index for index in (found.hours, *found.qualifiers) if index is not None]
        words, codes = distinct(table.column(suffixes[0])) if suffixes else ([""], np.zeros(1, int))
        texts = [f"{word} {text}".strip() for text in by_header.texts for word in words]
        codes = by_header.codes[:, None] * len(words) + codes + np.zeros(len(table), np.int64)
        return Names(texts, codes, by_header.reading)
    names = contract_names(table, found, options)
    endings = [f":{hours}" if (hours := named_hours(header)) else "" for header in headers]
    texts = [text + ending for ending in endings for text in names.texts]
    codes = np.arange(len(headers))[:, None] * len(names.texts) + names.codes
    return Names(texts, codes, names.reading)


def _has_prefix(table: Table, names: Names, prefixes: set[str]) -> BoolArray:
    chosen = np.array([not prefixes.isdisjoint(name_words(text)) for text in names.texts])
    if not chosen.any():
        raise NoTableError(
            f"{table.title} has no contract with {quoted(min(prefixes))} in its name. "
            f"It has {quoted_list(names.texts, 6)}."
        )
    return chosen[names.codes]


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
        shown = {each: re.sub(":(base|peak)$", "", names.texts[each]) for each in causes}
        problem = f"{table.at(rows[first])}: the contract {quoted(shown[code])} {causes[code]}"
        if not readable.any():
            raise DataError(f"{problem}. Write {EXAMPLES}.")
        others = quoted_list(sorted(set(shown.values()) - {shown[code]}), 5)
        warn(
            f"{problem}. Its quotes are left out{f', like those of {others}' if others else ''}. "
            f"Write {EXAMPLES}."
        )
    return readable


def _facts(
    table: Table, found: Columns, sources: list[Source], reading: str, order: str
) -> dict[str, str]:
    def named(*indices: int | None) -> str:
        return quoted_list((table.names[index] for index in indices if index is not None), 6)

    delivery = named(found.contract, found.start, found.end, found.hours, *found.qualifiers)
    dates = named(found.quoted) or "none, so they count as the origin's"
    columns = [index for source in sources for index in source]
    unused = set(range(len(table.names))) - {*found.used, *columns}
    return {
        "Layout": "a row per quote" if found.has_row_per_contract else "a column per contract",
        "Quote dates": f"{dates}, {order}" if order else dates,
        "Delivery": "; ".join(filter(None, (delivery, reading))),
        "Prices": ("the mean of " if len(sources[0]) > 1 else "") + named(*columns),
        "Left out": named(*sorted(unused)),
    }
