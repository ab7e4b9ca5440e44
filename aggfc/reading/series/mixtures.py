"""What must not pass for one series, although no two rows share a time: two units, two areas."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aggfc.core import messages
from aggfc.errors import DataError
from aggfc.reading import units
from aggfc.reading.options import ReadOptions
from aggfc.reading.series.pieces import Piece
from aggfc.reading.table import distinct, folded, quoted, quoted_list
from aggfc.reading.values import columns


class _Statement(NamedTuple):
    unit: str
    place: str
    column: str = ""
    """The column of units that makes it, if one does."""


def refuse_two_units(pieces: list[Piece], options: ReadOptions) -> None:
    """A column of currencies is held against itself only: it may say EUR of a price in cents."""
    known: dict[str, dict[str, _Statement]] = {}
    for piece in pieces:
        for new in _statements(piece):
            earlier = known.setdefault(folded(new.column), {})
            if new.unit in earlier:
                continue
            for old in earlier.values():
                if units.differ(old.unit, new.unit):
                    raise _two_units(piece.name, old, new, options)
            earlier[new.unit] = new


def _statements(piece: Piece) -> Iterator[_Statement]:
    table = piece.table
    # The units of weather come in too many words and languages to compare those not known.
    if piece.unit and (units.is_unit(piece.unit) or not piece.origin.portal.weather):
        yield _Statement(piece.unit, table.title)
    if piece.typed_unit:
        yield _Statement(piece.typed_unit, f"the cells of {table.title}")
    for index, rows in piece.unit_rows.items():
        for unit, row in rows.items():
            yield _Statement(unit, table.at(row), table.names[index])


def _two_units(name: str, one: _Statement, other: _Statement, options: ReadOptions) -> DataError:
    choice = columns.choices(options, one.column, [one.unit, other.unit])
    return DataError(
        f"{quoted(name)} is in {one.unit} ({one.place}) and in {other.unit} ({other.place}). "
        "Pieces of a series need one unit: convert one of them"
        + (f", or choose {choice}" if one.column else ", or leave it out.")
    )


def warn_of_two_areas(pieces: list[Piece], options: ReadOptions) -> None:
    labels: dict[str, dict[str, None]] = {}
    keys = columns.SERIES_KEY + r"|meter.?id|(meter|serial).*(number|n[or]\.?)" * options.volumes
    for piece in pieces:
        table = piece.table
        for index in set(table.matching(keys)) - {piece.column, *piece.unit_rows}:
            cells = table.column(index).take(piece.rows[~np.isnan(piece.values)])
            labels.setdefault(table.names[index], {}).update(dict.fromkeys(distinct(cells)[0]))
        in_header = (table.names[index] for index in table.matching(r"bzn\|.*"))
        labels.setdefault("", {}).update(dict.fromkeys(in_header))
    asked = set(map(folded, options.where_columns))
    for name, found in labels.items():
        if len(values := [value for value in found if value]) > 1 and folded(name) not in asked:
            remedy = f" To keep one, give {options.flag('where', f'{name}={values[0]}')}."
            messages.warn(
                f"One series was joined from {quoted_list(values, 5)}.{remedy * bool(name)}"
            )
