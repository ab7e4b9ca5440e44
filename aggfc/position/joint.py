"""What an uncertain load adds to the cost of its expected volume.

With the load L, its expectation l and the price P, the cost is Σ l P + Σ (L - l) P. The method
gives the first sum. The second is worked out here, day by day along the method's own paths.
"""

from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset
from aggfc.core.messages import warn
from aggfc.core.spans import DAY, in_words
from aggfc.methods.base import Paths
from aggfc.position.load.forecast import LoadForecast, daily_levels
from aggfc.position.load.meter import LEAST_HISTORY
from aggfc.position.load.pattern import find_pattern
from aggfc.position.load.spells import departures
from aggfc.stats.smoothing import TINY, clipped, half_life_weights, moving_mean
from aggfc.windows.build import Windows
from aggfc.windows.known import values_between
from aggfc.windows.profile import step_hours

_LINK_HALF_LIFE = 365
"""Days after which a day counts half in the link between load and price."""
_SPREAD_DAYS = 91
"""The window of the typical departure, so that a wild year of prices does not decide alone."""
_MOST_DEVIATIONS = 4
_RIDGE = 1e-3
"""Keeps the covariance of the blocks invertible when there are few draws."""


class Link(NamedTuple):
    correlation: float = 0
    """Of the days' departures from the months around them."""
    premium: float = 0
    """The covariance within days, per unit of energy, beyond that of the usual shapes."""


class Extra(NamedTuple):
    """Draws by windows."""

    cost: FloatArray
    volume: FloatArray


def find_link(load: LoadForecast, prices: Dataset, holidays: str | None) -> Link:
    """`prices` is one series that ends at the origin."""
    values = values_between(prices, len(prices) - len(load.past), len(prices))
    both = ~np.isnan(values + load.past)
    if both.sum() * load.timeline.step < LEAST_HISTORY / 2:
        warn(
            f"load and prices share under {in_words(LEAST_HISTORY / 2)} of their past, so they "
            "are taken to be unrelated. Supply both for the same months."
        )
        return Link()
    pattern = find_pattern(values, load.timeline, 0, holidays)
    own, price = (
        _standardised(departures(daily_levels(*series)))
        for series in ((load.past, load.behind), (values, pattern))
    )
    days = ~np.isnan(own + price)
    weights, own, price = (
        half_life_weights(len(days), _LINK_HALF_LIFE)[days],
        own[days],
        price[days],
    )
    spread = np.sqrt((weights @ own**2) * (weights @ price**2))
    correlation = weights @ (own * price) / (spread + TINY)
    weights = half_life_weights(len(both), _LINK_HALF_LIFE * DAY / load.timeline.step)[both]
    products = load.behind.within_day(load.past) * pattern.within_day(values)
    premium = weights @ products[both] / (weights @ np.abs(load.past[both]) + TINY)
    return Link(float(np.clip(correlation, -1, 1)), float(premium))


def simulate_extra(
    load: LoadForecast,
    link: Link,
    windows: Windows,
    paths: Paths,
    shape: FloatArray,
    rng: np.random.Generator,
) -> Extra:
    """`shape` is the expected price of each future step. Its pattern within days counts."""
    day, hours = load.ahead.day, step_hours(windows.timeline, 0, len(shape))
    count, inside = int(day[-1]) + 1, windows.inside[:, -windows.first :] * hours
    prices, rho = np.repeat(paths.prices, np.diff(paths.edges), axis=0)[:count], link.correlation
    own = rng.standard_normal(prices.shape, np.float32)
    shocks = rho * price_shocks(prices) + np.sqrt(1 - rho**2) * own
    departure = load.daily_departures(shocks, rng)
    gain = load.ahead.gain

    def by_day(by_step: FloatArray) -> FloatArray:
        return np.array([np.bincount(day, row * gain, count) for row in by_step])

    pattern = shape - (np.bincount(day, shape) / np.maximum(np.bincount(day), 1))[day]
    energy = by_day(inside)
    cost = (energy @ (departure * prices) + by_day(inside * pattern) @ departure).T
    volume = (energy @ departure).T

    # The shape within the day errs as it did in some stretch of the past, with either sign.
    replays, draws = load.replays(), prices.shape[1]
    picks = rng.permutation(draws) % (2 * len(replays))
    for total, weights in ((cost, inside * (prices.mean(axis=1)[day] + pattern)), (volume, inside)):
        errors = replays @ weights.T
        total += np.vstack([errors, -errors])[picks]
    return Extra(cost + link.premium * inside @ np.abs(load.power[len(load.past) :]), volume)


def _standardised(daily: FloatArray) -> FloatArray:
    size = np.maximum(moving_mean(np.abs(daily), _SPREAD_DAYS), TINY)
    return clipped(daily / size, _MOST_DEVIATIONS)


def price_shocks(prices: FloatArray) -> FloatArray:
    """The news in each block of these paths: what the blocks before it did not foretell.

    They have mean 0 and variance 1, and are uncorrelated from block to block.
    """
    y = np.arcsinh(prices / (np.abs(prices).mean() / 2 + TINY))
    y -= y.mean(axis=1, keepdims=True)
    covariance = (y @ y.T).astype(float) / y.shape[1]
    covariance += np.diag(_RIDGE * covariance.diagonal() + TINY)
    news = np.linalg.inv(np.linalg.cholesky(covariance)).astype(np.float32) @ y
    news = (news / (news.std(axis=1, keepdims=True) + TINY)).clip(
        -_MOST_DEVIATIONS, _MOST_DEVIATIONS
    )
    return (news - news.mean(axis=1, keepdims=True)) / (news.std(axis=1, keepdims=True) + TINY)
