"""The paper's form of interval: the mean of x'b, plus an interval for the mean of the errors."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.methods.base import Future, Prediction
from aggfc.methods.paper.linear import Regression


@dataclass(frozen=True)
class ResidualFit(ABC):
    regression: Regression

    @staticmethod
    @abstractmethod
    def errors(residuals: FloatArray, future: Future, rng: np.random.Generator) -> Prediction:
        """The distribution of each window's mean error."""

    def predict(self, future: Future, rng: np.random.Generator) -> Prediction:
        (path, parts), residuals = self.regression.path(future), self.regression.residuals
        centre, errors = future.weights @ path, self.errors(residuals, future, rng)
        if errors.draws is None:
            return Prediction(centre + errors.quantiles, parts=parts)
        expected = future.expected_means(path + residuals.mean())
        return Prediction(centre + errors.quantiles, centre + errors.draws, parts, expected)

    @property
    def covariates(self) -> tuple[str, ...]:
        return self.regression.terms.series

    def describe(self) -> dict[str, str]:
        return self.regression.summary
