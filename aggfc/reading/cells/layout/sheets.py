"""From all the rows of a sheet to its tables, in whichever layout they have."""

from dataclasses import replace

from aggfc.reading.cells.layout import blocks, lists, undated
from aggfc.reading.cells.layout.blocks import Row, Sheet
from aggfc.reading.table import Table


def read_sheet(sheet: Sheet, rows: list[Row], as_list: bool) -> list[Table]:
    """No table if the sheet holds no series."""
    if as_list:
        return lists.read_list(sheet, rows)
    sample = [row.cells for row in rows[:: len(rows) // 40 + 1]]
    anchor, dated = blocks.find_anchor(sample)
    if not blocks.mostly_dated(sample, anchor) and (tables := undated.read(sheet, iter(rows))):
        return tables
    return blocks.split_tables(replace(sheet, anchor=anchor), rows) if dated else []
