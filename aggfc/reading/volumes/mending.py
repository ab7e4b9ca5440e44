"""What a meter's rows need before they are one series: no totals, even stamps, tariffs added."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from aggfc.core import limits, messages
from aggfc.core.arrays import IntArray
from aggfc.core.spans import HOUR, counted, in_words
from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions
from aggfc.reading.series.merging import merge
from aggfc.reading.series.pieces import Piece
from aggfc.reading.series.understand import Understood
from aggfc.reading.table import folded, quoted_list
from aggfc.reading.time import spacing
from aggfc.reading.time.find_columns import ENDING
from aggfc.reading.time.parse_stamps import read_stamps

_ALWAYS_THERE = 0.9
"""A tariff with values at this share of the times lacks the others, and is not just out of turn."""


def without_totals(origin: Understood, rows: IntArray, options: ReadOptions) -> IntArray:
    """The rows but for those whose stated end shows that they span others, or more than a day."""
    table, times = origin.table, origin.times
    starts = times.stamps.wall[rows]
    named = [index for index in times.others if ENDING.search(folded(table.names[index]))]
    if not named or times.ends or len(np.unique(np.diff(starts))) < 2:
        return rows
    with suppress(DataError):
        ends = read_stamps(table.take(rows), named[0], options, times.stamps.order).wall
        known = np.unique(starts)
        inside = np.searchsorted(known, ends) - np.searchsorted(known, starts, side="right")
        totals = (inside > 1) | (ends - starts > limits.LONGEST_STEP + HOUR)
        # An end column that is only a date, or the same in every row, says nothing of a row.
        if 0 < totals.sum() < len(rows) / 2 and len(np.unique(ends)) > len(known) / 2:
            messages.note(
                f"{table.at(rows[totals][0])} is a total for {in_words((ends - starts)[totals][0])}"
                f", and was left out ({counted(totals.sum(), 'such row')})."
            )
            return rows[~totals]
    return rows


def added(tariffs: list[Piece], zone: str, options: ReadOptions) -> Piece:
    """The sum of the tariffs of one table. Where one lacks a value that it should have, a gap."""
    first, parts = tariffs[0], [merge([piece], zone, options) for piece in tariffs]
    names = quoted_list((piece.name for piece in tariffs), 5)
    if len({spacing.usual(p.instants) for p in parts if len(p.instants) > spacing.LONG_RUN}) > 1:
        raise DataError(
            f"{first.table.title} has {names} at different steps, so they cannot be added. Give "
            "each its own [site.NAME] table in a config, or download them at one step."
        )
    instants, where = np.unique(np.concatenate([p.instants for p in tariffs]), return_index=True)
    total, counts = np.zeros(len(instants)), np.zeros(len(instants))
    for part in parts:
        places = np.searchsorted(instants, part.instants)
        own = np.zeros(len(instants))
        if len(places) > _ALWAYS_THERE * (np.ptp(places) + 1):
            own[places[0] : places[-1]] = np.nan
        own[places] = part.values
        total += own
        counts[places] += 1
    messages.note(f"{names} are parts of one meter, and were added.")
    return replace(
        first,
        name=" + ".join(piece.name for piece in tariffs),
        rows=np.concatenate([piece.rows for piece in tariffs])[where],
        instants=instants,
        values=np.where(counts > 0, total, np.nan),
    )
