"""The slow part of a load: a Gaussian process for its weekly means.

It is the sum of a smooth yearly cycle, yearly features such as a summer break, passing changes
and a random walk. One year of readings cannot tell these apart, so every mix of their sizes is
weighted by its marginal likelihood and carried into the draws.
"""

from dataclasses import dataclass
from itertools import product
from typing import cast

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.position.load.pattern import WEEKS_PER_YEAR, weeks_apart_in_year

# Standard deviations, as shares of the mean load. Each range runs from a country's to a site's.
_CYCLE_SD = (0.04, 0.15, 0.5)
_FEATURE_SD = (0.01, 0.04, 0.16)
_PASSING_SD = (0.005, 0.03, 0.1)
_YEARLY_WALK_SD = (0.015, 0.05, 0.15, 0.45)
_MIXES = np.array(list(product(_CYCLE_SD, _FEATURE_SD, _PASSING_SD, _YEARLY_WALK_SD))) ** 2
_PRIOR = np.resize([0.3, 0.45, 0.2, 0.05], len(_MIXES))
"""By the walk's size: most loads change by a few per cent a year, and few by half."""
_HARMONICS = np.arange(1, 4)
_FEATURE_WEEKS, _PASSING_WEEKS = 3, 8
"""The time constants with which their correlations fall."""
_LEAST_WEIGHT = 1e-3


@dataclass(frozen=True)
class Level:
    """The posterior of the weeks from the last past one on, by mix."""

    weight: FloatArray
    means: FloatArray
    roots: FloatArray
    """Cholesky factors of the covariances."""

    def expected(self, days: IntArray) -> FloatArray:
        return self._to_days(days) @ (self.weight @ self.means)

    def sample(self, weights: FloatArray, shocks: FloatArray, ranks: IntArray) -> FloatArray:
        """Departures from the expected level, for each row of weights over the days and each draw.

        `shocks` are standard normals, weeks by draws. `ranks` is a random order of the draws.
        """
        weeks = np.empty((self.means.shape[1], len(ranks)), np.float32)
        stops = np.rint(len(ranks) * self.weight.cumsum()).astype(int)
        for mix, offset in enumerate(self.means - self.weight @ self.means):
            own = slice(stops[mix - 1] if mix else 0, stops[mix])
            weeks[:, own] = self.roots[mix].astype(np.float32) @ shocks[: len(weeks), own]
            weeks[:, own] += offset[:, None]
        by_week = weights @ self._to_days(np.arange(weights.shape[1]))
        return cast(FloatArray, by_week.astype(np.float32) @ weeks).take(ranks, axis=1)

    def _to_days(self, days: IntArray) -> FloatArray:
        """Straight lines between the middles of the weeks."""
        middles = 7 * np.arange(self.means.shape[1]) - 4
        return np.maximum(1 - np.abs(days[:, None] - middles) / 7, 0)


def fit_level(weekly: FloatArray, weeks: IntArray, size: FloatArray, noise: FloatArray) -> Level:
    """`weekly` holds the means of those `weeks` that are past, and `noise` their covariance.

    `size` is each week's usual load, by which all but the smooth cycle scale.
    """
    seen, asked = np.flatnonzero(~np.isnan(weekly)), np.flatnonzero(weeks >= -1)
    centre, kernels = weekly[seen].mean(), _kernels(weeks, size)
    observed, noise = weekly[seen] - centre, noise[np.ix_(seen, seen)] + 1e-8 * np.eye(len(seen))
    past, cross, ahead = (
        kernels[:, rows][:, :, columns]
        for rows, columns in ((seen, seen), (seen, asked), (asked, asked))
    )

    def covariance(mixes: FloatArray, parts: FloatArray) -> FloatArray:
        """The added 1 leaves the mean free."""
        return 1 + np.tensordot(mixes, parts, 1)

    # A few mixes at a time, whose matrices then stay in the processor's cache.
    batches = (covariance(mixes, past) + noise for mixes in _MIXES.reshape(-1, 4, 4))
    scores = np.log(_PRIOR) + np.ravel([_log_density(observed, each) for each in batches])
    weight = np.exp(scores - scores.max())
    kept = weight > _LEAST_WEIGHT * weight.sum()
    between = covariance(_MIXES[kept], cross)
    gain = np.linalg.solve(covariance(_MIXES[kept], past) + noise, between).swapaxes(1, 2)
    left = covariance(_MIXES[kept], ahead) - gain @ between
    roots = np.linalg.cholesky((left + left.swapaxes(1, 2)) / 2 + 1e-9 * np.eye(len(asked)))
    return Level(weight[kept] / weight[kept].sum(), centre + gain @ observed, roots.astype(float))


def _kernels(weeks: IntArray, size: FloatArray) -> FloatArray:
    """The covariances of the four parts, each for a standard deviation of 1."""
    apart, scaled = np.abs(weeks[:, None] - weeks), np.outer(size, size)
    waves = np.cos(2 * np.pi * np.outer(np.arange(len(weeks)), _HARMONICS) / WEEKS_PER_YEAR)
    since = np.arange(1, len(weeks) + 1) / WEEKS_PER_YEAR
    return np.array(
        [
            (waves @ _HARMONICS**-2.0)[apart],
            scaled * np.exp(-weeks_apart_in_year(weeks, weeks) / _FEATURE_WEEKS),
            scaled * np.exp(-apart / _PASSING_WEEKS),
            scaled * np.minimum.outer(since, since),
        ]
    )


def _log_density(values: FloatArray, covariances: FloatArray) -> FloatArray:
    """Of a centred normal with each of these covariances, up to a constant.

    With the values as a border of the matrix, the factor's last row holds them whitened.
    """
    bordered = np.empty((*covariances.shape[:-2], len(values) + 1, len(values) + 1))
    bordered[..., :-1, :-1] = covariances
    bordered[..., -1, :] = bordered[..., :, -1] = np.append(values, 1e300)
    root = np.linalg.cholesky(bordered)
    sizes, whitened = root.diagonal(0, -2, -1)[..., :-1], root[..., -1, :-1]
    return -np.log(sizes).sum(axis=-1) - (whitened**2).sum(axis=-1) / 2
