"""What a table of quotes says above its rows: in headers, its title, or its sheet or file name."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from aggfc.forwards.contracts import named_hours
from aggfc.reading.patterns import COMPACT_DATE, WRITTEN_DATE
from aggfc.reading.table import Table, column_names

_REPEAT = re.compile(r" \(column \d+\)$")
ADDED_DATE = "trade date (from above the rows)"
_DATE = re.compile(rf"(?<![\d.])(?:{WRITTEN_DATE}|{COMPACT_DATE})(?!\d)")


def with_upper_header(table: Table) -> Table:
    """A line above the header may put Base and Peak over groups of columns."""
    upper = table.preamble[-1] if table.preamble else ()
    if len({_plain_hours(cell) for cell in upper} - {None}) < 2:
        return table
    names, group = [], ""
    for name, cell in zip(table.names, (*upper, *[""] * len(table.names)), strict=False):
        group = (_plain_hours(cell) or "") if cell.strip() else group
        names.append(f"{group} {_REPEAT.sub('', name)}")
    return replace(table, names=column_names(names), preamble=table.preamble[:-1])


def with_dates(table: Table, has_row_per_contract: bool) -> Table | None:
    """For a table without dates in its rows: the same with a last column of them, if any are found.

    People keep a column for each day, or a file for each day.
    """
    days = [index for index, name in enumerate(table.names) if _DATE.match(name)]
    if days and has_row_per_contract:
        return _stacked(table, days)
    dates = next(filter(None, ({m[0] for m in _DATE.finditer(t)} for t in _titles(table))), set())
    return _extended(table, ADDED_DATE, [*dates] * len(table)) if len(dates) == 1 else None


def title_hours(table: Table) -> str | None:
    """`peak` for a sheet named Peak."""
    return next(filter(None, map(_plain_hours, _titles(table))), None)


def _plain_hours(title: str) -> str | None:
    """In a title, two letters are too little to go by."""
    hours = named_hours(" ".join(re.findall(r"[^\W\d_]{3,}", title)))
    return hours if hours in ("base", "peak", "offpeak") else None


def _titles(table: Table) -> Iterator[str]:
    """The nearest to the table first."""
    yield " ".join(cell for row in table.preamble for cell in row)
    yield table.sheet
    yield re.split(r"[/\\]", table.file)[-1]


def _stacked(table: Table, days: list[int]) -> Table:
    keys = [index for index in range(len(table.names)) if index not in days]
    repeated = table.take(np.tile(np.arange(len(table)), len(days)))
    stacked = replace(
        repeated,
        names=tuple(table.names[index] for index in keys),
        types=tuple(table.types[index] for index in keys),
        units=(),
        column=lambda index: repeated.column(keys[index]),
    )
    prices = pa.concat_arrays([table.column(index).cast(pa.large_string()) for index in days])
    dates = np.repeat([table.names[index] for index in days], len(table)).tolist()
    return _extended(_extended(stacked, "settlement", prices.to_pylist()), ADDED_DATE, dates)


def _extended(table: Table, name: str, texts: list[str]) -> Table:
    cells, count = pa.array(texts, pa.large_string()), len(table.names)
    return replace(
        table,
        names=(*table.names, name),
        types=(*table.types, cells.type),
        column=lambda index: cells if index == count else table.column(index),
    )
