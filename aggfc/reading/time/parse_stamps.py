"""From a column of stamps, typed, counted or written, to dates with their times of day."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aggfc.core import limits
from aggfc.core.arrays import IntArray
from aggfc.core.spans import DAY, MINUTE
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import WEEKDAY, WRITTEN_DATE, time_kind
from aggfc.reading.table import Table, distinct
from aggfc.reading.time import zones
from aggfc.reading.time.parse_clock import add_clock
from aggfc.reading.time.parse_dates import ORDERS, read_dates
from aggfc.reading.time.parse_periods import whole_numbers
from aggfc.reading.time.parsed import BadCellError, Stamps, located

_EXCEL_EPOCH = 25569
_ISO = r"^\d{4}-\d\d-\d\d(?:[T ][\d:.]+(?:Z|[+-]\d\d:?\d\d)?)?$"
_DATE = rf"(?:{WRITTEN_DATE}|\d{{8}})"
_SPLIT = (
    rf"^\s*{WEEKDAY}?(?P<date>{_DATE})(?P<rest>.*?)"
    rf"(?:(?:[\s\pZ]+(?:-|to|bis)[\s\pZ]+|\s*[–—/]\s*){WEEKDAY}{_DATE}.*)?$"
)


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
        dates, rests = _split_dates(cells)
    date_texts, date_codes = distinct(dates)
    with located(table, index, date_codes, options):
        timed = len(date_texts) < len(table)
        days, order, reason = read_dates(date_texts, options.date_order, usual_order, timed)
    description = ORDERS[order] + f", {reason}" * bool(reason)
    midnights = Stamps(
        days[date_codes] * DAY, np.zeros_like(date_codes), order=order, description=description
    )
    return add_clock(table, index, midnights, options, rests)


def from_parts(table: Table, columns: list[int], options: ReadOptions) -> Stamps:
    """From columns of year, month and day, or of year and day of the year."""
    if len(columns) == 2:
        return _from_day_of_year(table, columns[0], columns[1], options)
    parts = [pc.utf8_trim_whitespace(table.column(i).cast(pa.string())) for i in columns]
    dates = pc.binary_join_element_wise(*parts, "-", null_handling="replace")
    joined = replace(table, names=("year-month-day",), column=lambda _: dates)
    return read_stamps(joined, 0, replace(options, date_order="ymd"))


def _from_day_of_year(table: Table, year: int, day: int, options: ReadOptions) -> Stamps:
    years, days = (whole_numbers(table, i, "a year or a day", options)[0] for i in (year, day))
    firsts = (years - 1970).astype("datetime64[Y]")
    dates = firsts + (days - 1).astype("timedelta64[D]")
    with located(table, day, np.arange(len(table)), options):
        if (stray := dates.astype(firsts.dtype) != firsts).any():
            raise BadCellError(int(stray.argmax()), "is not a day of its year")
    with located(table, year, np.arange(len(table)), options):
        return _from_seconds(dates.astype(np.int64) * DAY, False, None, "year and day of the year")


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


def _split_dates(cells: pa.Array) -> tuple[pa.Array, pa.Array]:
    """Each cell's date, and what follows it up to any second date."""
    if pc.all(pc.match_substring_regex(cells, _ISO)).as_py():
        return pc.utf8_slice_codeunits(cells, 0, 10), pc.utf8_slice_codeunits(cells, 10, 99)
    encoded = cells.dictionary_encode()
    parts = pc.extract_regex(encoded.dictionary, _SPLIT).take(encoded.indices)
    if parts.null_count:
        raise BadCellError(int(pc.index(parts.is_null(), True).as_py()), "is not a time")
    return parts.field("date"), parts.field("rest")
