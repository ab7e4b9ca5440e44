"""The value columns of a table, and its rows for each series or station."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from aggfc.core import messages
from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.spans import counted
from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions
from aggfc.reading.series.understand import Understood
from aggfc.reading.table import Table, distinct, is_text, quoted
from aggfc.reading.values import choice, codes, columns, numbers
from aggfc.reading.values.numbers import Numbers

_VARIABLE = r"variable|parameter|element|quantity|measure(ment)?|metric"


@dataclass(frozen=True, eq=False)
class Selection:
    origin: Understood
    values: dict[int, Numbers]
    """Whole columns, by their index."""
    rows: IntArray
    key: str
    """The series or station, in a table that has several or names its one."""
    variable: str = ""
    """What the rows measure, in a long table of weather."""

    def of(self, read: Numbers) -> FloatArray:
        return read.values if len(self.rows) == len(read.values) else read.values[self.rows]

    @cached_property
    def filled(self) -> BoolArray:
        """Which of the rows hold a number."""
        filled = np.zeros(len(self.rows), bool)
        for read in self.values.values():
            filled |= ~np.isnan(self.of(read))
        return filled


def of_prices(origin: Understood, options: ReadOptions) -> list[Selection]:
    table, portal = origin.table, origin.portal
    groups, keys = {"": np.arange(len(table))}, []
    if options.series_by is not None:
        flag = options.flag("series_by", "COLUMN")
        _, texts, which = columns.key_column(table, options.series_by, flag)
        groups, keys = (
            _groups([t or "(blank)" for t in texts], which),
            table.find(options.series_by),
        )
    reasons = columns.by_name(table, origin.times, portal, keys)
    if options.column:
        values = named_columns(origin, options)
    elif options.all_columns:
        values, reasons = columns.usable(table, reasons, options)
        # An empty column was perhaps meant as a series, so it is reported as a failed one.
        for index in [i for i, reason in reasons.items() if reason == "empty"]:
            if table.names[index] != f"column {index + 1}" and not portal.value:
                values[index] = numbers.read_numbers(table, index, options)
        values = dict(sorted(values.items()))
    else:
        values, reasons = choice.the_series(table, reasons, portal, options)
    record(origin, values, reasons)
    return [Selection(origin, values, rows, key) for key, rows in groups.items()]


def of_weather(origin: Understood, options: ReadOptions) -> list[Selection]:
    table = origin.table
    station, variable = _weather_keys(origin, options)
    reasons = columns.by_name(table, origin.times, origin.portal, station + variable)
    if options.column:
        values = named_columns(origin, options, optional=True)
    else:
        values, reasons = columns.usable(table, reasons, options)
    record(origin, values, reasons)
    for index, read in values.items():
        if len(read.faults):
            row, wanted = read.faults[0], f"a number in {read.unit}" if read.unit else "a number"
            messages.warn(
                f"{table.at(row)}: {quoted(table.cell(index, row))} in column "
                f"{quoted(table.names[index])} is not {wanted}; "
                f"{counted(len(read.faults), 'such cell')} taken as missing."
            )
        readings = numbers.without(read.values, numbers.SENTINELS)
        readings = codes.decoded(readings, table.names[index], origin.portal)
        values[index] = read._replace(values=readings, faults=read.faults[:0])

    labels, which = _labels(table, station)
    kinds, kind_codes = _labels(table, variable)
    return [
        Selection(origin, values, rows[among], label, kind)
        for label, rows in _groups(labels, which).items()
        for kind, among in _groups(kinds, kind_codes[rows]).items()
    ]


def named_columns(
    origin: Understood, options: ReadOptions, optional: bool = False
) -> dict[int, Numbers]:
    """The columns that the options name; if `optional`, those of them that the table has."""
    table = origin.table
    names = [name for name in options.column if not optional or table.find(name)]
    indices = [columns.named(table, name, origin.portal, options) for name in names]
    for index in set(indices) & set(origin.times.columns):
        raise DataError(
            f"{table.title}: column {quoted(table.names[index])} holds the times. "
            f"Give {options.flag('column', 'NAME')} a column of values."
        )
    return {index: numbers.read_numbers(table, index, options) for index in indices}


def record(origin: Understood, values: dict[int, Numbers], reasons: dict[int, str]) -> None:
    """Keep for the account why each column is left out."""
    for index, name in enumerate(origin.table.names):
        blank = name == f"column {index + 1}" and not origin.table.sample(index)
        if index not in values and index not in origin.times.columns and not blank:
            origin.left_out[name] = reasons.get(index, "not chosen")
    if any(read.decimal == "," for read in values.values()):
        origin.table.details["decimal mark"] = "comma"


def _weather_keys(origin: Understood, options: ReadOptions) -> tuple[list[int], list[int]]:
    """The columns that name the station and the variable of a long table."""
    table = origin.table
    variable = [i for i in table.matching(_VARIABLE) if is_text(table.types[i])][:1]
    if options.series_by is not None:
        return [table.index(options.series_by, options.flag("series_by", "COLUMN"))], variable
    if station := table.matching(columns.STATION)[:1]:
        return station, variable
    wall = origin.times.stamps.wall
    if 3 * len(pd.unique(wall)) > 2 * len(wall):
        return [], variable
    texts = [i for i, kind in enumerate(table.types[:30]) if is_text(kind) and _is_label(table, i)]
    position = table.matching(r"lat|latitude|lon|lng|longitude")
    candidates = [[i] for i in table.matching(r"(.*[ _])?id") + texts] + [position]
    for keys in [[], *candidates]:
        if not set(keys) & {*variable, *origin.times.columns, *origin.times.others}:
            labels, which = _labels(table, keys + variable)
            told_apart = len(pd.unique(wall * len(labels) + which)) > 0.95 * len(wall)
            if told_apart and 2 * len(labels) <= len(wall):
                return keys, variable
    return [], variable


def _is_label(table: Table, index: int) -> bool:
    cells = table.sample(index)
    return bool(cells) and all(re.search(r"[^\W\d]", cell) for cell in cells)


def _labels(table: Table, indices: list[int]) -> tuple[list[str], IntArray]:
    labels, which = [""], np.zeros(len(table), np.int64)
    for index in indices:
        texts, own = distinct(table.column(index))
        which, pairs = pd.factorize(which * len(texts) + own)
        labels = [f"{labels[p // len(texts)]} {texts[p % len(texts)]}".strip() for p in pairs]
    return labels, which


def _groups(labels: list[str], which: IntArray) -> dict[str, IntArray]:
    order = np.argsort(which, kind="stable")
    parts = np.split(order, np.cumsum(np.bincount(which, minlength=len(labels)))[:-1])
    return {label: rows for label, rows in zip(labels, parts, strict=True) if len(rows)}
