"""One file, folder or pandas object of drivers in; a series of days for each of its columns out."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aggfc import reading
from aggfc.core import clock, messages
from aggfc.core.dataset import Dataset, Source
from aggfc.core.spans import DAY
from aggfc.errors import DataError
from aggfc.forwards.contracts import is_contract, is_relative, parse_contract
from aggfc.reading import ReadOptions
from aggfc.reading.cells.formats import load_lists
from aggfc.reading.table import NoTableError, Table, distinct, quoted
from aggfc.reading.values.numbers import fault, read_numbers

_ABOUT_TRADING = re.compile(r"open|high|low|adj\.? close|vol(ume|\.)?|change.*|open int.*", re.I)
_RATE = re.compile(r"[\[(]([^\[\]()]+/[^\[\]()]+)[\])]")
"""A unit such as p/therm or USD/t, which the reader of power prices does not know."""


class Driver(NamedTuple):
    name: str
    unit: str
    values: pd.Series
    """Without gaps, by local days since 1970."""
    source: Source
    first_days: pd.Series | None = None
    """Where rows name periods, the day on which each starts. `values` is then by their last."""


def read_drivers(given: Any, options: ReadOptions, zone: str) -> list[Driver]:
    """Files that cannot be read as pieces of one table are read one by one."""
    options = replace(options, step="1d", intermittent=True)
    try:
        return _by_day(_dataset(given, options), zone)
    except DataError:
        if not isinstance(given, str):
            raise
        if len(files := reading.files_of(given)) > 1:
            return [each for file in files for each in read_drivers(file, options, zone)]
        tables = []
        with suppress(NoTableError):
            tables = load_lists([given], options)
        if drivers := [each for table in tables for each in _by_period(table, options, given)]:
            return drivers
        raise


def _dataset(given: Any, options: ReadOptions) -> Dataset:
    """The columns that were asked for, or a portal's usual price, or else all."""
    if options.column or options.series_by:
        data, said = _read(given, options)
    else:
        try:
            data, said = _read(given, options)
            is_whole = bool(data.source.portal or not data.source.left_out)
        except DataError:
            is_whole = False
        if not is_whole:
            data, said = _read(given, replace(options, all_columns=True))
            # A scenario may well hold one driver still while another moves.
            if still := [name for name, why in data.source.left_out.items() if why == "constant"]:
                data, said = _read(given, replace(options, column=(*data.names, *still)))
    for text in said:
        messages.warn(f"Drivers: {text}")
    return data


def _read(given: Any, options: ReadOptions) -> tuple[Dataset, list[str]]:
    """The data, and the reader's warnings."""
    with messages.collect() as said:
        if isinstance(given, str):
            data = reading.read_prices([given], options)
        else:
            data = reading.from_pandas(given, options)
            data = replace(data, source=replace(data.source, files=()))
    warnings = [text for kind, text in said if kind == "warning"]
    for cause in data.source.failed.values():
        # Drivers start at different times, so an extract may well have an empty column.
        if "has no numbers" not in cause:
            raise DataError(cause)
        warnings.append(cause)
    return data, warnings


def _by_day(data: Dataset, zone: str) -> list[Driver]:
    """A day on another clock goes to the local day that holds most of it."""
    days = clock.to_wall(data.timeline.instants(0, len(data)) + DAY // 2, zone) // DAY
    aside = [name for name in data.names if _ABOUT_TRADING.fullmatch(name)]
    left_out = dict.fromkeys(aside, "about trading") if len(aside) < len(data.names) else {}
    source = replace(data.source, left_out=data.source.left_out | left_out)
    daily = pd.DataFrame(data.values, days).groupby(level=0).mean()
    return [
        Driver(name, _unit(name, unit), daily[column].dropna(), source)
        for column, (name, unit) in enumerate(zip(data.names, data.units, strict=True))
        if name not in left_out
    ]


def _by_period(table: Table, options: ReadOptions, file: str) -> list[Driver]:
    """Of a table whose rows name months, quarters or years. Nothing from any other."""
    column = _period_column(table)
    if column is None:
        return []
    names = [table.cell(column, row) for row in range(len(table))]
    for row, name in enumerate(names):
        if not _is_period(name):
            raise DataError(
                f"{table.at(row)}: {quoted(name)} is no period such as 2027-01 or 2027-Q1. "
                "Mend it, or remove the row."
            )
    first, stop = np.array([parse_contract(name)[:2] for name in names], "M8[D]").astype(int).T
    order = np.argsort(first)
    if len(overlaps := np.flatnonzero(first[order][1:] < stop[order][:-1])):
        one, other = order[overlaps[0] :][:2]
        raise DataError(
            f"{table.at(other)}: {names[other]} overlaps {names[one]}. Give one value for each day."
        )
    drivers = []
    for index, name in enumerate(table.names):
        numbers = read_numbers(table, index, options)
        rows = order[~np.isnan(numbers.values[order])]
        if index == column or not len(rows) or (options.column and name not in options.column):
            continue
        if len(numbers.faults):
            raise fault(table, index, int(numbers.faults[0]), options)
        values, starts = (pd.Series(each[rows], stop[rows] - 1) for each in (numbers.values, first))
        source = Source(files=(file,), has_zone=False)
        drivers.append(Driver(name, _unit(name, numbers.unit), values, source, starts))
    return drivers


def _period_column(table: Table) -> int | None:
    """A column that names a period in most rows, and none twice."""
    for index in range(len(table.names)):
        sample = table.sample(index)
        is_unique = len(distinct(table.column(index))[0]) == len(table)
        if is_unique and 2 * sum(map(_is_period, sample)) > len(sample):
            return index
    return None


def _is_period(name: str) -> bool:
    if not is_contract(name) or is_relative(name):
        return False
    first, end, _ = parse_contract(name)
    return (end - first).days > 1


def _unit(name: str, found: str) -> str:
    rate = _RATE.search(name)
    return rate[1] if rate and "/" not in found else found
