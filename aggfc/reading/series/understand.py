"""From tables to their portal, their wanted rows and their times."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from aggfc.reading import portals
from aggfc.reading.options import ReadOptions
from aggfc.reading.portals import Portal
from aggfc.reading.table import Table, column_names, is_text
from aggfc.reading.time.combine import read_times
from aggfc.reading.time.parsed import DateOrderError, Times
from aggfc.reading.values import columns, stated_units


@dataclass(eq=False)
class Understood:
    """A table whose times have been read."""

    table: Table
    portal: Portal
    times: Times
    """Corrected once, when the values show how the rows pass a clock change."""
    left_out: dict[str, str] = field(default_factory=dict)

    @cached_property
    def unit_columns(self) -> dict[int, str]:
        return stated_units.unit_columns(self.table)


def understand(tables: list[Table], options: ReadOptions) -> list[Understood]:
    """Each table's portal, wanted rows and times."""
    wanted, misses = [], []
    for table in tables:
        portal = portals.identify(table, options.portal)
        if portal.names and table.details.get("header") == "none":
            names = portal.names + ("",) * len(table.names)
            table = replace(table, names=column_names(names[: len(table.names)]))
        table, miss = columns.filtered(table, options)
        if miss:
            misses.append(miss)
        else:
            wanted.append((table, portal))
    if not wanted:
        raise misses[0]
    understood = []
    orders: dict[tuple[str, ...], str] = {}
    for table, portal in wanted:
        try:
            times = read_times(table, portal, options)
        except DateOrderError:
            if table.names not in orders:
                alike = [other for other, _ in wanted if other.names == table.names]
                orders[table.names] = read_times(_stacked(alike), portal, options).stamps.order
            times = read_times(table, portal, replace(options, date_order=orders[table.names]))
        understood.append(Understood(table, portal, times))
    return understood


def _stacked(tables: list[Table]) -> Table:
    """Pieces as one table, since a day's file alone may not tell day from month."""
    alike = [t for t in tables if t.types == tables[0].types and any(map(is_text, t.types))]
    return replace(
        tables[0],
        column=lambda index: pa.concat_arrays([table.column(index) for table in alike]),
        lines=np.concatenate([table.lines for table in alike]),
    )
