"""One file, folder or pandas object of drivers in; a series of days for each of its columns out."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aggfc.core import clock, limits, messages
from aggfc.core.dataset import Dataset, Source
from aggfc.core.spans import DAY
from aggfc.errors import DataError
from aggfc.reading.cells import containers, frames, joining
from aggfc.reading.deliveries import amounts, leftovers
from aggfc.reading.deliveries.columns import Kind
from aggfc.reading.deliveries.files import series_or_deliveries
from aggfc.reading.deliveries.grammar.headers import PRICES, is_about_trading, role
from aggfc.reading.deliveries.grammar.names import parse_contract
from aggfc.reading.deliveries.table import Deliveries
from aggfc.reading.options import ReadOptions, checked
from aggfc.reading.series import prices
from aggfc.reading.table import Table, distinct
from aggfc.reading.values.columns import by_content
from aggfc.reading.values.numbers import numbers_of, read_numbers

DRIVERS = Kind("values by period", (), (), limits.DRIVER_PERIODS)


class Driver(NamedTuple):
    name: str
    unit: str
    values: pd.Series
    """Without gaps, by local days since 1970."""
    source: Source
    first_days: pd.Series | None = None
    """Where rows name periods, the day on which each starts. `values` is then by their last."""


def read_drivers(given: Any, options: ReadOptions, zone: str) -> list[Driver]:
    """From a path or a pandas object. Files that are no pieces of one table are read one by one."""
    options = checked(replace(options, step="1d", intermittent=True))
    if not isinstance(given, str):
        return _drivers(given, options, zone)
    opened = tuple(containers.blobs([given]))
    try:
        return _drivers(opened, options, zone)
    except DataError:
        if len(opened) == 1:
            raise
        return [each for blob in opened for each in _drivers((blob,), options, zone)]


def _drivers(given: Any, options: ReadOptions, zone: str) -> list[Driver]:
    def read_series(given: Any) -> Dataset:
        if isinstance(given, tuple):
            return joining.read_joined(given, options, partial(_dataset, options=options))
        data = _dataset([frames.read_frame("the drivers", given)], options)
        return replace(data, source=replace(data.source, files=()))

    found = series_or_deliveries(given, DRIVERS, options, read_series)
    if isinstance(found, Dataset):
        return _by_day(found, zone)
    return [driver for each in found for driver in _by_period(each, isinstance(given, tuple))]


def _dataset(tables: list[Table], options: ReadOptions) -> Dataset:
    """The columns that were asked for, or a portal's usual price, or else all."""
    if options.column or options.series_by:
        data, said = _read(tables, options)
    else:
        try:
            data, said = _read(tables, options)
            is_whole = bool(data.source.portal or not data.source.left_out)
        except DataError:
            is_whole = False
        if not is_whole:
            data, said = _read(tables, replace(options, all_columns=True))
            # A scenario may well hold one driver still while another moves.
            if still := [name for name, why in data.source.left_out.items() if why == "constant"]:
                data, said = _read(tables, replace(options, column=(*data.names, *still)))
    for text in said:
        messages.warn(f"Drivers: {text}")
    return data


def _read(tables: list[Table], options: ReadOptions) -> tuple[Dataset, list[str]]:
    """The data, and the reader's warnings."""
    with messages.collect() as said:
        data = prices.from_tables(tables, options)
    warnings = [text for kind, text in said if kind == "warning"]
    for name, cause in data.source.failed.items():
        # Drivers start at different times, so an extract may well have an empty column.
        columns = [(table, index) for table in tables for index in table.find(name)]
        contents = {by_content(t, i, read_numbers(t, i, options)) for t, i in columns}
        if contents != {"empty"}:
            raise DataError(cause)
        warnings.append(cause)
    return data, warnings


def _by_day(data: Dataset, zone: str) -> list[Driver]:
    """A day on another clock goes to the local day that holds most of it."""
    days = clock.to_wall(data.timeline.instants(0, len(data)) + DAY // 2, zone) // DAY
    aside = [name for name in data.names if is_about_trading(name)]
    left_out = dict.fromkeys(aside, "about trading") if len(aside) < len(data.names) else {}
    source = replace(data.source, left_out=data.source.left_out | left_out)
    daily = pd.DataFrame(data.values, days).groupby(level=0).mean()
    return [
        Driver(name, unit, daily[column].dropna(), source)
        for column, (name, unit) in enumerate(zip(data.names, data.units, strict=True))
        if name not in left_out
    ]


def _by_period(found: Deliveries, is_file: bool) -> list[Driver]:
    """Each column of numbers is a driver. Beside a single one, a column of words may name them."""
    table = found.table
    for row in range(len(found)):
        found.check(row, fixed=True)
    contracts = [parse_contract(row.name) for row in found.rows.each()]
    for row, contract in enumerate(contracts):
        if contract.hours != "base":
            raise DataError(
                f"{table.at(row)}: {contract} holds only some hours, and a driver has one value "
                "for each whole day. Leave out the hours."
            )
    first, stop = np.array([contract[:2] for contract in contracts], "M8[D]").astype(int).T
    numeric = [index for index in found.numeric if not is_about_trading(table.names[index])]
    columns = found.asked or numeric or found.numeric
    key = _naming_column(found, columns[0]) if len(columns) == 1 else None
    names, which = distinct(table.column(key)) if key is not None else ([""], 0 * first)
    leftovers.report(found, columns if key is None else [*columns, key])
    source, drivers = Source(files=(table.file,) * is_file, has_zone=False), []
    for index in columns:
        values = numbers_of(table, index, found.options)
        for code, name in enumerate(names):
            rows = np.flatnonzero((which == code) & ~np.isnan(values))
            rows = rows[np.argsort(first[rows], kind="stable")]
            for at in np.flatnonzero(first[rows][1:] < stop[rows][:-1])[:1]:
                one, other = rows[at : at + 2]
                raise DataError(
                    f"{table.at(other)}: {contracts[other]} overlaps {contracts[one]}. Give one "
                    "value for each day."
                )
            if len(rows):
                held, starts = (pd.Series(each[rows], stop[rows] - 1) for each in (values, first))
                unit = amounts.unit_in_rows(found, index, rows)
                drivers.append(Driver(name or table.names[index], unit, held, source, starts))
    return drivers


def _naming_column(found: Deliveries, values: int) -> int | None:
    """Where the values stand under a header such as `value`, or each period has several rows."""
    repeats = len({row.name for row in found.rows.different}) < len(found)
    if not (repeats or role(found.table.names[values]) in PRICES):
        return None
    worded = (index for index, cells in found.rows.cells.items() if all(cells.words))
    return next((index for index in worded if index != found.columns.name), None)
