"""The values of a table of deliveries, with their units: prices, volumes and shares."""

import re
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.messages import warn
from aggfc.errors import DataError
from aggfc.reading import units
from aggfc.reading.deliveries.grammar.headers import PRICES, Role, role
from aggfc.reading.deliveries.grammar.names import is_relative, parse_contract
from aggfc.reading.deliveries.grammar.periods import MONTHS_IN
from aggfc.reading.deliveries.table import Deliveries
from aggfc.reading.portals import GENERIC
from aggfc.reading.table import distinct, quoted, quoted_list
from aggfc.reading.values import stated_units
from aggfc.reading.values.columns import choices
from aggfc.reading.values.numbers import numbers_of, read_numbers

_DAYS_IN = {"day": 1, "week": 7}


class Volumes(NamedTuple):
    """For each row. What it does not give is NaN."""

    mw: FloatArray
    mwh: FloatArray
    percent: FloatArray


def one_column(found: Deliveries, what: str, *tiers: list[int]) -> int:
    """The column that the user named, or else the only one in the first tier that has any."""
    chosen = found.asked[:1] or next(filter(None, tiers), [])
    if len(chosen) != 1:
        others = (i for i in found.numeric if not units.volume_in(found.table.names[i]))
        names = [found.table.names[index] for index in chosen or others]
        flags = " or ".join(found.options.flag("column", name) for name in names[:4])
        raise DataError(
            f"{found.table.title}: it is not clear which column holds the {what}, of "
            f"{quoted_list(found.table.names)}. "
            + (f"Name it with {flags}." if names else f"Add a column for the {what}.")
        )
    return chosen[0]


def having_role(found: Deliveries, *roles: Role) -> list[int]:
    return [index for index in found.numeric if role(found.table.names[index]) in roles]


def unit_of_prices(found: Deliveries, columns: list[int], price_unit: str) -> str:
    """The unit of these columns, which must not differ among the rows, or from `price_unit`."""
    table, options = found.table, found.options
    own = ((index, unit) for index in columns for unit in _own_units(found, index))
    stated = [(index, f"per {unit}" if units.is_energy(unit) else unit) for index, unit in own]
    for index, unit in stated:
        _, per = units.price_parts(unit)
        if per and not units.is_volume(per) and units.differ(unit, price_unit):
            raise DataError(
                f"{table.title}: column {quoted(table.names[index])} is in {quoted(unit)}, which "
                "is no price of power. Give money per energy, such as EUR/MWh."
            )
    stated = [(index, unit) for index, unit in stated if units.is_price(unit) or unit == "$"]
    stated += [
        (index, text)
        for index, owner in found.unit_columns.items()
        if role(owner) != "volume"
        for text in distinct(table.column(index))[0]
        if _is_money(text)
    ]
    if not stated:
        return ""
    is_known = units.is_price(price_unit)
    wanted, whose = (price_unit, "the prices") if is_known else (stated[0][1], "others")
    for index, unit in stated:
        if units.differ(unit, wanted):
            name = table.names[index]
            fitting = [u for own, u in stated if own == index and not units.differ(u, wanted)]
            remedy = f"pick rows with {choices(options, name, fitting)}" if fitting else "mend it"
            raise DataError(
                f"{table.title}: by column {quoted(name)}, {found.kind.noun} are in {unit}, but "
                f"{whose} are in {wanted}. Convert them, or {remedy}."
            )
    return max((unit for _, unit in stated), key=len)


def _is_money(cell: str) -> bool:
    """Of a cell in a column of units: `EUR`, `p/therm`, or a code that is not known, as `TRY`."""
    is_like_money = bool(re.fullmatch(r"[A-Z]{3}|[$€£]|\S+ ?/ ?\S+", cell))
    return units.is_price(cell) or (is_like_money and not units.volume_in(cell))


def _own_units(found: Deliveries, index: int) -> list[str]:
    """From the header, the title and the cells."""
    table = found.table
    own = [
        stated_units.unit_of(table, index, GENERIC),
        read_numbers(table, index, found.options).unit,
    ]
    return own


def unit_in_rows(found: Deliveries, index: int, rows: IntArray) -> str:
    """The unit of a column of any quantity, which a column of units may state for these rows."""
    table = found.table
    stated = [table.cell(column, int(rows[0])) for column in found.unit_columns]
    return next(filter(None, [*_own_units(found, index)[::-1], *stated[:1]]), "")


