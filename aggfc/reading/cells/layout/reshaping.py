"""Turning the columns of a day's hours into rows."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from aggfc.core.arrays import BoolArray, IntArray
from aggfc.reading.cells.layout.blocks import is_number
from aggfc.reading.cells.layout.hour_labels import Day, Label
from aggfc.reading.patterns import time_kind
from aggfc.reading.table import (
    Table,
    check_size,
    column_names,
    distinct,
    is_text,
)
from aggfc.reading.units import is_unit

_VARIABLE = r"value|variable|parameter|quantity|measure|metric|component|(data.?)?item|column \d+"
_UNIT = r"units?|unit.?(of.?)?measure|uom|einheit"
_ZONE = re.compile(r"\b(UTC|MES?Z|[A-Z]{2,3}T)\b")
_MOST_EMPTY = 10
"""Variables that would take more times the room as columns of their own stay in rows."""


def hours_down(table: Table, days: list[Day], keys: list[int]) -> Table:
    """The keys, the time of day, and a column for each variable and each set of hours."""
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
    # A unit that goes with its variable tells no rows apart. One that changes must stay in sight.
    settled = [
        index
        for index in table.matching(_UNIT)
        if len(np.unique(distinct(table.column(index))[1] * len(names) + codes)) == len(names)
    ]
    others = [index for index in keys if index not in (naming[-1], *settled)]
    group = np.zeros(len(table), np.int64)
    for index in others:
        group = pd.factorize(group * len(table) + distinct(table.column(index))[1])[0]
    # A row that comes twice stays twice, so that the two are compared.
    turn = pd.Series(rows).groupby(group * len(names) + codes).cumcount().to_numpy()
    group = pd.factorize(group * len(table) + turn)[0]
    if len(names) * (group.max() + 1) > _MOST_EMPTY * len(table):
        return rows, {"": rows}, keys
    own = np.full((len(names), group.max() + 1), -1)
    own[codes, group] = rows
    return np.unique(group, return_index=True)[1], dict(zip(names, own, strict=True)), others


def _value_name(variable: str, rest: str) -> str:
    if is_unit(rest) or rest.startswith(("(", "[")):
        return f"{variable or 'value'} ({rest.strip('()[]')})"
    return f"{variable} {rest}".strip() or "value"


def _unit(table: Table, first_hour: int, rows: IntArray) -> str:
    for index in table.matching(_UNIT):
        if len(texts := distinct(table.column(index).take(rows))[0]) == 1:
            return texts[0]
    return table.units[first_hour] if first_hour < len(table.units) else ""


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
