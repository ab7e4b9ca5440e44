"""Contracts held at a fixed price: their table, and what they deliver in each step."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from aggfc.core.arrays import BoolArray, IntArray
from aggfc.core.dataset import Timeline
from aggfc.core.messages import note, warn
from aggfc.core.spans import DAY, listed
from aggfc.errors import DataError
from aggfc.forwards.contracts import EXAMPLES, is_relative
from aggfc.forwards.reading.columns import Columns, find_columns
from aggfc.forwards.reading.rows import contract_names, quote_times
from aggfc.position.blocks import (
    Block,
    list_tables,
    numbers_of,
    numeric_columns,
    read_blocks,
    stated_units,
)
from aggfc.reading import units
from aggfc.reading.options import ReadOptions
from aggfc.reading.portals import GENERIC
from aggfc.reading.table import Table, folded, quoted, quoted_list
from aggfc.reading.values.numbers import read_numbers
from aggfc.windows.build import Windows
from aggfc.windows.hours import Calendar

_FORM = 'Hedges have the columns "period", "hours", "mw" (or "mwh") and "price"'
_PRICE = r".*(price|preis|prix|pre[cz]|pri[js]|strike|/ ?[mk]wh).*"
_AMOUNT = r"(volum|quantity|qty|menge|size|power|energy|leistung).*"
_TRADED = r"(traded|signed)(.on)?|(trade|trading|deal).?(date|day)|(handels|abschluss)(tag|datum)"
_SIDE = r"side|direction|buy.?sell|b.s|richtung"
_NOT_FIXED = re.compile(r"call|put|cap|floor|collar|(call |put )?option")
_BUYS = re.compile(r"b|buy|bought|long|purchased?|kauf")
_SELLS = re.compile(r"s|sell|sold|sale|short|verkauf")


class Hedge(NamedTuple):
    block: Block
    """Negative for a sale."""
    price: float
    traded: float = -np.inf
    """The day of the trade, counted from 1970 on the local clock."""


def read_hedges(given: Any, options: ReadOptions, price_unit: str) -> tuple[Hedge, ...]:
    """From a tuple of paths, or a pandas object."""
    tables = list_tables(given, "the hedges", options)
    hedges = tuple(hedge for table in tables for hedge in _from_table(table, options, price_unit))
    if moving := [hedge.block.name for hedge in hedges if is_relative(hedge.block.name)]:
        note(f"These hedges count from the origin, and move with it: {listed(moving)}.")
    return hedges


def with_hedges(
    windows: Windows, hedges: tuple[Hedge, ...], calendar: Calendar
) -> tuple[Windows, list[Hedge]]:
    """The windows with what the hedges deliver and cost, and those that touch no window."""
    hedged, paid, idle = np.zeros(len(windows.volume)), np.zeros(len(windows.volume)), []
    asked = np.count_nonzero(windows.inside, axis=0) > 0
    for hedge in hedges:
        first, stop, _ = hedge.block.steps(windows.timeline, calendar)
        shared = np.arange(max(first, windows.first), min(stop, windows.stop))
        shared = shared[asked[shared - windows.first]]
        energy = hedge.block.by_step(windows.timeline, calendar) if len(shared) else np.empty(0)
        energy = energy[shared - first]
        if np.isnan(energy).all():
            idle.append(hedge)
        hedged[shared - windows.first] += np.nan_to_num(energy)
        paid[shared - windows.first] += np.nan_to_num(energy) * hedge.price
    return replace(windows, hedged=hedged, paid=paid), idle


def outside(
    hedges: tuple[Hedge, ...], spans: IntArray, timeline: Timeline, calendar: Calendar
) -> list[Hedge]:
    """Those with a fixed period that overlaps none of the spans: pairs of steps, a row each."""
    fixed = [hedge for hedge in hedges if not is_relative(hedge.block.name)]
    ends = (hedge.block.steps(timeline, calendar)[:2] for hedge in fixed)
    return [
        hedge
        for hedge, (first, stop) in zip(fixed, ends, strict=True)
        if not ((spans[:, 0] < stop) & (first < spans[:, 1])).any()
    ]


def warn_of_idle(idle: list[Hedge]) -> None:
    if idle:
        warn(f"these hedges touch no window: {listed((str(each.block) for each in idle), 12)}.")


def _from_table(table: Table, options: ReadOptions, price_unit: str) -> list[Hedge]:
    found = find_columns(table, options)
    if not found.has_row_per_contract:
        raise DataError(f"{_header(table)} names no period such as {EXAMPLES}. {_FORM}.")
    for index in set(table.matching("hours")) - set(found.used):
        if cells := table.sample(index):
            raise DataError(
                f'{_header(table)} has "hours", but {quoted(cells[0])} names none. Write base, '
                "peak, offpeak or others that --hours takes."
            )
    price = _price_column(table, found, options)
    _check_terms(table, price, price_unit, options)
    amounts = _amount_columns(table, [*found.used, price])
    stated = {index: stated_units(table, index, options) for index in amounts}
    blocks = read_blocks(table, contract_names(table, found, options), stated, options, price_unit)
    prices = numbers_of(table, price, options)
    for row in np.flatnonzero(np.isnan(prices)).tolist():
        raise DataError(
            f"{table.at(row)}: the hedge {blocks[row].label} has no price. "
            "Fill in its fixed price, or remove the row if it is bought at spot."
        )
    for row in np.flatnonzero(_sales(table, blocks)).tolist():
        power, energy = -abs(blocks[row].power), -abs(blocks[row].energy)
        blocks[row] = blocks[row]._replace(power=power, energy=energy)
    traded = np.full(len(table), -np.inf)
    for index in filter(table.sample, table.matching(_TRADED)[:1]):
        dated = np.flatnonzero([table.cell(index, row) for row in range(len(table))])
        traded[dated] = (
            quote_times(table.take(dated), found._replace(quoted=index), options)[0] // DAY
        )
    return list(map(Hedge, blocks, prices.tolist(), traded.tolist()))


def _header(table: Table) -> str:
    """Where the header is, for messages."""
    return f"{table.title}, above {table.line_word} {table.lines[0]}: the header"


def _price_column(table: Table, found: Columns, options: ReadOptions) -> int:
    if options.column:
        return table.index(options.column[0], options.flag("column", "NAME"))
    named = [index for index in table.matching(_PRICE) if index not in found.used]
    named = table.find("price") or named
    if len(named) != 1:
        raise DataError(
            f"{_header(table)} has {'several columns' if named else 'no column'} for the price in "
            f"{quoted_list(table.names)}. {_FORM}; {options.flag('column', 'NAME')} names another."
        )
    return named[0]


def _check_terms(table: Table, price: int, price_unit: str, options: ReadOptions) -> None:
    """Each row must be a fixed price in the unit of the spot prices."""
    own = [units.unit_of(table, price, GENERIC), read_numbers(table, price, options).unit]
    unit_columns = units.unit_columns(table)
    for row in range(len(table)):
        for unit in (*own, *(table.cell(index, row) for index in unit_columns)):
            if (
                units.is_price(unit)
                and units.is_price(price_unit)
                and units.differ(unit, price_unit)
            ):
                raise DataError(
                    f"{table.at(row)}: the hedge is in {unit}, but the prices are in {price_unit}. "
                    "Convert its price, or mend the unit."
                )
        for cell in (table.cell(index, row) for index in range(len(table.names))):
            if _NOT_FIXED.fullmatch(folded(cell)):
                raise DataError(
                    f"{table.at(row)}: {quoted(cell)} is an option, and hedges are contracts at a "
                    "fixed price. Remove the row."
                )


def _amount_columns(table: Table, used: list[int]) -> list[int]:
    """At most one of power and one of energy."""
    own = {i: units.unit_of(table, i, GENERIC) for i in numeric_columns(table, used)}
    found = [index for index in own if units.is_volume(own[index])]
    found = found or [index for index in table.matching(_AMOUNT) if index in own]
    if not found or len({units.is_energy(own[index]) for index in found}) < len(found):
        problem = "several columns of volumes" if found else "no volume in a known unit"
        raise DataError(f"{_header(table)} has {problem} in {quoted_list(table.names)}. {_FORM}.")
    return found


def _sales(table: Table, blocks: list[Block]) -> BoolArray:
    """The rows that a column such as `side` marks as sold."""
    sold = np.zeros(len(table), bool)
    for index, name in enumerate(table.names):
        cells = [folded(table.cell(index, row)) for row in range(len(table))]
        is_side = all(len(c) > 1 and (_BUYS.fullmatch(c) or _SELLS.fullmatch(c)) for c in cells)
        if not (is_side or index in table.matching(_SIDE)):
            continue
        for row, (cell, block) in enumerate(zip(cells, blocks, strict=True)):
            sold[row] = bool(_SELLS.fullmatch(cell))
            if not (sold[row] or _BUYS.fullmatch(cell)):
                problem = 'is neither "buy" nor "sell". Write one of them'
            elif not sold[row] and (block.power < 0 or block.energy < 0):
                problem = "has a negative volume, which means a sale. Mend one of the two"
            else:
                continue
            raise DataError(f"{table.at(row)}: {quoted(cell)} in column {quoted(name)} {problem}.")
    return sold
