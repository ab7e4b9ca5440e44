"""The quotes of several tables as one history, with one price for each day and contract."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.messages import warn
from aggfc.core.spans import DAY, counted
from aggfc.errors import DataError
from aggfc.forwards.quotes import Quotes, Undated, joined
from aggfc.reading.deliveries.files import PREFIX
from aggfc.reading.deliveries.grammar.names import is_relative, parse_contract
from aggfc.reading.deliveries.grammar.periods import EPOCH, to_date
from aggfc.reading.deliveries.grammar.words import words_in
from aggfc.reading.deliveries.table import Deliveries
from aggfc.reading.values.columns import choices

_SETTLED_WITHIN_DAYS = 7
_MOST_CLASHES = 0.05
"""Beyond this share of quotes with two prices, the table holds two markets and not a slip."""
_SAME_PRICE = 1e-3
"""Two prices that differ by less than this share were only rounded differently."""


class Listing(NamedTuple):
    """The quotes of one table, a row each."""

    found: Deliveries
    price: FloatArray
    times: IntArray | None
    """When they were quoted, on the local clock."""
    facts: dict[str, str]


def undated_quotes(parts: list[Listing]) -> Undated:
    if not parts:
        return ()
    sound = without_repeats(parts)
    contracts = {sound.contract(row) for row in range(len(sound))}
    named = {
        row.name: price
        for part in parts
        for row, price in zip(part.found.rows.each(), part.price.tolist(), strict=True)
    }
    return tuple(entry for entry in named.items() if parse_contract(entry[0], EPOCH) in contracts)


def _quotes(part: Listing) -> Quotes:
    """Each name is parsed once, and one such as M+1 once for each day."""
    names, codes = [row.name for row in part.found.rows.different], part.found.rows.codes
    days = np.zeros(len(codes), np.int64) if part.times is None else part.times // DAY
    relative = np.array(list(map(is_relative, names)))
    keys, which = np.unique(days * relative[codes] * len(names) + codes, return_inverse=True)
    contracts = [
        parse_contract(names[key % len(names)], to_date(key // len(names))) for key in keys.tolist()
    ]
    start, end = np.array([c[:2] for c in contracts], "datetime64[D]").astype(np.int64).T
    hours = np.array([contract.hours for contract in contracts])
    return Quotes(days, start[which], end[which], part.price, hours[which])


def without_repeats(parts: list[Listing]) -> Quotes:
    """One quote for each day and contract: the last of that day."""
    quotes = joined([_quotes(part) for part in parts])
    times = np.concatenate([np.zeros(len(p.price)) if p.times is None else p.times for p in parts])
    keys = (quotes.hours, quotes.end, quotes.start, quotes.quoted)
    order = np.lexsort((times, *keys))
    repeated = np.all([key[order][1:] == key[order][:-1] for key in keys], axis=0)
    quotes, times = quotes[order], times[order]
    differ = ~np.isclose(quotes.price[1:], quotes.price[:-1], _SAME_PRICE)
    clash = repeated & (np.diff(times) == 0) & differ
    group = np.cumsum(np.append(True, ~repeated))
    if clash.any():
        first = int(clash.argmax())
        places = [(part.found, row) for part in parts for row in range(len(part.price))]
        (one, row), (other, other_row) = (places[order[first + k]] for k in (0, 1))
        problem = (
            f"{one.table.at(row)} and {other.table.at(other_row)} contradict each other: they "
            f"quote {quotes[first : first + 2].listed()}"
        )
        if clash.mean() > _MOST_CLASHES:
            remedy = next(_remedies(one, row, other, other_row), "")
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


def _remedies(one: Deliveries, row: int, other: Deliveries, other_row: int) -> Iterator[str]:
    """Options that would tell two quotes apart."""
    table, options = one.table, one.options
    periods = [(found.rows.periods, at) for found, at in ((one, row), (other, other_row))]
    words, other_words = ({w.text for w in words_in(p.texts[p.codes[at]])} for p, at in periods)
    if len(words - other_words) == len(other_words - words) == 1:
        yield f": {choices(options, PREFIX, [*words - other_words, *other_words - words])}"
    if table.file == other.table.file and table.sheet != other.table.sheet:
        yield f": {choices(options, 'sheet', [table.sheet, other.table.sheet])}"
    if one is other and table.lines[row] == table.lines[other_row]:
        yield f", naming their columns with {options.flag('column', 'NAME')}"
    for index, header in enumerate(table.names if one is other else ()):
        cells = [table.cell(index, each) for each in (row, other_row)]
        if cells[0] != cells[1] and all(re.search("[A-Za-z]", cell) for cell in cells):
            yield f": {choices(options, header, cells)}"
