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
        centre, parts = self.regression.window_means(future)
        errors = self.errors(self.regression.residuals, future, rng)
        draws = None if errors.draws is None else centre + errors.draws
        return Prediction(centre + errors.quantiles, draws, parts)

    def describe(self) -> dict[str, str]:
        return self.regression.summary
