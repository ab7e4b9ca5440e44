"""From one column of cells to times on the clock that the file was written in."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aggfc.core import limits
from aggfc.core.arrays import IntArray
from aggfc.core.spans import DAY, HOUR, MINUTE
from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import WEEKDAY, WRITTEN_DATE, time_kind
from aggfc.reading.table import Table, distinct, quoted
from aggfc.reading.time import zones
from aggfc.reading.time.parse_dates import ORDERS, BadCellError, UnknownOrderError, read_dates

_EXCEL_EPOCH = 25569
_ISO = r"^\d{4}-\d\d-\d\d(?:[T ][\d:.]+(?:Z|[+-]\d\d:?\d\d)?)?$"
_DATE = rf"(?:{WRITTEN_DATE}|\d{{8}})"
_SPLIT = (
    rf"^\s*{WEEKDAY}?(?P<date>{_DATE})(?P<rest>.*?)"
    rf"(?:(?:[\s\pZ]+(?:-|to|bis)[\s\pZ]+|\s*[–—/]\s*){WEEKDAY}{_DATE}.*)?$"
)
_TIME = (
    r"(\d{1,2})(?:[:.h]?(\d\d)(?:[:.]?(\d\d(?:[.,]\d+)?))?)?"
    r"(?: ?(?:h|uhr)\b)?(?: ?([ap])\.? ?m\b\.?)?"
)
_CLOCK = re.compile(
    rf"[-t_,.:@ ]*(?:at )?(?:{_TIME})? ?"
    r"(?:\(?(?P<zone>(?:utc|gmt)?[+-]\d{1,2}(?::?\d\d)?|[a-z]{1,4})\)?(?:\[.*\]| [a-z]{3,4})?)??"
    rf"(?P<end>(?: - | ?[–—] ?| to | bis ){_TIME}(?: ?\(?[a-z]{{3,4}}\)?)?)?"
)


class DateOrderError(DataError):
    """Day or month first? Other pieces of the series may tell."""


@dataclass(frozen=True)
class Stamps:
    days: IntArray
    """Midnight of each row's date, in seconds."""
    seconds: IntArray
    """The time of day; 24:00 is kept as it is."""
    offsets: IntArray | None = None
    """From UTC, if every stamp states it."""
    zone: str | None = None
    """The clock that the stamps name."""
    repeat: IntArray | None = None
    """For a time that comes twice: 0 the first, 1 the second, -1 not stated."""
    ranges: bool = False
    order: str = ""
    description: str = ""

    @property
    def wall(self) -> IntArray:
        return self.days + self.seconds


class TimesOfDay(NamedTuple):
    seconds: IntArray
    zones: list[str]
    ranges: bool


def read_stamps(
    table: Table, index: int, options: ReadOptions, usual_order: str | None = None
) -> Stamps:
    cells = table.column(index)
    with located(table, index, np.arange(len(table)), options):
        if cells.null_count:
            raise BadCellError(int(pc.index(cells.is_null(), True).as_py()), "is not a time")
        if pa.types.is_timestamp(cells.type):
            return _typed(cells)
        if pa.types.is_floating(cells.type):
            cells = pa.array([f"{x:.6f}".removesuffix(".000000") for x in cells.to_pylist()])
        cells = pc.utf8_trim_whitespace(cells.cast(pa.large_string()))
        kinds = [time_kind(cell) for cell in table.sample(index)]
        if 2 * (kinds.count("epoch") + kinds.count("serial")) > len(kinds):
            return _counted(cells, serial="epoch" not in kinds)
        dates, rests = split_dates(cells)
    texts, codes = distinct(rests)
    with located(table, index, codes, options):
        clock = read_times_of_day(texts, dated=True)
    date_texts, date_codes = distinct(dates)
    with located(table, index, date_codes, options):
        timed = len(date_texts) < len(table)
        days, order, reason = read_dates(date_texts, options.date_order, usual_order, timed)
    with located(table, index, codes, options):
        return with_clock(
            Stamps(
                days[date_codes] * DAY,
                clock.seconds[codes],
                order=order,
                description=ORDERS[order] + f", {reason}" * bool(reason),
            ),
            clock,
            codes,
        )


def with_clock(dates: Stamps, clock: TimesOfDay, codes: IntArray) -> Stamps:
    """Dates with the times of day, and the zones, that `codes` picks for each row."""
    offsets, zone, repeat = zones.read_suffixes(clock.zones)
    return Stamps(
        dates.days,
        clock.seconds[codes],
        None if offsets is None else offsets[codes],
        zone,
        None if repeat is None else repeat[codes],
        clock.ranges,
        dates.order,
        dates.description,
    )


