"""From the tables of a meter or a curve to one series, with its unit and the place of each step."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from aggfc.core import messages
from aggfc.core.dataset import Dataset
from aggfc.core.spans import DAY, listed
from aggfc.errors import DataError, UsageError
from aggfc.reading import units
from aggfc.reading.options import ReadOptions
from aggfc.reading.series import account, mixtures, prices
from aggfc.reading.series.merging import SITES, Merged, merge
from aggfc.reading.series.pieces import Piece, before, cut
from aggfc.reading.series.selection import Selection
from aggfc.reading.series.understand import Understood, understand
from aggfc.reading.table import Table, folded, quoted
from aggfc.reading.time import spacing
from aggfc.reading.values import columns, stated_units
from aggfc.reading.volumes import channels, counters, mending
from aggfc.reading.volumes.channels import Channel
from aggfc.reading.volumes.words import FEED_IN, Meaning

_MONTH = 27 * DAY
_BOTH_SIGNS = 0.1
"""A plant's own use at rest is a smaller share of its output than this."""


@dataclass(frozen=True)
class Volumes(Dataset):
    """One series of energy or power. Its unit is empty if nothing names one."""

    rows_read: Merged | None = field(default=None, repr=False)
    earlier: "Volumes | None" = None
    """If the step gets longer partway, the rows before that at their own step."""

    def at(self, step: int) -> str:
        """The file and line of the first value in or after a step."""
        assert self.rows_read is not None
        instants = self.rows_read.instants
        return self.rows_read.at(instants[instants.searchsorted(self.timeline.instant(step))])


def from_tables(tables: list[Table], options: ReadOptions, unit: str | None) -> Volumes:
    """`unit` overrides that of the tables. `options.direction` says that they are a meter's."""
    if options.several:
        raise UsageError(
            f"{options.via} can name only one series. Choose it with "
            f"{options.flag('column', 'NAME')} or {options.flag('where', 'COLUMN=VALUE')}."
        )
    origins = understand(tables, options)
    chosen, found = channels.choose(origins, options)
    _refuse_two_points(chosen, options)
    pieces = _pieces(chosen, found, options)
    passed_over = {channel.origin for channel in found} - {channel.origin for channel in chosen}
    account.review_blanks([each for each in origins if each not in passed_over], pieces, options)
    pieces = [piece for piece in pieces if piece.has_numbers]
    mixtures.refuse_two_units(pieces, options)
    zone = account.local_zone(pieces, options)[0]
    by_table: dict[Understood, list[Piece]] = {}
    for piece in pieces:
        by_table.setdefault(piece.origin, []).append(piece)
    pieces = [mending.added(own, zone, options) if own[1:] else own[0] for own in by_table.values()]
    unit = unit or next((p.unit for p in pieces if p.unit), "") or _coded_unit(chosen[0], options)
    pieces = [replace(piece, unit=unit) for piece in before(pieces, zone, options)]
    if options.direction:
        pieces = _as_used(pieces, all(channel.meaning.counter for channel in chosen), zone, options)
        _review_direction(pieces, chosen[0].meaning, options)
        pieces = _positive(pieces) if options.direction == FEED_IN else pieces
    return _on_timeline(origins, pieces, zone, options)


def _refuse_two_points(chosen: list[Channel], options: ReadOptions) -> None:
    """Unless `where` names several, as for a point that was given a new number."""
    points: dict[str, dict[str, Channel]] = {}
    for channel in chosen:
        for name, texts in channel.points.items():
            points.setdefault(name, {}).update(dict.fromkeys(texts, channel))
    for name, found in points.items():
        named = folded(name) in map(folded, options.where_columns)
        if len({text.lstrip("0") for text in found}) > 1 and not named:
            files = listed((channel.origin.table.file for channel in found.values()), 3)
            raise DataError(
                f"{files}: column {quoted(name)} names {len(found)} metering points.\nChoose one: "
                f"{columns.choices(options, name, list(found))}. {SITES}"
            )


def _pieces(chosen: list[Channel], found: list[Channel], options: ReadOptions) -> list[Piece]:
    for channel in chosen:
        origin = channel.origin
        if origin.times.ends is None and _is_rise_of_register(channel, found, options):
            origin.times = replace(origin.times, ends=True)
            messages.note(
                f"{origin.table.title}: each value is the rise of the register since the row "
                f"before, so times mark the end of each step. {options.flag('stamps', 'start')} "
                "overrides that."
            )
    selections = [
        Selection(
            c.origin, {c.column: c.numbers}, mending.without_totals(c.origin, c.rows, options), ""
        )
        for c in chosen
    ]
    pieces = []
    for channel, piece in zip(chosen, cut(selections, options), strict=True):
        if piece.error:
            raise piece.error
        stated = [text for texts in piece.unit_rows.values() for text in texts]
        unit = stated_units.of_volume(piece.table, piece.column, channel.unit, stated)
        pieces.append(replace(piece, name=channel.name, unit=unit))
    return pieces


