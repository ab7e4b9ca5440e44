"""From tables to price series on one regular timeline."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aggfc.core import clock, messages
from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.spans import DAY, HOUR, counted, in_words
from aggfc.errors import DataError
from aggfc.reading import units
from aggfc.reading.options import ReadOptions
from aggfc.reading.series import account, grid, mixtures, selection, suspect
from aggfc.reading.series.merging import Merged, merge
from aggfc.reading.series.pieces import Piece, before, cut
from aggfc.reading.series.understand import Understood, understand
from aggfc.reading.table import Table, folded, quoted, quoted_list
from aggfc.reading.time import spacing
from aggfc.reading.values import columns


class Lengths(NamedTuple):
    """How many seconds the values of a series hold for."""

    each: IntArray
    shortest: int
    longest: int


def from_tables(tables: list[Table], options: ReadOptions) -> Dataset:
    origins = understand(tables, options)
    pieces = cut([s for origin in origins for s in selection.of_prices(origin, options)], options)
    account.review_blanks(origins, pieces, options)
    return from_pieces(origins, pieces, options)


def from_pieces(origins: list[Understood], pieces: list[Piece], options: ReadOptions) -> Dataset:
    """The pieces of each series joined, and all series put on the coarsest of their steps."""
    zone, known_by = account.local_zone(pieces, options)

    series, lengths, failed = {}, {}, {}
    shared: dict[int, Lengths] = {}  # The complete columns of a wide table have the same rows.
    for name, own in _by_series(pieces, options).items():
        try:
            merged = _one_series(own, zone, options)
            if id(merged.instants) not in shared:
                each = _durations(merged, zone, options)
                shared[id(merged.instants)] = Lengths(each, int(each.min()), int(each.max()))
            series[name], lengths[name] = merged, shared[id(merged.instants)]
        except DataError as error:
            if not options.several:
                raise
            failed[name] = str(error)
    if not series:
        raise DataError(next(iter(failed.values())))

    source = replace(account.describe(origins, pieces, (zone, known_by), options), failed=failed)
    timeline, length = _timeline(series, lengths, zone, options)
    values = grid.allocate(account.title_of(source), timeline, length, len(series))
    edges = timeline.instants(0, length + 1)
    empty = np.ones(length, bool)
    own_units = tuple(next((p.unit for p in s.pieces if p.unit), "") for s in series.values())
    summed = options.volumes and all(map(units.is_energy, own_units))
    for column, (name, merged) in enumerate(series.items()):
        values[:, column] = _on_steps(merged, lengths[name], timeline, edges, summed)
        empty &= np.isnan(values[:, column])
    kept = np.flatnonzero(~empty)
    if not len(kept):
        raise DataError(
            f"{account.title_of(source)} does not cover one whole step of "
            f"{in_words(timeline.step)}. Give a shorter {options.flag('step', 'SPAN')}."
        )
    _note_coarsening(series, lengths, timeline, summed)
    dataset = Dataset(timeline, values, tuple(series), own_units, source)
    dataset = dataset.rows(int(kept[0]), int(kept[-1]) + 1)
    suspect.review_prices(dataset, options)
    return dataset


def _by_series(pieces: list[Piece], options: ReadOptions) -> dict[str, list[Piece]]:
    """Pieces under the name of their series, which the first of them spells."""
    by_column = len(options.column) > 1 or options.all_columns
    names: dict[tuple[str, str], str] = {}
    series: dict[str, list[Piece]] = {}
    for piece in sorted(
        pieces, key=lambda piece: not (by_column or piece.key or piece.has_numbers)
    ):
        label = "_".join(filter(None, (piece.key, piece.name if by_column else ""))) or piece.name
        name = names.setdefault((piece.key, folded(piece.name) if by_column else ""), label)
        series.setdefault(name, []).append(piece)
    return series


def _one_series(pieces: list[Piece], zone: str, options: ReadOptions) -> Merged:
    for piece in pieces:
        if piece.error:
            raise piece.error
    pieces = before(pieces, zone, options)
    first, *others = [piece for piece in pieces if piece.has_numbers] or pieces
    if not first.has_numbers:
        raise columns.no_numbers(first.table, [first.column])
    mixtures.refuse_two_units([first, *others], options)
    merged = merge([first, *others], zone, options)
    for piece in others:
        if piece.name != first.name and piece.table.find(first.name) not in ([], [piece.column]):
            raise DataError(
                f"{first.table.title} has its values in {quoted(first.name)} and "
                f"{piece.table.title} in {quoted(piece.name)}. "
                f"Choose one with {options.flag('column', 'NAME')}."
            )
    if not options.column and not all(piece.origin.portal.value for piece in merged.pieces):
        headers = (piece.table.names[piece.column] for piece in merged.pieces)
        names = {folded(name): name for name in headers}
        if len(names) > 1:
            messages.warn(
                f"Columns with different names were joined: {quoted_list(names.values(), 4)}."
            )
    mixtures.warn_of_two_areas(merged.pieces, options)
    return merged


def _durations(merged: Merged, zone: str, options: ReadOptions) -> IntArray:
    """How long each value holds. Rows that fit no regular step are refused."""
    instants, title = merged.instants, merged.pieces[0].table.title
    wanted = options.step_seconds
    if len(instants) < spacing.LONG_RUN:
        # A few values say little about the step; the empty rows around them say more.
        rows = np.unique(np.concatenate([piece.instants for piece in merged.pieces]))
        if len(rows) < 2 and not wanted:
            raise DataError(
                f"{title} has only one value, so its step is unknown. "
                f"Give {options.flag('step', '1h')} or the like."
            )
        if len(instants) < 2 or spacing.usual(instants) > HOUR:
            step = spacing.usual(rows) if len(rows) > 1 else DAY
            lengths = np.full(len(instants), step)
        else:
            lengths = spacing.durations(instants)
    else:
        lengths = spacing.durations(instants)
    if wanted:
        return np.minimum(lengths, np.append(np.diff(instants), DAY)).clip(max=wanted)
    step = int(lengths.min())
    grid.check_step(title, step, options)
    if (np.diff(instants) == step).all():
        return lengths
    even = clock.to_wall(instants, spacing.even_zone(instants, step, _clocks(merged, zone)))
    phases = even % step
    if np.ptp(phases):
        stray = instants[(phases != np.sort(phases)[len(phases) // 2]).argmax()]
        raise DataError(
            f"{merged.at(stray)}: {clock.show(int(stray), zone)} is off the step of "
            f"{in_words(step)} that the other rows keep. Mend that row, or average them all with "
            f"{options.flag('step', f'{step // 60}min')}. If each time is the end of a reading, "
            f"give {options.flag('stamps', 'end')}."
        )
    return lengths


def _clocks(merged: Merged, zone: str) -> list[str]:
    return [merged.pieces[0].zone or zone, zone]


def _timeline(
    series: dict[str, Merged], lengths: dict[str, Lengths], zone: str, options: ReadOptions
) -> tuple[Timeline, int]:
    """At the coarsest step, since a coarse value cannot be split into finer ones."""
    voters = [name for name in series if len(lengths[name].each) >= spacing.LONG_RUN] or [*series]
    coarsest = max(voters, key=lambda name: lengths[name].longest)
    sizes = {size for name in voters for size in (lengths[name].shortest, lengths[name].longest)}
    step = options.step_seconds or math.lcm(*sizes)
    whole = series[coarsest].instants[lengths[coarsest].each == step]
    step_zone = zone if step > HOUR else "UTC"
    on_step = None
    if len(whole):
        step_zone = spacing.even_zone(whole, step, _clocks(series[coarsest], zone))
        on_step = int(whole[0])
        if zone == "UTC" and not options.tz:
            zone = step_zone
    first = min(int(merged.instants[0]) for merged in series.values())
    last = max(int(merged.instants[-1]) for merged in series.values())
    return grid.span(first, last, on_step, step, zone, step_zone)


def _on_steps(
    merged: Merged, lengths: Lengths, timeline: Timeline, edges: IntArray, summed: bool
) -> FloatArray:
    """Each step's sum, or its average by duration; one that is not wholly covered is a gap."""
    count = len(edges) - 1
    if lengths.shortest >= timeline.step and len(merged.values) == count:
        return merged.values
    positions = timeline.containing(merged.instants)
    values = np.full(count, np.nan)
    if lengths.shortest >= timeline.step:
        values[positions] = merged.values
        return values
    whole = lengths.each >= timeline.step
    covered = np.bincount(positions, lengths.each, count)
    complete = covered >= np.diff(edges)
    totals = np.bincount(positions, (1 if summed else lengths.each) * merged.values, count)
    values[complete] = totals[complete] / (1 if summed else covered[complete])
    values[positions[whole]] = merged.values[whole]
    return values


def _note_coarsening(
    series: dict[str, Merged], lengths: dict[str, Lengths], timeline: Timeline, summed: bool
) -> None:
    finer = [name for name in series if lengths[name].shortest < timeline.step]
    if finer:
        own = lengths[finer[0]].each
        instants = series[finer[0]].instants[own < timeline.step]
        first, last = (clock.show(int(instants[k]), timeline.zone) for k in (0, -1))
        which = f" of {quoted_list(finer, 3)}" if len(series) > 1 else ""
        how = "summed" if summed else "averaged by duration"
        messages.note(
            f"{counted(len(instants), 'value')}{which} from {first} to {last} have a step of "
            f"{in_words(int(own.min()))}, and were {how} to "
            f"{in_words(timeline.step)}. A step that they only partly cover is a gap."
        )
