"""From files or a pandas object to tables of deliveries."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from aggfc.core import messages
from aggfc.core.dataset import Dataset
from aggfc.core.spans import DAY, some
from aggfc.errors import DataError
from aggfc.reading.cells import containers, formats, frames
from aggfc.reading.cells.layout.lists import with_units_row
from aggfc.reading.deliveries.codes import with_users_meanings
from aggfc.reading.deliveries.columns import (
    Columns,
    Kind,
    find_columns,
    holds_times,
    is_part_of_year,
)
from aggfc.reading.deliveries.grammar.headers import PERIODS, role, with_role
from aggfc.reading.deliveries.grammar.names import (
    EXAMPLES,
    is_relative,
    names_period,
    parse_contract,
)
from aggfc.reading.deliveries.grammar.words import tidy, words_in
from aggfc.reading.deliveries.layout import a_row_for_each, with_date_of_title, with_year_of_title
from aggfc.reading.deliveries.table import Deliveries
from aggfc.reading.options import ReadOptions, checked
from aggfc.reading.table import NoTableError, Table, distinct, quoted, quoted_list
from aggfc.reading.values.columns import filtered

PREFIX = "prefix"
"""As a column of `where`, it picks the rows that have a word in their name."""
_MOST_GUESSED_BYTES = 2**23
"""Decades of a market's quotes take less. A larger file's refusal should not wait for a retry."""
_PLAINLY_A_SERIES = 100
"""So many values in a row, each a day or less apart, are no list of periods."""

Series = TypeVar("Series", bound=Dataset)


def read_deliveries(given: Any, kind: Kind, options: ReadOptions) -> list[Deliveries]:
    """From a tuple of paths or a pandas object. A book of hedges may be a header alone."""
    options, found, strays = checked(options), [], []
    prefixes = [each for each in options.where if each.lower().startswith(f"{PREFIX}=")]
    by_column = replace(options, where=tuple(w for w in options.where if w not in prefixes))
    picked = [filtered(table, by_column) for table in _tables(given, kind, options)]
    if picked and all(miss for _, miss in picked):
        raise next(miss for _, miss in picked if miss)
    for table in (table for table, miss in picked if not miss):
        try:
            own = _deliveries(with_users_meanings(table, options), kind, options)
            siblings = any(t.file == table.file and t.sheet != table.sheet for t, _ in picked)
            own = replace(own, has_sibling_sheets=siblings)
            found.append(_with_prefix(own, prefixes) if prefixes else own)
        except NoTableError as error:
            strays.append((table.title, error))
    if strays and (kind.has_sides or not found):
        raise strays[0][1]
    if strays:
        messages.warn(f"no {kind.noun} were found in {some([title for title, _ in strays], 5)}.")
    if (count := sum(map(len, found))) > kind.most_rows:
        raise _too_many(found[0].table, count, kind)
    return found


def series_or_deliveries(
    given: Any,
    kind: Kind,
    options: ReadOptions,
    read_series: Callable[[Any], Series],
    are_meant: Callable[[list[Deliveries]], bool] | None = None,
) -> Series | list[Deliveries]:
    """For an option that takes either a time series or a list of periods. Each file is opened once.

    By default, a list is meant if each period has one row, and some period lasts over a day.
    """
    given = tuple(containers.blobs(given)) if isinstance(given, tuple) else given
    series: Series | list[Deliveries] | None = None
    refusal = None
    with messages.collect() as said:
        try:
            series = read_series(given)
        except DataError as error:
            refusal = error
    is_large = isinstance(given, tuple) and containers.exceed(given, _MOST_GUESSED_BYTES)
    if not (is_large or (isinstance(series, Dataset) and _is_dense(series))):
        with messages.collect() as said_of_list:
            try:
                found = read_deliveries(given, kind, options)
                if (are_meant or _are_periods)(found):
                    said, series = said_of_list, found
            except DataError as error:
                # A list's own fault says more than that the file holds no series.
                if isinstance(refusal, NoTableError) and not isinstance(error, NoTableError):
                    refusal = error
    if series is None:
        raise refusal or DataError("the file cannot be read.")
    for message in said:
        messages.send(message)
    return series


def _is_dense(series: Dataset) -> bool:
    gaps = np.diff(np.flatnonzero(~np.isnan(series.values).all(axis=1))) * series.timeline.step
    return bool((gaps <= DAY).sum() >= _PLAINLY_A_SERIES)


def _are_periods(found: list[Deliveries]) -> bool:
    """A history of the front contract has a row for each date, and is a series."""
    for each in found:
        dates = each.dates[0]
        if len(np.unique(dates[~np.isnan(dates)])) == len(each) > 1:
            return False
    names = {row.name for each in found for row in each.rows.different if row.name}
    fixed = [parse_contract(name) for name in names if not is_relative(name)]
    is_long = any((end - first).days > 1 for first, end, *_ in fixed) or len(fixed) < len(names)
    return is_long and sum(map(len, found)) <= _PLAINLY_A_SERIES * len(names)


def _tables(given: Any, kind: Kind, options: ReadOptions) -> list[Table]:
    if isinstance(given, tuple):
        tables = formats.load_lists(given, options, may_be_empty=kind.has_sides)
    else:
        items = frames.titled(f"the table of {kind.noun}", given)
        items = [(title, data) for title, data in items if not (kind.has_sides and data.empty)]
        if not items:
            return []
        tables = [with_units_row(_table_of(title, data, kind)) for title, data in items]
    if not any(map(len, tables)) and not any(role(n) == "price" for t in tables for n in t.names):
        raise DataError(f"{tables[0].title} has no rows with a number.")
    for table in (table for table in tables if len(table) > kind.most_rows and not options.where):
        raise _too_many(table, len(table), kind)
    return [table for table in tables if len(table)]


def _too_many(table: Table, count: int, kind: Kind) -> DataError:
    return DataError(
        f"{table.title} has {count:,} rows of {kind.noun}, and the limit is {kind.most_rows:,}. "
        "Remove the rows that are no longer needed, or add up those for the same delivery."
    )


def _table_of(title: str, data: pd.Series | pd.DataFrame, kind: Kind) -> Table:
    """A pandas period keeps its length, and an index of years counts as a column."""
    if isinstance(data, pd.Series):
        data = data.to_frame((*kind.needs, "value")[0] if data.name is None else data.name)
    if isinstance(data, pd.DataFrame):
        if pd.api.types.is_integer_dtype(data.index) and data.index.isin(range(1990, 2100)).all():
            data = data.rename_axis(data.index.name or "year")
        if isinstance(data.index, pd.PeriodIndex):
            data = data.set_axis(data.index.astype(str))
        periods = [name for name, own in data.dtypes.items() if isinstance(own, pd.PeriodDtype)]
        data = data.astype(dict.fromkeys(periods, str))
    return frames.read_frame(title, data)


def _deliveries(table: Table, kind: Kind, options: ReadOptions) -> Deliveries:
    headers = table.names
    if not find_columns(table, kind, options).has_periods and _part_of_year(table):
        is_across = any(map(names_period, headers))
        table = table if is_across or not table.preamble else with_year_of_title(table)
    table, asked, layout = a_row_for_each(table, kind, options)
    if not len(table):
        raise NoTableError(f"{table.title} has no rows with a number.")
    columns = find_columns(table, kind, options)
    if columns.dated is None and kind.needs == ("price",):
        table = with_date_of_title(table)
        columns = find_columns(table, kind, options)
    found = Deliveries(table, columns, kind, replace(options, column=tuple(asked)), layout)
    if not columns.has_periods and columns.dated is not None:
        # A budget often names each month by a plain date.
        as_months = replace(found, columns=Columns(start=columns.dated))
        is_plain = role(table.names[columns.dated]) != "traded" and len(table) <= kind.most_rows
        is_once = is_plain and len(distinct(table.column(columns.dated))[0]) == len(table)
        found = as_months if is_once and as_months.rows.periods.reading else found
    if not found.columns.has_periods:
        if part := _part_of_year(table):
            raise DataError(
                f"{table.title} has {quoted(part)}, and periods need their year. Write 2027-01, or "
                'add a column "year".'
            )
        # Each row then says what is wrong with its name.
        for index in (i for i in with_role(table, *PERIODS) if not holds_times(table, i)):
            return replace(found, columns=columns._replace(name=index))
        raise NoTableError(
            f"{table.title} names no periods in {quoted_list(headers, 8)}. A table of {kind.noun} "
            f"needs a column of names with their year ({EXAMPLES}), columns for the start and the "
            "end, or a column for each period."
        )
    return found


def _part_of_year(table: Table) -> str:
    """A header or a cell such as `Jan` or `Q1`, if there is any."""
    cells = (cell for index in range(len(table.names))[:3] for cell in table.sample(index))
    return next(filter(is_part_of_year, [*table.names, *cells]), "")


def _with_prefix(found: Deliveries, conditions: list[str]) -> Deliveries:
    wanted = {tidy(condition.partition("=")[2]) for condition in conditions}
    names = [row.written for row in found.rows.different]
    chosen = np.array([any(word.text in wanted for word in words_in(name)) for name in names])
    if not chosen.any():
        raise NoTableError(
            f"{found.table.title} has no contract with {quoted(min(wanted))} in its name. "
            f"It has {quoted_list(names, 6)}."
        )
    # The user knows the word, so it needs no warning.
    options = replace(found.options, ignore=(*found.options.ignore, *wanted))
    return replace(found.take(np.flatnonzero(chosen[found.rows.codes])), options=options)
