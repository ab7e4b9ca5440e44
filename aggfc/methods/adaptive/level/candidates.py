"""The level: short-run and long-run AR(1) components, a random walk and a yearly cycle.

How large these are against each other is never pinned down by a few years of prices. So many
candidates for (φ, q) are filtered, weighted by their predictive likelihood, and all carried into
the draws: Bayesian model averaging. docs/formulas.md has the formulas.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.covariates.calendar import yearly_terms
from aggfc.covariates.weather import group_means
from aggfc.errors import DataError
from aggfc.methods.adaptive import constants as tuned
from aggfc.methods.adaptive.blocks import Blocks, block_law
from aggfc.methods.adaptive.level.kalman import COMPONENTS, LONG_RUN, run_filter
from aggfc.methods.adaptive.level.volatility import (
    fit_student,
    track_volatility,
)
from aggfc.stats.smoothing import MONTH_WINDOW, TINY, moving_mean
from aggfc.stats.volatility import fit_seasonal_volatility, seasonal_volatility

_PLASTIC_ROOT = 1.1347241384015194
"""The root of x⁶ = x + 1, whose powers spread points evenly over five dimensions."""
_DIFFUSE = 1e5
"""The walk's variance before the first block, which says nothing of where it starts."""


@dataclass(frozen=True)
class LevelModel:
    """The candidate models that carry weight, along the last axis of each array."""

    weight: FloatArray
    persistence: FloatArray
    """φ, a row per component."""
    shock_sd: FloatArray
    """√q, after variance inflation."""
    state: FloatArray
    """The filtered mean of x₁, x₂, x₃ and β at the origin."""
    state_root: FloatArray
    """A square root of the state's covariance, in units of the volatility."""
    volatility_now: FloatArray
    """v₀."""
    volatility_usual: FloatArray
    """v̄."""
    degrees_of_freedom: float
    """ν."""
    seasonal_volatility: FloatArray
    """The coefficients γ of g(t)."""

    def without_shocks(self, blocks: Blocks) -> FloatArray:
        """x₁ + x₂ + x₃ as the state leads one to expect: blocks by candidates."""
        loading = block_law(self.persistence, 7).loading[blocks.lengths - 1]
        carried = np.exp(blocks.starts[:, None, None] * np.log(self.persistence + TINY))
        return np.einsum("bic,bic,ic->bc", loading, carried, self.state[:COMPONENTS])

    def cycle(self, blocks: Blocks) -> FloatArray:
        """f(t)ᵀβ: blocks by candidates."""
        return block_cycle_terms(blocks) @ self.state[COMPONENTS:]

    def shock_sd_ahead(self, days: FloatArray) -> FloatArray:
        """σ(t) √q without the season: days by components by candidates."""
        now = np.exp(-days / tuned.VOLATILITY_REVERSION_DAYS)[:, None, None]
        return self.shock_sd * (now * self.volatility_now + (1 - now) * self.volatility_usual)

    def seasonal_factor(self, blocks: Blocks) -> FloatArray:
        """g(t), by block."""
        return blocks.means(seasonal_volatility(self.seasonal_volatility, blocks.days))

    def drift(self, days: int, usual: bool = False) -> float:
        """The standard deviation by which x₂ + x₃ moves in so many days, now or usually."""
        lasting = np.ones((2, len(self.weight))) * days
        squared = self.persistence[LONG_RUN] ** 2
        lasting[0] = (1 - squared**days) / (1 - squared)
        variance = (self.shock_sd[LONG_RUN:] ** 2 * lasting).sum(axis=0)
        volatility = self.volatility_usual if usual else self.volatility_now
        return float(np.sqrt(variance * volatility**2 @ self.weight))


@lru_cache(maxsize=8)
def _cycle_terms(first: int, count: int) -> FloatArray:
    """f(t) on so many days. Shorter cycles are scaled down, which shrinks them more."""
    harmonics = np.arange(1, tuned.CYCLE_HARMONICS + 1)
    return yearly_terms(first + np.arange(count), len(harmonics)) / np.tile(harmonics, 2)


def block_cycle_terms(blocks: Blocks) -> FloatArray:
    """f(t): blocks by terms."""
    return blocks.means(_cycle_terms(0, int(blocks.edges[-1])).T).T