def volume_columns(found: Deliveries, others: list[int]) -> list[int]:
    """Those whose header or cells state a unit of energy or power, else those named as volumes."""
    table = found.table
    free = [i for i in found.numeric if i not in others and role(table.names[i]) not in PRICES[:2]]
    with_unit = [index for index in free if units.volume_in(_header_unit(found, index))]
    return with_unit or [index for index in free if role(table.names[index]) == "volume"]


def read_volumes(
    found: Deliveries, columns: list[int], unit: str | None = None, assumed: str = ""
) -> Volumes:
    """`unit` overrides what the table states, and `assumed` stands in where it states nothing."""
    table, names = found.table, [row.name for row in found.rows.each()]
    volumes = Volumes(*np.full((3, len(found)), np.nan))
    for index in columns:
        values = numbers_of(table, index, found.options)
        stated = [unit] * len(found) if unit else _units_by_row(found, index)
        if assumed and not all(stated):
            warn(
                f"{table.title}: column {quoted(table.names[index])} names no unit, and is taken "
                f"to be in {assumed}. Say which with {found.options.unit_flag}."
            )
        if set(stated) == {"%"} and 0 < np.nanmax(np.abs(values)) <= 1:
            _check_per_cent(found, index)
        for row in np.flatnonzero(~np.isnan(values) & np.array(list(map(bool, names)))).tolist():
            place = f"{table.at(row)}: column {quoted(table.names[index])}"
            target, factor = _converted(stated[row] or assumed, names[row], place)
            if not np.isnan(getattr(volumes, target)[row]):
                ignores = (found.options.flag("ignore", table.names[each]) for each in columns)
                raise DataError(
                    f"{table.at(row)}: there are several columns of volumes. Keep the right one, "
                    f"and leave out each other one: {' or '.join(ignores)}."
                )
            getattr(volumes, target)[row] = values[row] * factor
    return volumes


def _check_per_cent(found: Deliveries, index: int) -> None:
    """A spreadsheet shows 30% and saves 0.3."""
    if not read_numbers(found.table, index, found.options).unit:
        raise DataError(
            f"{found.table.title}: no share in column {quoted(found.table.names[index])} is over "
            '1, so it is not clear whether they are per cent. For 30 per cent, write 30 or "30%".'
        )


def _converted(unit: str, name: str, place: str) -> tuple[str, float]:
    """The field of `Volumes` that a value in this unit fills, and the factor to it."""
    if unit == "%":
        return "percent", 1
    if not (volume := units.volume(unit)):
        problem = f"the unknown unit {quoted(unit)}" if unit else "no unit"
        raise DataError(
            f"{place} has {problem}. Give MW, MWh, kW or kWh, in a header such as "
            '"volume [MWh]" or in a column "unit".'
        )
    if volume.span not in (*_DAYS_IN, *MONTHS_IN):
        return ("mw", volume.mwh / volume.hours) if volume.span else ("mwh", volume.mwh)
    if is_relative(name) or (volume.span == "day" and parse_contract(name).hours != "base"):
        raise DataError(
            f"{place} is in {unit}, and it is not clear on how many days {name} delivers. "
            "Give its volume in MW or MWh."
        )
    first, end = parse_contract(name)[:2]
    if volume.span in _DAYS_IN:
        return "mwh", volume.mwh * (end - first).days / _DAYS_IN[volume.span]
    return "mwh", volume.mwh * (_in_months(end) - _in_months(first)) / MONTHS_IN[volume.span]


def _in_months(day: date) -> float:
    length = ((day.replace(day=28) + timedelta(4)).replace(day=1) - timedelta(1)).day
    return 12 * day.year + day.month + (day.day - 1) / length


def _header_unit(found: Deliveries, index: int) -> str:
    table = found.table
    below = "".join(table.units[index : index + 1])
    typed = read_numbers(table, index, found.options).unit
    named = units.volume_in(below) or units.volume_in(table.names[index])
    return typed or named or below.strip("-[] ") or stated_units.bracketed_unit(table.names[index])


def _units_by_row(found: Deliveries, index: int) -> list[str]:
    """From a column of units, else from the cells or the header, and else from the title."""
    table = found.table
    own = _header_unit(found, index) or ("%" if role(table.names[index]) == "share" else "")
    # Beside columns of both MW and MWh, a column of units cannot say whose it is.
    is_alone = own != "%" and not (own and len(volume_columns(found, [])) > 1)
    for column, owner in found.unit_columns.items() if is_alone else ():
        texts, codes = distinct(table.column(column))
        if any(texts) and role(owner) not in PRICES and not any(map(_is_money, texts)):
            return [texts[code] or own for code in codes]
    return [own or stated_units.volume_in_title(table)] * len(table)
