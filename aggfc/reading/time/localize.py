"""From times on a local clock to the instants at which steps begin."""

import numpy as np
import pandas as pd

from aggfc.core import clock, messages
from aggfc.core.arrays import BoolArray, IntArray
from aggfc.core.spans import DAY, HOUR, WEEK, counted
from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import Table
from aggfc.reading.time import spacing, zones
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
        starts = wall - _lengths(table, wall, options) if times.ends else wall
        _refuse_clock_changes(table, times, rows[filled], wall[filled], starts[filled], options)
        return starts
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
    if times.numbered:
        days = stamps.days[rows]
        elapsed = clock.from_wall(days, zone) + stamps.seconds[rows]
        readings[0][0][wall - days >= DAY] = NOWHERE
        elapsed[elapsed >= clock.from_wall(days + DAY, zone)] = NOWHERE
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
            f"{options.flag('file_tz', 'ZONE')}."
        )
    return instants


def _lengths(table: Table, ends: IntArray, options: ReadOptions) -> IntArray:
    """How long the step is that ends at each time."""
    mirrored, position = np.unique(-ends, return_inverse=True)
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


def _either(wall: IntArray, zone: str) -> tuple[IntArray, IntArray]:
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
    instants, later = _either(wall, zone)
    twice = np.flatnonzero(instants != later)
    unordered = False
    for day in np.unique(wall[twice] // DAY):
        rows = twice[wall[twice] // DAY == day]
        if repeat is not None and (repeat[rows] >= 0).all():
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


def _refuse_clock_changes(
    table: Table,
    times: Times,
    rows: IntArray,
    wall: IntArray,
    starts: IntArray,
    options: ReadOptions,
) -> None:
    found = _odd_day(times, rows) if times.numbered else None
    for stamps in (starts, wall)[: 1 + times.ends]:
        found = found or _clock_change(stamps)
    if found:
        position, sign, zone = found
        raise DataError(
            f"{table.at(rows[position])}: {sign}, as when clocks change, but the file names no "
            f"zone. Name it, for example {options.flag(options.clock_flag, zone)}; or give "
            f"{options.flag(options.clock_flag, 'UTC')} to take the times as they stand."
        )


def _odd_day(times: Times, rows: IntArray) -> tuple[int, str, str] | None:
    """A day whose periods are counted to 25 hours, or to 23 when some clock goes forward."""
    days, seconds = times.stamps.days[rows], times.stamps.seconds[rows]
    if (seconds >= DAY).any():
        return int(seconds.argmax()), "the day has 25 hours", zones.COMMON[0]
    short = np.setdiff1d(days[seconds // HOUR == 22], days[seconds // HOUR == 23])
    for zone in zones.COMMON if 0 < len(short) <= 2 + len(np.unique(days)) // 50 else ():
        lengths = clock.from_wall(short + DAY, zone) - clock.from_wall(short, zone)
        if lengths.min() < DAY:
            return int((days == short[lengths.argmin()]).argmax()), "the day has 23 hours", zone
    return None


def _clock_change(wall: IntArray) -> tuple[int, str, str] | None:
    """An hour that is missing or doubled just where some zone skips or repeats one."""
    if len(wall) < 3 or (np.diff(wall) == wall[1] - wall[0]).all():
        return None
    times, first, counts = np.unique(wall, return_index=True, return_counts=True)
    if len(times) < 2 or (step := spacing.usual(times)) > HOUR:
        return None
    night = clock.second_of_week(times) < 4 * HOUR + WEEK - DAY
    night &= clock.second_of_week(times) >= WEEK - DAY
    doubled = np.flatnonzero(counts > np.median(counts))
    before_gap = np.flatnonzero(np.diff(times) == step + HOUR)
    # Among many such flaws, one that falls on a clock change is chance.
    few = 3 + len(times) // 200
    doubled = doubled[night[doubled] & (np.count_nonzero(~night[doubled]) <= few)]
    before_gap = before_gap[night[before_gap] & (len(before_gap) <= few)]
    for zone in zones.COMMON if len(doubled) + len(before_gap) else ():
        earlier, later = _either(times[doubled], zone)
        if len(found := doubled[earlier != later]):
            shown = clock.show(int(times[found[0]]), "UTC")
            return int(first[found[0]]), f"{shown} comes twice", zone
        found = before_gap[_either(times[before_gap] + step, zone)[0] == NOWHERE]
        if len(found) and NOWHERE not in _either(times[night], zone)[0]:
            shown = clock.show(int(times[found[0]]) + step, "UTC")
            return int(first[found[0] + 1]), f"the hour from {shown} is skipped", zone
    return None
