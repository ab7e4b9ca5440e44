"""Joining the pieces of one series, which may overlap only where they agree."""

from typing import NamedTuple

import numpy as np

from aggfc.core import clock, limits
from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.spans import YEAR, in_words
from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import NUMBER
from aggfc.reading.series.pieces import Piece
from aggfc.reading.table import distinct, folded, quoted
from aggfc.reading.time.clock_changes import remedy_for_repeat
from aggfc.reading.time.find_columns import NUMBERED
from aggfc.reading.time.parse_clock import is_time_of_day
from aggfc.reading.values import choice, columns

SITES = "Different meters each need their own [site.NAME] table in a config."


class Merged(NamedTuple):
    pieces: list[Piece]
    instants: IntArray
    """Distinct and in order; each has a number."""
    values: FloatArray

    def at(self, instant: int) -> str:
        piece, position = _sources(self.pieces, instant)[0]
        return piece.table.at(piece.rows[position])


def agree(one: FloatArray, other: FloatArray) -> BoolArray:
    """Equal, if one of the two was stored in single precision."""
    return np.isclose(one, other, rtol=2e-7, atol=1e-9)


def merge(pieces: list[Piece], zone: str, options: ReadOptions) -> Merged:
    instants, values = pieces[0].instants, pieces[0].values
    if len(pieces) > 1:
        instants = np.concatenate([piece.instants for piece in pieces])
        order = np.argsort(instants, kind="stable")
        instants, values = instants[order], np.concatenate([p.values for p in pieces])[order]
    if (missing := np.isnan(values)).any():
        instants, values = instants[~missing], values[~missing]
    if len(again := np.flatnonzero(instants[1:] == instants[:-1]) + 1):
        if len(clashes := again[~agree(values[again], values[again - 1])]):
            raise _conflict(pieces, int(instants[clashes[0]]), zone, options)
        instants, values = np.delete(instants, again), np.delete(values, again)
    merged = Merged(pieces, instants, values)
    _refuse_stray_date(merged, zone)
    return merged


def _sources(pieces: list[Piece], instant: int) -> list[tuple[Piece, int]]:
    return [
        (piece, position)
        for piece in pieces
        for position in range(*np.searchsorted(piece.instants, [instant, instant + 1]))
        if not np.isnan(piece.values[position])
    ]


def _conflict(pieces: list[Piece], instant: int, zone: str, options: ReadOptions) -> DataError:
    (one, at), *rest = _sources(pieces, instant)
    other, other_at = next(
        ((p, k) for p, k in rest if not agree(p.values[k], one.values[at])), rest[-1]
    )
    row, other_row = one.rows[at], other.rows[other_at]
    table = one.table
    what = (
        f"two values of {quoted(one.name)} for {clock.show(instant, zone)}, "
        f"{one.values[at]:.10g} and {other.values[other_at]:.10g}"
    )
    if table is other.table:
        lines = f"{table.line_word}s {table.lines[row]} and {table.lines[other_row]}"
        problem = f"{table.title} has {what} ({lines})"
    else:
        problem = f"There are {what} ({table.at(row)}; {other.table.at(other_row)})"
    sites = f" {SITES}" * bool(options.direction)
    if key := _separating_column(one, row, other, other_row):
        texts = [text for piece in pieces for text in _labels(piece, key)[0]]
        offer = f"; or read them all with {options.flag('series_by', key)}"
        return DataError(
            f"{problem}; they differ in column {quoted(key)}.{sites}\nChoose one: "
            + columns.choices(options, key, texts)
            + offer * (not options.via and not options.series_by)
        )
    if table.file == other.table.file and table.sheet != other.table.sheet:
        sheets = columns.choices(options, "sheet", [piece.table.sheet for piece in pieces])
        return DataError(f"{problem}.{sites}\nChoose one: {sheets}")
    if table.file == other.table.file and one.name != other.name and not options.column:
        names = dict.fromkeys(piece.name for piece in pieces)
        return choice.which_column(table.title, list(names), options)
    if table is not other.table:
        return DataError(f"{problem}. Pieces of a series must agree where they overlap.{sites}")
    times = one.origin.times
    if remedy := remedy_for_repeat(times, row, one.zone, options):
        return DataError(f"{problem}. That hour comes twice when clocks go back: give {remedy}.")
    spare = [
        index
        for index in range(min(len(table.names), 100))
        if index not in (one.column, *times.columns)
        and table.cell(index, row) != table.cell(index, other_row)
        and all(NUMBERED.fullmatch(cell) or is_time_of_day(cell) for cell in table.sample(index))
    ]
    if spare and not times.stamps.seconds.any():
        named = (table.names[index] for index in (*times.columns, spare[0]))
        flags = " ".join(options.flag("time_column", name) for name in named)
        return DataError(f"{problem}. If {quoted(table.names[spare[0]])} is the time: {flags}")
    return DataError(f"{problem}. Check both rows against the source, and remove the wrong one.")


def _labels(piece: Piece, name: str) -> tuple[list[str], IntArray]:
    """The different texts that a column has in the rows of a piece, and each row's one."""
    table = piece.table
    if name not in table.names:
        return [], np.zeros(len(piece.rows), np.int64)
    return distinct(table.column(table.names.index(name)).take(piece.rows))


def _separating_column(one: Piece, row: int, other: Piece, other_row: int) -> str | None:
    """The column of labels that tells two rows apart: of those that tell most, the simplest."""
    table, times, found = one.table, one.origin.times, []
    keys = columns.SERIES_KEY, columns.STATION, columns.METER, r"(.*[ _])?id|ptid|version.*"
    ids = table.matching("|".join(keys))
    for index, name in enumerate(table.names[:100]):
        if index in (one.column, *times.columns) or name not in other.table.names:
            continue
        cells = table.cell(index, row), other.table.cell(other.table.names.index(name), other_row)
        is_time = index in times.others or all(map(is_time_of_day, cells))
        if folded(cells[0]) == folded(cells[1]) or (is_time and index not in ids):
            continue
        texts, which = _labels(one, name)
        left = len(which) - len(np.unique(one.instants * len(texts) + which))
        numeric = all(NUMBER.fullmatch(cell) or cell in ("", "-") for cell in cells)
        # A code such as 1 or 2 counts too, unless it counts the hours of a day.
        is_code = len(texts) <= columns.MOST_CHOICES and 2 * left < len(which) / len(texts)
        if len(texts) <= max(len(which) / 2, 2) and (index in ids or not numeric or is_code):
            found.append((left, len(texts), numeric, index not in ids, index))
    return table.names[min(found)[-1]] if found else None


def _refuse_stray_date(merged: Merged, zone: str) -> None:
    """A mistyped year would otherwise become the start or the end of the series."""
    instants = merged.instants
    if len(instants) < 6:
        return
    for stray, near, rest in (
        (instants[0], instants[2], instants[-1] - instants[2]),
        (instants[-1], instants[-3], instants[-3] - instants[0]),
    ):
        if abs(stray - near) > max(rest, limits.STRAY_DISTANCE) or abs(stray - near) > 5 * YEAR:
            raise DataError(
                f"{merged.at(stray)}: {clock.show(int(stray), zone)} lies "
                f"{in_words(abs(stray - near))} from the other times. Mend or remove that row."
            )
