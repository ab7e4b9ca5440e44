"""What a table's columns of times say together: the stamps, their clock, starts or ends."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from aggfc.core.arrays import IntArray
from aggfc.core.spans import DAY, HOUR
from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions
from aggfc.reading.portals import Portal
from aggfc.reading.table import Table, distinct, folded, quoted
from aggfc.reading.time import find_columns, zones
from aggfc.reading.time.parse_clock import add_clock
from aggfc.reading.time.parse_periods import add_periods
from aggfc.reading.time.parse_stamps import from_parts, read_stamps
from aggfc.reading.time.parsed import Stamps, Times

_REPEAT_FLAG = r"repeated.?hour.?flag|dst.?flag"


def read_times(table: Table, portal: Portal, options: ReadOptions) -> Times:
    flag = options.flag("time_column", "NAME")
    given = [table.index(name, flag) for name in options.time_column]
    dated = find_columns.dated(table)
    if columns := find_columns.date_parts(table, given, dated):
        stamps = from_parts(table, columns, options)
    else:
        candidates = find_columns.likeliest(table, given, dated, options)
        stamps, columns = _best_stamps(table, candidates, portal, options)
    numbered = False
    if not stamps.seconds.any():
        extra = [index for index in given if index not in columns]
        if not extra and not 1 < len(table) == len(pd.unique(stamps.days)):
            extra = find_columns.within_day(table, dated + columns)
        if extra and find_columns.on_clock(table, extra[0]):
            stamps = add_clock(table, extra[0], stamps, options)
        elif extra:
            stamps, numbered = add_periods(table, extra, stamps, portal, options)
        columns += extra
    for index in table.matching(_REPEAT_FLAG):
        texts, codes = distinct(table.column(index))
        second = np.array([text.lower() in ("y", "true", "1") for text in texts], np.int64)
        stamps = replace(stamps, repeat=second[codes])

    names = [table.names[index] for index in columns]
    stated = next(filter(None, map(zones.in_text, names + list(table.units[:1]))), None)
    clock = options.file_tz or stamps.zone or stated or zones.in_preamble(table) or portal.zone
    offsets = stamps.offsets
    if offsets is None and clock == "UTC" and not portal.zone:
        offsets = _local_offsets(table, stamps, dated, options)
    if offsets is not None and (offsets.any() or portal.zone is None):
        zone = stamps.zone
    else:
        zone = portal.zone if clock == "UTC" and portal.zone else clock
    ends = not numbered and _marks_ends(stamps, names, portal, options)
    others = tuple(i for i in dated if i not in columns and not find_columns.is_serial(table, i))
    return Times(stamps, tuple(columns), others, clock, zone, offsets, ends, numbered)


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
    for index in set(dated) & set(table.matching(r".*local.*")):
        with suppress(DataError):
            offsets = read_stamps(table, index, options, utc.order).wall - utc.wall
            if np.abs(offsets).max() <= 14 * HOUR and np.ptp(offsets) <= HOUR:
                return offsets
    return None


def _marks_ends(stamps: Stamps, names: list[str], portal: Portal, options: ReadOptions) -> bool:
    if options.stamps:
        return options.stamps == "end"
    if stamps.ranges or not stamps.seconds.any():
        return False
    if portal.ends_within_hour and (stamps.seconds % HOUR).any():
        return True
    if portal.stamps:
        return portal.stamps == "end"
    runs_to_24 = stamps.seconds.max() == DAY and stamps.seconds.min() > 0
    return bool(runs_to_24 or any(find_columns.ENDING.search(folded(name)) for name in names))
