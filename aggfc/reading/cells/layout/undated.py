"""Tables whose rows have no date: it stands in the title, or the dates run across the header."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from aggfc.errors import DataError
from aggfc.reading.cells.layout import blocks
from aggfc.reading.cells.layout.blocks import Row, Sheet, is_date, is_number
from aggfc.reading.cells.layout.hour_labels import Day, days_in, read_label
from aggfc.reading.patterns import COMPACT_DATE, WRITTEN_DATE, time_kind
from aggfc.reading.table import Table, column_names, quoted_list

_HEAD = 400
"""Rows enough for the titles and one day of five-minute steps."""
_LABEL_COLUMNS = 4
_DATE = re.compile(
    rf"(?<![\w.])(?![^\W\d]+\W+\d+[-/.]\d+[-/.]\d)(?:{WRITTEN_DATE}|{COMPACT_DATE})(?!\d)"
)
"""In `Market 01/03/2024`, the word is no month."""
_MONTH = re.compile(
    r"(?i)jan|ene|f[eé][bv]|m[aä]r|a[pvb]r|ma[yig]|ju[nli]|a[ug][go]|se[pt]|o[ckt]t|nov|d[eéi][czs]"
)
_NOT_DELIVERY = re.compile(
    r"(?i)creat|updat|modif|publi|issue|export|print|generated|download|retriev|as of|emisi"
    r"|erstellt|stand\b|abgerufen|\brun\b"
)
_DELIVERY = re.compile(r"(?i)deliver|liefer|operating|entrega|livraison")
_DATE_NAME = re.compile(r"(?i)dat[eauo]|day|tag|year|jahr|^yr$|a[ñn]o|time|stamp|zeit|fecha|unix")


class Block(NamedTuple):
    titles: list[Row]
    header: Row
    body: list[Row]


def read(sheet: Sheet, rows: Iterator[Row]) -> list[Table]:
    """No table unless the rows, or the columns, count through the hours of a day."""
    rows = (row for row in rows if row.filled)
    head = list(islice(rows, _HEAD))
    if not (_dates_in(sheet.name) or any(_dates_in(cell) for row in head for cell in row.cells)):
        return []
    for arrange in (_hours_across, _hours_down):
        found = next(arrange(sheet, head, False), None)
        if found and not _has_dates(found):
            return _tables(sheet, arrange(sheet, chain(head, rows), True))
    return []


def _tables(sheet: Sheet, found: Iterable[Block]) -> list[Table]:
    tables, date = [], title_date(sheet.file, [[sheet.name]])
    preamble: list[Row] = []
    for titles, header, body in found:
        preamble = preamble or titles
        above = [*(row for row in preamble if row not in titles), *titles, header]
        table = blocks.ragged_table(sheet.with_header(header), above, body)
        if any(map(is_date, header.cells)):
            tables.append(_transposed(table, header))
        elif date := title_date(sheet.file, [row.cells for row in titles]) or date:
            tables.append(_with_date(table, date))
        else:
            return []
    return tables


def _hours_across(sheet: Sheet, rows: Iterable[Row], checked: bool) -> Iterator[Block]:
    block, between = None, list[Row]()
    hours: list[int] = []
    for row in rows:
        if (found := days_in(row.cells)) and _count_up(found[0]):
            if block and block.body:
                yield block
            block, hours, between = Block(between, row, []), list(found[0]), []
        elif block and any(is_number(row.cells[i]) for i in hours if i < len(row.cells)):
            block.body.append(row)
            between = []
        else:
            between.append(row)
    if block and block.body:
        yield block


def _count_up(day: Day) -> bool:
    """A header's hours are in order, unlike values that happen to be small whole numbers."""
    numbers = [int(label.text) for label in day.values() if not label.on_clock]
    return numbers[:-4] == sorted(numbers[:-4])


