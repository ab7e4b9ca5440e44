"""From numbered hours and periods, in columns beside a date, to the time of day."""

import re
from dataclasses import replace

import numpy as np

from aggfc.core.arrays import IntArray
from aggfc.core.spans import DAY, HOUR, MINUTE
from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import PERIODS_A_DAY
from aggfc.reading.portals import Portal
from aggfc.reading.table import Table, distinct, folded, quoted
from aggfc.reading.time import zones
from aggfc.reading.time.find_columns import (
    HOUR_NAME,
    MINUTE_NAME,
    NUMBERED,
    PERIOD_NAME,
)
from aggfc.reading.time.parse_clock import second_passes
from aggfc.reading.time.parsed import BadCellError, Stamps, located

_MOST_PERIODS = {HOUR: 25, 30 * MINUTE: 50, 15 * MINUTE: 100, 5 * MINUTE: 300}


def add_periods(
    table: Table, columns: list[int], dates: Stamps, portal: Portal, options: ReadOptions
) -> tuple[Stamps, bool]:
    """The dates with their times of day, and whether those were counted in periods from 1."""
    what = "the number of an hour or period"
    numbers, repeat = whole_numbers(table, columns[0], what, options)
    finer = [whole_numbers(table, index, what, options)[0] for index in columns[1:2]]
    dates = dates if repeat is None else replace(dates, repeat=repeat)
    name = folded(table.names[columns[0]])
    if finer and re.fullmatch(MINUTE_NAME, folded(table.names[columns[1]])):
        return _checked(table, dates, numbers * HOUR + finer[0] * MINUTE, DAY, options), False
    if finer and finer[0].max() > 12:  # Periods of the day, which make the hour redundant.
        numbers, name, finer = finer[0], "period", []
    if not finer and ("hhmm" in name or numbers.max() > 300) and (numbers % 100 < 60).all():
        seconds = numbers // 100 * HOUR + numbers % 100 * MINUTE
        return _checked(table, dates, seconds, DAY, options), False

    from_one = _counts_from_one(table, numbers, dates.days, name, portal, options)
    if not from_one and options.stamps == "end":
        return _checked(table, dates, numbers * HOUR, DAY, options), False
    lengths = HOUR if re.fullmatch(HOUR_NAME, name) and numbers.max() < 40 else None
    if numbers.max() == 25:
        numbers = _with_hour_25_in_place(numbers)
    seconds = (numbers - from_one) * (lengths or _period_lengths(numbers, dates.days, options))
    if finer:
        parts = finer[0] - finer[0].min().clip(max=1)
        seconds += parts * (HOUR // (12 if parts.max() > 3 else 4 if parts.max() > 1 else 2))
    return _checked(table, dates, seconds, DAY + HOUR - 1, options), True


def whole_numbers(
    table: Table, index: int, what: str, options: ReadOptions
) -> tuple[IntArray, IntArray | None]:
    """A column's numbers, and `Stamps.repeat` if some are marked as coming twice."""
    texts, codes = distinct(table.column(index))
    numbers, marks = [], []
    with located(table, index, codes, options):
        for position, text in enumerate(texts):
            if not (match := NUMBERED.fullmatch(text.removesuffix(":00"))):
                raise BadCellError(position, f"is not {what}")
            numbers.append(int(match[1]))
            marks.append(match[2].lower())
    repeat = second_passes(marks)
    return np.array(numbers, np.int64)[codes], None if repeat is None else repeat[codes]


def _with_hour_25_in_place(hours: IntArray) -> IntArray:
    """Some markets call the repeated hour 25, and list it where it falls: 1, 2, 25, 3."""
    ordinary = np.flatnonzero(hours != 25)
    extra = np.flatnonzero(hours == 25)
    extra = extra[(extra > ordinary[0]) & (extra < ordinary[-1])] if len(ordinary) else extra[:0]
    before, after = (hours[ordinary[np.searchsorted(ordinary, extra) + k]] for k in (-1, 0))
    inside = (np.abs(after - before) == 1) & (np.minimum(before, after) <= 4)
    hours = hours.copy()
    hours[extra[inside]] = np.minimum(before, after)[inside]
    return hours


def _counts_from_one(
    table: Table, numbers: IntArray, days: IntArray, name: str, portal: Portal, options: ReadOptions
) -> bool:
    if numbers.min() == 0:
        return False
    if stamps := options.stamps or portal.stamps:
        return stamps == "end"
    if numbers.max() >= 24 or re.search(r"end|^he\b", name) or re.fullmatch(PERIOD_NAME, name):
        return True
    if re.search(r"begin|start|^hb\b", name):
        return False
    if numbers.max() == 23 and np.ptp(days) == 0 and zones.with_day_of(int(days[0]), 23):
        return True
    raise DataError(
        f"{table.title}: column {quoted(name)} has neither an hour 0 nor an hour 24, so hour 1 "
        f"could start or end at 01:00. Choose one: {options.flag('stamps', 'start')} or "
        f"{options.flag('stamps', 'end')}"
    )


def _period_lengths(numbers: IntArray, days: IntArray, options: ReadOptions) -> IntArray:
    """Each row's period in seconds, from how many its day has. Markets only get finer."""
    _, day = np.unique(days, return_inverse=True)
    most = np.zeros(day.max() + 1, np.int64)
    np.maximum.at(most, day, numbers)
    whole = np.isin(most, PERIODS_A_DAY)
    if not whole.any() and options.step_seconds:
        return np.full(len(numbers), options.step_seconds)
    most[: whole.argmax()] = most[: whole.argmax() + 1].max()
    size = np.searchsorted(list(_MOST_PERIODS.values())[:-1], np.maximum.accumulate(most))
    return np.array(list(_MOST_PERIODS))[size][day]


def _checked(
    table: Table, dates: Stamps, seconds: IntArray, latest: int, options: ReadOptions
) -> Stamps:
    if seconds.max() > latest:
        raise DataError(
            f"{table.at(int(seconds.argmax()))}: the hour or period lies beyond the end of its "
            f"day. Mend that row, or name the time with {options.flag('time_column', 'NAME')}."
        )
    return replace(dates, seconds=seconds)
