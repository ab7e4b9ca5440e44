"""From a row per day with the hours across to an ordinary long table."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from aggfc.core import messages
from aggfc.core.arrays import BoolArray, IntArray
from aggfc.reading.cells.allowance import memory_named
from aggfc.reading.cells.layout.blocks import is_number
from aggfc.reading.cells.layout.hour_labels import Day, Label, days_in
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import HOUR_WORDS, time_kind
from aggfc.reading.table import (
    Table,
    check_size,
    column_names,
    distinct,
    is_text,
    quoted,
    quoted_list,
)
from aggfc.reading.units import is_unit

_SUMMARY = re.compile(
    r"min|max|mean|av[eg]|mittel|total|sum|base|peak|block|night|morning|noon|evening|rush"
    r"|business|volum|index",
    re.IGNORECASE,
)
_VARIABLE = r"value|variable|parameter|quantity|measure|metric|component|(data.?)?item|column \d+"
_UNIT = r"units?|unit.?(of.?)?measure|uom|einheit"
_HOUR_COLUMN = rf"({HOUR_WORDS})(.?ending)?"
_ZONE = re.compile(r"\b(UTC|MES?Z|[A-Z]{2,3}T)\b")


def lengthened(table: Table, options: ReadOptions) -> Table:
    """A row for each hour if the table has its hours across, and else the table itself."""
    days = days_in(table.names) or _unnamed_hours(table, options)
    hourly = {index for day in days for index in day}
    if not days or _has_times_of_day(table, hourly):
        return table
    others = [index for index in range(len(table.names)) if index not in hourly]
    asked = [options.series_by or "", *options.time_column]
    asked += [condition.partition("=")[0] for condition in options.where]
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
        long = _long(table, days, [index for index in others if index not in summaries])
    return replace(long, details=table.details | details)


def _long(table: Table, days: list[Day], keys: list[int]) -> Table:
    labels = list(days[0].values())
    rows, variables, keys = _variables(table, keys)
    check_size(table.file, len(rows) * len(labels), len(keys) + len(variables) * len(days) + 1)
    row, part = np.divmod(np.arange(len(rows) * len(labels)), len(labels))
    values, names, units = [], [], []
    for day in days:
        cells = _stacked([table.column(index) for index in day])
        for variable, own in variables.items():
            values.append(cells.take(pa.array(own[row] + part * len(table), mask=own[row] < 0)))
            names.append(_value_name(variable, day[min(day)].rest))
            units.append(_unit(table, min(day), own[own >= 0]))
    filled = np.any([_filled(column) for column in values], axis=0)
    kept = np.flatnonzero(_on_its_day(labels, filled.reshape(len(rows), -1)))
    times = {name: texts.take(part[kept]) for name, texts in _time_columns(labels).items()}
    added = [*times.values(), *(column.take(kept) for column in values)]
    repeated = table.take(rows[row[kept]])

    def column(index: int) -> pa.Array:
        return repeated.column(keys[index]) if index < len(keys) else added[index - len(keys)]

    return replace(
        repeated,
        names=column_names([*(table.names[index] for index in keys), *times, *names]),
        types=(*(table.types[index] for index in keys), *(cells.type for cells in added)),
        column=column,
        units=(*[""] * (len(keys) + len(times)), *units),
    )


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


def _value_name(variable: str, rest: str) -> str:
    if is_unit(rest) or rest.startswith(("(", "[")):
        return f"{variable or 'value'} ({rest.strip('()[]')})"
    return f"{variable} {rest}".strip() or "value"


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
    if not all(map(is_number, cells)) or (re.search(r"dat[eauo]|day$|^tag$", name) and cells):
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


def _on_its_day(labels: list[Label], filled: BoolArray) -> BoolArray:
    """By day and part, all but the empty cells of parts that the day does not have."""
    parts = [(label.text, label.quarter) for label in labels]
    again = pd.Series(parts).duplicated().to_numpy()
    numbers = np.array([0 if label.on_clock else int(label.text) for label in labels])
    counts = np.full(len(filled), max(24, numbers.max() // 24 * 24))
    # Among quarter hours, a day of only 24 periods is from before the market got finer.
    last = (filled * numbers).max(axis=1)
    counts = np.where(np.isin(last, (23, 24, 25)) & (counts > 24), last, counts)
    return np.asarray(filled | (~again & (numbers <= counts[:, None])))


def _time_columns(labels: list[Label]) -> dict[str, pa.Array]:
    word, rest = labels[0].word, labels[0].rest
    edge = " ending" if re.search("^he$|end", word) else ""
    edge += " beginning" if re.search("^hb$|beg", word) else ""
    zone = f" ({found[0]})" if (found := _ZONE.search(rest)) else ""
    if labels[0].on_clock:
        return {f"time{edge}{zone}": pa.array([label.text for label in labels])}
    seconds = {label.text for label in labels if label.mark == "b"}
    texts = [
        label.text + ("" if label.mark == "a" and label.text in seconds else _mark(label))
        for label in labels
    ]
    name = "period" if max(int(label.text) for label in labels) > 25 else f"hour{edge}"
    quarters = [label.quarter for label in labels]
    return {name + zone: pa.array(texts)} | (
        {"quarter": pa.array(quarters)} if any(quarters) else {}
    )


def _mark(label: Label) -> str:
    return label.mark.upper() if label.mark in ("", "a", "b") else "*"


def _variables(table: Table, keys: list[int]) -> tuple[IntArray, dict[str, IntArray], list[int]]:
    """Rows that differ only in what they measure, such as a price and its parts, become one.

    Returns the first row of each such group, each variable's row in it (or -1), and the keys.
    """
    rows = np.arange(len(table))
    naming = [
        index
        for index in table.matching(_VARIABLE)
        if index in keys and not any(is_number(c) or time_kind(c) for c in table.sample(index))
    ]
    naming = [index for index in naming if is_text(table.types[index])]
    if not naming:
        return rows, {"": rows}, keys
    names, codes = distinct(table.column(naming[-1]))
    check_size(table.file, len(table), len(names))
    # A unit that goes with its variable tells no rows apart. One that changes must stay in sight.
    settled = [
        index
        for index in table.matching(_UNIT)
        if len(np.unique(distinct(table.column(index))[1] * len(names) + codes)) == len(names)
    ]
    keys = [index for index in keys if index not in (naming[-1], *settled)]
    group = np.zeros(len(table), np.int64)
    for index in keys:
        group = pd.factorize(group * len(table) + distinct(table.column(index))[1])[0]
    # A row that comes twice stays twice, so that the two are compared.
    turn = pd.Series(rows).groupby(group * len(names) + codes).cumcount().to_numpy()
    group = pd.factorize(group * len(table) + turn)[0]
    own = np.full((len(names), group.max() + 1), -1)
    own[codes, group] = rows
    return np.unique(group, return_index=True)[1], dict(zip(names, own, strict=True)), keys


def _unit(table: Table, first_hour: int, rows: IntArray) -> str:
    for index in table.matching(_UNIT):
        if len(texts := distinct(table.column(index).take(rows))[0]) == 1:
            return texts[0]
    return table.units[first_hour] if first_hour < len(table.units) else ""


def _stacked(columns: list[pa.Array]) -> pa.Array:
    """One column of one type, although a nearly empty hour may have come as text."""
    if not all(is_text(cells.type) for cells in columns):
        with suppress(pa.ArrowInvalid, pa.ArrowNotImplementedError):
            return pa.concat_arrays([cells.cast(pa.float64()) for cells in columns])
    return pa.concat_arrays([cells.cast(pa.large_string()) for cells in columns])


def _filled(cells: pa.Array) -> BoolArray:
    if is_text(cells.type):
        found = pc.match_substring_regex(cells, r"\d").fill_null(False)
    else:
        found = pc.invert(cells.is_null(nan_is_null=True))
    return np.asarray(found.to_numpy(zero_copy_only=False))