@contextmanager
def located(table: Table, index: int, codes: IntArray, options: ReadOptions) -> Iterator[None]:
    """Turn a complaint about one of a column's distinct texts into an error with its line."""
    try:
        yield
    except (BadCellError, UnknownOrderError) as error:
        row = int((codes == error.position).argmax())
        cell = f"{quoted(table.cell(index, row))} in column {quoted(table.names[index])}"
        if isinstance(error, BadCellError):
            raise DataError(
                f"{table.at(row)}: {cell} {error.cause}. Mend or remove that row, or name another "
                f"column with {options.flag('time_column', 'NAME')}."
            ) from None
        choices = " or ".join(
            f"{options.flag('date_order', order)} ({day.day} {day:%B %Y})"
            for order, day in error.readings.items()
        )
        raise DateOrderError(
            f"{table.at(row)}: {cell} could be day first or month first, and no other row "
            f"settles it. Choose one: {choices}"
        ) from None


def _from_seconds(seconds: IntArray, utc: bool, zone: str | None, description: str) -> Stamps:
    first, last = (
        np.datetime64(f"{year}", "s").astype(np.int64)
        for year in (limits.FIRST_YEAR, limits.LAST_YEAR + 1)
    )
    if (stray := (seconds < first) | (seconds >= last)).any():
        cause = f"is not a time from {limits.FIRST_YEAR} to {limits.LAST_YEAR}"
        raise BadCellError(int(stray.argmax()), cause)
    of_day = seconds % DAY
    offsets = np.zeros(len(seconds), np.int64) if utc else None
    return Stamps(seconds - of_day, of_day, offsets, zone, description=description)


def _typed(cells: pa.Array) -> Stamps:
    per_second = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}[cells.type.unit]
    seconds = (cells.cast(pa.int64()).to_numpy() + per_second // 2) // per_second
    zone = cells.type.tz and (zones.named(cells.type.tz) or "UTC")
    return _from_seconds(seconds, bool(zone), zone, "")


def _counted(cells: pa.Array, serial: bool) -> Stamps:
    sound = pc.match_substring_regex(cells, r"^\d{1,19}(?:[.,]\d+)?(?:[eE]\+?\d\d?)?$")
    if (position := pc.index(sound, False).as_py()) >= 0:
        raise BadCellError(position, "is not a number like the rest of the column")
    counts = pc.replace_substring(cells, ",", ".").cast(pa.float64()).to_numpy()
    if serial:
        seconds = np.round((counts - _EXCEL_EPOCH) * (DAY / MINUTE)) * MINUTE
    else:
        seconds = np.round(counts / 1000 ** max(int(np.log10(np.median(counts) + 1) - 8) // 3, 0))
    description = "Excel day numbers" if serial else "counted from 1970"
    return _from_seconds(seconds.clip(max=1e15).astype(np.int64), not serial, None, description)


def split_dates(cells: pa.Array) -> tuple[pa.Array, pa.Array]:
    """Each cell's date, and what follows it up to any second date."""
    if pc.all(pc.match_substring_regex(cells, _ISO)).as_py():
        return pc.utf8_slice_codeunits(cells, 0, 10), pc.utf8_slice_codeunits(cells, 10, 99)
    encoded = cells.dictionary_encode()
    parts = pc.extract_regex(encoded.dictionary, _SPLIT).take(encoded.indices)
    if parts.null_count:
        raise BadCellError(int(pc.index(parts.is_null(), True).as_py()), "is not a time")
    return parts.field("date"), parts.field("rest")


def is_time_of_day(cell: str) -> bool:
    match = _CLOCK.fullmatch(_tidy(cell)) if len(cell) < 60 else None
    marked = re.search(r"\d:\d\d|\d ?[ap]\.?m|^\d\d?\s?[-–]\s?\d", cell, re.IGNORECASE)
    return bool(match and match[1] and marked)


def _tidy(text: str) -> str:
    return " ".join(text.lower().split())


def read_times_of_day(texts: list[str], dated: bool) -> TimesOfDay:
    """Read distinct times of day. Of a range, the start counts."""
    seconds, suffixes, ranges = [], [], False
    for position, text in enumerate(texts):
        match = _CLOCK.fullmatch(_tidy(text)) if len(text) < 80 else None
        if not match or not (dated or match[1]):
            raise BadCellError(position, "is not a time")
        hour, minute = int(match[1] or 0), int(match[2] or 0)
        second = float((match[3] or "0").replace(",", "."))
        if match[4] and hour <= 12:
            hour = hour % 12 + 12 * (match[4] == "p")
        total = hour * HOUR + minute * MINUTE + round(second)
        if minute > 59 or second > 60 or total > DAY:
            raise BadCellError(position, "is not a time of day")
        seconds.append(total)
        suffixes.append(match["zone"] or "")
        ranges |= bool(match["end"])
    # In "01:00-02:00" the second part looks like an offset, but no clock has that many.
    ends = {suffix for suffix in suffixes if suffix.startswith("-")}
    if ends and (not dated or len(ends) > 2):
        suffixes, ranges = ["" if suffix in ends else suffix for suffix in suffixes], True
    return TimesOfDay(np.array(seconds, np.int64), suffixes, ranges)
