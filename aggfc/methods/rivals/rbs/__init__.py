"""Robust Bayes intervals for a long-run mean (Müller and Watson 2016).

The recipe was reconstructed without their text, and is checked by simulation. A history in,
quantiles out. Read `spectra`, `predictive` and `sets`; `multipliers` makes the table that they use.
"""

from dataclasses import dataclass

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.spans import counted
from aggfc.errors import DataError, UsageError
from aggfc.methods.base import Future, History, MethodOptions, Prediction
from aggfc.methods.rivals.gaps import fill_gaps, trailing_gap
from aggfc.methods.rivals.rbs.multipliers import LEVELS
from aggfc.methods.rivals.rbs.predictive import PRIOR, Predictive
from aggfc.methods.rivals.rbs.sets import sets_for
from aggfc.methods.rivals.rbs.spectra import COSINES, cosine_transforms, covariances
from aggfc.methods.rivals.week import week_cells


@dataclass(frozen=True)
class RbsFit:
    mean: float
    transforms: FloatArray
    """The first cosine transforms of the history; all 0 if it has no slow movement."""
    steps: int
    """From the first value to the last."""
    gap: int
    """Steps between the last value and the origin."""

    def predict(self, future: Future, rng: np.random.Generator) -> Prediction:
        size = np.linalg.norm(self.transforms)
        lengths = _window_lengths(future.weights)
        quantiles = np.zeros((len(future.probabilities), len(lengths)))
        if size > 0:
            for length in np.unique(lengths):
                column = self._quantiles(self.transforms / size, length, future.probabilities)
                quantiles[:, lengths == length] = column[:, None]
        return Prediction(self.mean + size * quantiles)

    def _quantiles(
        self, direction: FloatArray, length: int, probabilities: FloatArray
    ) -> FloatArray:
        sets = sets_for(length / self.steps)
        median = sets.bayes_quantiles(direction, np.array([0.5]))
        lower, upper = sets.robust_bounds(direction)
        if self.gap:
            # A gap leaves white noise as it is, and to a random walk it is a longer window.
            later = sets_for((length + 3 * self.gap) / self.steps).robust_bounds(direction)
            lower, upper = np.minimum(lower, later[0]), np.maximum(upper, later[1])
        sides = (probabilities - 0.5).round(12)
        rounded_up = np.searchsorted(LEVELS, 200 * np.abs(sides) - 1e-9)
        if rounded_up.max() == len(LEVELS):
            raise UsageError(f"rbs has no intervals above {LEVELS[-1]}%. Lower --level.")
        return np.select([sides < 0, sides > 0], [lower[rounded_up], upper[rounded_up]], median)

    def describe(self) -> dict[str, str]:
        topics = {
            "model": f"{COSINES} cosine transforms of {counted(self.steps, 'step')}",
            "mean": f"{self.mean:.4g}",
        }
        if size := np.linalg.norm(self.transforms):
            posterior = Predictive.given(self.transforms[None] / size, covariances(PRIOR, 1))
            memory = np.average([each.d for each in PRIOR], weights=posterior.likelihood[0])
            topics["persistence"] = f"d is about {memory:.2f} (0 is white noise, 1 a random walk)"
        return topics


FIT = RbsFit


def fit(history: History, options: MethodOptions, rng: np.random.Generator) -> RbsFit:
    """Sum up the history's slow movement in its mean and its first cosine transforms."""
    gap = trailing_gap(history.values)
    values = history.values[: len(history.values) - gap]
    if len(values) <= COSINES or 2 * np.isfinite(values).sum() <= COSINES:
        raise DataError(
            f"rbs needs over {COSINES} steps from the first price to the last, mostly with prices, "
            f"but has {counted(np.isfinite(values).sum(), 'price')} in "
            f"{counted(len(values), 'step')}. Supply more prices, or lengthen --history."
        )
    cells, period = week_cells(history.timeline, len(values))
    values = fill_gaps(values, cells % period)
    transforms = cosine_transforms(values - values.mean())
    if np.abs(transforms).max() <= 1e-13 * np.abs(values).max():
        transforms = np.zeros(COSINES)
    return RbsFit(float(values.mean()), transforms, len(values), gap)


def _window_lengths(weights: FloatArray) -> IntArray:
    lengths = np.count_nonzero(weights, axis=1)
    for row, length in zip(weights, lengths, strict=True):
        if not np.allclose(row[:length] * length, 1):
            raise UsageError(
                "rbs only forecasts plain means that start at the origin. "
                "Use --horizon without --period, --hours or --profile, or another --method."
            )
    return lengths
