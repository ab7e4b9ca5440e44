"""What a table's columns of times say together: the stamps, their clock, starts or ends."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from aggfc.core.arrays import IntArray
from aggfc.core.clock import to_wall
from aggfc.core.spans import DAY, HOUR, MINUTE
from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions
from aggfc.reading.portals import Portal
from aggfc.reading.table import Table, distinct, folded, quoted
from aggfc.reading.time import find_columns, zones
from aggfc.reading.time.parse_clock import add_clock
from aggfc.reading.time.parse_periods import add_periods, whole_numbers
from aggfc.reading.time.parse_stamps import from_parts, read_stamps
from aggfc.reading.time.parsed import BadCellError, NoTimeError, Stamps, Times

_REPEAT_FLAG = r"repeated.?hour.?flag|dst.?flag"
_ZONE_NAME = r"(start.?)?(time.?zone|tz|zeitzone)(.?(start|from|von))?|(utc|gmt).?offset"
_HOUR_ENDING = r"he|(hour|hr).?end(ing)?"
_STARTING = re.compile(r"start|begin|(?<![a-z])(from|von|van|fra|från|desde|début|hb)(?![a-z])")
_ENDS_IN_TITLE = re.compile(
    r"(hour|interval|period)s?[- ]ending|end of (the |each )?(hour|interval)"
)


def read_times(table: Table, portal: Portal, options: ReadOptions) -> Times:
    """The times of all rows. If the first, the middle and the last fail, the column is blamed."""
    try:
        return _read_times(table, portal, options)
    except NoTimeError as error:
        # A parser names the first row that fails, so other rows are put first in their turn.
        turned = (np.roll(np.arange(len(table)), shift) for shift in (len(table) // 2, 1))
        if error.row or not all(_fails_at_once(table.take(r), portal, options) for r in turned):
            raise
        others = [table.names[i] for i in find_columns.dated(table) if i != error.index]
        flags = " or ".join(options.flag("time_column", name) for name in others[:3])
        raise DataError(
            f"{table.title}: the times in column {quoted(table.names[error.index])} cannot be "
            f"read, such as {quoted(table.cell(error.index, 0))}. Write them like 2025-03-01 14:00"
            + (f", or take another column: {flags}" if others else ".")
        ) from None


def _fails_at_once(table: Table, portal: Portal, options: ReadOptions) -> bool:
    try:
        _read_times(table, portal, options)
    except DataError as error:
        return isinstance(error, NoTimeError) and not error.row
    return False


def _read_times(table: Table, portal: Portal, options: ReadOptions) -> Times:
    flag = options.flag("time_column", "NAME")
    given = [table.index(name, flag) for name in options.time_column]
    dated = find_columns.dated(table)
    if columns := find_columns.date_parts(table, given, dated):
        stamps = from_parts(table, columns, options)
    else:
        candidates = find_columns.likeliest(table, given, dated, options)
        stamps, columns = _best_stamps(table, candidates, portal, options)
    numbered = False
    if dates := _as_dates(stamps, options.file_tz or options.tz):
        extra = [index for index in given if index not in columns]
        if not extra and not 1 < len(table) == len(pd.unique(dates.days)):
            extra = find_columns.within_day(table, dates.days, dated + columns)
        if extra and find_columns.on_clock(table, extra[0]) and not _has_hour_25(table, extra[0]):
            stamps = add_clock(table, extra[0], dates, options)
        elif extra:
            stamps, numbered = add_periods(table, extra, dates, portal, options)
        columns += extra
    stamps = _with_repeat_flag(table, stamps)
    if not numbered:
        stamps = _with_midnight_last(stamps)

    names = [table.names[index] for index in columns]
    stated = next(filter(None, map(zones.in_text, names + list(table.units[:1]))), None)
    if not (options.file_tz or stated or stamps.zone) and stamps.offsets is None:
        stamps = _with_zone_column(table, stamps, numbered)
    clock = options.file_tz or stamps.zone or stated or zones.in_preamble(table) or portal.zone
    offsets = stamps.offsets
    if clock == "UTC" and not portal.zone and (offsets is None or not offsets.any()):
        local = _local_offsets(table, stamps, dated, options)
        offsets = offsets if local is None else local
    if offsets is not None and (offsets.any() or portal.zone is None):
        zone = stamps.zone
    else:
        zone = portal.zone if clock == "UTC" and portal.zone else clock
    ends = False if numbered else _marks_ends(table, stamps, names, portal, options)
    if ends:
        stamps = replace(stamps, seconds=_rounded_up(stamps.seconds))
    others = tuple(i for i in dated if i not in columns and not find_columns.is_serial(table, i))
    return Times(stamps, tuple(columns), others, clock, zone, offsets, ends, numbered)


def _as_dates(stamps: Stamps, zone: str | None) -> Stamps | None:
    """The stamps as plain dates, if all are midnights: as written, in UTC or on the local clock."""
    in_utc = (
        stamps.offsets is not None and not stamps.offsets.any() and stamps.zone in (None, "UTC")
    )
    if not stamps.seconds.any():
        return replace(stamps, offsets=None, zone=None) if in_utc else stamps
    if not (in_utc and zone) or np.ptp(stamps.seconds) not in (0, HOUR, DAY - HOUR):
        return None
    days = to_wall(stamps.wall, zone)
    return None if (days % DAY).any() else Stamps(days, np.zeros_like(days), zone=zone)


def _has_hour_25(table: Table, index: int) -> bool:
    """Then 01:00, 02:00 and so on only count the hours of the day."""
    return "25:00" in distinct(table.column(index))[0]


def _best_stamps(
    table: Table, candidates: list[int], portal: Portal, options: ReadOptions
) -> tuple[Stamps, list[int]]:
    best, *rivals = candidates
    stamps = read_stamps(table, best, options, portal.date_order)
    for rival in rivals:
        other = read_stamps(table, rival, options, stamps.order or portal.date_order)
        if not other.seconds.any() and stamps.seconds.any():
            continue
        if other.seconds.any() and not stamps.seconds.any():
            best, stamps = rival, other
        elif np.abs(other.wall - stamps.wall).max() > 15 * HOUR:
            first, second = (table.names[index] for index in (best, rival))
            raise DataError(
                f"{table.title} has different times in {quoted(first)} and {quoted(second)}. "
                f"Choose one: {options.flag('time_column', first)} or "
                f"{options.flag('time_column', second)}"
            )
    return stamps, [best]


def _local_offsets(
    table: Table, utc: Stamps, dated: list[int], options: ReadOptions
) -> IntArray | None:
    """From a column of local times. Beside seconds since 1970, it need not be named as one."""
    named = table.matching(r".*local.*" if utc.offsets is None else r"(?!.*(utc|gmt|end)).*")
    for index in sorted(set(dated) & set(named)):
        with suppress(DataError):
            offsets = read_stamps(table, index, options, utc.order).wall - utc.wall
            if (
                np.abs(offsets).max() <= 14 * HOUR
                and np.ptp(offsets) <= HOUR
                and not (offsets % (15 * MINUTE)).any()
            ):
                return offsets
    return None


def _with_repeat_flag(table: Table, stamps: Stamps) -> Stamps:
    for index in table.matching(_REPEAT_FLAG):
        texts, codes = distinct(table.column(index))
        flagged = np.array([text.lower() in ("y", "true", "1") for text in texts])[codes]
        # A flag in a day's first row marks all of summer time, not the second pass.
        if not flagged[stamps.seconds == stamps.seconds.min()].any():
            return replace(stamps, repeat=flagged.astype(np.int64))
    return stamps


def _with_zone_column(table: Table, stamps: Stamps, numbered: bool) -> Stamps:
    """The stamps on the clock that a column such as `Time Zone` gives: EDT, -04:00 or a name."""
    for index in table.matching(_ZONE_NAME):
        texts, codes = distinct(table.column(index))
        if len(texts) == 1 and "/" in texts[0]:
            return replace(stamps, zone=zones.named(texts[0]))
        with suppress(BadCellError):
            offsets, zone, _ = zones.read_suffixes([text.lower() for text in texts])
            # Periods that count the time since midnight are all on midnight's offset.
            if offsets is None or (numbered and zone and np.ptp(offsets)):
                return replace(stamps, zone=zone)
            return replace(stamps, zone=zone, offsets=offsets[codes])
    return stamps


def _marks_ends(
    table: Table, stamps: Stamps, names: list[str], portal: Portal, options: ReadOptions
) -> bool | None:
    if options.stamps:
        return options.stamps == "end"
    if stamps.ranges or not stamps.seconds.any():
        return False
    if portal.ends_within_hour and (stamps.seconds % HOUR).any():
        return True
    if portal.stamps:
        return portal.stamps == "end"
    header = folded(" ".join(names))
    runs_to_24 = stamps.seconds.max() == DAY and stamps.seconds.min() > 0
    if runs_to_24 or find_columns.ENDING.search(header):
        return True
    if _STARTING.search(header):
        return False
    for index in table.matching(_HOUR_ENDING):
        with suppress(DataError):
            hours, _ = whole_numbers(table, index, "an hour", options)
            return bool(np.mean(hours % 24 == -(-stamps.seconds // HOUR) % 24) > 0.95)
    titles = (folded(" ".join(row)[:300]) for row in table.preamble[:100])
    return any(map(_ENDS_IN_TITLE.search, titles)) or None


def _with_midnight_last(stamps: Stamps) -> Stamps:
    """00:00 means 24:00 where it comes next to the evening of its date, and not to the morning."""
    if stamps.offsets is not None or stamps.seconds.all() or not stamps.seconds.any():
        return stamps
    changes = np.flatnonzero(np.diff(stamps.wall, prepend=0))
    days, seconds = stamps.days[changes], stamps.seconds[changes]
    beside_midnight = (days[1:] == days[:-1]) & ((seconds[1:] == 0) | (seconds[:-1] == 0))
    neighbours = np.maximum(seconds[1:], seconds[:-1])[beside_midnight]
    evenings = np.count_nonzero(neighbours >= DAY - HOUR)
    if 2 * evenings <= len(neighbours) or evenings < 0.9 * np.count_nonzero(seconds == 0):
        return stamps
    return replace(stamps, seconds=np.where(stamps.seconds == 0, DAY, stamps.seconds))


def _rounded_up(ends: IntArray) -> IntArray:
    """Ends written as 00:14:59 or 00:14, and the end of a day as 23:59, mean the next minute."""
    short = -ends % (5 * MINUTE)
    if short[0] in (1, MINUTE) and not np.ptp(short):
        return ends + short
    last_minute = ends >= DAY - MINUTE
    return ends if DAY - 2 * MINUTE in ends else np.where(last_minute, DAY, ends)
