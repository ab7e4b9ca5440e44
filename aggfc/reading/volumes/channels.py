"""Which of a meter's columns, and which of their rows, hold the energy that is wanted.

A channel is a column of numbers, or those of its rows that the labels in other columns set apart.
Rules then leave out one kind of channel after the other, each only in favour of a better one. What
remains of a table must be one channel, or the tariffs of one.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from aggfc.core import messages
from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.spans import listed
from aggfc.reading import units
from aggfc.reading.options import ReadOptions
from aggfc.reading.series import selection
from aggfc.reading.series.understand import Understood
from aggfc.reading.table import distinct, is_text, quoted
from aggfc.reading.values import choice, columns, numbers, stated_units
from aggfc.reading.values.numbers import Numbers
from aggfc.reading.volumes import counters, words

_MOST_LABELS = 50
"""A column with more different texts is not one of kinds."""
_REMARKS = r"(.*[ _])?(notes?|comments?|remarks?|address|adres+e?|name)"
_SHARED_TIMES = 0.1
"""Rows of one column run side by side if they share more than this part of their times."""


@dataclass(frozen=True, eq=False)
class Channel:
    origin: Understood
    column: int
    numbers: Numbers
    rows: IntArray
    label: str
    """What sets the rows apart, if they are not all."""
    meaning: words.Meaning
    unit: str

    @property
    def name(self) -> str:
        return self.label or self.origin.table.names[self.column]

    @cached_property
    def values(self) -> FloatArray:
        """Oldest first."""
        wall = self.origin.times.stamps.wall[self.rows[[0, -1]]]
        return self.numbers.values[self.rows][:: -1 if wall[0] > wall[1] else 1]

    @cached_property
    def is_register(self) -> bool:
        return counters.only_rises(self.values, self.meaning.counter)

    @cached_property
    def points(self) -> dict[str, list[str]]:
        """The metering points that its rows name, by column."""
        table, filled = self.origin.table, self.rows[~np.isnan(self.numbers.values[self.rows])]
        found = {
            i: distinct(table.column(i).take(filled))[0] for i in table.matching(columns.POINT)
        }
        # A spreadsheet rounds a long number to the likes of 5.4E+17.
        return {
            table.names[index]: [text for text in texts if text and "E+" not in text]
            for index, texts in found.items()
            if index != self.column
        }

    def runs_beside(self, other: "Channel") -> bool:
        """Whether both have values for the same times, unlike day and night in one column."""
        if self.column != other.column:
            return True
        wall = self.origin.times.stamps.wall
        shared = np.isin(wall[self.rows], wall[other.rows]).sum()
        return bool(shared > _SHARED_TIMES * min(len(self.rows), len(other.rows)))


def choose(origins: list[Understood], options: ReadOptions) -> tuple[list[Channel], list[Channel]]:
    """The channels that are wanted, and all. Each table's `left_out` says why others are not."""
    found = [channel for origin in origins for channel in channels_of(origin, options)]
    kept, reasons = found, dict[Channel, str]()
    for scope, why, is_better in _rules(options.direction):
        rivals: dict[Hashable, list[Channel]] = {}
        for channel in kept:
            if not why(channel):
                rivals.setdefault(scope(channel), []).append(channel)
        for channel in filter(why, kept):
            if any(is_better(rival, channel) for rival in rivals.get(scope(channel), ())):
                reasons[channel] = why(channel)
        kept = [channel for channel in kept if channel not in reasons]
    for channel, reason in reasons.items():
        channel.origin.left_out[channel.name] = reason
    if left := [f"{quoted(channel.name)} ({reason})" for channel, reason in reasons.items()]:
        used = listed((quoted(channel.name) for channel in kept), 4)
        messages.note(f"{kept[0].origin.table.file}: used {used}, and left out {listed(left, 8)}.")
    by_table: dict[Understood, list[Channel]] = {}
    for channel in kept:
        by_table.setdefault(channel.origin, []).append(channel)
    return [channel for own in by_table.values() for channel in _one_meter(own, options)], found


