"""From an xlsx workbook to tables: every sheet is laid out like a text file."""

import io
import re
import zipfile
from datetime import date, datetime, time, timedelta

from aggfc.errors import DataError
from aggfc.reading.cells import layout
from aggfc.reading.cells.containers import DAMAGE, Allowance
from aggfc.reading.cells.layout import Row, Sheet
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import NoTableError, Table, check_size, quoted_list

_CELL_MEMORY = 32


def read_workbook(
    file: str, content: bytes, options: ReadOptions, allowance: Allowance
) -> list[Table]:
    tables, skipped = [], []
    for name, values in _sheets(file, content, allowance).items():
        rows = [Row(line, [_as_text(v) for v in row]) for line, row in enumerate(values, 1)]
        anchor, dated = layout.find_anchor(row.cells for row in rows[:: len(rows) // 40 + 1])
        found = layout.split_tables(Sheet(file, anchor, options, name), rows) if dated else []
        # A cover sheet often has a date on it.
        if found and (len(found[0]) > 3 or found[0].details["header"] != "none"):
            tables += found
        else:
            skipped.append(name)
    if not tables:
        raise NoTableError(
            f"{file} has no sheet with a column of times and a column of values. "
            f"Its sheets are {quoted_list(skipped)}."
        )
    if skipped:
        tables[0].details["sheets without a series"] = quoted_list(skipped)
    return tables


def _sheets(file: str, content: bytes, allowance: Allowance) -> dict[str, list[list]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _check_extent(file, content, allowance)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except BaseException as error:
        # A panic in calamine is no Exception, and its class cannot be imported.
        panic = type(error).__name__ == "PanicException"
        if not (panic or isinstance(error, (CalamineError, OverflowError, *DAMAGE))):
            raise
        raise DataError(f"{file} is a damaged workbook ({error}). Save it again.") from None


def _check_extent(file: str, content: bytes, allowance: Allowance) -> None:
    """Calamine allocates a sheet's whole rectangle, so one far cell could fill the memory."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    for member in archive.infolist():
        xml = allowance.read(file, archive.open(member), len(content))
        cells = set(re.findall(rb"""\br=["']([A-Za-z]*)(\d+)["'][^>]*(?<!/)>""", xml))
        if b"sheetData" in xml and cells:
            rows = max((int(row) for letters, row in cells if letters), default=0)
            last = max((letters.upper() for letters, _ in cells), key=lambda c: (len(c), c))
            columns = sum((letter - 64) * 26**k for k, letter in enumerate(reversed(last)))
            check_size(file, rows, columns)
            allowance.spend(file, rows * columns * _CELL_MEMORY)


def _as_text(value: object) -> str:
    if isinstance(value, float):
        if value.is_integer():
            return str(int(value))
        # A fourth decimal shows that the point in 1.234 is no thousands mark.
        return repr(value) + "0" * (repr(value)[-4:-3] == ".")
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return str(value)
