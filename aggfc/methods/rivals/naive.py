"""`naive`: the last four weeks' mean, with that rule's own past errors made symmetric."""

from dataclasses import dataclass

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.spans import DAY, WEEK
from aggfc.errors import DataError
from aggfc.methods.base import Future, History, MethodOptions, Prediction


@dataclass(frozen=True)
class NaiveFit:
    values: FloatArray
    step: int

    def _means(self, first: IntArray, stop: IntArray) -> FloatArray:
        """NaN where more than half of a stretch is missing."""
        sums = np.concatenate([[0], np.nancumsum(self.values)])
        counts = np.concatenate([[0], np.cumsum(~np.isnan(self.values))])
        found = counts[stop] - counts[first]
        return (sums[stop] - sums[first]) / np.where(2 * found >= stop - first, found, np.nan)

    def _rule(self, origins: IntArray) -> FloatArray:
        return self._means(origins - 4 * WEEK // self.step, origins)

    @property
    def point(self) -> float:
        return float(self._rule(np.array([len(self.values)]))[0])

    def predict(self, future: Future, rng: np.random.Generator) -> Prediction:
        columns = []
        for weights in future.weights:
            first, last = np.flatnonzero(weights)[[0, -1]]
            origins = np.arange(4 * WEEK // self.step, len(self.values) - last, DAY // self.step)
            errors = self._means(origins + first, origins + last + 1) - self._rule(origins)
            errors = errors[~np.isnan(errors)]
            if not len(errors):
                raise DataError(
                    "naive has no past errors for a window this long, because of gaps. "
                    "Shorten --horizon, or lengthen --history."
                )
            columns.append(np.quantile(np.concatenate([errors, -errors]), future.probabilities))
        return Prediction(self.point + np.array(columns).T)

    def describe(self) -> dict[str, str]:
        return {"Level": f"{self.point:.4g}, the mean of the last four weeks"}


FIT = NaiveFit


def fit(history: History, options: MethodOptions, rng: np.random.Generator) -> NaiveFit:
    """Keep the history, from which the rule's errors are worked out for each window."""
    fitted = NaiveFit(history.values, history.timeline.step)
    if np.isnan(fitted.point):
        raise DataError(
            "naive needs prices for half of the four weeks before the origin. "
            "Choose another --as-of or --method."
        )
    return fitted
