"""Which columns of a table tell the time, and what they say together."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aggfc.core.arrays import IntArray
from aggfc.core.spans import DAY, HOUR
from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import TIME_NAME, time_kind
from aggfc.reading.portals import Portal
from aggfc.reading.table import NoTableError, Table, distinct, folded, is_text, listed, quoted
from aggfc.reading.time import parse_periods, zones
from aggfc.reading.time.parse_stamps import Stamps, read_stamps

_DATE_PARTS = (
    r"year|yr|yyyy|jahr|a[ñn]o|anno",
    r"month|mo|mon|mm|monat|mes|mese",
    r"day|dy|dd|tag|d[ií]a|giorno",
)
_ENDING = re.compile(r"(?<![a-z])(end|ending|ende|bis|to|until|he)(?![a-z])|(hour|val|iod|time)end")
_ASIDE = re.compile(r"creat|updat|modif|publi|issue|export|trad(e|ing)|run|init|sun(rise|set)|woz")
_MAIN = re.compile(r"deliver|valid|start|begin|mtu")
_REPEAT_FLAG = r"repeated.?hour.?flag|dst.?flag"


@dataclass(frozen=True)
class Times:
    stamps: Stamps
    columns: tuple[int, ...]
    others: tuple[int, ...]
    """Further columns of times, which are not values either."""
    clock: str | None
    """The zone of stamps that have no offset; None if nothing names one."""
    zone: str | None
    """The local clock, as far as the file tells."""
    offsets: IntArray | None
    """How far the local clock is ahead of UTC in each row, if the file shows it."""
    ends: bool
    numbered: bool
    """Hours or periods were counted, perhaps as time elapsed since midnight."""


def read_times(table: Table, portal: Portal, options: ReadOptions) -> Times:
    flag = options.flag("time_column", "NAME")
    given = [table.index(name, flag) for name in options.time_column]
    dated = [index for index in range(len(table.names)) if _holds_dates(table, index)]
    stamps, columns = _dates(table, given, dated, portal, options)
    numbered = False
    spare = [index for index in given if index not in columns]
    if not stamps.seconds.any() and (
        extra := spare or parse_periods.find(table, stamps, dated + columns)
    ):
        stamps, numbered = parse_periods.add(table, extra, stamps, portal, options)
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
    others = tuple(i for i in dated if i not in columns and not _is_serial(table, i))
    return Times(stamps, tuple(columns), others, clock, zone, offsets, ends, numbered)


def _holds_dates(table: Table, index: int) -> bool:
    if pa.types.is_timestamp(table.types[index]):
        return True
    named = index == 0 or TIME_NAME.search(table.names[index])
    if not named and not is_text(table.types[index]):
        return False
    kinds = [time_kind(cell) for cell in table.sample(index, 7)]
    allowed = ("written", "compact", "epoch", "serial") if named else ("written",)
    return 2 * sum(kind in allowed for kind in kinds) > len(kinds)


def _is_serial(table: Table, index: int) -> bool:
    """Excel's day numbers look just like a load in MW."""
    return "serial" in map(time_kind, table.sample(index, 7))


def _dates(
    table: Table, given: list[int], dated: list[int], portal: Portal, options: ReadOptions
) -> tuple[Stamps, list[int]]:
    parts = [found[0] for pattern in _DATE_PARTS if (found := table.matching(pattern))]
    if len(given) >= 3 and given[0] not in dated:
        return _from_parts(table, given[:3], options), given[:3]
    if given:
        index = next((index for index in given if index in dated), given[0])
        return read_stamps(table, index, options, portal.date_order), [index]
    written = [i for i in dated if not _is_serial(table, i)]
    if len(parts) == 3 and not written:
        return _from_parts(table, parts, options), parts
    if not dated:
        raise NoTableError(
            f"{table.title} has no column of times among {listed(table.names)}. "
            f"Name it with {options.flag('time_column', 'NAME')}."
        )
    ranks = {index: _rank(table, index) for index in written or dated}
    best, *rivals = [index for index, rank in ranks.items() if rank == max(ranks.values())]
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


def _rank(table: Table, index: int) -> tuple[bool, ...]:
    """Higher for the column that more surely says when a row's step begins."""
    name, kind = folded(table.names[index]), table.types[index]
    typed = pa.types.is_timestamp(kind)
    cells = table.sample(index, 3)
    absolute = (typed and kind.tz) or any(re.search(r":\d\d(Z|[+-]\d\d:?\d\d)$", c) for c in cells)
    return (
        not _ASIDE.search(name),
        not _ENDING.search(name),
        typed or "written" in map(time_kind, cells),
        bool(absolute or zones.in_text(table.names[index]) == "UTC"),
        bool(_MAIN.search(name)),
    )


def _from_parts(table: Table, columns: list[int], options: ReadOptions) -> Stamps:
    parts = [pc.utf8_trim_whitespace(table.column(i).cast(pa.string())) for i in columns]
    dates = pc.binary_join_element_wise(*parts, "-", null_handling="replace")
    joined = replace(table, names=("year-month-day",), column=lambda _: dates)
    return read_stamps(joined, 0, replace(options, date_order="ymd"))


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
    return bool(runs_to_24 or any(_ENDING.search(folded(name)) for name in names))
