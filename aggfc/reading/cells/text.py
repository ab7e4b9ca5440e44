"""From the bytes of a delimited text file to tables."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from aggfc.core import limits
from aggfc.errors import DataError
from aggfc.reading.cells import layout
from aggfc.reading.cells.layout import Row, Sheet
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import STARTS_ROW, WRITTEN_DATE, time_kind
from aggfc.reading.table import NoTableError, Table, check_size, is_text

DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"%PDF": "a PDF file",
    b"<": "a web page or XML",
    b"{": "JSON",
    b"[{": "JSON",
}
_WIDE = 10
_PLAIN_DECIMAL = re.compile(r"-?(0|[1-9]\d*)\.(\d\d?|\d{4,})")
_WRAPPED_LINE = re.compile(r'"((?:[^"]|"")*+)"[,;\t]*\n?')
_SWALLOWED_ROW = re.compile(rf"\n.*(?:{WRITTEN_DATE}|\d{{8}}).*[,;\t|]")


def read_text(file: str, content: bytes, options: ReadOptions) -> list[Table]:
    data, encoding = _as_utf8(file, content, options)
    lines = _count_lines(data)
    check_size(file, lines - 1, 1)
    sample = _sample_lines(file, data)
    anchors = {mark: _anchor(sample, mark) for mark in options.delimiter or DELIMITERS}
    delimiter = max(anchors, key=lambda mark: anchors[mark][1])
    anchor, dated = anchors[delimiter]
    details = {"encoding": encoding, "delimiter": DELIMITERS.get(delimiter, delimiter)}
    if delimiter == " " or not (options.delimiter or dated):
        # Where columns are aligned, a single space is part of a cell.
        aligned = all(re.search(r"\S  +\S", line) for line in sample[len(sample) // 2 :])
        data = re.sub(rb"  +" if aligned else rb" +", b"\t", re.sub(rb"(?m)^ +", b"", data))
        sample, delimiter, details["delimiter"] = _sample_lines(file, data), "\t", "space"
        anchor, dated = _anchor(sample, delimiter)
    if not dated:
        raise layout.no_table(file, options)
    sheet = Sheet(file, anchor, options, details=details)
    if table := _rectangular_table(sheet, data, delimiter, sample, lines):
        return [table]
    return layout.split_tables(sheet, _rows(file, _lines(data), delimiter))


def _as_utf8(file: str, content: bytes, options: ReadOptions) -> tuple[bytes, str]:
    """The text in UTF-8 with plain line ends, and the encoding that it had."""
    start = content[:200].removeprefix(codecs.BOM_UTF8).lstrip()
    for magic, kind in _FOREIGN.items():
        if start.startswith(magic):
            raise DataError(f"{file} is {kind}. Save the data as CSV, xlsx or Parquet.")
    encoding = options.encoding or _guess_encoding(content)
    try:
        if encoding != "utf-8" or options.encoding:
            content = content.decode(encoding).encode()
    except ValueError:
        raise DataError(
            f"{file} is damaged, or is not {encoding} text. "
            f"If it has another encoding, give {options.flag('encoding', 'NAME')}."
        ) from None
    if codecs.BOM_UTF8[:1] in content:
        content = content.replace(codecs.BOM_UTF8, b"")
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    content = content.rstrip(b"\0\x1a")
    if b"\0" in content:
        raise DataError(f"{file} is damaged, or is not text, xlsx, Parquet, gzip or zip.")
    if not content or content.isspace():
        raise NoTableError(f"{file} is empty.")
    return content, encoding


def _guess_encoding(content: bytes) -> str:
    for mark, encoding in _BOMS.items():
        if content.startswith(mark):
            return encoding
    head = content[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros):
            return encoding
    if content.isascii():
        return "utf-8"
    for encoding in ("utf-8", "cp1252"):
        try:
            content.decode(encoding)
        except UnicodeDecodeError:
            continue
        return encoding
    return "latin-1"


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
    return layout.find_anchor(_cells(line, delimiter) for line in sample if delimiter in line)


def _cells(line: str, delimiter: str) -> list[str]:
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
        if any(cell.strip() for cell in first.cells):
            above.append(first)
    else:
        return None
    start, stop = 0, len(data)
    for _ in range(first.line - 1):
        start = data.index(b"\n", start) + 1
    line, footer = lines, list[Row]()
    for _ in range(layout.LONGEST_FOOTER):
        begin = data.rfind(b"\n", 0, stop) + 1
        last = Row(line, _cells(data[begin:stop].decode(), delimiter))
        if sheet.is_data(last) or begin <= start:
            break
        if any(cell.strip() for cell in last.cells):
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
    layout.check_footer(sheet, footer)
    return layout.assemble(sheet, above, first, body.columns, np.arange(first.line, line + 1))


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
