"""From the tables of a web page to rows. Portals often save such a page as `.xls`.

Excel's XML of 2003, which also goes by that suffix, has the same shape under other names.
"""

import re
from html.parser import HTMLParser

from aggfc.core import limits
from aggfc.errors import DataError
from aggfc.reading.cells.allowance import Allowance
from aggfc.reading.cells.layout.blocks import Row
from aggfc.reading.cells.web.records import too_deep

START = re.compile(
    rb"(?is)\s*+(?><\?.{0,200}?>\s*|<!--.{0,2000}?-->\s*){0,5}"
    rb"<(!doctype html|html|head|meta|body|table|style|div|title|h[1-6]|p|br|(ss:)?workbook)[\s>/]"
)
_ROWS, _CELLS = ("tr", "row"), ("td", "th", "cell")
_BREAKS = ("br", "p", "div", "caption", "title", "h1", "h2", "h3", "h4", "h5", "h6")
_HIDDEN = ("script", "style", "xml", "comment", "documentproperties", "excelworkbook")
_CELL_BYTES = 8
_SPARE_CELLS = 100_000
"""Beyond one for each character. A written cell takes several, so only wild spans need more."""


class _Parser(HTMLParser):
    """Text outside cells becomes rows of one cell, which serve as titles."""

    def __init__(self, file: str, allowance: Allowance, most_cells: int) -> None:
        super().__init__()
        self.file, self.allowance, self.cells_left = file, allowance, most_cells
        self.rows: list[Row] = []
        self.cells: list[str] = []
        self.text: list[str] = []
        self.span: tuple[int, int] | None = None
        """The columns and rows that the open cell covers."""
        self.from_above: dict[int, tuple[str, int]] = {}
        """By column, a cell that reaches into the coming rows, and into how many."""
        self.hidden = ""
        self.depth = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        if self.hidden or tag in _HIDDEN:
            self.hidden = self.hidden or tag
        elif tag in _CELLS:
            self._end_cell()
            numbers = {k: int(v) for k, v in attrs if v and re.fullmatch("[0-9]{1,5}", v)}
            self._add([""] * (numbers.get("ss:index", 0) - 1 - len(self.cells)))
            self.span = (
                numbers.get("colspan", 1 + numbers.get("ss:mergeacross", 0)),
                numbers.get("rowspan", 1 + numbers.get("ss:mergedown", 0)),
            )
        else:
            self._boundary(tag, 1)

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if self.hidden:
            self.hidden = "" if tag == self.hidden else self.hidden
        elif tag in _CELLS:
            self._end_cell()
        else:
            self._boundary(tag, -1)

    def handle_data(self, data: str) -> None:
        if not self.hidden:
            self.text.append(data)

    def _boundary(self, tag: str, deeper: int) -> None:
        if tag in _BREAKS and self.span:
            self.text.append(" ")
        elif tag in (*_ROWS, "table") or (tag in _BREAKS and not self.cells):
            self._end_cell()
            if self.cells:
                self._fill_from_above()
                self.rows.append(Row(len(self.rows) + 1, self.cells))
                self.cells = []
        if tag == "table":
            self.from_above, self.depth = {}, max(self.depth + deeper, 0)
            if self.depth > limits.NESTING:
                raise too_deep(self.file)

    def _end_cell(self) -> None:
        text, self.text = " ".join("".join(self.text).split()), []
        if self.span:
            (columns, rows), self.span = self.span, None
            self._fill_from_above()
            cells = [text] + [""] * (columns - 1)
            if rows > 1:
                self.from_above |= {k: (c, rows - 1) for k, c in enumerate(cells, len(self.cells))}
            self._add(cells)
        elif text and not self.cells:
            self.rows.append(Row(len(self.rows) + 1, [text]))

    def _fill_from_above(self) -> None:
        while above := self.from_above.pop(len(self.cells), None):
            if above[1] > 1:
                self.from_above[len(self.cells)] = (above[0], above[1] - 1)
            self._add([above[0]])

    def _add(self, cells: list[str]) -> None:
        self.allowance.unpack(self.file, sum(_CELL_BYTES + len(cell) for cell in cells))
        self.cells_left -= len(cells)
        if self.cells_left < 0:
            raise DataError(
                f"{self.file} has merged cells that span far more rows or columns than a table of "
                "its size can, which is over the limit. Save the series as CSV."
            )
        self.cells += cells


def read_rows(file: str, text: str, allowance: Allowance) -> list[Row]:
    parser = _Parser(file, allowance, len(text) + _SPARE_CELLS)
    try:
        # Never closed: what is left over is no cell, and the search for its end can take hours.
        parser.feed(text)
    except (AssertionError, ValueError):
        parser.depth = 1
    if parser.depth:
        raise DataError(f"{file} is a damaged or incomplete web page. Download it again.")
    return parser.rows
