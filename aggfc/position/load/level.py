"""The slow part of a load: a Gaussian process for its weekly means.

It is the sum of a smooth yearly cycle, yearly features such as a summer break, passing changes
and a random walk. One year of readings cannot tell these apart, so every mix of their sizes is
weighted by its marginal likelihood and carried into the draws.
"""

from dataclasses import dataclass
from itertools import product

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

    def sample(self, days: IntArray, draws: int, rng: np.random.Generator) -> FloatArray:
        """Departures from the expected level, days by draws."""
        picks = rng.choice(len(self.weight), draws, p=self.weight)
        weeks = rng.standard_normal((self.means.shape[1], draws))
        for mix, offset in enumerate(self.means - self.weight @ self.means):
            weeks[:, picks == mix] = offset[:, None] + self.roots[mix] @ weeks[:, picks == mix]
        return self._to_days(days) @ weeks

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

    def covariance(mix: FloatArray, parts: FloatArray) -> FloatArray:
        """The added 1 leaves the mean free."""
        return 1 + np.tensordot(mix, parts, 1)

    scores = np.log(_PRIOR) + [_log_density(observed, covariance(m, past) + noise) for m in _MIXES]
    weight = np.exp(scores - scores.max())
    kept = weight > _LEAST_WEIGHT * weight.sum()
    means, roots = [], []
    for mix in _MIXES[kept]:
        between = covariance(mix, cross)
        gain = np.linalg.solve(covariance(mix, past) + noise, between).T
        means.append(centre + gain @ observed)
        left = covariance(mix, ahead) - gain @ between
        roots.append(np.linalg.cholesky((left + left.T) / 2 + 1e-9 * np.eye(len(left))))
    return Level(weight[kept] / weight[kept].sum(), np.array(means), np.array(roots))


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


def _log_density(values: FloatArray, covariance: FloatArray) -> float:
    """Of a centred normal, up to a constant.

    With the values as a border of the matrix, the factor's last row holds them whitened.
    """
    bordered = np.block([[covariance, values[:, None]], [values, 1e300]])
    root = np.linalg.cholesky(bordered)
    return float(-np.log(root.diagonal()[:-1]).sum() - root[-1, :-1] @ root[-1, :-1] / 2)
