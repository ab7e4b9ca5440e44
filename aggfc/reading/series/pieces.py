"""From selected rows to pieces of series: values at instants, with the rows that they came from."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from aggfc.core import clock, limits, messages
from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.spans import HOUR, MINUTE, counted, in_words
from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions
from aggfc.reading.series import grid
from aggfc.reading.series.selection import Selection
from aggfc.reading.series.understand import Understood
from aggfc.reading.table import Table, distinct, folded, quoted_list
from aggfc.reading.time import clock_changes, localize, spacing, zones
from aggfc.reading.values import choice, numbers, stated_units


@dataclass(frozen=True, eq=False)
class Piece:
    origin: Understood
    column: int
    name: str
    unit: str
    key: str
    """The series or station, in a table that has several or names its one."""
    zone: str | None
    """The clock that placed its times, if they had no offsets."""
    rows: IntArray
    instants: IntArray
    """In order, but not always distinct."""
    values: FloatArray
    error: DataError | None
    typed_unit: str
    """The unit typed into its cells."""
    unit_rows: dict[int, dict[str, int]]
    """For each column of currencies or units, the first row that has each."""

    @property
    def table(self) -> Table:
        return self.origin.table

    @property
    def has_numbers(self) -> bool:
        return len(self.values) > 0 and not (
            np.isnan(self.values[0]) and np.isnan(self.values).all()
        )


def cut(selections: list[Selection], options: ReadOptions) -> list[Piece]:
    """One piece for each value column of each selection."""
    _heed_clock_changes(selections, options)
    return [piece for selection in selections for piece in _cut(selection, options)]


def _heed_clock_changes(selections: list[Selection], options: ReadOptions) -> None:
    """What one file shows of its clock holds for all files like it."""
    alike: dict[object, list[Selection]] = {}
    for selection in selections:
        table, times = selection.origin.table, selection.origin.times
        if times.stamps.offsets is None and (times.clock or options.tz or "UTC") != "UTC":
            alike.setdefault((table.names, times.clock, times.ends), []).append(selection)
    for group in alike.values():
        series = [
            clock_changes.rows_of(s.origin.times, s.rows, s.filled, read.values)
            for s in group
            for read in list(s.values.values())[:1]
            if s.filled.any()
        ]
        first = group[0].origin
        ends, clock = clock_changes.correction(
            first.table, first.times, first.portal, series, options
        )
        for origin in {selection.origin for selection in group}:
            origin.times = replace(origin.times, ends=ends, clock=clock)


def _cut(selection: Selection, options: ReadOptions) -> list[Piece]:
    origin, rows, filled = selection.origin, selection.rows, selection.filled
    table, times = origin.table, origin.times
    zone = None
    if times.stamps.offsets is None:
        zone = times.clock or _zone_of_place(table, selection.key, options) or options.tz
    instants = localize.place(table, times, rows, filled, zone, options)
    if zone is None and times.stamps.offsets is None:
        clock_changes.refuse_without_zone(table, times, rows[filled], instants[filled], options)
    order = np.argsort(instants, kind="stable")[np.count_nonzero(instants == localize.NOWHERE) :]
    kept, instants = rows[order], instants[order]
    if options.direction:
        instants = _on_nearest_step(table, kept, instants)
    untouched = len(kept) == len(table) and bool((np.diff(kept) == 1).all())
    pieces = []
    for index, read in selection.values.items():
        faults = np.intersect1d(read.faults, rows) if len(read.faults) else read.faults
        error = numbers.fault(table, index, int(faults[0]), options) if len(faults) else None
        own = read.values if untouched else read.values[kept]
        unit_rows = {
            column: _first_rows(table, column, kept[~np.isnan(own)])
            for column, owner in origin.unit_columns.items()
            if column != index and folded(table.names[index]).startswith(owner)
        }
        unit = stated_units.unit_of(table, index, origin.portal) or read.unit
        if unit_rows and not unit and len(selection.values) == 1:
            of_price = choice.is_price(table, index) or (
                None if not choice.is_volume(table, index) else False
            )
            unit = stated_units.combined(
                [text for rows in unit_rows.values() for text in rows], of_price
            )
        name = table.names[index]
        if selection.variable:
            name = selection.variable + f"_{name}" * (len(selection.values) > 1)
        pieces.append(
            Piece(
                origin,
                index,
                name,
                unit,
                selection.key,
                zone,
                kept,
                instants,
                own,
                error,
                read.unit,
                unit_rows,
            )
        )
    return _on_grid(pieces) if times.ends and pieces else pieces


def before(pieces: list[Piece], zone: str, options: ReadOptions) -> list[Piece]:
    """The pieces without their rows from `options.before` on, unless that leaves no series."""
    if (origin := options.before) is None:
        return pieces
    if isinstance(origin, datetime):
        origin = _next_step(clock.instant_of(origin, zone), pieces, zone, options)
    kept, cuts = [], dict[int, IntArray]()  # The columns of a wide table go on sharing their times.
    for piece in pieces:
        own = slice(piece.instants.searchsorted(origin))
        instants = cuts.setdefault(id(piece.instants), piece.instants[own])
        piece = replace(piece, rows=piece.rows[own], instants=instants, values=piece.values[own])
        kept += [piece] * piece.has_numbers
    return kept if sum(len(piece.instants) for piece in kept) > 1 else pieces


def _next_step(instant: int, pieces: list[Piece], zone: str, options: ReadOptions) -> int:
    """An origin within a step moves on to the end of that step, whose rows are then all needed."""
    early = np.unique(np.concatenate([p.instants[p.instants < instant] for p in pieces]))
    step = options.step_seconds or (int(spacing.durations(early).max()) if early[1:].size else 1)
    return instant + -int(clock.to_wall(np.array([instant]), zone)[0]) % step


def _on_nearest_step(table: Table, rows: IntArray, instants: IntArray) -> IntArray:
    """A meter's clock may be a little off. Such a reading belongs to the nearest vacant step."""
    if len(instants) < spacing.LONG_RUN:
        return instants
    step = round(float(np.median(np.diff(instants))) / limits.SHORTEST_STEP) * limits.SHORTEST_STEP
    if not step or HOUR % step or not (instants % step).any():
        return instants
    nearest = (instants + step // 2) // step * step
    off = np.abs(instants - nearest)
    nearest += step * np.sign(instants - nearest) * np.isin(nearest, instants)
    if (np.diff(nearest) <= 0).any() or np.median(off) > MINUTE:
        return instants
    messages.note(
        f"{table.at(rows[off > 0][0])} is off the step of {in_words(step)}, and counts for the "
        f"nearest one ({counted(len(rows[off > 0]), 'such row')})."
    )
    return nearest


def _first_rows(table: Table, index: int, rows: IntArray) -> dict[str, int]:
    texts, which = distinct(table.column(index).take(rows))
    firsts = rows[np.unique(which, return_index=True)[1]]
    return {
        text: int(row) for text, row in zip(texts, firsts, strict=True) if text not in ("", "-")
    }


def _on_grid(pieces: list[Piece]) -> list[Piece]:
    """An end off the grid covers the time since the end before it, so steps average by duration."""
    instants = pieces[0].instants
    step = spacing.step_with_strays(instants) if np.diff(instants).all() else None
    if step is None:
        return pieces
    ends = instants + step
    overlaps = grid.overlaps(ends, step)
    strays = pieces[0].rows[ends % step != 0]
    messages.note(
        f"{pieces[0].table.at(strays[0])} ends off the step of {in_words(step)} "
        f"({counted(len(strays), 'such row')}). Each covers the time since the row before it."
    )
    rows = pieces[0].rows[overlaps.first_rows]
    return [
        replace(piece, rows=rows, instants=overlaps.starts, values=overlaps.means(piece.values))
        for piece in pieces
    ]


def _zone_of_place(table: Table, key: str, options: ReadOptions) -> str | None:
    places = zones.places(table)
    offsets = {name: int(place["utc_offset_seconds"]) for name, place in places.items()}
    if len(set(offsets.values())) > 1 and key not in offsets:
        raise DataError(
            f"{table.title} has places on different clocks ({quoted_list(offsets, 5)}). "
            f"Give {options.flag('series_by', 'location_id')}."
        )
    return zones.fixed(offsets.get(key, next(iter(offsets.values())))) if offsets else None
