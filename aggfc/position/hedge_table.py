"""From a table of contracts held to hedges. A row that is in doubt is refused."""

import re
from typing import Any

import numpy as np

from aggfc.core.arrays import BoolArray
from aggfc.core.messages import note, warn
from aggfc.core.spans import DAY, listed
from aggfc.errors import DataError
from aggfc.forwards.contracts import EPOCH, EXAMPLES, is_relative, parse_contract
from aggfc.forwards.reading.columns import REMARK, Columns, find_columns
from aggfc.forwards.reading.rows import contract_names, quote_times
from aggfc.position.blocks import (
    Block,
    cells_of,
    list_tables,
    numeric_columns,
    read_blocks,
    stated_units,
)
from aggfc.position.hedges import Hedge
from aggfc.reading import units
from aggfc.reading.options import ReadOptions
from aggfc.reading.portals import GENERIC
from aggfc.reading.table import Table, folded, quoted, quoted_list
from aggfc.reading.values import stated_units as stated_in
from aggfc.reading.values.numbers import numbers_of, read_numbers

_FORM = 'Hedges have the columns "period", "hours", "mw" (or "mwh") and "price"'
_PRICE = r".*(price|preis|prix|pre[cz]|pri[js]|strike|/ ?[mk]wh).*"
_AMOUNT = r"(volum|quantity|qty|menge|size|power|energy|leistung).*"
_TRADED = r"(traded|signed)(.on)?|(trade|trading|deal).?(date|day)|(handels|abschluss)(tag|datum)"
_SIDE = r"side|direction|buy.?sell|b.s|richtung"
_NOT_FIXED = re.compile(r"call|put|cap|floor|collar|(call |put )?option")
_NOT_HELD = re.compile(
    r"cancell?ed|void(ed)?|deleted|rejected|terminated|storn(o|iert)|annul[ée]e?"
    r"|planned|proposed|draft|geplant"
)
_AREA = r"((bidding|price|market|delivery).?)?(area|zone)|country|region|hub|marktgebiet"
_BUYS = re.compile(r"b|buy|bought|long|purchased?|kauf")
_SELLS = re.compile(r"s|sell|sold|sale|short|verkauf")


def read_hedges(given: Any, options: ReadOptions, price_unit: str) -> tuple[Hedge, ...]:
    """From a tuple of paths, or a pandas object."""
    tables = list_tables(given, "the hedges", options, may_be_empty=True)
    if not any(map(len, tables)):
        if tables and not any(table.matching(_PRICE) for table in tables):
            raise DataError(f"{tables[0].title} has no rows with a number. {_FORM}.")
        note("No hedges are listed, so all of the volume is open.")
        return ()
    hedges = tuple(hedge for table in tables for hedge in _from_table(table, options, price_unit))
    if moving := [hedge.block.name for hedge in hedges if is_relative(hedge.block.name)]:
        note(f"These hedges count from the origin, and move with it: {listed(moving)}.")
    return hedges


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
    _check_held(table, options)
    amounts = _amount_columns(table, [*found.used, price])
    stated = {index: stated_units(table, index, options) for index in amounts}
    blocks = read_blocks(table, contract_names(table, found, options), stated, options, price_unit)
    if found.hours is None and not found.qualifiers:
        _review_remarks(table, blocks)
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
        dated = np.flatnonzero([bool(cell) for cell in cells_of(table, index)])
        times, _ = quote_times(table.take(dated), found._replace(quoted=index), options)
        traded[dated] = times // DAY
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
    own = [stated_in.unit_of(table, price, GENERIC), read_numbers(table, price, options).unit]
    unit_columns, is_known = stated_in.unit_columns(table), units.is_price(price_unit)
    columns = [cells_of(table, index) for index in range(len(table.names))]
    for row, cells in enumerate(zip(*columns, strict=True)):
        for unit in (*own, *(cells[i] for i in unit_columns)) if is_known else ():
            if units.is_price(unit) and units.differ(unit, price_unit):
                raise DataError(
                    f"{table.at(row)}: the hedge is in {unit}, but the prices are in {price_unit}. "
                    "Convert its price, or mend the unit."
                )
        for cell in cells:
            if _NOT_FIXED.fullmatch(folded(cell)):
                raise DataError(
                    f"{table.at(row)}: {quoted(cell)} is an option, and hedges are contracts at a "
                    "fixed price. Remove the row."
                )


def _check_held(table: Table, options: ReadOptions) -> None:
    """A book may also list deals that fell through, and those of other markets."""
    for index, name in enumerate(table.names):
        for row, cell in enumerate(cells_of(table, index)):
            if _NOT_HELD.fullmatch(folded(cell)):
                raise DataError(
                    f"{table.at(row)}: a hedge that is {quoted(cell)} is not held. Remove the row, "
                    f"or pick the others with {options.flag('where', f'{name}=VALUE')}."
                )
    picked = set(map(folded, options.where_columns))
    for index in table.matching(_AREA):
        name, areas = table.names[index], sorted(set(cells_of(table, index)) - {""})
        if len(areas) > 1 and folded(name) not in picked:
            warn(
                f"{table.title} has hedges for {quoted_list(areas)}, and all are set against this "
                f"price. Pick its own with {options.flag('where', f'{name}={areas[0]}')}."
            )


def _review_remarks(table: Table, blocks: list[Block]) -> None:
    for index in table.matching(REMARK):
        for block, remark in zip(blocks, cells_of(table, index), strict=True):
            if "peak" in remark.lower() and parse_contract(block.name, EPOCH).hours == "base":
                warn(
                    f"the hedge {block} is taken as base load, whatever {quoted(remark)} means. "
                    'Add a column "hours" to settle it.'
                )


def _amount_columns(table: Table, used: list[int]) -> list[int]:
    """At most one of power and one of energy."""
    own = {i: stated_in.unit_of(table, i, GENERIC) for i in numeric_columns(table, used)}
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
        cells = list(map(folded, cells_of(table, index)))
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
