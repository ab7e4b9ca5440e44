"""Columns of dates: the start and the end of a delivery, and the day of a trade or a quote."""

import re
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from aggfc.core import clock
from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.spans import DAY, HOUR, MINUTE
from aggfc.errors import DataError
from aggfc.reading.deliveries.columns import Columns, holds_times
from aggfc.reading.deliveries.grammar.headers import role, says_excluded
from aggfc.reading.deliveries.grammar.names import EXAMPLES, ContractError, parse_contract
from aggfc.reading.deliveries.grammar.periods import EPOCH, MONTHS_IN, to_date
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import Table, distinct, quoted
from aggfc.reading.time.parse_stamps import read_stamps
from aggfc.reading.time.parsed import DateOrderError, Stamps

_DAY_NAMES = (
    r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)(?:[T ]00:00[:0.]*)?",
    r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})",
)
_MONDAY = 4
_NEAR_MIDNIGHT = 3 * HOUR
"""Europe's midnights lie up to so far from those of UTC, and Britain's day starts at 23:00."""


class Periods(NamedTuple):
    texts: list[str]
    """Each different period, as `names` reads it."""
    codes: IntArray
    """Which of them each row has."""
    reading: str = ""
    """What had to be decided, in words."""
    is_guess: bool = False
    """Whether nothing but a start was given, so that the length of each period is a guess."""


def local_times(
    table: Table, index: int, found: Columns, options: ReadOptions
) -> tuple[FloatArray, str]:
    """Seconds on the local clock, NaN for an empty cell, and how the dates are written."""
    texts, codes = distinct(table.column(index))
    rows, times = (
        np.flatnonzero(np.array(list(map(bool, texts)))[codes]),
        np.full(len(table), np.nan),
    )
    if not len(rows):
        return times, ""
    stamps = _stamps(table.take(rows), index, found, options)
    times[rows] = stamps.wall
    # Midnight in UTC is a plain date, on whichever clock.
    if stamps.offsets is not None and stamps.zone:
        zone = options.tz if stamps.zone == "UTC" and stamps.seconds.any() else stamps.zone
        times[rows] = clock.to_wall(stamps.wall - stamps.offsets, zone or "UTC")
    return times, stamps.description


def with_months(texts: list[str], codes: IntArray) -> Periods:
    """A spreadsheet turns Jan-27 into 1 January. Such dates are months unless other days occur."""
    days = {
        text: match for text in texts for form in _DAY_NAMES if (match := re.fullmatch(form, text))
    }
    monthly = all(int(match["day"]) == 1 for match in days.values())
    spelt = {
        text: f"{match['year']}-{match['month']:0>2}" + ("" if monthly else f"-{match['day']:0>2}")
        for text, match in days.items()
    }
    reading = "the first of a month stands for that month" if days and monthly else ""
    return Periods([spelt.get(text, text) for text in texts], codes, reading)


