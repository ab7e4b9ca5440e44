"""Blocks that stand side by side in one table, each with its own column of times."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import NUMBER, time_kind
from aggfc.reading.table import Table, column_names
from aggfc.reading.time import find_columns

_REPEAT_MARK = re.compile(r"( \(column \d+\)|\.\d+)$")
"""What `column_names`, or pandas before it, adds to a name that comes again."""


def blocks_of(table: Table, options: ReadOptions) -> list[Table]:
    """A table for each block; the table itself if its rows have one time for all their values."""
    dated = [] if options.time_column else find_columns.dated(table)
    if len(dated) < 2 or len(firsts := find_columns.likeliest(table, [], dated, options)) < 2:
        return [table]
    # Columns before the first time, such as an area, come before each of the others too.
    lead = firsts[0] * all(
        _own_names(table, range(first - firsts[0], first)) == table.names[: firsts[0]]
        for first in firsts[1:]
    )
    edges = [0, *(first - lead for first in firsts[1:]), len(table.names)]
    spans = [range(*pair) for pair in pairwise(edges)]
    same_times = all(table.column(first).equals(table.column(firsts[0])) for first in firsts[1:])
    if same_times or not all(any(_has_values(table, i) for i in span) for span in spans):
        return [table]
    blocks = [_block(table, span) for span in spans]
    return [b for b in blocks if any(map(b.find, options.column))] or blocks


def _own_names(table: Table, span: range) -> tuple[str, ...]:
    return tuple(_REPEAT_MARK.sub("", table.names[index]) for index in span)


def _has_values(table: Table, index: int) -> bool:
    cells = table.sample(index)
    is_time = index in table.matching(f"{find_columns.HOUR_NAME}|{find_columns.PERIOD_NAME}")
    return not is_time and any(NUMBER.fullmatch(c) and time_kind(c) != "written" for c in cells)


def _block(table: Table, span: range) -> Table:
    """Without the rows below its end, which only longer blocks fill."""
    names = _own_names(table, span)
    block = replace(
        table,
        names=column_names("" if re.fullmatch(r"column \d+", name) else name for name in names),
        types=table.types[span.start : span.stop],
        column=lambda index: table.column(span[index]),
        units=table.units[span.start : span.stop],
        details=table.details | {"blocks": "side by side, each with its own times"},
    )
    filled = np.any([pc.is_valid(table.column(index)) for index in span], axis=0)
    return block.take(np.flatnonzero(filled))
