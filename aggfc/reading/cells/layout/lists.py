"""Lists, such as of contracts, whose rows need no time and of which none is passed over."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa

from aggfc.reading.cells.layout import blocks
from aggfc.reading.cells.layout.blocks import Row, Sheet
from aggfc.reading.patterns import time_kind
from aggfc.reading.table import Table, column_names
from aggfc.reading.units import is_unit


def read_list(sheet: Sheet, rows: list[Row]) -> list[Table]:
    """Every row from the first that holds a number, under the header above it."""
    rows = [row for row in rows if row.filled]
    numeric = [row for row in rows if any(map(blocks.is_number, row.cells)) and not _comment(row)]
    if not numeric:
        return _header_alone(sheet, rows)
    usual = Counter(len(row.filled) for row in numeric).most_common(1)[0][0]
    if (line := sheet.options.header_line) is None:
        full = [row for row in numeric if 2 * len(row.filled) > usual]
        first = next((row for row in full if not _names_years(row)), full[-1])
        above = [row for row in rows if row.line < first.line]
        # Rows whose number is missing or mistyped belong to the list all the same.
        named = [row for row in above if len(row.filled) >= max(usual, 2) and not _comment(row)]
        while len(named) > 1 and _like(named[-1], first):
            named.pop()
        header = blocks.find_header(sheet, named or above, first)
        line = header.line if header else first.line - 1
        sheet = sheet.with_header(header)
    body = [row for row in rows if row.line > line and not _comment(row)]
    above = [row for row in rows if row.line <= line]
    return [blocks.ragged_table(sheet, above, body)] if body else []


def with_units_row(table: Table) -> Table:
    """A first row without a digit, but with a unit, belongs to the header."""
    cells = tuple(table.cell(index, 0) for index in range(len(table.names)))
    if len(table) < 2 or any(map(_has_digit, cells)) or not any(map(is_unit, cells)):
        return table
    return replace(table.take(np.arange(1, len(table))), units=cells)


def _header_alone(sheet: Sheet, rows: list[Row]) -> list[Table]:
    """A list that has no entry yet, as a table without rows."""
    rows = [row for row in rows if not _comment(row)]
    if len(rows) > 1 and all(map(is_unit, rows[-1].filled)):
        rows.pop()
    if not rows or len(rows[-1].filled) < 2 or any(map(_has_digit, rows[-1].filled)):
        return []
    if any(len(row.filled) >= len(rows[-1].filled) for row in rows[:-1]):
        return []
    names, empty = column_names(rows[-1].cells), pa.array([], pa.string())
    kinds, lines = (empty.type,) * len(names), np.empty(0, np.int64)
    return [Table(sheet.file, names, kinds, lambda _: empty, lines, sheet.line_word, sheet.name)]


def _comment(row: Row) -> bool:
    return row.filled[0].startswith("#")


def _names_years(row: Row) -> bool:
    """Whether it is a header such as `date,2027,2028`, unlike `Jan-27,2000`."""
    numbers = [cell for cell in row.filled if blocks.is_number(cell)]
    pair = len(row.filled) == 2 and _has_digit(row.filled[0])
    # A spreadsheet turns a header such as Jan-27 into a date.
    dated = any(map(blocks.is_date, row.filled)) and _has_digit(row.filled[0])
    return all(time_kind(cell) == "year" for cell in numbers) and not (pair or dated)


def _like(row: Row, first: Row) -> bool:
    return _has_digit(row.filled[0]) and not blocks.is_number(first.filled[0])


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))
