"""Telling JSON, XML and web pages from each other, and from delimited text."""

import re

from aggfc.core import limits
from aggfc.errors import DataError
from aggfc.reading.cells.allowance import Allowance
from aggfc.reading.cells.layout.blocks import Sheet
from aggfc.reading.cells.layout.sheets import read_sheet
from aggfc.reading.cells.web import json_text
from aggfc.reading.cells.web.nested_tables import read_nested
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import NoTableError, Table

_MARKUP = re.compile(rb"\s*<(?!\w+>[,;\t])")
"""Unlike a header such as `<DATE>,<CLOSE>`."""


def is_document(data: bytes) -> bool:
    return bool(_MARKUP.match(data) or json_text.START.match(data))


def read_document(
    file: str, data: bytes, options: ReadOptions, allowance: Allowance, as_list: bool
) -> list[Table]:
    if len(data) > limits.DOCUMENT_BYTES:
        raise DataError(
            f"{file} has {len(data):,} bytes, and the limit for JSON, XML and HTML is "
            f"{limits.DOCUMENT_BYTES:,}. Download it in parts, or as CSV."
        )
    if not _MARKUP.match(data):
        values = json_text.parse(file, data.decode())
        return read_nested(file, "JSON", values, options, allowance, as_list)
    # Their parsers are a megabyte that other runs need not load.
    from aggfc.reading.cells.standards import green_button
    from aggfc.reading.cells.web import entsoe, html_tables, xml_text

    if html_tables.START.match(data):
        rows = html_tables.read_rows(file, data.decode(), allowance)
        sheet = Sheet(file, 0, options, details={"format": "HTML"}, line_word="row")
        if tables := read_sheet(sheet, rows, as_list):
            return tables
        raise NoTableError(
            f"{file} is a web page with no table of times and values. If the portal asked you to "
            "log in, do so and download the file again."
        )
    (root,) = xml_text.parse(file, data).values()
    if entsoe.is_market_document(root):
        return [entsoe.read_document(file, root, allowance)]
    if green_button.is_feed(root):
        return [green_button.read(file, root)]
    return read_nested(file, "XML", root, options, allowance, as_list)
