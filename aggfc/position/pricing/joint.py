"""What a metered volume adds to the cost of its expected volume.

With the volume L, its expectation l and the price P, the cost is Σ l P + Σ (L - l) P. The method
gives the first sum. The second is worked out here along the method's own paths, block by block.
Its mean is the premium that the past showed, and does not depend on the draws.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.dataset import Dataset
from aggfc.covariates.weather import group_means
from aggfc.methods.base import Paths
from aggfc.position.load.forecast import LoadForecast
from aggfc.position.pricing.link import MOST_DEVIATIONS, SIGNATURE_DAYS, PastPrices, find_link
from aggfc.stats.smoothing import TINY
from aggfc.windows.profile import step_hours

_RIDGE = 1e-3
"""Keeps the covariance of the blocks invertible when there are few draws."""
_POOL = 4096
"""How many standard normals a meter draws its shocks from."""


class PricePaths(NamedTuple):
    """A market's paths, and the random numbers that all its meters share."""

    edges: IntArray
    prices: FloatArray
    """Blocks by draws, like `shocks` and `spell_picks`."""
    shocks: FloatArray
    block: IntArray
    """Of each future step."""
    pattern: FloatArray
    """How far each step's expected price lies from that of its block."""
    past: PastPrices
    spell_picks: IntArray
    level_picks: IntArray
    """Weeks by draws. Like `spell_picks`, these are places in a meter's pool of normals."""
    ranks: IntArray
    """Two random orders of the draws: one to choose the level's model, one to choose a replay."""

    @classmethod
    def of(
        cls, paths: Paths, day: IntArray, shape: FloatArray, past: Dataset, rng: np.random.Generator
    ) -> "PricePaths":
        """`day` and `shape` are the day and the expected price of each future step."""
        block, (count, draws) = np.searchsorted(paths.edges, day, "right") - 1, paths.prices.shape
        return cls(
            edges=paths.edges,
            prices=paths.prices,
            shocks=price_shocks(paths.prices),
            block=block,
            pattern=shape - group_means(shape, block, count)[block],
            past=PastPrices.of(past),
            spell_picks=rng.integers(_POOL, size=(count, draws)),
            level_picks=rng.integers(_POOL, size=(paths.edges[-1] // 7 + 2, draws)),
            ranks=np.array([rng.permutation(draws), rng.permutation(draws)]),
        )


def price_shocks(prices: FloatArray) -> FloatArray:
    """The news in each block of these paths: what the blocks before it did not foretell.

    They have mean 0 and variance 1, and are uncorrelated from block to block.
    """
    y = np.arcsinh(prices / (np.abs(prices).mean() / 2 + TINY))
    y -= y.mean(axis=1, keepdims=True)
    covariance = (y @ y.T).astype(float) / y.shape[1]
    covariance += np.diag(_RIDGE * covariance.diagonal() + TINY)
    news = np.linalg.inv(np.linalg.cholesky(covariance)).astype(np.float32) @ y
    return _standardised(_standardised(news).clip(-MOST_DEVIATIONS, MOST_DEVIATIONS))


def normals_of(signature: FloatArray) -> FloatArray:
    """A pool of standard normals. The pools of two meters correlate as their signatures do.

    So meters that pick the same places move together, although none knows of the others.
    """
    mixed = (signature + 1e-6).astype(np.float32) @ _white_noise()
    return _standardised(cast(FloatArray, mixed))


@cache
def _white_noise() -> NDArray[np.float32]:
    return np.random.default_rng(0).standard_normal((SIGNATURE_DAYS, _POOL), np.float32)


def _standardised(values: FloatArray) -> FloatArray:
    centred = values - values.mean(axis=-1, keepdims=True)
    return centred / (np.sqrt((centred**2).mean(axis=-1, keepdims=True)) + TINY)


@dataclass(frozen=True)
class Departures:
    """How one metered volume departs from its expectation, along a market's paths.

    Its methods take `shares` of the volume: a row per window and a column per future step.
    """

    load: LoadForecast
    market: PricePaths
    hours: FloatArray
    """The length of each step."""
    power: FloatArray
    """The departures: blocks by draws, like the next two."""
    spot_cost: FloatArray
    """Those times the price, less the mean of that."""
    premium_price: FloatArray
    """What a unit of energy costs through the link of volume and price."""
    premium: FloatArray
    """By block: the expected share of the price that this is."""
    replays: FloatArray
    """Errors of the shape within the day: past stretches by steps."""

    def energy(self, shares: FloatArray | BoolArray) -> FloatArray:
        """Draws by windows."""
        weights = shares * self.hours
        drawn = self._by_block(weights * self.load.ahead.gain) @ self.power
        # The shape within the day errs as it did in some stretch of the past.
        return drawn.T + _replayed(self.replays @ weights.T, self.market.ranks[1])

    def cost_at_spot(self, shares: FloatArray) -> FloatArray:
        """Draws by windows, with the mean that `premium_weights` give."""
        market, steps, weights = self.market, len(self.hours), shares * self.hours
        gained, block = self._by_block(weights * self.load.ahead.gain), market.block[:steps]
        mean_price = market.prices.mean(axis=1)
        drawn = gained @ self.spot_cost + self._by_block(self._sizes(shares)) @ self.premium_price
        drawn += (
            self._by_block(weights * self.load.ahead.gain * market.pattern[:steps]) @ self.power
        )
        errors = self.replays @ (weights * (mean_price[block] + market.pattern[:steps])).T
        return drawn.T + _replayed(errors, market.ranks[1])

    def premium_weights(self, shares: FloatArray) -> FloatArray:
        """These, times the size of the price around each step, are the expected cost at spot."""
        return self._sizes(shares) * self.premium[self.market.block[: len(self.hours)]]

    def expected_at_spot(self, shares: FloatArray) -> FloatArray:
        sizes = np.abs(self.market.prices).mean(axis=1)[self.market.block[: len(self.hours)]]
        return self.premium_weights(shares) @ sizes

    def _sizes(self, shares: FloatArray) -> FloatArray:
        return shares * self.hours * np.abs(self.load.power[len(self.load.past) :])

    def _by_block(self, by_step: FloatArray) -> FloatArray:
        block, count = self.market.block[: len(self.hours)], len(self.power)
        return np.array([np.bincount(block, row, count) for row in by_step], np.float32)


def simulate_departures(load: LoadForecast, market: PricePaths) -> Departures:
    """The volume's passing shocks are in part the price's, as far as its past shows."""
    link, day = find_link(load, market.past), load.ahead.day
    count = int(market.block[len(day) - 1]) + 1
    edges, prices = np.minimum(market.edges[: count + 1], day[-1] + 1), market.prices[:count]
    pool, rho = normals_of(link.signature), link.correlation
    shocks = rho * market.shocks[:count] + (1 - rho**2) ** 0.5 * pool.take(
        market.spell_picks[:count]
    )
    power = load.departures(edges, shocks, pool.take(market.level_picks), market.ranks[0])

    # The simulated covariance gives way to the premium, which also holds that within the blocks.
    sizes, spot_cost, week = np.abs(prices), power * prices, edges[:-1] // 7
    spot_cost -= sizes * (spot_cost.mean(axis=1) / (sizes.mean(axis=1) + TINY))[:, None]
    errors = link.premium_errors
    stretches = errors[(np.arange(len(errors))[:, None] + week) % len(errors)].astype(np.float32)
    premium = link.premium[week].astype(np.float32)
    premium_price = sizes * (premium[:, None] + _replayed(stretches, market.ranks[1]).T)
    hours = step_hours(load.timeline, 0, len(day))
    return Departures(load, market, hours, power, spot_cost, premium_price, premium, load.replays())


def _replayed(errors: FloatArray, ranks: IntArray) -> FloatArray:
    """For each draw one of these rows, with either sign."""
    return np.vstack([errors, -errors])[ranks % (2 * len(errors))]