def _is_rise_of_register(channel: Channel, found: list[Channel], options: ReadOptions) -> bool:
    if options.column:  # The register is then not among the channels that were looked at.
        found = []
        with suppress(DataError):
            found += channels.channels_of(channel.origin, replace(options, column=()))
    beside = (other for other in found if other.origin is channel.origin)
    return not channel.is_register and any(
        counters.is_rise_since_last(channel.values, other.values)
        for other in beside
        if len(other.rows) == len(channel.rows) and other.is_register
    )


def _coded_unit(first: Channel, options: ReadOptions) -> str:
    if not first.meaning.coded or first.meaning.other:
        return ""
    messages.warn(
        f"{first.origin.table.title} names no unit for {quoted(first.name)}, which is taken to be "
        f"in kWh, as is usual under an OBIS code. Confirm that with {options.unit_flag} kWh."
    )
    return "kWh"


def _as_used(pieces: list[Piece], named: bool, zone: str, options: ReadOptions) -> list[Piece]:
    """The pieces as they are, or their rises if they are a register, which may be `named` so."""
    merged, first = merge(pieces, zone, options), pieces[0]
    is_register = counters.only_rises(merged.values, named)
    remedy = "Give what was used in each step: the differences between the readings."
    if not is_register and (reset := counters.first_reset(merged.values)) is not None:
        raise DataError(
            f"{merged.at(merged.instants[reset])}: the readings rise up to here and then start "
            f"again, like a counter that is reset each day or month. {remedy}"
        )
    if not is_register:
        return pieces
    if first.unit and not units.is_energy(first.unit):
        raise DataError(
            f"{merged.at(merged.instants[0])}: the readings only rise from here, like a meter's "
            f"running total, but are in {first.unit}. {remedy} If they are energy, name its unit "
            f"with {options.unit_flag}."
        )
    (messages.note if named else messages.warn)(
        f"{quoted(first.name)} only rises, so it was read as a meter's running total. The energy "
        "of each step is the rise from one reading to the next."
    )
    used = counters.rises(merged.instants, merged.values, bool(first.origin.times.ends))
    places = (np.searchsorted(merged.instants, p.instants).clip(max=len(used) - 1) for p in pieces)
    return [
        replace(piece, values=np.where(np.isnan(piece.values), np.nan, used[own]))
        for piece, own in zip(pieces, places, strict=True)
    ]


def _review_direction(pieces: list[Piece], meaning: Meaning, options: ReadOptions) -> None:
    """Warn where the only channel seems to be the other direction, or a balance of the two."""
    first, values = pieces[0], np.concatenate([piece.values for piece in pieces])
    sides = values[values > 0].sum(), -values[values < 0].sum()
    if options.direction == FEED_IN:
        doubt = "has both signs, like a net load" * bool(min(sides) > _BOTH_SIGNS * max(sides))
        doubt = "seems to be consumption" if meaning.direction else doubt
    else:  # A load may be a plant's output, whose cost is then its revenue.
        doubt = "seems to be feed-in" * meaning.of_grid
    if doubt and meaning.direction != options.direction and not options.column:
        messages.warn(
            f"{first.table.title} has no {options.direction}, so {quoted(first.name)} was taken, "
            f"although it {doubt}. If that is right, confirm it with "
            f"{options.flag('column', first.table.names[first.column])}."
        )


def _positive(pieces: list[Piece]) -> list[Piece]:
    """Some files write feed-in with a minus sign."""
    if sum(np.nansum(piece.values) for piece in pieces) >= 0:
        return pieces
    messages.note(f"{quoted(pieces[0].name)} is negative, and was read as output without its sign.")
    return [replace(piece, values=0 - piece.values) for piece in pieces]


def _on_timeline(
    origins: list[Understood], pieces: list[Piece], zone: str, options: ReadOptions
) -> Volumes:
    merged = merge(pieces, zone, options)
    if options.direction and len(merged.instants) > 2 and spacing.usual(merged.instants) >= _MONTH:
        raise DataError(
            f"{merged.at(merged.instants[0])}: the readings are a month or more apart, and a "
            "forecast needs them by the day or finer. Give the volumes that you expect by month "
            "as --profile."
        )
    series = prices.from_pieces(origins, pieces, options)
    earlier = None
    if options.direction and not options.step and len(merged.instants) > spacing.LONG_RUN:
        lengths = spacing.durations(merged.instants)
        if (change := int(lengths.argmax())) > 1:
            sooner = replace(options, before=int(merged.instants[change]))
            with messages.collect():
                earlier = _on_timeline(origins, before(pieces, zone, sooner), zone, sooner)
    return Volumes(**vars(series), rows_read=merged, earlier=earlier)
