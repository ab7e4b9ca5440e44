"""Blocks: an amount of power or energy over a delivery period, as rows of a table give them."""

from typing import Any, NamedTuple

import numpy as np

from aggfc.core import clock
from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Timeline
from aggfc.errors import DataError, UsageError
from aggfc.forwards.contracts import EPOCH, EXAMPLES, ContractError, is_relative, parse_contract
from aggfc.forwards.reading.codes import spelt_out
from aggfc.forwards.reading.files import without_notes
from aggfc.forwards.reading.rows import Names
from aggfc.reading import units
from aggfc.reading.cells import formats, frames
from aggfc.reading.options import ReadOptions, checked
from aggfc.reading.portals import GENERIC
from aggfc.reading.table import Table, distinct, quoted
from aggfc.reading.values import stated_units as stated_in
from aggfc.reading.values.columns import filtered
from aggfc.reading.values.numbers import numbers_of, read_numbers
from aggfc.reading.values.stated_units import bracketed_unit
from aggfc.windows.build import nearest_edges
from aggfc.windows.hours import Calendar, delivery_zone, hours_mask
from aggfc.windows.periods import midnight
from aggfc.windows.profile import in_unit_of_prices, step_hours

_MISMATCH = 0.01
"""By which a row's energy may differ from its power times its hours, through rounding."""


class Block(NamedTuple):
    name: str
    """As `parse_contract` takes it."""
    power: float
    """NaN unless it was given, like `energy`. Both are in the unit that prices are per."""
    energy: float
    place: str
    """The file and line."""

    def __str__(self) -> str:
        return f"{self.label} ({self.place})"

    @property
    def label(self) -> str:
        return self.name if is_relative(self.name) else str(parse_contract(self.name))

    def steps(self, timeline: Timeline, calendar: Calendar) -> tuple[int, int, str]:
        """The first step, the stop and the hours. `M+1` counts from where the timeline starts."""
        today = clock.wall_datetime(timeline.start, timeline.zone).date()
        first_day, end_day, hours = parse_contract(self.name, today)
        zone = delivery_zone(hours, timeline.zone, calendar)
        span = midnight(first_day, zone), midnight(end_day, zone)
        first, stop = nearest_edges(timeline, [span])[0].tolist()
        return first, stop, hours

    def by_step(self, timeline: Timeline, calendar: Calendar) -> FloatArray:
        """The energy in each of its steps; NaN in those outside its hours."""
        first, stop, label = self.steps(timeline, calendar)
        try:
            counts = hours_mask(label, timeline, first, stop, *calendar)
        except UsageError as error:
            raise DataError(f"{self.place}: {error}") from None
        if not counts.any():
            raise DataError(f"{self.place}: {self.name} holds no hour. Check its period and hours.")
        hours = np.where(counts, step_hours(timeline, first, stop), np.nan)
        power = self.energy / np.nansum(hours)
        if abs(power - self.power) > _MISMATCH * abs(self.power):
            raise DataError(
                f"{self.place}: {self.name} has {np.nansum(hours):,.0f} hours, so its power and "
                "its energy disagree. Check its hours, or give only one of the two."
            )
        return hours * (self.power if np.isnan(power) else power)


def list_tables(
    given: Any, title: str, options: ReadOptions, may_be_empty: bool = False
) -> list[Table]:
    """From a tuple of paths or a pandas object, without rows of totals."""
    options = checked(options)
    if isinstance(given, tuple):
        tables = formats.load_lists(given, options, may_be_empty)
    else:
        tables = [] if may_be_empty and not len(given) else [frames.read_frame(title, given)]
    if may_be_empty and not any(map(len, tables)):
        return tables
    picked = [filtered(table, options) for table in tables if len(table)]
    if all(miss for _, miss in picked):
        raise next((miss for _, miss in picked if miss), DataError(f"{title} has no rows."))
    return [spelt_out(without_notes(table)) for table, miss in picked if not miss]


def cells_of(table: Table, index: int) -> list[str]:
    texts, codes = distinct(table.column(index))
    return [texts[code] for code in codes]


def numeric_columns(table: Table, used: list[int]) -> list[int]:
    free = (index for index in range(len(table.names)) if index not in used)
    return [index for index in free if any(map(str.isdigit, "".join(table.sample(index))))]


def stated_units(table: Table, index: int, options: ReadOptions) -> list[str]:
    """Of each row of a column of amounts: from its cells, a column of units, header or title."""
    if typed := read_numbers(table, index, options).unit:
        return [typed] * len(table)
    own = stated_in.unit_of(table, index, GENERIC) or bracketed_unit(table.names[index])
    if not own or units.is_price(own):  # A title may also give the unit of a price beside it.
        own = stated_in.volume_in_title(table) or own
    for column in table.matching(r"((volume|quantity).?)?(units?|uom|einheit)"):
        if not any(map(units.is_price, table.sample(column))):
            return [cell or own for cell in cells_of(table, column)]
    return [own] * len(table)


def read_blocks(
    table: Table,
    names: Names,
    amounts: dict[int, list[str]],
    options: ReadOptions,
    price_unit: str,
) -> list[Block]:
    """`amounts` has the columns of power or energy, each with the unit of every row."""
    values = {index: numbers_of(table, index, options) for index in amounts}
    blocks = []
    for row, code in enumerate(names.codes):
        place, name = table.at(row), names.texts[code]
        try:
            parse_contract(name, EPOCH)
        except ContractError as error:
            raise DataError(f"{place}: {quoted(name)} {error}. Write {EXAMPLES}.") from None
        found = {}
        for index in (index for index in amounts if not np.isnan(values[index][row])):
            if not units.is_volume(unit := amounts[index][row]):
                problem = f"the unknown unit {quoted(unit)}" if unit else "no unit"
                raise DataError(
                    f"{place}: column {quoted(table.names[index])} has {problem}. Give MW, MWh, "
                    'kW or kWh, in a header such as "volume [MWh]" or in a column "unit".'
                )
            found[units.is_energy(unit)] = values[index][row] * in_unit_of_prices(unit, price_unit)
        if not found:
            raise DataError(f"{place}: {name} has no volume. Fill it in, or remove the row.")
        blocks.append(Block(name, found.get(False, np.nan), found.get(True, np.nan), place))
    return blocks
