"""From tables to their portal, their wanted rows and their times."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from aggfc.core import clock, messages
from aggfc.core.spans import DAY, HOUR
from aggfc.reading import portals
from aggfc.reading.options import ReadOptions
from aggfc.reading.portals import Portal
from aggfc.reading.series.side_by_side import blocks_of
from aggfc.reading.table import Table, column_names, is_text
from aggfc.reading.time import spacing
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
    for table in (block for whole in tables for block in blocks_of(whole, options)):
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
    _heed_opening(understood, options)
    return understood


def _heed_opening(understood: list[Understood], options: ReadOptions) -> None:
    """Times that open one step after midnight are ends. That holds for all files like them."""
    alike: dict[tuple[str, ...], list[Understood]] = {}
    for origin in understood:
        if origin.times.ends is None:
            alike.setdefault(origin.table.names, []).append(origin)
    for group in alike.values():
        group.sort(key=lambda origin: origin.times.stamps.wall.min())
        if not group[0].times.stamps.wall.min() % DAY:
            continue
        signs = [(_opening(origin, options), origin) for origin in group]
        sign, origin = next((pair for pair in signs if pair[0] == "sure"), signs[0])
        opens = f"{origin.table.title} opens one step after midnight"
        # Ends are so common among meters that less proof will do, with a warning.
        if sign == "sure" or (sign == "likely" and options.direction):
            (messages.note if sign == "sure" else messages.warn)(
                f"{opens}, so its times were taken as the end of each step. "
                f"{options.flag('stamps', 'start')} overrides that."
            )
            for origin in group:
                origin.times = replace(origin.times, ends=True)
        elif sign and options.direction:
            messages.warn(
                f"{opens}, and its times were taken as the start of each hour. Confirm that with "
                f"{options.flag('stamps', 'start')}, or give {options.flag('stamps', 'end')}."
            )


def _opening(origin: Understood, options: ReadOptions) -> str:
    """Whether the first and last time make ends `sure`, `likely` or `possible`, if at all."""
    times, wall = origin.times, origin.times.stamps.wall
    first, last = int(wall.min()), int(wall.max())
    step = first % DAY
    if not 0 < step <= HOUR or first == last or spacing.usual(np.unique(wall)) != step:
        return ""
    if step < HOUR:
        return "sure" if clock.wall_datetime(first, "UTC").day == 1 or not last % DAY else "likely"
    if last % DAY or times.stamps.offsets is not None:
        return ""
    # Whole days of UTC also start at 01:00, on a clock that is an hour ahead.
    zone, edges = times.clock or options.tz, np.array([first, last])
    return "likely" if zone and (edges - clock.from_wall(edges, zone) != HOUR).any() else "possible"


def _stacked(tables: list[Table]) -> Table:
    """Pieces as one table, since a day's file alone may not tell day from month."""
    alike = [t for t in tables if t.types == tables[0].types and any(map(is_text, t.types))]
    return replace(
        tables[0],
        column=lambda index: pa.concat_arrays([table.column(index) for table in alike]),
        lines=np.concatenate([table.lines for table in alike]),
    )
