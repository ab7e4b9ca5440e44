"""Which steps belong to a set of hours, given the clock, the market and its holidays."""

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
from aggfc.reading.deliveries.grammar.hours import (
    BLOCK_WORD,
    NO_HOLIDAYS,
    PEAK_WORD,
    PLAIN_PEAK,
    is_named,
    label_words,
    weekly_mask,
)
from aggfc.windows.markets import DEFAULT_NEM_STATE, MARKETS, market_by_clock, market_of, nem_state

_USUAL_16_HOURS = "06-22"
"""Of a block such as 5x16, where the clock points to no North American market."""
_BLOCK_MARKETS = ("pjm", "ercot", "caiso")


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
        labels += names if all(map(is_named, names)) else [" ".join(entry.split())]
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
    for word in label_words(label):
        if word == NO_HOLIDAYS:
            counts &= ~is_holiday(wall, _required(holidays, label))
        elif (peak := PEAK_WORD.fullmatch(word)) and peak["market"]:
            region = nem_state(holidays, timeline.zone) or DEFAULT_NEM_STATE
            own = clock.to_wall(instants, MARKETS[peak["market"]].clock) if has_zone else wall
            counts &= _in_peak(peak["market"], own, region) != bool(peak["off"])
        elif block := BLOCK_WORD.fullmatch(word):
            counts &= _in_block(int(block["days"]), int(block["hours"]), wall, timeline.zone)
    counts = counts.reshape(looks.shape)
    if (counts != counts[:, :1]).any():
        raise UsageError(
            f'the hours "{label}" cut through the prices\' steps of {in_words(timeline.step)}. '
            "Use finer prices, or hours that fit the steps."
        )
    return counts[:, 0]


def delivery_zone(label: str, zone: str, calendar: Calendar) -> str:
    """The clock on which a period of these hours begins and ends: their market's, else `zone`."""
    keys = [
        peak["market"]
        for word in label_words(label)
        if (peak := PEAK_WORD.fullmatch(word)) and peak["market"]
    ]
    return MARKETS[keys[0]].clock if keys and calendar.has_zone else zone


def needs_region(labels: Iterable[str]) -> bool:
    """Whether `--holidays` bears on any of these hours."""
    return any(
        w == NO_HOLIDAYS or w.endswith("-asx") for label in labels for w in label_words(label)
    )


def review_hours(labels: Iterable[str], prices: Dataset, holidays: str | None) -> None:
    """Warn where the hours may not be those of the user's market."""
    words = {word for label in labels for word in label_words(label)}
    peaks = [peak for word in sorted(words) if (peak := PEAK_WORD.fullmatch(word))]
    keys, zone = {peak["market"] for peak in peaks}, prices.timeline.zone
    local = market_of(prices)
    if None in keys and local:
        warn(
            f"peak is {PLAIN_PEAK}, holidays included, as in continental Europe. These prices "
            f"seem to be from a market with a peak of its own: use peak-{local} and "
            f'offpeak-{local}, or "{PLAIN_PEAK}" if that is what you mean.'
        )
    blocks = (BLOCK_WORD.fullmatch(word) for word in sorted(words))
    by_day = [block[0] for block in blocks if block and block["hours"] in ("8", "16")]
    if by_day and market_by_clock(zone) not in _BLOCK_MARKETS:
        warn(
            f"in {by_day[0]}, the 16 hours of the day are taken to be {_USUAL_16_HOURS}, and "
            "holidays count like other days. To settle it, write the hours out, as in "
            '"Mon-Fri 07-23", or name the peak of a market, such as peak-pjm.'
        )
    if "asx" in keys and not nem_state(holidays, zone):
        warn(
            f"peak-asx leaves out the holidays of {DEFAULT_NEM_STATE}. "
            "Name your state, as in --holidays AU-VIC."
        )
    if not prices.source.has_zone and (named := sorted(keys - {None})):
        own = MARKETS[named[0]].clock
        note(f"The prices name no clock, so peak-{named[0]} takes their times to be in {own}.")


def _in_week(mask: BoolArray, wall: IntArray) -> BoolArray:
    return mask.ravel()[clock.second_of_week(wall) // HOUR]


def _in_peak(key: str, wall: IntArray, state: str) -> BoolArray:
    market = MARKETS[key]
    counts = _in_week(weekly_mask(market.hours), wall)
    days_off = partial(holiday_days, state) if key == "asx" else market.holidays
    return counts & ~falls_on(wall, days_off) if days_off else counts


def _in_block(days: int, hours: int, wall: IntArray, zone: str) -> BoolArray:
    """`5x16` has the 16 day hours of working days, `7x8` all nights, and `2x16` days off."""
    key = market_by_clock(zone)
    market = MARKETS[key] if key in _BLOCK_MARKETS else None
    daytime = _in_week(weekly_mask(market.hours.split()[1] if market else _USUAL_16_HOURS), wall)
    working = _in_week(weekly_mask("Mon-Sat" if days == 6 else "Mon-Fri"), wall)
    if market and market.holidays:
        working &= ~falls_on(wall, market.holidays)
    by_hours = {
        24: np.ones_like(daytime),
        16: daytime,
        12: _in_week(weekly_mask("08-20"), wall),
        8: ~daytime,
    }
    return by_hours[hours] & {7: np.ones_like(working), 2: ~working}.get(days, working)


def _required(holidays: str | None, label: str) -> str:
    if not holidays:
        raise UsageError(f'the hours "{label}" need a country or region, as in --holidays DE-BY.')
    return holidays