def _candidates(smooth: bool) -> tuple[FloatArray, FloatArray, FloatArray]:
    """φ, q and the state's prior variances, relative to the variance of x₁.

    The points are a Kronecker sequence, which fills the five ranges evenly.
    """
    u = (0.5 + np.outer(_PLASTIC_ROOT ** -np.arange(1.0, 6), np.arange(tuned.CANDIDATES))) % 1
    short_run, (fewest, most) = tuned.MOST_SHORT_RUN_PERSISTENCE * u[0], tuned.LONG_RUN_DAYS
    long_run_days = fewest * (most / fewest) ** u[1]
    ranges = np.array(
        [tuned.LOG_LONG_RUN_VARIANCE, tuned.LOG_WALK_VARIANCE, tuned.LOG_CYCLE_VARIANCE]
    )
    ranges[1, 1] += smooth * tuned.SMOOTH_DECADES
    long_run, walk, cycle = 10 ** (ranges[:, :1] + ranges[:, 1:] * u[2:])
    ones = np.ones(tuned.CANDIDATES)
    persistence = np.array([short_run, np.exp(-1 / long_run_days), ones])
    shock_variance = np.array([1 - short_run**2, long_run * (1 - persistence[1] ** 2), walk])
    diffuse = _DIFFUSE * ones
    prior_variance = np.array([ones, long_run, diffuse, *[cycle] * 2 * tuned.CYCLE_HARMONICS])
    return persistence, shock_variance, prior_variance


def _block_lengths(count: int, week: int, smooth: bool) -> IntArray:
    """Fortnights, then weeks, then single days, which add up to `count` days before `week`.

    A fortnight starts in an even week. If it were counted from the origin, each weekly run would
    pair the weeks the other way, and the forecast would alternate.
    """
    singly = 0 if smooth else count if count <= tuned.ALL_SINGLE_UP_TO else tuned.SINGLE_DAYS
    old_weeks = max(count - tuned.WEEKLY_DAYS, 0) // 7
    unpaired = min((week - count // 7) % 2, old_weeks)
    fortnights = (old_weeks - unpaired) // 2
    weeks = (count - singly) // 7 - 2 * fortnights - unpaired
    return np.repeat([7, 14, 7, 1], [unpaired, fortnights, weeks, singly])


def fit_level(daily: FloatArray, week: int, passing: FloatArray | None) -> LevelModel:
    """Filter and weight the candidates on `daily`, the whole weeks before the origin.

    `week` numbers the origin's week. As far as a recent day is `passing`, it may raise the
    volatility and the next weeks, but not the walk. The drivers' index has None there: it is
    smooth, is seen by the week at the finest, and may be almost all random walk.
    """
    count, smooth = len(daily), passing is None
    lengths = _block_lengths(count, week, smooth)
    days, block = np.arange(-count, 0), np.repeat(np.arange(len(lengths)), lengths)
    means = group_means(daily, block, len(lengths))
    # The first block only tells where the level starts.
    scored = np.flatnonzero(~np.isnan(means))[1:]
    if len(scored) < tuned.FEWEST_BLOCKS:
        raise DataError("adaptive finds prices on too few days. Supply more, or raise --history.")
    seasons = fit_seasonal_volatility(daily - moving_mean(daily, MONTH_WINDOW))
    inputs = np.column_stack([seasonal_volatility(seasons, days) ** 2, _cycle_terms(-count, count)])
    inputs = group_means(inputs, block, len(lengths))
    persistence, shock_variance, prior = _candidates(smooth)
    withheld = (lengths == 1) * np.bincount(block, passing)
    run = run_filter(
        means, lengths, inputs[:, 1:], inputs[:, 0], persistence, shock_variance, prior, withheld
    )

    spread, ends = np.sqrt(run.variances[scored]), (np.cumsum(lengths) - count)[scored]
    volatility = track_volatility(run.errors[scored] / spread, ends, lengths[scored])
    spread *= volatility.before
    standardised, degrees = run.errors[scored] / spread, tuned.LIKELIHOOD_DEGREES
    log_loss = np.log(spread) + (degrees + 1) / 2 * np.log1p(standardised**2 / degrees)
    log_weight = -tuned.LIKELIHOOD_TEMPERING * log_loss.sum(axis=0)
    weight = np.exp(log_weight - log_weight.max())
    kept = weight > tuned.LEAST_WEIGHT
    fitted_degrees, scale = fit_student(standardised, weight)
    values, vectors = np.linalg.eigh(run.covariance.transpose(2, 0, 1)[kept])
    roots = (vectors * np.sqrt(np.maximum(values, 0))[:, None]) @ vectors.transpose(0, 2, 1)
    inflation = tuned.LEVEL_INFLATION
    # The drivers' index is added to the price's own level, which has the heavy tails.
    degrees = tuned.MOST_DEGREES
    if not smooth:
        degrees = min(fitted_degrees, 1 / (1 / degrees + 1 / volatility.sample_size))
    return LevelModel(
        weight=weight[kept] / weight[kept].sum(),
        persistence=persistence[:, kept],
        shock_sd=np.sqrt(shock_variance[:, kept]) * np.array([[1], [inflation], [inflation]]),
        state=run.state[:, kept],
        state_root=inflation * roots.transpose(1, 2, 0),
        volatility_now=scale * volatility.now[kept],
        volatility_usual=scale * volatility.usual[kept],
        degrees_of_freedom=degrees,
        seasonal_volatility=seasons,
    )
