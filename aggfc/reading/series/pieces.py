"""From a table to pieces of series: values at instants, with the rows that they came from."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from aggfc.core import messages
from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.spans import counted
from aggfc.errors import DataError
from aggfc.reading import units
from aggfc.reading.options import ReadOptions
from aggfc.reading.series.understand import Understood
from aggfc.reading.table import Table, distinct, is_text, quoted, quoted_list
from aggfc.reading.time import localize, zones
from aggfc.reading.values import columns, numbers
from aggfc.reading.values.numbers import Numbers

_VARIABLE = r"variable|parameter|element|quantity|measure(ment)?|metric"


@dataclass(frozen=True, eq=False)
class Piece:
    origin: Understood
    column: int
    name: str
    unit: str
    key: str
    """The series or station, in a table that has several or names its one."""
    zone: str | None
    """The clock that placed its times, if they had no offsets."""
    rows: IntArray
    instants: IntArray
    """In order, but not always distinct."""
    values: FloatArray
    error: DataError | None = None

    @property
    def table(self) -> Table:
        return self.origin.table

    @property
    def has_numbers(self) -> bool:
        return len(self.values) > 0 and not (
            np.isnan(self.values[0]) and np.isnan(self.values).all()
        )


def price_pieces(origin: Understood, options: ReadOptions) -> list[Piece]:
    table, portal = origin.table, origin.portal
    groups, keys = {"": np.arange(len(table))}, []
    if options.series_by is not None:
        flag = options.flag("series_by", "COLUMN")
        _, texts, codes = columns.key_column(table, options.series_by, flag)
        groups, keys = (
            _groups([t or "(blank)" for t in texts], codes),
            table.find(options.series_by),
        )
    reasons = columns.by_name(table, origin.times, portal, keys)
    if options.column:
        values = _named_columns(origin, options)
    elif options.all_columns:
        values, reasons = columns.usable(table, reasons, options)
        # An empty column was perhaps meant as a series, so it is reported as a failed one.
        for index in [i for i, reason in reasons.items() if reason == "empty"]:
            if table.names[index] != f"column {index + 1}" and not portal.value:
                values[index] = numbers.read_numbers(table, index, options)
        values = dict(sorted(values.items()))
    else:
        values, reasons = columns.the_price(table, reasons, portal, options)
    _record(origin, values, reasons)
    return [p for key, rows in groups.items() for p in _cut(origin, values, key, rows, options)]


def weather_pieces(origin: Understood, options: ReadOptions) -> list[Piece]:
    table = origin.table
    station, variable = _weather_keys(origin, options)
    reasons = columns.by_name(table, origin.times, origin.portal, station + variable)
    if options.column:
        values = _named_columns(origin, options, optional=True)
    else:
        values, reasons = columns.usable(table, reasons, options)
    _record(origin, values, reasons)
    for index, read in values.items():
        if len(read.faults):
            row = read.faults[0]
            messages.warn(
                f"{table.at(row)}: {quoted(table.cell(index, row))} in column "
                f"{quoted(table.names[index])} is not a number; "
                f"{counted(len(read.faults), 'such cell')} taken as missing."
            )
        values[index] = Numbers(numbers.without(read.values, numbers.SENTINELS), read.faults[:0])

    labels, codes = _labels(table, station)
    kinds, kind_codes = _labels(table, variable)
    pieces = []
    for label, rows in _groups(labels, codes).items():
        for kind, among in _groups(kinds, kind_codes[rows]).items():
            for piece in _cut(origin, values, label, rows[among], options):
                name = kind if len(values) == 1 else f"{kind}_{piece.name}"
                pieces.append(replace(piece, name=name) if kind else piece)
    return pieces


def _named_columns(
    origin: Understood, options: ReadOptions, optional: bool = False
) -> dict[int, Numbers]:
    table = origin.table
    names = [name for name in options.column if not optional or table.find(name)]
    indices = [columns.named(table, name, origin.portal, options) for name in names]
    for index in set(indices) & set(origin.times.columns):
        raise DataError(
            f"{table.title}: column {quoted(table.names[index])} holds the times. "
            f"Give {options.flag('column', 'NAME')} a column of values."
        )
    return {index: numbers.read_numbers(table, index, options) for index in indices}


def _record(origin: Understood, values: dict[int, Numbers], reasons: dict[int, str]) -> None:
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
            labels, codes = _labels(table, keys + variable)
            told_apart = len(pd.unique(wall * len(labels) + codes)) > 0.95 * len(wall)
            if told_apart and 2 * len(labels) <= len(wall):
                return keys, variable
    return [], variable


def _is_label(table: Table, index: int) -> bool:
    cells = table.sample(index)
    return bool(cells) and all(re.search(r"[^\W\d]", cell) for cell in cells)


def _labels(table: Table, indices: list[int]) -> tuple[list[str], IntArray]:
    labels, codes = [""], np.zeros(len(table), np.int64)
    for index in indices:
        texts, own = distinct(table.column(index))
        codes, pairs = pd.factorize(codes * len(texts) + own)
        labels = [f"{labels[p // len(texts)]} {texts[p % len(texts)]}".strip() for p in pairs]
    return labels, codes


def _groups(labels: list[str], codes: IntArray) -> dict[str, IntArray]:
    order = np.argsort(codes, kind="stable")
    parts = np.split(order, np.cumsum(np.bincount(codes, minlength=len(labels)))[:-1])
    return {label: rows for label, rows in zip(labels, parts, strict=True) if len(rows)}


def _cut(
    origin: Understood, values: dict[int, Numbers], key: str, rows: IntArray, options: ReadOptions
) -> list[Piece]:
    """One piece per value column, from the rows of one series or station."""
    table = origin.table
    whole = len(rows) == len(table)
    filled: BoolArray = np.zeros(len(rows), bool)
    for read in values.values():
        filled |= ~np.isnan(read.values if whole else read.values[rows])
    zone = None
    if origin.times.stamps.offsets is None:
        zone = origin.times.clock or _zone_of_place(table, key, options) or options.tz
    instants = localize.place(table, origin.times, rows, filled, zone, options)
    order = np.argsort(instants, kind="stable")[np.count_nonzero(instants == localize.NOWHERE) :]
    kept, instants = rows[order], instants[order]
    untouched = len(kept) == len(table) and bool((np.diff(kept) == 1).all())
    pieces = []
    for index, read in values.items():
        faults = read.faults if whole or not len(read.faults) else np.intersect1d(read.faults, rows)
        error = numbers.fault(table, index, int(faults[0]), options) if len(faults) else None
        unit = units.unit_of(table, index, origin.portal)
        own = read.values if untouched else read.values[kept]
        name = table.names[index]
        pieces.append(Piece(origin, index, name, unit, key, zone, kept, instants, own, error))
    return pieces


def _zone_of_place(table: Table, key: str, options: ReadOptions) -> str | None:
    places = zones.places(table)
    offsets = {name: int(place["utc_offset_seconds"]) for name, place in places.items()}
    if len(set(offsets.values())) > 1 and key not in offsets:
        raise DataError(
            f"{table.title} has places on different clocks ({quoted_list(offsets, 5)}). "
            f"Give {options.flag('series_by', 'location_id')}."
        )
    return zones.fixed(offsets.get(key, next(iter(offsets.values())))) if offsets else None
