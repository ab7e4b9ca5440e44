"""What the nights on which clocks change tell about stamps that do not state their offset."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from aggfc.core import clock, messages
from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.spans import DAY, HOUR, WEEK
from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions
from aggfc.reading.portals import Portal
from aggfc.reading.table import Table
from aggfc.reading.time import spacing, zones
from aggfc.reading.time.localize import NOWHERE, either
from aggfc.reading.time.parsed import Times

_ROUNDING = 0.0101
"""How far twice a mean of two prices may be from their sum, when all have two decimals."""
_CHANCE = 0.05
"""Below this probability, values that look filled in were filled in."""


class Rows(NamedTuple):
    """The rows of one series that hold a number."""

    wall: IntArray
    values: FloatArray
    empty: IntArray
    """The times of its other rows. They can show a repeated hour, but not fill a skipped one."""
    has_25th_hour: bool


def rows_of(times: Times, rows: IntArray, filled: BoolArray, values: FloatArray) -> Rows:
    seconds = times.stamps.seconds[rows]
    wall = times.stamps.days[rows] + seconds
    has_25th_hour = times.numbered and seconds[filled].max() >= DAY
    return Rows(wall[filled], values[rows[filled]], wall[~filled], has_25th_hour)


class _Change(NamedTuple):
    hour: int
    """The wall time at which the skipped or repeated hour begins."""
    passes: int
    """How often the clock shows that hour: 0 or 2."""
    standard: int
    """The offset in winter."""


class _Oddity(NamedTuple):
    """A row that makes sense on the clock of `zone`."""

    position: int
    sign: str
    zone: str
    autumn: bool


def correction(
    table: Table, times: Times, portal: Portal, series: list[Rows], options: ReadOptions
) -> tuple[bool | None, str | None]:
    """`Times.ends` and `Times.clock`, as the clock changes in like tables show them to be."""
    zone = times.clock or options.tz
    if zone is None or zone == "UTC" or not series:
        return times.ends, times.clock
    if zone.startswith("UTC"):
        unsure = zone == times.clock and zone not in (options.file_tz, portal.zone)
        return times.ends, _loosely_named(table, times, series, options) if unsure else times.clock
    changes = _changes(zone, series)
    votes = _votes(changes, series, times)
    # Where a repeated hour was dropped, as many tools do, autumn looks like a fixed offset.
    if times.ends is None and votes["ends"] > max(votes["local"], votes["fixed"] / 3):
        messages.note(
            f"{table.title}: the hour that is skipped or repeated when clocks change shows that "
            f"times mark the end of each step. {options.flag('stamps', 'start')} overrides that."
        )
        return True, times.clock
    steady = 2 * votes["fixed"] > votes.total() and not votes["local"] + votes["ends"]
    if times.clock is None and steady and not _padded(changes, series):
        fixed = zones.fixed(changes[-1].standard)
        if options.direction:
            _review_meter(table, times, changes, zone, options)
            return times.ends, times.clock
        messages.warn(
            f"{table.title} has 24 hours on a day when clocks change in {zone}, so its times were "
            f"taken as standard time all year. Confirm that with {options.flag('file_tz', fixed)}, "
            f"or name their clock, such as {options.flag('file_tz', zone)}"
            + " or UTC" * (fixed != "UTC")
            + "."
        )
        return times.ends, fixed
    return times.ends, times.clock


def _review_meter(
    table: Table, times: Times, changes: list[_Change], zone: str, options: ReadOptions
) -> None:
    """Many meters' portals give the repeated hour once, but none has the hour that is skipped."""
    clocks = dict.fromkeys(("UTC", zones.fixed(changes[-1].standard)))
    others = " or ".join(options.flag("file_tz", name) for name in clocks)
    skipped = np.isin(times.stamps.wall, [change.hour for change in changes if not change.passes])
    if skipped.any():
        raise DataError(
            f"{table.at(int(skipped.argmax()))}: a day on which clocks change in {zone} has 24 "
            f"hours, so the times are on another clock. Name it, such as {others}."
        )
    messages.warn(
        f"{table.title} has only one value for the hour that comes twice in {zone}. Its times were "
        f"taken as local: confirm that with {options.flag('file_tz', zone)}, or name another "
        f"clock, such as {others}."
    )


def _loosely_named(
    table: Table, times: Times, series: list[Rows], options: ReadOptions
) -> str | None:
    """A header may say EST or GMT+1 of a clock that has summer time."""
    for zone in filter(None, (options.tz, *zones.COMMON)):
        changes = [c for c in _changes(zone, series) if zones.fixed(c.standard) == times.clock]
        votes = _votes(changes, series, times)
        if 2 * votes["local"] > votes.total():
            messages.warn(
                f"{table.title} names the clock {times.clock}, but skips or repeats an hour as "
                f"{zone} does, and was read so. {options.flag('file_tz', 'ZONE')} settles it."
            )
            return zone
    return times.clock


