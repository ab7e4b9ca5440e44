"""The account of how the files were read: their local clock, and each guess that was made."""

import numpy as np

from aggfc.core import messages
from aggfc.core.dataset import Source
from aggfc.core.spans import listed, some
from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import NUMBER
from aggfc.reading.series.pieces import Piece
from aggfc.reading.series.understand import Understood
from aggfc.reading.table import Table, quoted_list
from aggfc.reading.time import zones
from aggfc.reading.values import columns

_UNREAD = {
    "sheets without a series": "no series was found in these sheets",
    "sheets left out": "these lists were taken for summaries, and left out",
    "summaries left out": "these columns were taken for summaries of a day, and left out",
    "rows left out": "these rows are too few for a table of their own, and were left out",
}
"""The details of a table that tell of parts that were not read, with the words for a note."""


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


def describe(
    origins: list[Understood], pieces: list[Piece], clock: tuple[str, str], options: ReadOptions
) -> Source:
    """`clock` is what `local_zone` found."""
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
    for topic in (topic for topic in _UNREAD if topic in details):
        messages.note(f"{origins[0].table.file}: {_UNREAD[topic]}: {details[topic]}.")
    details["zone"] = "{} ({})".format(*clock)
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
        "time column": quoted_list(table.names[index] for index in times.columns),
        "dates": times.stamps.description,
        "times mark": "numbered steps of the day" if times.numbered else marks,
        "times are in": times.clock or "" if times.stamps.offsets is None else "",
    }


def title_of(source: Source) -> str:
    return some(source.files, 1)


def review_blanks(origins: list[Understood], pieces: list[Piece], options: ReadOptions) -> None:
    """Name the tables that gave no number, and refuse if none gave any."""
    useful = {piece.table.title for piece in pieces if piece.has_numbers or piece.error}
    table = origins[0].table
    ids = [name for name, why in origins[0].left_out.items() if why == "an id"]
    if not pieces and (ids := [name for name in ids if _varies(table, name)]):
        raise DataError(
            f"{table.title} has no numbers but in {quoted_list(ids, 3)}, which seems to be an id. "
            f"If it holds the values, give {options.flag('column', ids[0])}."
        )
    if not useful:
        raise columns.no_numbers(table, sorted({p.column for p in pieces if p.table is table}))
    if blank := [origin.table.title for origin in origins if origin.table.title not in useful]:
        messages.warn(f"There are no numbers in {listed(blank, 5)}.")


def _varies(table: Table, name: str) -> bool:
    cells = table.sample(table.names.index(name))
    return len(cells) > 2 and all(map(NUMBER.fullmatch, cells))
