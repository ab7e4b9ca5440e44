"""From paths to tables whose times are understood, and the account of how they were read."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from aggfc.core import limits, messages
from aggfc.core.dataset import Source
from aggfc.core.spans import some
from aggfc.errors import DataError
from aggfc.reading import columns, containers, frames, portals, text, workbook, zones
from aggfc.reading.options import ReadOptions
from aggfc.reading.pieces import Piece, Understood
from aggfc.reading.stamps import DateOrderError
from aggfc.reading.table import NoTableError, Table, column_names, is_text, listed
from aggfc.reading.times import read_times


def load(paths: Sequence[str], options: ReadOptions) -> list[Table]:
    allowance = containers.Allowance(limits.UNPACKED_BYTES)
    tables, skipped = [], []
    for name, content, swept_up in containers.blobs(paths, allowance):
        try:
            if isinstance(content, Path) or content.startswith(containers.PARQUET):
                tables.append(frames.read_parquet(name, content, allowance))
            elif content.startswith(containers.ZIP):
                tables += workbook.read_workbook(name, content, options, allowance)
            else:
                tables += text.read_text(name, content, options)
        except NoTableError as error:
            if not swept_up:
                raise
            skipped.append((name, error))
    if not tables:
        raise skipped[0][1]
    if skipped:
        messages.warn(f"No series was found in {some([name for name, _ in skipped], 5)}.")
    return tables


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


def local_zone(pieces: list[Piece], options: ReadOptions) -> tuple[str, str]:
    """The local clock, and how it is known."""
    if options.tz:
        return options.tz, "as given"
    firsts = list({id(piece.origin): piece for piece in pieces}.values())
    shown = [p for p in firsts if p.origin.times.offsets is not None and not p.origin.times.zone]
    for piece in firsts:
        zone = piece.origin.times.zone or (None if piece in shown else piece.zone)
        if zone and zone != "UTC":
            return zone, "the portal's" if zone == piece.origin.portal.zone else "from the file"
    if shown:
        instants = np.concatenate([piece.instants for piece in shown])
        offsets = np.concatenate([np.asarray(p.origin.times.offsets)[p.rows] for p in shown])
        likely = [zone for zone in [shown[0].origin.portal.zone] if zone]
        if offsets.any() and (zone := zones.fitting(instants, offsets, likely)):
            return zone, f"fits the file's offsets; {options.flag('tz', 'ZONE')} names another"
    if any(map(_has_zone, firsts)):
        return "UTC", f"the file names no local clock; {options.flag('tz', 'ZONE')} does"
    return "UTC", "none is named, so times are taken as they stand"


def _has_zone(piece: Piece) -> bool:
    return piece.zone is not None or piece.origin.times.stamps.offsets is not None


def describe(origins: list[Understood], pieces: list[Piece], options: ReadOptions) -> Source:
    zoned = {piece.table.title: _has_zone(piece) for piece in pieces}
    if len(set(zoned.values())) > 1:
        with_zone, without = (next(t for t in zoned if zoned[t] is want) for want in (True, False))
        messages.warn(
            f"{with_zone} has a time zone and {without} has none, so its times were taken as UTC. "
            f"If they are local, give {options.flag(options.clock_flag, 'ZONE')}."
        )
    found: dict[str, dict[str, None]] = {}
    for origin in origins:
        for topic, finding in _details(origin).items():
            if finding:
                found.setdefault(topic, {})[finding] = None
    details = {topic: some(list(findings), 3, "; ") for topic, findings in found.items()}
    details["zone"] = "{} ({})".format(*local_zone(pieces, options))
    used = {piece.table.names[piece.column] for piece in pieces}
    return Source(
        files=tuple(dict.fromkeys(origin.table.file for origin in origins)),
        portal=", ".join(dict.fromkeys(o.portal.name for o in origins if o.portal.name)),
        has_zone=any(zoned.values()),
        details=details,
        left_out={n: why for o in origins for n, why in o.left_out.items() if n not in used},
    )


def _details(origin: Understood) -> dict[str, str]:
    table, times = origin.table, origin.times
    marks = "the end of each step" if times.ends else "the start of each step"
    return table.details | {
        "sheet": table.sheet,
        "time column": listed(table.names[index] for index in times.columns),
        "dates": times.stamps.description,
        "times mark": "numbered steps of the day" if times.numbered else marks,
        "times are in": times.clock or "" if times.stamps.offsets is None else "",
    }


def title_of(source: Source) -> str:
    return some(source.files, 1)


def nothing_read(origins: list[Understood], pieces: list[Piece], options: ReadOptions) -> DataError:
    table = origins[0].table
    if options.column and not pieces:
        table.index(options.column[0], options.flag("column", "NAME"))
    return columns.no_numbers(table, sorted({p.column for p in pieces if p.table is table}))