def _changes(zone: str, series: list[Rows]) -> list[_Change]:
    """The changes by an hour in the time that the series span."""
    first, last = min(s.wall.min() for s in series), max(s.wall.max() for s in series)
    days = np.arange(first // DAY - 1, last // DAY + 3) * DAY
    changes = []
    for day in days[:-1][np.abs(np.diff(clock.to_wall(days, zone) - days)) == HOUR]:
        instants = np.arange(day, day + DAY + 1, HOUR // 2)
        offsets = clock.to_wall(instants, zone) - instants
        standard, moment = int(offsets.min()), int(instants[(offsets != offsets[0]).argmax()])
        changes.append(_Change(moment + standard, 2 * (offsets[0] > standard), standard))
    return changes


def _votes(changes: list[_Change], series: list[Rows], times: Times) -> Counter[str]:
    """At how many changes the rows look like local starts, local ends, a fixed offset or none."""
    votes = Counter(local=sum(rows.has_25th_hour for rows in series) * len(changes))
    if not changes:
        return votes
    hours = np.array([change.hour for change in changes])
    # The hours before and after, the changed one as starts and as ends, and the day's last.
    last = hours - hours % DAY + DAY - HOUR
    opens = np.array([hours - HOUR, hours + 2 * HOUR, hours, hours + 1, last]) + bool(times.ends)
    autumn = np.array([change.passes > 0 for change in changes])
    counts = sum(
        (_in_hour(rows.wall, opens) + autumn * _in_hour(rows.empty, opens) for rows in series),
        np.zeros_like(opens),
    )
    for change, (usual, after, starts, ends, late) in zip(changes, counts.T, strict=True):
        expected = change.passes * usual
        if usual == after > 0 and (starts == expected) != (ends == expected):
            votes["local" if starts == expected else "ends"] += 1
        elif usual == after == starts == ends > 0 and (late == usual or not times.numbered):
            votes["fixed"] += 1
        elif usual:
            votes["none"] += 1
    return votes


def _in_hour(wall: IntArray, opens: IntArray) -> IntArray:
    wall = np.sort(wall)
    return np.searchsorted(wall, opens + HOUR) - np.searchsorted(wall, opens)


def _padded(changes: list[_Change], series: list[Rows]) -> bool:
    """Whether someone filled in each skipped hour: with 0, a neighbour or the mean of the two."""
    skipped = [change.hour for change in changes if not change.passes]
    chance = 1.0
    for wall, values, *_ in series:
        order = np.argsort(wall)
        before, own, after = values[order[:-2]], values[order[1:-1]], values[order[2:]]
        made_up = (own == 0) | (own == before) | (own == after)
        made_up |= np.abs(2 * own - before - after) <= _ROUNDING
        there = made_up[np.isin(wall[order[1:-1]], skipped)]
        if not there.all():
            return False
        chance *= made_up.mean() ** len(there) if len(there) else 1
    return chance < _CHANCE


def refuse_without_zone(
    table: Table, times: Times, rows: IntArray, starts: IntArray, options: ReadOptions
) -> None:
    """Times that follow some clock's changes cannot be taken as they stand."""
    wall = times.stamps.wall[rows]
    found = (_odd_day(times, rows) if times.numbered else None) or _odd_hour(starts)
    if not found and times.ends is not False:
        found = _odd_hour(wall if times.ends else wall - HOUR)
        if found and not times.ends:
            found = found._replace(sign=f"an hour is {'repeated' if found.autumn else 'skipped'}")
    if found:
        as_they_stand = options.flag(options.clock_flag, "UTC")
        raise DataError(
            f"{table.at(rows[found.position])}: {found.sign}, as when clocks change, but the file "
            f"names no zone. Name it, for example {options.flag(options.clock_flag, found.zone)}"
            + (
                "."
                if found.autumn
                else f"; or give {as_they_stand} to take the times as they stand."
            )
        )


def remedy_for_repeat(times: Times, row: int, placed_in: str | None, options: ReadOptions) -> str:
    """The options under which a row's time would be two instants, if they are not in force."""
    if times.stamps.offsets is not None:
        return ""
    for ends, stamps in ((False, "start"), (True, "end")):
        for zone in filter(None, (options.tz, *zones.COMMON)):
            if np.not_equal(*either(times.stamps.wall[[row]] - ends, zone)).all():
                flags = [options.flag("file_tz", zone)] * (zone != placed_in)
                return " ".join(
                    flags + [options.flag("stamps", stamps)] * (ends != bool(times.ends))
                )
    return ""


def _odd_day(times: Times, rows: IntArray) -> _Oddity | None:
    """A day whose periods are counted to 25 hours, or to 23 when some clock goes forward."""
    days, seconds = times.stamps.days[rows], times.stamps.seconds[rows]
    if (seconds >= DAY).any():
        zone = zones.with_day_of(int(days[seconds.argmax()]), 25)
        return _Oddity(int(seconds.argmax()), "the day has 25 hours", zone or zones.COMMON[0], True)
    short = np.setdiff1d(days[seconds // HOUR == 22], days[seconds // HOUR == 23])
    for day in short.tolist() if len(short) <= 2 + len(np.unique(days)) // 50 else ():
        if zone := zones.with_day_of(day, 23):
            return _Oddity(int((days == day).argmax()), "the day has 23 hours", zone, False)
    return None


def _odd_hour(wall: IntArray) -> _Oddity | None:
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
        earlier, later = either(times[doubled], zone)
        if len(found := doubled[earlier != later]):
            shown = clock.show(int(times[found[0]]), "UTC")
            return _Oddity(int(first[found[0]]), f"{shown} comes twice", zone, True)
        found = before_gap[either(times[before_gap] + step, zone)[0] == NOWHERE]
        if len(found) and NOWHERE not in either(times[night], zone)[0]:
            shown = clock.show(int(times[found[0]]) + step, "UTC")
            return _Oddity(
                int(first[found[0] + 1]), f"the hour from {shown} is skipped", zone, False
            )
    return None
