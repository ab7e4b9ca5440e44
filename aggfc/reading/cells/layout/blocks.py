"""Finding the tables in rows of text: titles, header, units, data and footer."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from aggfc.core import messages
from aggfc.core.arrays import IntArray
from aggfc.core.spans import counted, listed
from aggfc.errors import DataError
from aggfc.reading import units
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import NUMBER, STARTS_ROW, TIME_NAME, time_kind
from aggfc.reading.table import NoTableError, Table, check_size, column_names, quoted

LONGEST_FOOTER = 30
_STARTS_ROW = re.compile(STARTS_ROW)
_SUMMARY = re.compile(
    r"(sub|grand )?total|sum|average|avg|mean|min|max|gesamt|mittel|celkem|base|(off.?)?peak|#",
    re.IGNORECASE,
)
_TIME_UNIT = re.compile(r"[\[(].*|-?|units?:?|einheit|utc|gmt|ces?t|.*(yy|hh|iso ?8601).*", re.I)
_TYPES = ("date", "datetime", "string", "number")


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [text for cell in self.cells if (text := cell.strip())]


@dataclass(frozen=True)
class Sheet:
    """Where rows come from, and which of their cells tells data from other text."""

    file: str
    anchor: int
    options: ReadOptions
    name: str = ""
    details: dict[str, str] = field(default_factory=dict)
    line_word: str = "line"

    def at(self, row: Row) -> str:
        title = f'{self.file} (sheet "{self.name}")' if self.name else self.file
        return f"{title}, {self.line_word} {row.line}"

    def time_cell(self, row: Row) -> str:
        return row.cells[self.anchor].strip() if self.anchor < len(row.cells) else ""

    def labels(self, row: Row) -> list[str]:
        """The filled cells, but for that of the time."""
        return [c.strip() for i, c in enumerate(row.cells) if i != self.anchor and c.strip()]

    def with_header(self, header: Row | None) -> "Sheet":
        line = header.line if header else 0
        return replace(self, options=replace(self.options, header_line=line))

    def is_data(self, row: Row) -> bool:
        below_header = row.line > (self.options.header_line or 0)
        return below_header and _STARTS_ROW.match(self.time_cell(row)) is not None


def find_anchor(sample: Iterable[Sequence[str]]) -> tuple[int, int]:
    """The column that most surely holds times, and in how many of the rows it does."""
    counts = Counter(
        (kind, index)
        for cells in sample
        if len(cells) > 1
        for index, cell in enumerate(cells)
        if (index < 30 or index >= len(cells) - 10) and (kind := time_kind(cell))
    )
    most = max(counts.values(), default=0)
    # A year or a count of days is easily mistaken for a value, so those come last.
    for kinds in (["written"], ["compact"], ["epoch"], ["year", "serial"]):
        found = [(-n, i) for (kind, i), n in counts.items() if kind in kinds and 2 * n > most]
        if found:
            count, index = min(found, key=lambda pair: pair[1] if len(kinds) > 1 else pair)
            return index, -count
    return 0, 0


def mostly_dated(sample: Sequence[Sequence[str]], anchor: int) -> bool:
    return 2 * sum(is_date(cells[anchor]) for cells in sample if anchor < len(cells)) > len(sample)


def no_table(title: str, options: ReadOptions) -> NoTableError:
    return NoTableError(
        f"{title} has no rows with a time and a value. Times must look like 2025-03-01 14:00, "
        f"01.03.2025 14:00 or 2025030114. If its fields are parted by an unusual mark, give "
        f"{options.flag('delimiter', 'MARK')}."
    )


def split_tables(sheet: Sheet, rows: Iterable[Row]) -> list[Table]:
    """One table for each header, since files get pasted together and some hold several."""
    blocks: list[tuple[list[Row], list[Row]]] = []
    between: list[Row] = []
    for row in rows:
        if not sheet.is_data(row):
            if row.filled:
                between.append(row)
            continue
        if not blocks or (between and _starts_table(sheet, between, row, blocks[-1][1])):
            blocks.append((between, []))
        else:
            check_interruption(sheet, between)
        blocks[-1][1].append(row)
        between = []
    if not blocks:
        raise no_table(sheet.file, sheet.options)
    check_size(sheet.file, 0, 0, tables=len(blocks))
    check_footer(sheet, between)

    tables: list[Table] = []
    main = max(blocks, key=lambda block: (_distinct_times(sheet, block[1]) > 0, len(block[1])))
    main_header = find_header(sheet, main[0], main[1][0])
    earlier, passed = list[Row](), list[Row]()
    for above, body in blocks:
        header = find_header(sheet, above, body[0])
        alike = header and main_header and header.cells == main_header.cells
        if body is main[1] or alike or _distinct_times(sheet, body) > 3:
            tables.append(ragged_table(sheet, earlier + above, body))
            earlier += [row for row in above if header and row.line < header.line][:2000]
        else:  # Not a series, but lines of metadata.
            earlier += above + body
            passed += [row for row in body if is_date(sheet.time_cell(row)) and _has_number(row)]
    if passed:
        tables[0].details["rows left out"] = listed(
            f"{sheet.line_word} {row.line}" for row in passed
        )
    return tables


def _distinct_times(sheet: Sheet, body: list[Row]) -> int:
    cells = {sheet.time_cell(row) for row in body[:: len(body) // 50 + 1]}
    return sum(time_kind(cell) is not None for cell in cells)


def _starts_table(sheet: Sheet, between: list[Row], first: Row, previous: list[Row]) -> bool:
    header = find_header(sheet, between, first)
    if header is None or sheet.options.header_line is not None:
        return False
    name = sheet.time_cell(header)
    in_words = not _has_number(header) and not _SUMMARY.match(name)
    return bool(TIME_NAME.search(name)) or (in_words and (len(previous) <= 3 or not name))


def _has_number(row: Row) -> bool:
    return any(NUMBER.fullmatch(cell.strip()) for cell in row.cells)


def is_date(cell: str) -> bool:
    """Plainly so, unlike a year or a count of days, which may as well be a value."""
    return time_kind(cell) in ("written", "compact")


def is_number(cell: str) -> bool:
    return NUMBER.fullmatch(cell.strip()) is not None and time_kind(cell) != "written"


def check_interruption(sheet: Sheet, rows: list[Row]) -> None:
    for row in rows:
        label = row.filled[0]
        if _has_number(row) and not _SUMMARY.match(label):
            time = sheet.time_cell(row)
            problem = f"{quoted(time)} is not a time" if time else "the time is missing"
            raise DataError(f"{sheet.at(row)}: {problem}. Mend or remove that row.")


def check_footer(sheet: Sheet, rows: list[Row]) -> None:
    numeric = [row for row in rows if _has_number(row)]
    if len(numeric) > LONGEST_FOOTER:
        check_interruption(sheet, numeric)
    for row in numeric:
        if not _SUMMARY.match(row.filled[0]):
            messages.warn(f"{sheet.at(row)} has numbers but no time, and was taken for a footer.")
            break
    if rows:
        sheet.details["footer"] = f"{counted(len(rows), 'line')} left out"


def find_header(sheet: Sheet, above: list[Row], first: Row) -> Row | None:
    """The nearest row above the data that names its columns."""
    if (line := sheet.options.header_line) is not None:
        return next((row for row in above if row.line == line), None)
    needed = len(first.filled) // 2
    fitting = []
    for row in reversed(above[-50:]):
        names = sheet.labels(row)
        comment = row.cells[0].lstrip().startswith("#") and len(row.cells) != len(first.cells)
        data = all(NUMBER.fullmatch(n) for n in names) and any(re.search("[.,]", n) for n in names)
        rule = not re.search(r"[^-=_:+* ]", "".join(names))
        if len(names) >= max(needed - 1, 1) and not (comment or data or rule):
            fitting.append(row)
    if len(fitting) > 1 and _is_unit_line(sheet, fitting[0], fitting[1]):
        return fitting[1]
    return fitting[0] if fitting else None


def _is_unit_line(sheet: Sheet, row: Row, header: Row) -> bool:
    cells, names = sheet.labels(row), sheet.labels(header)
    time = sheet.time_cell(row)
    if time.lower() in _TYPES and time == sheet.time_cell(header):  # As ISO New England's.
        return any(units.is_unit(cell) or cell.lower() in _TYPES for cell in cells)
    if not (_TIME_UNIT.fullmatch(time) or units.is_unit(time)):
        return False
    # No list holds every unit, but units repeat where names do not.
    repeats = len(set(cells)) < len(cells) <= len(names) == len(set(names))
    if repeats and not time and TIME_NAME.search(sheet.time_cell(header)):
        return not _has_number(row)
    return 2 * sum(map(units.is_unit, cells)) >= max(len(cells), 1)


def ragged_table(sheet: Sheet, above: list[Row], body: list[Row]) -> Table:
    widths = Counter(len(row.cells) for row in body)
    check_size(sheet.file, len(body), max(widths))
    usual = max(widths, key=lambda width: (widths[width], width))
    header = find_header(sheet, above, body[0])
    named = len(header.cells) if header else usual
    for row in body:
        if len(row.cells) > named and any(cell.strip() for cell in row.cells[named:]):
            raise _too_wide(sheet, row, named)
    if short := [row for row in body if len(row.cells) < min(usual, named)]:
        messages.warn(
            f"{sheet.at(short[0])} has fewer fields than the others "
            f"({counted(len(short), 'such line')}). The missing ones were taken to be the last."
        )
    columns = [
        pa.array([cell or None for cell in cells], pa.string())
        for cells in zip_longest(*(row.cells for row in body))
    ]
    return assemble(sheet, above, body[0], columns, np.array([row.line for row in body]))


def _too_wide(sheet: Sheet, row: Row, named: int) -> DataError:
    return DataError(
        f"{sheet.at(row)} has {len(row.cells)} fields where {named} are expected. A number with "
        "a comma in it needs quotes; if the header was mistaken, give "
        f"{sheet.options.flag('header_line', 'N')} or {sheet.options.flag('delimiter', 'MARK')}."
    )


def assemble(
    sheet: Sheet, above: list[Row], first: Row, columns: list[pa.Array], lines: IntArray
) -> Table:
    """Name the columns of a table's body from the rows above it."""
    header = find_header(sheet, above, first)
    if sheet.options.header_line and header is None:
        flag = sheet.options.flag("header_line", str(sheet.options.header_line))
        raise DataError(f"{sheet.file} has no column names where {flag} says.")
    cells = list(header.cells) if header else [""] * len(columns)
    cells[0] = cells[0].lstrip("#% ") if cells[0].strip("#% ") else cells[0]
    for extra in columns[len(cells) :]:
        if filled := [row for row, cell in enumerate(extra.to_pylist()) if str(cell or "").strip()]:
            raise _too_wide(sheet, Row(int(lines[filled[0]]), [""] * len(columns)), len(cells))
    columns = columns + [pa.nulls(len(lines), pa.string())] * (len(cells) - len(columns))
    below = [row for row in above if header and row.line > header.line]
    unit_line = next((r.cells for r in below if header and _is_unit_line(sheet, r, header)), [])
    check_interruption(sheet, [row for row in below if row.cells is not unit_line])
    word = sheet.line_word
    return Table(
        file=sheet.file,
        names=column_names(cells),
        types=tuple(column.type for column in columns[: len(cells)]),
        column=lambda index: _whole(columns[index]),
        lines=lines,
        line_word=word,
        sheet=sheet.name,
        units=tuple("" if c.strip().lower() in _TYPES else c.strip() for c in unit_line),
        preamble=tuple(tuple(row.cells) for row in above if not header or row.line < header.line),
        details=sheet.details | {"header": f"{word} {header.line}" if header else "none"},
    )


def _whole(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    if not isinstance(column, pa.ChunkedArray):
        return column
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
