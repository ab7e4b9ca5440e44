"""Whether a table has a row per day with the hours across, and what its other columns are."""

import re
from dataclasses import replace

from aggfc.core import messages
from aggfc.reading.cells.allowance import memory_named
from aggfc.reading.cells.layout.blocks import is_date
from aggfc.reading.cells.layout.hour_labels import Day, days_in
from aggfc.reading.cells.layout.reshaping import hours_down
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import HOUR_WORDS, time_kind
from aggfc.reading.table import (
    Table,
    quoted,
    quoted_list,
)

_SUMMARY = re.compile(
    r"min|max|mean|av[eg]|mittel|total|sum|base|peak|block|night|morning|noon|evening|rush"
    r"|business|volum|index",
    re.IGNORECASE,
)
_HOUR_COLUMN = rf"({HOUR_WORDS})(.?ending)?"


def lengthened(table: Table, options: ReadOptions) -> Table:
    """A row for each hour if the table has its hours across, and else the table itself."""
    days = days_in(table.names) or _unnamed_hours(table, options)
    hourly = {index for day in days for index in day}
    if not days or _has_times_of_day(table, hourly):
        return table
    others = [index for index in range(len(table.names)) if index not in hourly]
    asked = [options.series_by or "", *options.time_column, *options.where_columns]
    keys = {index for name in asked if name for index in table.find(name)}
    summaries = [i for i in others if i not in keys and _is_summary(table, i, min(hourly))]
    if _wanted_as_it_is(table, days, summaries, options):
        return table
    # Another set of hours, such as of volumes, is a second value only if its hours are the same.
    days = [_in_order(day) for day in days]
    summaries += [index for day in days if _parts(day) != _parts(days[0]) for index in day]
    days = [day for day in days if _parts(day) == _parts(days[0])]
    first, *_, last = (quoted(table.names[index]) for index in days[0])
    details = {"hours of the day": f"from {first} to {last}"}
    if left_out := [table.names[index] for index in summaries if table.sample(index)]:
        details["summaries left out"] = quoted_list(left_out, 5)
    if odd := [name for name in left_out if re.search(r"\d", name) and not _SUMMARY.search(name)]:
        messages.warn(
            f"{table.title}: the hours run from {first} to {last}, and {quoted_list(odd, 3)} was "
            "left out. If it is one of them, name it like the others."
        )
    with memory_named(table.title):
        long = hours_down(table, days, [index for index in others if index not in summaries])
    return replace(long, details=table.details | details)


def _unnamed_hours(table: Table, options: ReadOptions) -> list[Day]:
    """With no header, a date and just as many numbers as a day has steps."""
    count = len(table.names) - 1
    if table.details.get("header") != "none" or count not in (24, 48, 96) or options.column:
        return []
    return days_in(["", *map(str, range(1, count + 1))])


def _wanted_as_it_is(
    table: Table, days: list[Day], summaries: list[int], options: ReadOptions
) -> bool:
    """Whether the user asks for daily series: a summary, one hour, or all of numbered columns."""
    if options.all_columns:
        return days[0][min(days[0])].kind == (False, "", "")
    named = [index for name in options.column for index in table.find(name)]
    hours = [index for index in named if any(index in day for day in days)]
    if not named or not set(named) <= {*hours, *summaries}:
        return False
    if hours:
        messages.warn(
            f"{table.title}: column {quoted(table.names[hours[0]])} is one part of each day, and "
            f"was read as a daily series. Without {options.flag('column', 'NAME')}, all the hours "
            "are read."
        )
    return True


def _parts(day: Day) -> list[tuple[str, str, str]]:
    return [(label.text, label.mark, label.quarter) for label in day.values()]


def _has_times_of_day(table: Table, hours: set[int]) -> bool:
    """If rows are hours already, numbered columns are nodes, meters or scenarios."""
    for index in (index for index in range(len(table.names)) if index not in hours):
        cells = table.sample(index)
        clocks = {re.sub(r"^.*?[ T](?=\d\d?:)", "", c)[:5] for c in cells if re.search(r"\d:\d", c)}
        counted = index in table.matching(_HOUR_COLUMN) and not any(map(time_kind, cells))
        # Local midnight, written in UTC, has two times of day.
        if len(clocks) > 2 or (counted and len(cells) > 1):
            return not re.search("updat|creat|publi|modif", table.names[index].lower())
        compact = {cell[8:] for cell in cells if time_kind(cell) == "compact"}
        epochs = {float(cell) % 86400 for cell in cells if time_kind(cell) == "epoch"}
        if index == 0 and max(len(compact), len(epochs)) > 2:
            return True
    return False


def _is_summary(table: Table, index: int, first_hour: int) -> bool:
    """Whether a column holds a figure for the whole day, or nothing, rather than a key."""
    cells = [cell for cell in table.sample(index) if cell != "-"]
    name = table.names[index].lower()
    words = sum(is_date(cell) or any(map(str.isalpha, cell)) for cell in cells)
    if 2 * words > len(cells) or (re.search(r"dat[eauo]|day$|^tag$", name) and cells):
        return False
    has_fractions = any(re.search("[.,]", cell) for cell in cells)
    return not cells or index > first_hour or has_fractions or bool(_SUMMARY.search(name))


def _in_order(day: Day) -> Day:
    last = max(day)
    if not day[last].on_clock:  # A second pass follows its first, wherever its column stands.
        return dict(sorted(day.items(), key=lambda item: (int(item[1].text), item[1].mark)))
    if re.fullmatch(r"0?0:00(:00)?|12(:00)? ?am|23:59", day[last].text):
        return day | {last: day[last]._replace(text="24:00")}
    return day
