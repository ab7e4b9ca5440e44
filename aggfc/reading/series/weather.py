"""From tables to weather columns on one regular timeline."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from aggfc.core import messages
from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.spans import DAY, HOUR, MINUTE, in_words
from aggfc.reading.options import ReadOptions
from aggfc.reading.series import account, grid, mixtures, selection, stations, suspect
from aggfc.reading.series.merging import Merged, merge
from aggfc.reading.series.pieces import Piece, before, cut
from aggfc.reading.series.understand import understand
from aggfc.reading.table import Table, folded, quoted_list
from aggfc.reading.time import spacing

_STANDARD_STEPS = np.array([5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 480, 720, 1440]) * MINUTE
_PRECEDING = re.compile(r"(?<![a-z])(past|last|previous|preceding)[ _]?(1[ _]?)?h(our|r)?(?![a-z])")


def from_tables(
    tables: list[Table],
    options: ReadOptions,
    prices: Dataset | None = None,
    history: Dataset | None = None,
    label_sole: bool = True,
) -> Dataset:
    origins = understand(tables, options)
    pieces = cut([s for origin in origins for s in selection.of_weather(origin, options)], options)
    for name in options.column:
        if not any(table.find(name) for table in tables):
            tables[0].index(name, options.flag("column", "NAME"))
    asked = [o for o in origins if not options.column or any(map(o.table.find, options.column))]
    account.review_blanks(asked or origins, pieces, options)
    pieces = [piece for piece in pieces if piece.has_numbers]
    zone, known_by = account.local_zone(pieces, options)
    pieces = before(pieces, zone, options)
    source = account.describe(origins, pieces, (zone, known_by), options)
    columns = stations.name_columns(pieces, label_sole)
    if history is not None:
        columns = _renamed(columns, history)

    for alike in columns.values():
        mixtures.refuse_two_units(alike, options)

    like = history or prices
    native = _native_steps(pieces, like.timeline.step if like else HOUR, options)
    moved = {piece: _in_own_step(piece, size, options) for piece, size in native.items()}
    pieces, native = list(moved.values()), {moved[piece]: native[piece] for piece in pieces}
    columns = {name: [moved[piece] for piece in own] for name, own in columns.items()}
    step = options.step_seconds or int(np.gcd.reduce(list(native.values())))
    timeline, length = _timeline(pieces, native, step, zone)
    # A coarse value spread over its own interval would tell an origin inside it of what follows.
    safe = max(step, prices.timeline.step if prices else 0)
    coarsest = max(native.values())
    length += (2 * coarsest + HOUR) // step if coarsest > step else 0
    values = grid.allocate(account.title_of(source), timeline, length, len(columns))
    names, units = tuple(columns), tuple(own[0].unit for own in columns.values())
    delayed = [name for name, own in columns.items() if any(native[p] > safe for p in own)]
    sizes = [[native[piece] for piece in own] for own in columns.values()]
    # Letting go of each column once it is copied halves the memory of a wide file.
    del pieces, native, moved, alike
    filled = np.zeros(length, bool)
    for number, name in enumerate(names):
        own = list(zip(columns.pop(name), sizes[number], strict=True))
        column = values[:, number]
        column.fill(np.nan)
        for size in sorted(set(sizes[number]), reverse=True):
            merged = merge([piece for piece, its in own if its == size], zone, options)
            _fill(column, merged, size, timeline, delay=size > safe)
        filled |= ~np.isnan(column)
    if delayed:
        messages.note(
            f"Weather: {quoted_list(delayed, 3)} came at a longer step than {in_words(step)}. "
            "Each such value counts from the end of its own step, so that none is known too early."
        )
    kept = np.flatnonzero(filled)
    weather = Dataset(timeline, values, names, units, source).rows(int(kept[0]), int(kept[-1]) + 1)
    suspect.review_weather(weather, prices if history is None else None, options)
    if history is not None and prices is not None:
        suspect.compare_zones(weather, prices, options)
    return weather


def _renamed(columns: dict[str, list[Piece]], history: Dataset) -> dict[str, list[Piece]]:
    renamed: dict[str, list[Piece]] = {}
    for name, pieces in columns.items():
        known = stations.as_in_history(name, pieces[0], history.names)
        renamed[name if known in renamed or known in columns else known] = pieces
    return renamed


def _native_steps(pieces: list[Piece], fallback: int, options: ReadOptions) -> dict[Piece, int]:
    """The step of each piece's rows. One with too few to tell takes that of the others."""
    by_rows: dict[int, int] = {}
    for piece in pieces:
        if id(piece.instants) not in by_rows:
            by_rows[id(piece.instants)] = _native_step(piece, options)
    known = min(filter(None, by_rows.values()), default=options.step_seconds or fallback)
    return {piece: by_rows[id(piece.instants)] or known for piece in pieces}


