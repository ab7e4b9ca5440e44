"""From an xlsx, xls, xlsb or ods workbook to tables: every sheet is laid out like a text file."""

import io
import os
import pickle
import re
import subprocess
import sys
import zipfile
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import islice
from pathlib import Path

from aggfc.core import limits, messages
from aggfc.errors import DataError
from aggfc.reading.cells.allowance import Allowance
from aggfc.reading.cells.containers import DAMAGE, XLSX
from aggfc.reading.cells.layout.blocks import Row, Sheet, is_number
from aggfc.reading.cells.layout.sheets import read_sheet
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import NoTableError, Table, check_size, quoted_list

XLS = b"\xd0\xcf\x11\xe0"
_CELL_MEMORY = 32
_CELL_BYTES = 4
"""What a cell of a sheet's rectangle counts for when unpacked: about what it would take in CSV."""
_FEWEST_NUMBERS = 12
_XLS_MEMORY = 2**28
_XLS_SECONDS = 60


def read_workbook(
    file: str, content: bytes, options: ReadOptions, allowance: Allowance, as_list: bool
) -> list[Table]:
    xlsx = not content.startswith(XLS) and XLSX in zipfile.ZipFile(io.BytesIO(content)).namelist()
    sheets = (_xlsx_sheets if xlsx else _sheets_from_process)(file, content, allowance)

    def read(name: str) -> list[Table]:
        rows = [
            Row(line, [_as_text(value) for value in row])
            for line, row in enumerate(sheets[name], 1)
            if row.count("") < len(row)
        ]
        return read_sheet(Sheet(file, 0, options, name, line_word="row"), rows, as_list)

    # A cover sheet often has dates on it. Beside a series, it counts only under the same header.
    covers = [] if as_list else [name for name in sheets if _is_slight(sheets[name])]
    found = {name: read(name) for name in sheets if name not in covers}
    headers = {table.names for tables in found.values() for table in tables}
    for name in covers:
        if headers:
            with suppress(DataError), messages.collect():
                found[name] = [table for table in read(name) if table.names in headers]
        else:
            found[name] = [t for t in read(name) if len(t) > 3 or t.details["header"] != "none"]
    tables = [table for name in sheets for table in found.get(name, [])]
    skipped = [name for name in sheets if not found.get(name)]
    if not tables:
        raise NoTableError(
            f"{file} has no sheet with a column of times and a column of values. "
            f"Its sheets are {quoted_list(skipped)}."
        )
    if skipped:
        tables[0].details["sheets without a series"] = quoted_list(skipped)
    return tables


def _is_slight(rows: list[list]) -> bool:
    numbers = (cell for row in rows for cell in row if is_number(_as_text(cell)))
    return len(list(islice(numbers, _FEWEST_NUMBERS))) < _FEWEST_NUMBERS


def _sheets_from_process(file: str, content: bytes, allowance: Allowance) -> dict[str, list[list]]:
    """Only xlsx can be checked before calamine, which may abort or hang on a damaged file."""
    memory = _XLS_MEMORY + limits.PACKING_RATIO * len(content)
    command = [sys.executable, "-P", str(Path(__file__).with_name("xls_process.py")), str(memory)]
    paths = {"PYTHONPATH": os.pathsep.join(sys.path)}
    try:
        done = subprocess.run(
            command,
            input=content,
            capture_output=True,
            env=os.environ | paths,
            timeout=_XLS_SECONDS,
        )
    except subprocess.TimeoutExpired:
        done = None
    if done is None or done.returncode:
        raise DataError(
            f"{file} is not a workbook, is damaged or protected by a password, or is over "
            "the limit for its size. Save it again as xlsx or CSV, with no password."
        )
    allowance.unpack(file, len(done.stdout))
    return dict(pickle.loads(done.stdout))


def _xlsx_sheets(file: str, content: bytes, allowance: Allowance) -> dict[str, list[list]]:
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
        xml = allowance.read(file, archive.open(member))
        cells = set(re.findall(rb"""\br=["']([A-Za-z]*)(\d+)["'][^>]*(?<!/)>""", xml))
        if b"sheetData" in xml and cells:
            rows = max((int(row) for letters, row in cells if letters), default=0)
            last = max((letters.upper() for letters, _ in cells), key=lambda c: (len(c), c))
            columns = sum((letter - 64) * 26**k for k, letter in enumerate(reversed(last)))
            check_size(file, rows, columns)
            allowance.unpack(file, rows * columns * _CELL_BYTES)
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