def channels_of(origin: Understood, options: ReadOptions) -> Iterator[Channel]:
    """Each column of numbers, split where the labels of its rows mean different things."""
    table, portal = origin.table, origin.portal
    reasons = columns.by_name(table, origin.times, portal, [])
    usual = table.matching(portal.value) if portal.value and not units.is_price(portal.unit) else []
    if options.column:
        values = selection.named_columns(origin, options)
    elif len(usual) == 1:
        values = {usual[0]: numbers.read_numbers(table, usual[0], options)}
    else:
        values, reasons = columns.usable(table, reasons, options)
    selection.record(origin, values, reasons)
    kinds, which = _labels(origin, values, reasons)
    for index, read in values.items():
        name = " ".join((table.names[index], *table.units[index : index + 1]))
        own = stated_units.unit_of(table, index, portal) or read.unit
        alike: dict[tuple[words.Meaning, str], list[int]] = {}
        for number, labels in enumerate(kinds):
            unit = own or stated_units.volume_in_cells(labels)
            alike.setdefault((words.meaning(name, labels), unit), []).append(number)
        for (meaning, unit), members in alike.items():
            rows = np.flatnonzero(np.isin(which, members))
            telling = (text for text in kinds[members[0]] if not all(text in k for k in kinds))
            label = " ".join([table.names[index]] * (len(values) > 1) + list(filter(None, telling)))
            if len(alike) == 1 or not np.isnan(read.values[rows]).all():
                yield Channel(origin, index, read, rows, label * (len(alike) > 1), meaning, unit)