def periods_of_dates(table: Table, found: Columns, options: ReadOptions) -> Periods:
    """From a start and an end, each a date, a time or a period's name; or from a start alone."""
    assert found.start is not None
    start = _edges(table, found.start, found, options)
    if found.end is None:
        return _periods_of_starts((start + DAY // 2) // DAY, table.names[found.start])
    end = _edges(table, found.end, found, options)
    # So that 23:59, and a local midnight written in UTC, are both an edge of the day.
    first, stop = (start + DAY // 2) // DAY, (end + DAY // 2) // DAY
    offsets = np.array([start - first * DAY, end - stop * DAY])
    by_days = (np.abs(offsets) <= _NEAR_MIDNIGHT).all(axis=0)
    by_days &= np.abs(offsets[0] - offsets[1]) <= HOUR + MINUTE
    by_days &= (stop > first) | ~offsets.any(axis=0)
    inclusive = _are_inclusive(first, stop, table.names[found.end]) & ~offsets.any(axis=0)
    inclusive &= holds_times(table, found.end)
    start = np.where(by_days, first * DAY, start)
    # An end at 19:59 means 20:00.
    end = np.where(by_days, (stop + inclusive) * DAY, end + MINUTE * (end // MINUTE % 15 == 14))
    if (end <= start).any():
        raise DataError(
            f"{table.at(int((end <= start).argmax()))}: the delivery ends before it starts. Check "
            f"the columns {quoted(table.names[found.start])} and {quoted(table.names[found.end])}."
        )
    pairs, codes = np.unique([start, end], axis=1, return_inverse=True)
    ends = {"the last day of delivery": inclusive, "the day after delivery": ~inclusive}
    seen = " or ".join(text for text, rows in ends.items() if (rows & by_days).any())
    texts = [_period(*pair) for pair in pairs.T.tolist()]
    return Periods(texts, codes.ravel(), f"an end is {seen}" * bool(seen))


def _period(start: int, end: int) -> str:
    day, (since, until) = to_date(start // DAY), (start % DAY, end - start // DAY * DAY)
    if not (since or end % DAY):
        return f"{day}..{to_date(end // DAY - 1)}"
    if until <= DAY and not (since % HOUR or until % HOUR):
        return f"{day}:{since // HOUR:02}-{until // HOUR:02}"
    return "..".join(str(np.datetime64(edge // MINUTE, "m")) for edge in (start, end))


def _periods_of_starts(days: IntArray, header: str) -> Periods:
    """Dates that all begin a month, or all end one, stand for periods as long as their spacing."""
    unique, codes = np.unique(days, return_inverse=True)
    for shift in (0, 1):
        edges = (unique + shift).astype("datetime64[D]")
        if (edges == (months := edges.astype("datetime64[M]"))).all():
            break
    else:
        return Periods([str(to_date(day)) for day in unique], codes, "", role(header) == "start")
    spacings = set(np.diff(months).astype(int).tolist())
    follow = spacings in ({1}, {3}, {12}) and not (months.astype(int) % min(spacings)).any()
    length = MONTHS_IN.get(role(header)) or (
        min(spacings) if follow and len(unique) == len(days) else 1
    )
    texts = [f"{m}..{m + length - 1}" if length > 1 else str(m) for m in months - length * shift]
    noun = next(name for name, count in MONTHS_IN.items() if count == length)
    is_sure = role(header) in MONTHS_IN or 1 in spacings
    return Periods(texts, codes, f"each date stands for a {noun}", not is_sure)


def _edges(table: Table, index: int, found: Columns, options: ReadOptions) -> IntArray:
    """Seconds on the local clock. From 2027-01 to 2027-03 includes both months."""
    texts, codes = distinct(table.column(index))
    if holds_times(table, index) and all(texts):
        return local_times(table, index, found, options)[0].astype(np.int64)
    edges = []
    # An empty cell among dates is the fault to name, so it comes first.
    for position, text in sorted(enumerate(texts), key=lambda entry: bool(entry[1])):
        try:
            edge: datetime = parse_contract(text).edges[index == found.end]
        except ContractError as error:
            row = int((codes == position).argmax())
            raise DataError(
                f"{table.at(row)}: {quoted(table.cell(index, row))} in column "
                f"{quoted(table.names[index])} {error}. Write a date, or {EXAMPLES}."
            ) from None
        edges.append((edge.date() - EPOCH).days * DAY)
    return np.array(edges, np.int64)[codes]


def _are_inclusive(start: IntArray, end: IntArray, header: str) -> BoolArray:
    """Whole months, weeks and weekends show how their end is meant. Other rows follow most of them.

    Without any, periods that follow each other show it.
    """

    def whole(stop: IntArray) -> BoolArray:
        edges = np.array([start, stop])
        days = edges.astype("datetime64[D]")
        months, mondays = days == days.astype("datetime64[M]"), edges % 7 == _MONDAY
        weeks = mondays[1] & (mondays[0] | (stop - start == 2))
        return (months.all(axis=0) | weeks) & (stop > start)

    inclusive, exclusive = whole(end + 1) | (end == start), whole(end)
    lead = int(inclusive.sum()) - int(exclusive.sum())
    if not lead:
        lead = int(np.isin(end + 1, start).sum()) - int(np.isin(end, start).sum())
    usual = lead > 0 if lead else not says_excluded(header)
    return np.where(inclusive == exclusive, usual, inclusive)


def _stamps(table: Table, index: int, found: Columns, options: ReadOptions) -> Stamps:
    """01/04/2027 may not tell day from month, while 31/03/2027 in another column does."""
    try:
        return read_stamps(table, index, options)
    except DateOrderError as error:
        dates = {index, found.dated, found.start, found.end}
        alike = [
            table.column(i) for i in dates if i is not None and table.types[i] == table.types[index]
        ]
        stacked = replace(
            table, column=lambda _: pa.concat_arrays(alike), lines=np.tile(table.lines, len(alike))
        )
        try:
            order = read_stamps(stacked, index, options).order
        except DataError:
            raise error from None
        return read_stamps(table, index, replace(options, date_order=order))