def _hours_down(sheet: Sheet, rows: Iterable[Row], checked: bool) -> Iterator[Block]:
    rows = list(rows)
    for column in range(_LABEL_COLUMNS):
        sheet = replace(sheet, anchor=column)
        if days := days_in([sheet.time_cell(row) for row in rows[:_HEAD]]):
            kind = days[0][min(days[0])].kind
            break
    else:
        return
    block, between = None, list[Row]()
    for row in rows:
        label = read_label(sheet.time_cell(row))
        if not (label and label.kind == kind and len(row.cells) > 1):
            between.append(row)
            continue
        header = _header(sheet, between, row) if between else None
        if header:
            if block:
                yield block
            titles = [other for other in between if other.line < header.line]
            block = Block(titles, header, [])
        elif block and checked and between:
            blocks.check_interruption(sheet, between)
        if block:
            block.body.append(row)
            between = []
    if block:
        # Below the hours of each date stand its summaries, under any names.
        if checked and not any(map(is_date, block.header.cells)):
            blocks.check_footer(sheet, between)
        yield block


def _header(sheet: Sheet, above: list[Row], first: Row) -> Row | None:
    for row in reversed(above[-3:]):
        if sheet.options.header_line is None and _is_row_of_dates(sheet, row, first):
            return row
    header = blocks.find_header(sheet, above, first)
    return None if header and any(map(is_number, header.cells)) else header


def _is_row_of_dates(sheet: Sheet, row: Row, first: Row) -> bool:
    dates = sum(map(is_date, sheet.labels(row)))
    return dates > 0 and 3 * dates >= len(sheet.labels(first)) and len(row.cells) > 1


def _has_dates(block: Block) -> bool:
    """Whether the rows give their own dates after all, if only as years or as Excel's numbers."""
    rows = block.body[:: len(block.body) // 10 + 1]
    for index, name in enumerate(block.header.cells):
        cells = [row.cells[index] for row in rows if index < len(row.cells)]
        if not cells or read_label(name) or is_date(name):
            continue
        if all(time_kind(cell) == "written" for cell in cells):
            return True
        if (_DATE_NAME.search(name) or index == 0) and all(map(time_kind, cells)):
            return True
    return False


def _dates_in(text: str) -> list[re.Match[str]]:
    found = _DATE.finditer(text[:300])
    return [m for m in found if _MONTH.search(m[0]) or not re.search(r"[^\W\d]{3}", m[0])]


def title_date(file: str, titles: Iterable[Iterable[str]]) -> str | None:
    """The one day that titles name, but for that on which the file was made."""
    dates: dict[str, bool] = {}
    for cells in titles:
        before = ""
        for cell in filter(str.strip, cells):
            position = 0
            for match in _dates_in(cell):
                label, position = before + cell[position : match.start()], match.end()
                if not _NOT_DELIVERY.search(label):
                    dates[match[0]] = dates.get(match[0]) or bool(_DELIVERY.search(label))
                before = ""
            before = "" if position else cell
    choices = [date for date, delivery in dates.items() if delivery] or list(dates)
    if len(choices) > 1:
        raise DataError(
            f"{file} has hours without a date, and its title names several days "
            f"({quoted_list(choices, 4)}). Leave only the day of delivery there, or add a column "
            "of dates."
        )
    return choices[0] if choices else None


def _with_date(table: Table, date: str) -> Table:
    dates = pa.repeat(date, len(table))
    return replace(
        table,
        names=column_names(["date", *table.names]),
        types=(dates.type, *table.types),
        column=lambda index: table.column(index - 1) if index else dates,
        units=("", *table.units) if table.units else (),
        details=table.details | {"date": "from the title"},
    )


def _transposed(table: Table, header: Row) -> Table:
    """A row for each date of the header, and a column for each hour."""
    days = [index for index, cell in enumerate(header.cells) if is_date(cell)]
    columns = (table.column(i).fill_null("").to_pylist() for i in range(len(table.names)))
    labels = next(filter(days_in, columns), None)
    if labels is None:
        raise DataError(
            f"{table.at(0)}: the dates run across, but the rows below them are not the hours of a "
            "day. Check that the download is complete."
        )
    cells = pa.concat_arrays([table.column(index) for index in days])
    dates = pa.array([header.cells[index].strip() for index in days])
    starts = np.arange(len(days)) * len(table)
    return replace(
        table,
        names=column_names(["date", *labels]),
        types=(pa.string(),) * (1 + len(labels)),
        column=lambda index: cells.take(starts + index - 1) if index else dates,
        lines=np.array(days) + 1,
        line_word="column",
        units=(),
        preamble=(*table.preamble, tuple(table.names[: days[0]])),
    )