def _native_step(piece: Piece, options: ReadOptions) -> int:
    times, stamps = pd.unique(piece.instants), piece.origin.times.stamps
    if len(times) <= 3 and stamps.offsets is None and not stamps.seconds.any():
        return DAY
    if len(times) < 2:
        return 0
    step = spacing.usual(times)
    if DAY % step or np.mean(np.diff(times) % step != 0) > 0.1:
        # Stations report at odd minutes.
        typical = float(np.median(np.diff(times)))
        nearest = int(_STANDARD_STEPS[np.abs(np.log(_STANDARD_STEPS / typical)).argmin()])
        # A longer step than an hour must be one that the readings keep, give or take.
        kept = np.mean(np.abs((np.diff(times) / nearest + 0.5) % 1 - 0.5) < 0.1) > 0.8
        if abs(np.log(nearest / typical)) < 0.3 or HOUR < typical < DAY:
            step = nearest if kept else min(nearest, HOUR)
    if step > DAY and len(times) <= 3:
        return 0
    if step > DAY or not options.step:
        grid.check_step(piece.table.title, step, options)
    return step


def _in_own_step(piece: Piece, step: int, options: ReadOptions) -> Piece:
    """A sum or mean begins a step before its stamp, and a reading of the moment at it."""
    times, portal = piece.origin.times, piece.origin.portal
    name = folded(piece.table.names[piece.column])
    preceding = bool(re.fullmatch(portal.preceding, name) or _PRECEDING.search(name))
    placed_before = bool(times.ends or (times.numbered and portal.stamps == "end"))
    if options.stamps or step > HOUR or preceding == placed_before:
        return piece
    if preceding:
        return replace(piece, instants=piece.instants - step)
    return replace(piece, instants=piece.instants + step) if portal.preceding else piece


def _timeline(
    pieces: list[Piece], native: dict[Piece, int], step: int, zone: str
) -> tuple[Timeline, int]:
    finest = min(pieces, key=lambda piece: (native[piece], -len(piece.instants)))
    first = min(int(piece.instants[_first_number(piece.values)]) for piece in pieces)
    last = max(int(piece.instants[-1 - _first_number(piece.values[::-1])]) for piece in pieces)
    if native[finest] != step:
        return grid.span(first, last, None, step, zone, zone if step > HOUR else "UTC")
    step_zone = spacing.even_zone(finest.instants, step, [finest.zone or zone, zone])
    regular = step > HOUR or np.ptp(finest.instants % step) == 0
    on_step = int(finest.instants[0]) if regular else None
    return grid.span(first, last, on_step, step, zone, step_zone)


def _first_number(values: FloatArray) -> int:
    return int(np.isnan(values).argmin()) if np.isnan(values[0]) else 0


def _fill(column: FloatArray, merged: Merged, size: int, timeline: Timeline, delay: bool) -> None:
    """Put values that last `size` seconds on the timeline, over any coarser ones."""
    if size <= timeline.step:
        if len(merged.values) == len(column) and (np.diff(merged.instants) == timeline.step).all():
            column[:] = merged.values
            return
        positions = timeline.containing(merged.instants)
        if (positions[1:] > positions[:-1]).all():
            column[positions] = merged.values
        else:
            places, which, counts = np.unique(positions, return_inverse=True, return_counts=True)
            column[places] = np.bincount(which, merged.values) / counts
        return
    starts, ends = merged.instants, _ends(merged.instants, size)
    if delay:
        starts, ends = ends - timeline.step, _ends(ends, size) - timeline.step
    instants = timeline.instants(0, len(column))
    latest = np.searchsorted(starts, instants, side="right") - 1
    holds = (latest >= 0) & (instants < ends[latest])
    column[holds] = merged.values[latest[holds]]


def _ends(starts: IntArray, size: int) -> IntArray:
    """Where each step ends: at the next start, if that is a local day of 23 or 25 hours away."""
    following = np.append(starts[1:], starts[-1] + size)
    adjacent = (size > 2 * HOUR) & (np.abs(following - starts - size) <= HOUR)
    return np.where(adjacent, following, starts + size)
