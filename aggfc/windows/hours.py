"""Which hours count: `peak`, a market's own such as `peak-pjm`, or the user's `Mon-Sat 06-22`.

A label is a row of words, and each word narrows those before it.
"""

import re
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from aggfc.core import clock
from aggfc.core.arrays import BoolArray, IntArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.messages import note, warn
from aggfc.core.spans import HOUR, in_words
from aggfc.covariates.calendar import falls_on, holiday_days, is_holiday
from aggfc.errors import UsageError
from aggfc.windows.markets import DEFAULT_NEM_STATE, MARKETS, NAMED, market_of, nem_state

_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_PLAIN_PEAK = "Mon-Fri 08-20"
_NO_HOLIDAYS = "no-holidays"
_PEAK_WORD = re.compile(r"(off-?)?peak(?:-(\w+))?")


class Calendar(NamedTuple):
    """What a set of hours depends on, besides the timeline."""

    holidays: str | None = None
    """The user's country or region."""
    has_zone: bool = True
    """Times that name no clock are taken to be on that of the market."""


def hour_labels(entries: tuple[str, ...], by_hour: bool) -> list[str]:
    """The sets of hours that each horizon or period is split into."""
    labels: list[str] = []
    for entry in entries or ("base",):
        names = [name.strip() for name in entry.lower().split(",")]
        labels += names if set(names) <= set(NAMED) else [" ".join(entry.split())]
    for label in labels:
        if not weekly_mask(label).any():
            raise UsageError(f'--hours "{label}" leaves no hour of the week. Widen it.')
    if by_hour:
        labels = [
            f"{label} {hour:02}-{hour + 1:02}".removeprefix("base ")
            for label in labels
            for hour in np.flatnonzero(weekly_mask(label).any(axis=0))
        ]
    return list(dict.fromkeys(labels))


def hours_mask(
    label: str,
    timeline: Timeline,
    first: int,
    stop: int,
    holidays: str | None = None,
    has_zone: bool = True,
) -> BoolArray:
    """Whether each of the steps `first` to `stop - 1` counts. The last two are a `Calendar`."""
    if label == "base":
        return np.ones(stop - first, bool)
    edges = timeline.instants(first, stop + 1)
    # A look at each hour of a step and at its last second shows whether it counts only in part.
    looks = edges[:-1, None] + np.arange(0, np.diff(edges).max(initial=1) + HOUR, HOUR)
    instants = np.minimum(looks, edges[1:, None] - 1).ravel()
    wall = clock.to_wall(instants, timeline.zone)
    counts = _in_week(weekly_mask(label), wall)
    for word in _words(label):
        if word == _NO_HOLIDAYS:
            counts &= ~is_holiday(wall, _required(holidays, label))
        elif (peak := _PEAK_WORD.fullmatch(word)) and peak[2]:
            region = nem_state(holidays, timeline.zone) or DEFAULT_NEM_STATE
            own = clock.to_wall(instants, MARKETS[peak[2]].zones[0]) if has_zone else wall
            counts &= _in_peak(peak[2], own, region) != bool(peak[1])
    counts = counts.reshape(looks.shape)
    if (counts != counts[:, :1]).any():
        raise UsageError(
            f'the hours "{label}" cut through the prices\' steps of {in_words(timeline.step)}. '
            "Use finer prices, or hours that fit the steps."
        )
    return counts[:, 0]


def weekly_mask(label: str) -> BoolArray:
    """Days by hours, from Monday 00:00, as far as the local clock alone decides.

    Holidays and a market's own peak depend on the date, so only `hours_mask` applies them.
    """
    mask = np.ones((7, 24), bool)
    for word in _words(label):
        if word in ("peak", "offpeak", "off-peak"):
            mask &= weekly_mask(_PLAIN_PEAK) == (word == "peak")
        elif word not in (*NAMED, _NO_HOLIDAYS):
            mask &= np.logical_or.reduce([_range_mask(part, label) for part in word.split(",")])
    return mask


def delivery_zone(label: str, zone: str, calendar: Calendar) -> str:
    """The clock on which a period of these hours begins and ends: their market's, else `zone`."""
    keys = [peak[2] for word in _words(label) if (peak := _PEAK_WORD.fullmatch(word)) and peak[2]]
    return MARKETS[keys[0]].zones[0] if keys and calendar.has_zone else zone


def needs_region(labels: Iterable[str]) -> bool:
    """Whether `--holidays` bears on any of these hours."""
    return any(w == _NO_HOLIDAYS or w.endswith("-asx") for label in labels for w in _words(label))


def review_hours(labels: Iterable[str], prices: Dataset, holidays: str | None) -> None:
    """Warn where the hours may not be those of the user's market."""
    words = {word for label in labels for word in _words(label)}
    peaks = [peak for word in sorted(words) if (peak := _PEAK_WORD.fullmatch(word))]
    keys, zone = {peak[2] for peak in peaks}, prices.timeline.zone
    local = market_of(zone, prices.source.portal)
    if None in keys and local:
        warn(
            f"peak is {_PLAIN_PEAK}, holidays included, as in continental Europe. These prices "
            f"seem to be from a market with a peak of its own: use peak-{local} and "
            f'offpeak-{local}, or "{_PLAIN_PEAK}" if that is what you mean.'
        )
    if "asx" in keys and not nem_state(holidays, zone):
        warn(
            f"peak-asx leaves out the holidays of {DEFAULT_NEM_STATE}. "
            "Name your state, as in --holidays AU-VIC."
        )
    if not prices.source.has_zone and (named := sorted(keys - {None})):
        own = MARKETS[named[0]].zones[0]
        note(f"The prices name no clock, so peak-{named[0]} takes their times to be in {own}.")


def _words(label: str) -> list[str]:
    return re.sub(r"\s*([,-])\s*", r"\1", label.lower()).split()


def _in_week(mask: BoolArray, wall: IntArray) -> BoolArray:
    return mask.ravel()[clock.second_of_week(wall) // HOUR]


def _in_peak(key: str, wall: IntArray, state: str) -> BoolArray:
    market = MARKETS[key]
    counts = _in_week(weekly_mask(market.hours), wall)
    days_off = partial(holiday_days, state) if key == "asx" else market.holidays
    return counts & ~falls_on(wall, days_off) if days_off else counts


def _required(holidays: str | None, label: str) -> str:
    if not holidays:
        raise UsageError(f'the hours "{label}" need a country or region, as in --holidays DE-BY.')
    return holidays


def _range_mask(text: str, label: str) -> BoolArray:
    mask = np.zeros((7, 24), bool)
    ends = text.split("-")
    hours = re.fullmatch(r"(\d\d?)(?::00)?-(\d\d?)(?::00)?", text)
    if len(ends) <= 2 and set(ends) <= set(_DAYS):
        first, last = _DAYS.index(ends[0]), _DAYS.index(ends[-1])
        mask[(first + np.arange((last - first) % 7 + 1)) % 7] = True
    elif hours and (first := int(hours[1])) < 24 and first != (stop := int(hours[2])) <= 24:
        mask[:, (first + np.arange((stop - first - 1) % 24 + 1)) % 24] = True
    else:
        raise UsageError(
            f'cannot read "{text}" in the hours "{label}". Use base, peak, offpeak, a named peak '
            f"({', '.join(f'peak-{key}' for key in MARKETS)}), or days and whole hours such as "
            f'"Mon-Fri 08-20 {_NO_HOLIDAYS}", "Sat,Sun" or "22-06". Repeat --hours for several.'
        )
    return mask
