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
from aggfc.reading.cells.layout.blocks import is_number
from aggfc.reading.cells.layout.hour_labels import Label, parts_of_day
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import time_kind
from aggfc.reading.table import (
    Table,
    check_size,
    column_names,
    distinct,
    is_text,
    quoted,
    quoted_list,
)

_SUMMARY = re.compile(
    r"min|max|mean|av[eg]|mittel|total|sum|base|peak|block|night|morning|noon|evening|rush"
    r"|business|volum"
)
_VARIABLE = r"value|variable|parameter|quantity|measure|metric|component|(data.?)?item|column \d+"
_UNIT = r"units?|unit.?(of.?)?measure|uom|einheit"
_HOUR_COLUMN = r"hours?|he|hour.?ending|time|stunde|hora"


def lengthened(table: Table, options: ReadOptions) -> Table:
    """A row for each hour if the table has its hours across, and else the table itself."""
    hours = parts_of_day(table.names)
    if not hours or _has_times_of_day(table, hours):
        return table
    others = [index for index in range(len(table.names)) if index not in hours]
    summaries = [index for index in others if _is_summary(table, index, min(hours))]
    named = [index for name in options.column for index in table.find(name)]
    if named and set(named) <= {*hours, *summaries}:
        if alone := [index for index in named if index in hours]:
            messages.warn(
                f"{table.title}: column {quoted(table.names[alone[0]])} is one part of each day, "
                f"and was read as a daily series. Without {options.flag('column', 'NAME')}, all "
                "the hours are read."
            )
        return table
    check_size(table.file, len(table) * len(hours), len(others) + 2)
    hours = _in_order(hours)
    keys = [index for index in others if index not in summaries]
    rows, variables, keys = _variables(table, keys)

    cells = _stacked([table.column(index) for index in hours])
    day, part = np.divmod(np.arange(len(rows) * len(hours)), len(hours))
    values = [
        cells.take(pa.array(own[day] + part * len(table), mask=own[day] < 0))
        for own in variables.values()
    ]
    filled = np.any([_filled(column) for column in values], axis=0)
    kept = np.flatnonzero(filled | ~_only_in_autumn(list(hours.values()))[part])
    times = {name: texts.take(part[kept]) for name, texts in _time_columns(hours).items()}
    added = [*times.values(), *(column.take(kept) for column in values)]
    source = rows[day[kept]]

    def column(index: int) -> pa.Array:
        if index < len(keys):
            return table.column(keys[index]).take(source)
        return added[index - len(keys)]

    first, *_, last = (quoted(table.names[index]) for index in hours)
    details = {"hours of the day": f"from {first} to {last}"}
    if left_out := [table.names[index] for index in summaries if table.sample(index)]:
        details["summaries left out"] = quoted_list(left_out, 5)
    return replace(
        table,
        names=column_names([*(table.names[index] for index in keys), *times, *variables]),
        types=(*(table.types[index] for index in keys), *(cells.type for cells in added)),
        column=column,
        lines=table.lines[source],
        units=("",) * (len(keys) + len(times))
        + tuple(_unit(table, min(hours), own[own >= 0]) for own in variables.values()),
        details=table.details | details,
    )


def _has_times_of_day(table: Table, hours: dict[int, Label]) -> bool:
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


def _in_order(hours: dict[int, Label]) -> dict[int, Label]:
    last = max(hours)
    if hours[last].text.isdigit():  # A second pass follows its first, wherever its column stands.
        return dict(sorted(hours.items(), key=lambda item: (int(item[1].text), item[1].mark)))
    if re.fullmatch(r"0?0:00(:00)?|12(:00)? ?am|23:59", hours[last].text):
        return hours | {last: hours[last]._replace(text="24:00")}
    return hours


def _only_in_autumn(labels: list[Label]) -> BoolArray:
    """Which columns an ordinary day leaves empty: a second pass, or a 25th hour."""
    again = pd.Index([(label.text, label.quarter) for label in labels]).duplicated()
    numbers = np.array([int(label.text) if label.text.isdigit() else 0 for label in labels])
    return np.asarray(again | (numbers > max(24, numbers.max() // 24 * 24)))


def _time_columns(hours: dict[int, Label]) -> dict[str, pa.Array]:
    labels = list(hours.values())
    word = labels[0].word
    if word.startswith("clock"):
        return {"time" + " ending" * ("end" in word): pa.array([label.text for label in labels])}
    seconds = {label.text for label in labels if label.mark == "b"}
    texts = [
        label.text + ("" if label.mark == "a" and label.text in seconds else _mark(label))
        for label in labels
    ]
    if max(int(label.text) for label in labels) > 25:
        name = "period"
    else:
        name = "hour" + " ending" * bool(re.search("^he$|end", word))
        name += " beginning" * bool(re.search("^hb$|beg", word))
    quarters = [label.quarter for label in labels]
    return {name: pa.array(texts)} | ({"quarter": pa.array(quarters)} if any(quarters) else {})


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
        return rows, {"value": rows}, keys
    names, codes = distinct(table.column(naming[-1]))
    check_size(table.file, len(table), len(names))
    keys = [index for index in keys if index not in (naming[-1], *table.matching(_UNIT))]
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
