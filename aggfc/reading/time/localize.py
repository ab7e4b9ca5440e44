"""From times on a local clock to the instants at which steps begin."""

import numpy as np
import pandas as pd

from aggfc.core import clock, messages
from aggfc.core.arrays import BoolArray, IntArray
from aggfc.core.spans import DAY, HOUR, counted
from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import Table
from aggfc.reading.time import spacing
from aggfc.reading.time.parsed import Times

NOWHERE = np.iinfo(np.int64).min
"""The instant of a time that the clock skips."""


def place(
    table: Table,
    times: Times,
    rows: IntArray,
    filled: BoolArray,
    zone: str | None,
    options: ReadOptions,
) -> IntArray:
    """When each of the rows of one series begins. `filled` marks those that hold a number."""
    stamps = times.stamps
    wall = stamps.wall[rows]
    if stamps.offsets is not None:
        instants = wall - stamps.offsets[rows]
        return instants - _lengths(table, instants, options) if times.ends else instants
    if zone is None:
        return wall - _lengths(table, wall, options) if times.ends else wall
    if not times.ends and not stamps.seconds.any():
        return clock.from_wall(wall, zone)

    repeat = None if stamps.repeat is None else stamps.repeat[rows]
    if times.ends:
        # The end of the step before a change is written on the old clock by some, on the new
        # one by others.
        readings = [_localize(wall - _lengths(table, wall, options), zone, repeat)]
        ends, unordered = _localize(wall, zone, repeat)
        real = ends != NOWHERE
        if real.any():
            ends[real] -= _lengths(table, ends[real], options)
            readings.append((ends, unordered))
    else:
        readings = [_localize(wall, zone, repeat)]
        if times.ends is False and not times.numbered and _flaws(readings[0][0][filled]):
            # Likewise, some write the start of the step after a change on the old clock.
            step = spacing.usual(np.unique(wall)) if np.ptp(wall) else 0
            earlier, unordered = _localize(wall - step, zone, repeat)
            readings.append((np.where(earlier == NOWHERE, NOWHERE, earlier + step), unordered))
    if times.numbered:
        days = stamps.days[rows]
        elapsed = clock.from_wall(days, zone) + stamps.seconds[rows]
        readings[0][0][wall - days >= DAY] = NOWHERE
        elapsed[elapsed >= clock.from_wall(days + DAY, zone)] = NOWHERE
        if repeat is not None:  # A day with a marked hour is on the clock, whatever the others are.
            elapsed = np.where(np.isin(days, days[filled & (repeat == 1)]), readings[0][0], elapsed)
        readings.append((elapsed, False))
    instants, unordered = min(readings, key=lambda reading: _flaws(reading[0][filled]))
    if unordered:
        messages.warn(
            f"{table.title} is not in time order, so the two values of the hour that comes twice "
            "in autumn were taken in the order of their rows."
        )
    if len(lost := rows[filled & (instants == NOWHERE)]):
        messages.warn(
            f"{table.at(lost[0])} has a value for a time that does not exist in {zone}; "
            f"{counted(len(lost), 'such row')} left out. If the file is on another clock, give "
            f"{options.flag('file_tz', 'ZONE')}"
            + f"; if its times are ends, {options.flag('stamps', 'end')}" * (times.ends is None)
            + "."
        )
    return instants


def _lengths(table: Table, ends: IntArray, options: ReadOptions) -> IntArray:
    """How long the step is that ends at each time."""
    mirrored, position = np.unique(-ends, return_inverse=True)
    if step := spacing.step_with_strays(mirrored):
        return np.full(len(ends), step)
    if len(mirrored) > 1:
        return spacing.durations(mirrored)[position]
    if options.step_seconds is None:
        raise DataError(
            f"{table.title} has one time, the end of a step of unknown length. "
            f"Give {options.flag('step', '1h')} or the like."
        )
    return np.full(len(ends), options.step_seconds)


def _flaws(instants: IntArray) -> int:
    """How many rows a reading loses, doubles or sets apart."""
    real = np.sort(instants[instants != NOWHERE])
    return len(instants) - len(real) + int(np.count_nonzero(np.diff(real, 2)))


def either(wall: IntArray, zone: str) -> tuple[IntArray, IntArray]:
    """The earlier and the later instant of each time, which differ only in a repeated hour."""
    index, tz = pd.DatetimeIndex(wall.astype("datetime64[s]")), clock.get_zone(zone)
    one, other = (
        index.tz_localize(tz, ambiguous=np.full(len(wall), summer), nonexistent="NaT")
        .tz_convert(None)
        .to_numpy()
        .astype(np.int64)
        for summer in (True, False)
    )
    return np.minimum(one, other), np.maximum(one, other)


def _localize(wall: IntArray, zone: str, repeat: IntArray | None) -> tuple[IntArray, bool]:
    """The instants, and whether a repeated hour had to be told apart in rows without order."""
    if zone == "UTC":
        return wall.copy(), False
    instants, later = either(wall, zone)
    twice = np.flatnonzero(instants != later)
    again = twice[:0] if repeat is None else np.flatnonzero(repeat == 1)
    unordered = False
    for day in np.unique(wall[twice] // DAY):
        rows = twice[wall[twice] // DAY == day]
        marked = again[wall[again] // DAY == day]
        if len(marked) and np.isin(wall[marked] + HOUR, wall[rows]).all():
            # In 2, 2A, 3 the mark is on the first passing, under the name of the hour before.
            instants[marked] += HOUR
            second = np.ones(len(rows), bool)
        elif repeat is not None and ((repeat[rows] >= 0).all() or repeat[rows].max() == 1):
            second = repeat[rows] == 1
        else:
            moves = np.sign(np.diff(wall[max(rows[0] - 2, 0) : rows[-1] + 3]))
            backward = moves.sum() < 0
            ordered = rows[::-1] if backward else rows
            second = _second_pass(wall[ordered])[:: -1 if backward else 1]
            unordered |= bool(second.any() and rows[-1] - rows[0] >= len(rows))
        instants[rows[second]] = later[rows[second]]
    return instants, unordered


def _second_pass(wall: IntArray) -> BoolArray:
    """Which rows of a repeated hour, in time order, belong to its second passing."""
    turns = np.flatnonzero(np.diff(wall) <= 0)
    if len(turns) == 1:
        return np.arange(len(wall)) > turns[0]
    return pd.Series(wall).groupby(wall).cumcount().to_numpy() % 2 == 1