def _labels(
    origin: Understood, values: dict[int, Numbers], reasons: dict[int, str]
) -> tuple[list[tuple[str, ...]], IntArray]:
    """The different sets of labels that rows have, and each row's set."""
    table, silent = origin.table, words.meaning("")
    kinds, which = [(table.sheet,) * (len(values) == 1)], np.zeros(len(table), np.int64)
    for index, kind in enumerate(table.types[:50]):
        passed = reasons.get(index) in ("a time", "a quality flag") or index in values
        if passed or not is_text(kind) or index in table.matching(_REMARKS):
            continue
        texts, own = distinct(table.column(index))
        # A label on every row says nothing of which column is which.
        if len(texts) > _MOST_LABELS or len(texts) == 1 < len(values):
            continue
        if any(
            words.meaning("", (t,)) != silent or stated_units.volume_in_cells([t]) for t in texts
        ):
            which, pairs = pd.factorize(which * len(texts) + own)
            kinds = [(*kinds[pair // len(texts)], texts[pair % len(texts)]) for pair in pairs]
    return kinds, which


Rule = tuple[
    Callable[[Channel], Hashable], Callable[[Channel], str], Callable[[Channel, Channel], bool]
]
"""Among which channels it holds, why one may be left out, and whether a rival is better than it."""


def _rules(wanted: str) -> Iterator[Rule]:
    """`wanted` is a direction; a planned curve has none."""

    def always(rival: Channel, channel: Channel) -> bool:
        return True

    def opposite(channel: Channel) -> str:
        return channel.meaning.direction * (wanted not in ("", channel.meaning.direction))

    def is_more_than_idle(rival: Channel, channel: Channel) -> bool:
        # A site may well take nothing for a while, or feed nothing in.
        rests = channel.meaning.direction == wanted != rival.meaning.direction
        return rival.column != channel.column and (not rests or np.nansum(channel.values) != 0)

    def is_wanted(rival: Channel, channel: Channel) -> bool:
        return rival.meaning.direction == wanted != "" and _is_same_meter(rival, channel)

    def table(channel: Channel) -> Hashable:
        return channel.origin

    def file(channel: Channel) -> Hashable:
        return channel.origin.table.file

    def point(channel: Channel) -> Hashable:
        return tuple(text for texts in channel.points.values() for text in texts) or channel

    yield table, lambda c: "money" * choice.is_money(c.origin.table, c.column), always
    yield table, _why_no_volume, always
    for scope in (file, point):
        yield scope, lambda c: c.meaning.other, always
        yield scope, opposite, always
    yield table, _why_counter, _replaces_counter
    yield table, lambda c: "constant" * choice.is_constant(c.values), is_more_than_idle
    yield table, lambda c: "no volume" * (not _is_named_volume(c)), _is_other_column
    yield table, lambda c: "power, beside the energy" * _is_power(c), _is_energy_of
    yield table, lambda c: "net" * c.meaning.net, _is_same_meter
    yield table, lambda c: "not at the connection" * (not c.meaning.of_grid), is_wanted
    yield table, lambda c: f"not the {wanted}" * (not c.meaning.direction), is_wanted
    yield table, lambda c: "part of the total" * bool(c.meaning.tariff), _is_total_of


def _why_no_volume(channel: Channel) -> str:
    is_weather = choice.is_weather(channel.origin.table, channel.column)
    return "weather" * (is_weather and not _is_named_volume(channel))


def _why_counter(channel: Channel) -> str:
    resets = counters.first_reset(channel.values) is not None
    return "a register" * (channel.is_register or resets)


def _replaces_counter(rival: Channel, counter: Channel) -> bool:
    """A register of the offtake says more than a column that may be anything."""
    says_less = counter.meaning.of_grid and not rival.meaning.direction
    # The register of a tariff that is not in use stands still.
    is_alike = choice.is_constant(rival.values) and rival.meaning.tariff
    return rival.runs_beside(counter) and not (counter.is_register and (says_less or is_alike))


def _is_named_volume(channel: Channel) -> bool:
    meaning, named = channel.meaning, choice.is_volume(channel.origin.table, channel.column)
    return (
        named or units.is_volume(channel.unit) or meaning.of_grid or meaning.direction == "offtake"
    )


def _is_other_column(rival: Channel, channel: Channel) -> bool:
    return rival.column != channel.column


def _is_power(channel: Channel) -> bool:
    return units.is_volume(channel.unit) and not units.is_energy(channel.unit)


def _is_same_meter(rival: Channel, channel: Channel) -> bool:
    return rival.meaning.rest == channel.meaning.rest and rival.runs_beside(channel)


def _is_energy_of(rival: Channel, power: Channel) -> bool:
    """Under names that are not known, the one must be a multiple of the other."""
    if not units.is_energy(rival.unit) or _is_same_meter(rival, power):
        return units.is_energy(rival.unit)
    if len(rival.values) != len(power.values) or not rival.runs_beside(power):
        return False
    one, other = (np.nan_to_num(channel.values) for channel in (rival, power))
    return bool(
        np.abs(one * other.sum() - other * one.sum()).sum() <= 0.02 * one.sum() * other.sum()
    )


def _is_total_of(rival: Channel, part: Channel) -> bool:
    """A controlled load comes on top of the usage beside it, unless that is called a total."""
    on_top = part.meaning.tariff.startswith("controlled")
    return _is_same_meter(rival, part) and (rival.meaning.whole or not on_top)


def _one_meter(channels: list[Channel], options: ReadOptions) -> list[Channel]:
    """What remains of a table as one channel, or as tariffs that are to be added."""
    first, table = channels[0], channels[0].origin.table
    tariffs = {channel.meaning.tariff for channel in channels}
    one_meter = len({channel.meaning.rest for channel in channels}) == 1
    parts = one_meter and len(tariffs) == len(channels) and options.direction
    if parts and any(first.runs_beside(channel) for channel in channels[1:]):
        return channels
    if len(names := dict.fromkeys(table.names[channel.column] for channel in channels)) > 1:
        raise choice.which_column(table.title, list(names), options)
    if len(channels) == 1 or len({channel.unit for channel in channels} - {""}) > 1:
        return channels  # Two units will be refused.
    # Rows that take turns are one series. Any that do not will be found to contradict each other.
    rows = np.sort(np.concatenate([channel.rows for channel in channels]))
    label = " + ".join(dict.fromkeys(channel.label for channel in channels))
    return [replace(first, rows=rows, label=label)]
