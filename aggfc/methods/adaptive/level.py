"""The moving level: quick noise, slow swings, a random walk and a yearly cycle.

How large these are against each other is never pinned down by a few years of prices. So many
candidates are filtered, weighted by how well they predicted, and all carried into the draws.
"""

from dataclasses import dataclass

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.covariates.calendar import yearly_terms
from aggfc.covariates.weather import group_means
from aggfc.errors import DataError
from aggfc.methods.adaptive.kalman import PARTS, run_filter
from aggfc.methods.adaptive.smoothing import moving_mean
from aggfc.methods.adaptive.volatility import (
    roughness,
    student_shape,
    track_volatility,
    yearly_roughness,
)

_CANDIDATES = 128
_HARMONICS = 6
_SINGLE_DAYS, _ALL_SINGLE_UP_TO = 28, 56
_WEEKLY_DAYS = 392
_FEWEST_BLOCKS = 8
_FREEDOM = 10
# Below 1, because no candidate is the truth and the best should not take all the weight.
_TRUST_IN_LIKELIHOOD = 0.7
_CALMING_DAYS = 180
_WIDENING = 1.27
"""For a wrong model, which errs in what lasts. The quick noise is well measured, and gets none."""


@dataclass(frozen=True)
class Level:
    """The candidates that matter, along the last axis."""

    weight: FloatArray
    persistence: FloatArray
    shock: FloatArray
    state: FloatArray
    state_root: FloatArray
    """A square root of the state's covariance, in units of the volatility."""
    volatility_now: FloatArray
    volatility_usual: FloatArray
    freedom: float
    roughness: FloatArray

    def expected(self, count: int) -> tuple[FloatArray, FloatArray]:
        """For the next days: the mean of the level, and of the yearly cycle."""
        level, cycle = self._without_shocks(count)
        return level @ self.weight, cycle @ self.weight

    def sample(
        self, count: int, paths: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        """Days by paths: a candidate's forecast, and a random departure whose sign is free."""
        days, even = np.arange(count), (np.arange(paths) + rng.random()) / paths
        picks = np.searchsorted(np.cumsum(self.weight)[:-1], even)
        shares = np.bincount(picks, minlength=len(self.weight))

        def by_path(values: FloatArray) -> FloatArray:
            return np.repeat(values.astype(np.float32), shares, axis=-1)

        lasting = np.exp(-days / _CALMING_DAYS)[:, None]
        volatility = lasting * self.volatility_now + (1 - lasting) * self.volatility_usual
        volatility = by_path(volatility * roughness(self.roughness, days)[:, None])
        normal = rng.standard_normal((len(self.state), paths), np.float32)
        error = np.einsum("ijp,jp->ip", by_path(self.state_root * self.volatility_now), normal)
        departure, parts = _cycle_terms(days) @ error[PARTS:], error[:PARTS]
        persistence, shock = by_path(self.persistence), by_path(self.shock)
        for day in range(count):
            parts *= persistence
            parts += shock * volatility[day] * rng.standard_normal((PARTS, paths), np.float32)
            departure[day] += parts.sum(axis=0)
        departure *= np.sqrt(self.freedom / rng.chisquare(self.freedom, paths))
        forecast = np.add(*self._without_shocks(count))
        return np.repeat(forecast, shares, axis=1), departure

    def _without_shocks(self, count: int) -> tuple[FloatArray, FloatArray]:
        days = np.arange(count)
        level = (self.state[:PARTS] * self.persistence ** (days[:, None, None] + 1)).sum(axis=1)
        return level, _cycle_terms(days) @ self.state[PARTS:]

    def drift(self, days: int) -> float:
        """The standard deviation by which the two slow parts move in so many days."""
        lasting = (self.persistence[1:] ** (2 * np.arange(days)[:, None, None])).sum(axis=0)
        variance = (self.shock[1:] ** 2 * lasting).sum(axis=0)
        return float(np.sqrt(variance * self.volatility_now**2 @ self.weight))


def _cycle_terms(days: IntArray) -> FloatArray:
    """Shorter cycles are scaled down, which shrinks them more."""
    return yearly_terms(days, _HARMONICS) / np.tile(np.arange(1, _HARMONICS + 1), 2)


def _candidates() -> tuple[FloatArray, FloatArray, FloatArray]:
    """Persistence, shock variances and prior variances, relative to the quick noise's variance.

    The points are a Kronecker sequence, which fills the five ranges evenly.
    """
    root = 1.1347241384015194  # of x⁶ = x + 1
    u = (0.5 + np.outer(root ** -np.arange(1.0, 6), np.arange(_CANDIDATES))) % 1
    quick, slow_days = 0.85 * u[0], 7 * (90 / 7) ** u[1]
    slow, walk, cycle = 10 ** (-2 + 2.7 * u[2]), 10 ** (-4.5 + 3.8 * u[3]), 10 ** (-1.5 + 3 * u[4])
    ones = np.ones(_CANDIDATES)
    persistence = np.array([quick, np.exp(-1 / slow_days), ones])
    shock_variance = np.array([1 - quick**2, slow * (1 - persistence[1] ** 2), walk])
    return (
        persistence,
        shock_variance,
        np.array([ones, slow, 1e5 * ones, *[cycle] * 2 * _HARMONICS]),
    )


def fit_level(daily: FloatArray) -> Level:
    """`daily` is whole weeks up to the origin. Blocks of days grow longer with age."""
    count = len(daily)
    single = count if count <= _ALL_SINGLE_UP_TO else _SINGLE_DAYS
    fortnights = max(count - _WEEKLY_DAYS, 0) // 14
    lengths = np.repeat([14, 7, 1], [fortnights, (count - single) // 7 - 2 * fortnights, single])
    days, block = np.arange(-count, 0), np.repeat(np.arange(len(lengths)), lengths)
    means = group_means(daily, block, len(lengths))
    # The first block only tells where the level starts.
    scored = np.flatnonzero(~np.isnan(means))[1:]
    if len(scored) < _FEWEST_BLOCKS:
        raise DataError("adaptive finds prices on too few days. Supply more, or raise --history.")
    seasons = yearly_roughness(daily - moving_mean(daily, 29))
    inputs = np.column_stack([roughness(seasons, days) ** 2, _cycle_terms(days)])
    inputs = group_means(inputs, block, len(lengths))
    persistence, shock_variance, prior = _candidates()
    run = run_filter(
        means, lengths, inputs[:, 1:], inputs[:, 0], persistence, shock_variance, prior
    )

    spread, ends = np.sqrt(run.variances[scored]), (np.cumsum(lengths) - count)[scored]
    volatility = track_volatility(run.errors[scored] / spread, ends, lengths[scored])
    spread *= volatility.before
    surprise = np.log(spread) + (_FREEDOM + 1) / 2 * np.log1p(
        (run.errors[scored] / spread) ** 2 / _FREEDOM
    )
    evidence = -_TRUST_IN_LIKELIHOOD * surprise.sum(axis=0)
    weight = np.exp(evidence - evidence.max())
    kept = weight > 1e-4
    freedom, scale = student_shape(run.errors[scored] / spread, weight)
    values, vectors = np.linalg.eigh(run.covariance.transpose(2, 0, 1)[kept])
    roots = (vectors * np.sqrt(np.maximum(values, 0))[:, None]) @ vectors.transpose(0, 2, 1)
    return Level(
        weight[kept] / weight[kept].sum(),
        persistence[:, kept],
        np.sqrt(shock_variance[:, kept]) * np.array([[1], [_WIDENING], [_WIDENING]]),
        run.state[:, kept],
        _WIDENING * roots.transpose(1, 2, 0),
        scale * volatility.now[kept],
        scale * volatility.usual[kept],
        min(freedom, 1 / (1 / _FREEDOM + 1 / volatility.evidence)),
        seasons,
    )
