"""From the bytes of a delimited text file to tables."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from aggfc.core import limits, messages
from aggfc.errors import DataError
from aggfc.reading.cells.layout import blocks, lists, undated
from aggfc.reading.cells.layout.blocks import Row, Sheet
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import STARTS_ROW, WRITTEN_DATE, time_kind
from aggfc.reading.table import Table, check_size, is_text

DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}
_WIDE = 10
_LIST_HEAD = 1000
"""Rows enough to find a list's header."""
_PLAIN_DECIMAL = re.compile(r"-?(0|[1-9]\d*)\.(\d\d?|\d{4,})")
_WRAPPED_LINE = re.compile(r'"((?:[^"]|"")*+)"[,;\t]*\n?')
_NEEDS_CARE = re.compile(r"""["'=]|(?<![^\W_]) """)
"""Quotes, a spreadsheet's guards, or a space that may be padding."""
_SWALLOWED_ROW = re.compile(rf"\n.*(?:{WRITTEN_DATE}|\d{{8}}).*[,;\t|]")


def read_text(file: str, data: bytes, options: ReadOptions, as_list: bool) -> list[Table]:
    """The tables in UTF-8 text."""
    lines = _count_lines(data)
    check_size(file, lines - 1, 1)
    sample = _sample_lines(file, data)
    marks = options.delimiter or "".join(DELIMITERS)
    anchors = {mark: _anchor(sample, mark) for mark in marks}
    delimiter = max(anchors, key=lambda mark: anchors[mark][1])
    anchor, dated = anchors[delimiter]

    def sheet(delimiter: str) -> Sheet:
        details = {"delimiter": DELIMITERS.get(delimiter, delimiter)}
        return Sheet(file, anchor, options, details=details)

    if as_list or not blocks.mostly_dated([_cells(line, delimiter) for line in sample], anchor):
        numeric = {mark: _rows_with_numbers(sample, mark) for mark in marks}
        mark = max(marks, key=numeric.__getitem__)
        if not numeric[mark]:  # A header alone.
            mark = max(marks, key="".join(sample).count)
        loose = _rows(file, _lines(data), mark)
        if as_list:
            head = list(islice(loose, _LIST_HEAD))
            whole = _rectangular_list(sheet(mark), head, data, mark)
            return [whole] if whole else lists.read_list(sheet(mark), [*head, *loose])
        if numeric[mark] and (tables := undated.read(sheet(mark), loose)):
            return tables
    found = sheet(delimiter)
    if delimiter == " " or not (options.delimiter or dated):
        # Where columns are aligned, a single space is part of a cell.
        aligned = all(re.search(r"\S  +\S", line) for line in sample[len(sample) // 2 :])
        data = re.sub(rb"  +" if aligned else rb" +", b"\t", re.sub(rb"(?m)^ +", b"", data))
        sample, delimiter = _sample_lines(file, data), "\t"
        anchor, dated = _anchor(sample, delimiter)
        found = sheet("space")
    if not dated:
        raise blocks.no_table(file, options)
    if table := _rectangular_table(found, data, delimiter, sample, lines):
        return [table]
    return blocks.split_tables(found, _rows(file, _lines(data), delimiter))


def _count_lines(data: bytes, block: int = 2**18) -> int:
    """Several times as fast as `bytes.count`."""
    view = np.frombuffer(data, np.uint8)
    blocks = (view[start : start + block] for start in range(0, len(view), block))
    return 1 + sum(int(np.count_nonzero(part == ord("\n"))) for part in blocks)


def _sample_lines(file: str, data: bytes, size: int = 24) -> list[str]:
    """Lines from all over the file, so that long titles or footers do not mislead."""
    starts = {data.rfind(b"\n", 0, len(data) * k // size) + 1 for k in range(size + 1)}
    lines = []
    for start in sorted(starts):
        stop = data.find(b"\n", start)
        stop = len(data) if stop < 0 else stop
        if stop - start > limits.LINE_BYTES:
            raise DataError(f"{file} has a line over the limit of {limits.LINE_BYTES:,} bytes.")
        if line := data[start:stop].decode().strip(" "):
            lines.append(line)
    return lines


def _anchor(sample: list[str], delimiter: str) -> tuple[int, int]:
    return blocks.find_anchor(_cells(line, delimiter) for line in sample if delimiter in line)


def _rows_with_numbers(sample: list[str], delimiter: str) -> int:
    """Where no times tell which mark parts the fields, numbers do."""
    rows = (_cells(line, delimiter) for line in sample if delimiter in line)
    return sum(len(cells) > 1 and any(map(blocks.is_number, cells)) for cells in rows)


def _cells(line: str, delimiter: str) -> list[str]:
    if line and delimiter != " " and not _NEEDS_CARE.search(line):
        return line.split(delimiter)
    try:
        return next(_rows("", [line], delimiter), Row(0, [])).cells
    except DataError:
        return []


def _lines(data: bytes) -> Iterator[str]:
    return (line.decode() for line in io.BytesIO(data))


def _rows(file: str, lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    def unwrapped(line: str) -> str:
        """A spreadsheet that took a line for one cell saves all of it in quotes."""
        wrapped = _WRAPPED_LINE.fullmatch(line)
        return wrapped[1].replace('""', '"') if wrapped and delimiter in wrapped[1] else line

    reader = csv.reader(map(unwrapped, lines), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(_SWALLOWED_ROW.search(cell) for cell in cells):
                raise csv.Error
            if cells:
                yield Row(line, [_unguarded(c) if c[:1] in ("=", "'") else c for c in cells])
            line = reader.line_num + 1
    except csv.Error:
        raise DataError(
            f"{file}, line {line}: a quotation mark is never closed, or a field is far too long. "
            "Mend that line."
        ) from None


def _unguarded(cell: str) -> str:
    """Without the marks that keep a spreadsheet from converting it: `'12` and `="12"`."""
    return re.sub(r"""^="(.*)"$|^'(?=[-+=@\d])(.*?)'?$""", r"\1\2", cell)


def _rectangular_table(
    sheet: Sheet, data: bytes, delimiter: str, sample: list[str], lines: int
) -> Table | None:
    """The fast path, for one block of equally long rows between any titles and footer."""
    above = []
    for first in _rows(sheet.file, _lines(data), delimiter):
        if sheet.is_data(first):
            break
        if first.filled:
            above.append(first)
    else:
        return None
    start, stop = 0, len(data)
    for _ in range(first.line - 1):
        start = data.index(b"\n", start) + 1
    line, footer = lines, list[Row]()
    for _ in range(blocks.LONGEST_FOOTER):
        begin = data.rfind(b"\n", 0, stop) + 1
        last = Row(line, _cells(data[begin:stop].decode(), delimiter))
        if sheet.is_data(last) or begin <= start:
            break
        if last.filled:
            footer.insert(0, last)
        stop, line = begin - 1, line - 1
    rows = line - first.line + 1
    check_size(sheet.file, rows, len(first.cells))
    decimals = _decimal_columns(sheet, sample, delimiter, first)
    content = pa.py_buffer(data)[start:stop]
    body = _parse(content, delimiter, len(first.cells), decimals)
    if body is None and decimals:
        body = _parse(content, delimiter, len(first.cells), set())
    if body is None:
        return None
    dated = pc.sum(pc.match_substring_regex(body.column(sheet.anchor), STARTS_ROW)).as_py()
    # Arrow knows neither quotes after padding nor a spreadsheet's guards.
    alike = all(
        not is_text(column.type) or (column[0].as_py() or "").strip() == cell.strip()
        for column, cell in zip(body.columns, first.cells, strict=True)
    )
    if dated != rows or not alike:
        return None
    blocks.check_footer(sheet, footer)
    return blocks.assemble(sheet, above, first, body.columns, np.arange(first.line, line + 1))


def _rectangular_list(sheet: Sheet, head: list[Row], data: bytes, delimiter: str) -> Table | None:
    """The fast path for a long list, if its rows are equally long and none needs care."""
    with messages.collect():
        found = lists.read_list(sheet, head) if len(head) == _LIST_HEAD else []
    if not found or not len(found[0]):
        return None
    table = found[0]
    content = data.split(b"\n", table.lines[0] - 1)[-1].rstrip(b"\n")
    rows, width = _count_lines(content), len(table.names)
    check_size(sheet.file, rows, width)
    careful = any(mark in content for mark in (b"#", b'="', b"'", delimiter.encode() + b" "))
    body = None if careful else _parse(pa.py_buffer(content), delimiter, width, set())
    if body is None or body.num_rows != rows or body.column(0).null_count:
        return None
    columns = [column.combine_chunks() for column in body.columns]
    return replace(table, column=columns.__getitem__, lines=table.lines[0] + np.arange(rows))


def _decimal_columns(sheet: Sheet, sample: list[str], delimiter: str, first: Row) -> set[int]:
    """The columns of a wide file that plainly hold numbers, and so need never be text."""
    if len(first.cells) < _WIDE or sheet.options.decimal == ",":
        return set()
    rows = [Row(first.line, _cells(line, delimiter)) for line in sample]
    rows = [row for row in rows if sheet.is_data(row) and len(row.cells) == len(first.cells)]
    columns = enumerate(zip(*(row.cells for row in rows), strict=True))
    return {
        index
        for index, cells in columns
        if index != sheet.anchor
        and any(map(_PLAIN_DECIMAL.fullmatch, cells))
        and not any(map(time_kind, cells[:1]))
    }


def _parse(content: pa.Buffer, delimiter: str, width: int, decimals: set[int]) -> pa.Table | None:
    types = {str(i): pa.float64() if i in decimals else pa.string() for i in range(width)}
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(content),
            pyarrow.csv.ReadOptions(column_names=list(types), block_size=2**20, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=delimiter),
            pyarrow.csv.ConvertOptions(
                column_types=types, null_values=[""], strings_can_be_null=True, check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
