"""How a metered volume has moved with the price: a cold day is dear, and a windy week is cheap."""

from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.dataset import Dataset
from aggfc.core.messages import warn
from aggfc.core.spans import DAY, in_words
from aggfc.covariates.calendar import days_from
from aggfc.covariates.weather import group_means
from aggfc.position.load.forecast import MOST_HISTORY, LoadForecast, daily_levels
from aggfc.position.load.meter import LEAST_HISTORY
from aggfc.position.load.pattern import seasonal_weights
from aggfc.position.load.spells import departures
from aggfc.stats.smoothing import TINY, clipped, half_life_weights, moving_mean
from aggfc.windows.known import values_between

MOST_DEVIATIONS = 4
"""No day counts for more standard deviations, so that one spike cannot decide a correlation."""
SIGNATURE_DAYS = 364
_HALF_LIFE = 365
"""Days after which a day counts half in the correlation."""
_SPREAD_DAYS = 91
"""The window of the typical departure, so that a wild year of prices does not decide alone."""
_LEVEL_DAYS = 121
"""The window of the level that prices and volumes depart from. It is longer than a month, because
a windy month is a cheap month."""
_PREMIUM_INFLATION = 1.1
"""That level still takes a part of the link with it. Set for wind in Germany and Spain."""
_SEASON_WEEKS = 8.0
"""The bandwidth of the premium's seasons."""


class PastPrices(NamedTuple):
    """The prices before an origin as departures from their level. All meters share them."""

    by_step: FloatArray
    """As a share of that level."""
    by_day: FloatArray
    """Without the weekday's effect, and standardised. For whole weeks up to the origin."""

    @classmethod
    def of(cls, prices: Dataset) -> "PastPrices":
        timeline, count = prices.timeline.starting_at(len(prices)), -(-MOST_HISTORY // DAY) + 7
        steps = MOST_HISTORY // timeline.step + 1
        values = values_between(prices, len(prices) - steps, len(prices))
        instants = timeline.instants(-steps, 0)
        day = count + days_from(timeline.start, instants, timeline.step, timeline.zone)
        daily, sizes = (group_means(each, day, count) for each in (values, np.abs(values)))
        level, size = moving_mean(daily, _LEVEL_DAYS), moving_mean(sizes, _LEVEL_DAYS) + TINY
        quick, weekday = _standardised(departures(daily)), np.arange(count) % 7
        return cls(
            (values - level[day]) / size[day], quick - group_means(quick, weekday, 7)[weekday]
        )


class Link(NamedTuple):
    correlation: float
    """Of the days' departures from the months around them."""
    premium: FloatArray
    """For each coming week: the covariance of volume and price, as a share of their sizes.

    It is what the volume costs beyond its expected shape. For wind it is about -0.15.
    """
    premium_errors: FloatArray
    """By how much each past week's premium, within that week, differed from the usual."""
    signature: FloatArray
    """The last year's daily departures that the price does not explain, with 0 in a gap."""


def find_link(load: LoadForecast, prices: PastPrices) -> Link:
    """Estimated from the time that the meter and the prices have in common."""
    daily, weeks = daily_levels(load.past, load.behind), np.arange(load.ahead.day[-1] // 7 + 1)
    own, price = _standardised(departures(daily)), prices.by_day[-len(daily) :]
    by_step = prices.by_step[-len(load.past) :]
    if (~np.isnan(by_step + load.past)).sum() * load.timeline.step < LEAST_HISTORY / 2:
        warn(
            f"the meter and the prices have less than {in_words(LEAST_HISTORY / 2)} in common, so "
            "they are taken to be unrelated. Supply both for the same months."
        )
        return Link(0, np.zeros(len(weeks)), np.zeros(1), _signature(own))
    both = ~np.isnan(own + price)
    weights = half_life_weights(len(both), _HALF_LIFE)[both]
    together = weights @ (own * price)[both]
    own_power, price_power = (weights @ each[both] ** 2 + TINY for each in (own, price))
    correlation = float(np.clip(together / np.sqrt(own_power * price_power), -1, 1))
    unexplained = own - together / price_power * np.nan_to_num(price)
    return Link(correlation, *_premium(load, daily, by_step, weeks), _signature(unexplained))


def _premium(
    load: LoadForecast, daily: FloatArray, price: FloatArray, weeks: IntArray
) -> tuple[FloatArray, FloatArray]:
    """The premium of the coming `weeks`, and the errors of the past ones."""
    pattern, day = load.behind, load.behind.day + len(daily)
    expected = pattern.usual + (moving_mean(daily, _LEVEL_DAYS)[day] - pattern.level) * pattern.gain
    surprise = np.where(np.isnan(price), np.nan, load.past - expected)
    volume, price, together, size = (
        group_means(each, day // 7, len(daily) // 7)
        for each in (
            surprise,
            price + 0 * surprise,
            surprise * price,
            np.abs(expected) + 0 * surprise,
        )
    )
    seen = np.flatnonzero(~np.isnan(together))
    weights = seasonal_weights(weeks, seen - len(together), _SEASON_WEEKS)
    premium = _PREMIUM_INFLATION * weights @ together[seen] / (weights @ size[seen] + TINY)
    within, size = (together - volume * price)[seen], size[seen]
    errors = within - size * within.sum() / (size.sum() + TINY)
    return premium, errors / (np.maximum(size, size.mean() / 4) + TINY)


def _standardised(daily: FloatArray) -> FloatArray:
    size = np.maximum(moving_mean(np.abs(daily), _SPREAD_DAYS), TINY)
    return clipped(daily / size, MOST_DEVIATIONS)


def _signature(daily: FloatArray) -> FloatArray:
    recent = np.nan_to_num(daily[-SIGNATURE_DAYS:])
    return np.pad(recent, (SIGNATURE_DAYS - len(recent), 0))
