"""The prices of a table of quotes: which columns hold them, their numbers and their unit."""

import re

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.core.messages import warn
from aggfc.core.spans import counted
from aggfc.errors import DataError
from aggfc.forwards.contracts import EXAMPLES, is_contract, named_hours
from aggfc.forwards.reading.columns import Columns
from aggfc.reading.options import ReadOptions
from aggfc.reading.portals import GENERIC
from aggfc.reading.table import NoTableError, Table, distinct, folded, quoted, quoted_list
from aggfc.reading.units import differ, is_price
from aggfc.reading.values.columns import choices
from aggfc.reading.values.numbers import numbers_of, read_numbers
from aggfc.reading.values.stated_units import unit_columns, unit_of

Source = tuple[int, ...]
"""The column of a price, or those of a bid and an ask, whose mean counts."""

_PRICES = (
    r"settle|abrechnung",
    r"price|preis|prix|cours|pre[cz]|pri[js]|quote|clos|schluss|mid|value|kurs|/ ?[mk]wh",
    r"last",
)
"""The first that any column matches is taken."""
_NOT_PRICES = re.compile(
    r"volum|interest|(?<!ex)change|prev|(\b|_)(bid|ask|offer|open|high|low|d-1)(\b|_)|trades|lots|qty"
    r"|quantity|%|^(index|unnamed: \d+|id|no\.?|#)$"
)
_SIDES = (r"(best[ _])?bid([ _]price)?", r"(best[ _])?(ask|offer)([ _]price)?")


def price_sources(table: Table, found: Columns, options: ReadOptions) -> list[Source]:
    """One; or one for each set of hours, or for each contract, which its header then names."""
    if options.column:
        return [(table.index(name, options.flag("column", "NAME")),) for name in options.column]
    free = [index for index in range(len(table.names)) if index not in found.used]
    # One that is named for its contract must be read, or else refused.
    numeric = [
        index
        for index, name in ((index, table.names[index]) for index in free)
        if is_contract(name) or any(map(_is_number, table.sample(index)))
    ]
    numeric = [index for index in numeric if not _NOT_PRICES.search(folded(table.names[index]))]
    if not found.has_row_per_contract:
        if any(is_contract(table.names[index]) for index in numeric):
            return [(index,) for index in numeric]
        raise NoTableError(
            f"{table.title} names no contracts in {quoted_list(table.names, 8)}. Quotes need a "
            f"column of names ({EXAMPLES}), columns for start and end, or a column per contract."
        )
    by_hours = [index for index in numeric if named_hours(table.names[index])]
    named = ([i for i in numeric if re.search(each, folded(table.names[i]))] for each in _PRICES)
    priced = next(filter(None, named), [])
    sides = tuple(index for side in _SIDES for index in table.matching(rf"{side}\W*(\w+/.wh\W*)?"))
    if len(sides) == 2 and not (by_hours or priced):
        return [sides]
    for chosen in (by_hours, priced or numeric):
        if chosen and len({named_hours(table.names[index]) for index in chosen}) == len(chosen):
            return [(index,) for index in chosen]
    raise DataError(
        f"{table.title}: it is not clear which column holds the quotes' prices, of "
        f"{quoted_list(table.names[index] for index in free) or 'none'}. "
        f"Name it with {options.flag('column', 'NAME')}."
    )


def _is_number(cell: str) -> bool:
    """Perhaps with a unit, unlike a code such as DE000A1B2."""
    is_code = re.search(r"\d.*[a-z].*\d", re.sub(r"(?<=\d)e[-+]?\d+$", "", cell.lower()))
    return bool(re.search(r"\d", cell)) and not is_code


def read_prices(table: Table, source: Source, options: ReadOptions) -> FloatArray:
    """NaN where there is no quote."""
    return np.mean([_numbers(table, index, options) for index in source], axis=0)


def _numbers(table: Table, index: int, options: ReadOptions) -> FloatArray:
    """Exchanges write 0 for a contract that was not priced."""
    values = numbers_of(table, index, options)
    if (zeros := np.flatnonzero(values == 0)).size:
        warn(f"{table.at(zeros[0])}: a quote of 0 is taken as none ({counted(len(zeros), 'row')}).")
    return np.where(values == 0, np.nan, values)


def checked_unit(table: Table, sources: list[Source], price_unit: str, options: ReadOptions) -> str:
    """The unit of the quotes, which must not differ among them, or from that of the prices."""
    columns = [index for source in sources for index in source]
    units = [(index, unit_of(table, index, GENERIC)) for index in columns]
    units += [(index, read_numbers(table, index, options).unit) for index in columns]
    units += [(i, text) for i in unit_columns(table) for text in distinct(table.column(i))[0]]
    units = [(index, unit) for index, unit in units if is_price(unit)]
    if not units:
        return ""
    wanted, whose = (price_unit, "the prices") if is_price(price_unit) else (units[0][1], "others")
    for index, unit in units:
        if differ(unit, wanted):
            name = table.names[index]
            fitting = [other for own, other in units if own == index and not differ(other, wanted)]
            remedy = f"pick rows with {choices(options, name, fitting)}" if fitting else "mend it"
            raise DataError(
                f"{table.title}: by column {quoted(name)}, quotes are in {unit}, but {whose} are "
                f"in {wanted}. Convert them, or {remedy}."
            )
    return max((unit for _, unit in units), key=len)
