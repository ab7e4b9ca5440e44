"""The quotes of several tables as one history, with one price for each day and contract."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.messages import warn
from aggfc.core.spans import DAY, counted
from aggfc.errors import DataError
from aggfc.forwards.contracts import (
    EPOCH,
    is_relative,
    parse_contract,
)
from aggfc.forwards.quotes import Quotes, Undated, joined, to_date
from aggfc.forwards.reading.rows import (
    Names,
    name_words,
)
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import Table
from aggfc.reading.values.columns import choices

PREFIX = "prefix"
"""As a column of `where`, it picks the contracts that have a word in their name."""
_SETTLED_WITHIN_DAYS = 7
_MOST_CLASHES = 0.05
"""Beyond this share of quotes with two prices, the table holds two markets and not a slip."""


class Cells(NamedTuple):
    """The quotes of one table, with their names still as text."""

    table: Table
    rows: IntArray
    names: Names
    price: FloatArray
    times: IntArray | None
    facts: dict[str, str]


class _Place(NamedTuple):
    table: Table
    row: int
    name: str

    @classmethod
    def of(cls, cells: Cells, index: int) -> "_Place":
        return cls(cells.table, cells.rows[index], cells.names.texts[cells.names.codes[index]])

    @property
    def where(self) -> str:
        return self.table.at(self.row)


def undated_quotes(parts: list[Cells], options: ReadOptions) -> Undated:
    if not parts:
        return ()
    sound = without_repeats(parts, options)
    contracts = {sound.contract(row) for row in range(len(sound))}
    named = {
        part.names.texts[code]: price
        for part in parts
        for code, price in zip(part.names.codes, part.price.tolist(), strict=True)
    }
    return tuple(entry for entry in named.items() if parse_contract(entry[0], EPOCH) in contracts)


def _quotes(cells: Cells) -> Quotes:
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


def without_repeats(parts: list[Cells], options: ReadOptions) -> Quotes:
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
        places = [(part, index) for part in parts for index in range(len(part.rows))]
        pair = [_Place.of(*places[order[first + k]]) for k in (0, 1)]
        problem = (
            f"{pair[0].where} and {pair[1].where} contradict each other: they "
            f"quote {quotes[first : first + 2].listed()}"
        )
        if clash.mean() > _MOST_CLASHES:
            remedy = next(_remedies(pair[0], pair[1], options), "")
            raise DataError(f"{problem}. Keep the quotes of one market{remedy}.")
        warn(f"{problem}. Both are left out ({counted(int(clash.sum()), 'such pair')}).")
    return quotes[np.append(~repeated, True) & ~np.isin(group, group[1:][clash])]


def warn_of_bygone(quotes: Quotes) -> None:
    """A contract that is only ever quoted after its delivery has been misnamed or misread."""
    late = quotes.quoted > quotes.end + _SETTLED_WITHIN_DAYS
    periods = quotes.start * 2**20 + quotes.end
    if late.any() and (late := late & ~np.isin(periods, periods[~late])).any():
        warn(
            f"some quotes ({quotes[late].listed()}) are not used, as their delivery was over on "
            f"their date, {to_date(quotes.quoted[late][0])}. Check those contracts: a spreadsheet "
            "may have turned Jan-27 into 27 January."
        )


def _remedies(first: _Place, second: _Place, options: ReadOptions) -> Iterator[str]:
    """Options that would tell two quotes apart."""
    (table, row, name), (other, other_row, other_name) = first, second
    words, other_words = (set(name_words(text)) for text in (name, other_name))
    if len(words - other_words) == len(other_words - words) == 1:
        yield f": {choices(options, PREFIX, [*words - other_words, *other_words - words])}"
    if table.file == other.file and table.sheet != other.sheet:
        yield f": {choices(options, 'sheet', [table.sheet, other.sheet])}"
    if table is other and row == other_row:
        yield f", naming their columns with {options.flag('column', 'NAME')}"
    for index, header in enumerate(table.names if table is other else ()):
        cells = [table.cell(index, each) for each in (row, other_row)]
        if cells[0] != cells[1] and all(re.search("[A-Za-z]", cell) for cell in cells):
            yield f": {choices(options, header, cells)}"
