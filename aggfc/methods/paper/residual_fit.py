"""The paper's form of interval: the mean of x'b, plus an interval for the mean of the errors."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.methods.base import Future, Prediction
from aggfc.methods.paper.linear import Regression


@dataclass(frozen=True)
class ResidualFit(ABC):
    """A regression. The paper's three methods differ only in their `errors`."""

    regression: Regression

    @staticmethod
    @abstractmethod
    def errors(
        residuals: FloatArray,
        future: Future,
        rng: np.random.Generator,
        driver_sd: FloatArray | float = 0.0,
    ) -> Prediction:
        """The distribution of each window's mean error.

        Its quantiles, but not its draws, take in an independent normal error of size `driver_sd`.
        """

    def predict(self, future: Future, rng: np.random.Generator) -> Prediction:
        (path, parts), residuals = self.regression.path(future), self.regression.residuals
        covariance, driver_sd = None, np.zeros(len(future.weights))
        if drivers := self.regression.drivers:
            driven, covariance = drivers.outlook(future)
            path, driver_sd = path + driven, np.sqrt(covariance.diagonal().clip(0))
            parts["drivers"] = future.weights @ driven - drivers.usual
        centre, errors = future.weights @ path, self.errors(residuals, future, rng, driver_sd)
        if errors.draws is None:
            return Prediction(centre + errors.quantiles, parts=parts)
        draws = centre + errors.draws
        if covariance is not None:
            draws += rng.multivariate_normal(
                0 * centre, covariance, len(draws), check_valid="ignore", method="eigh"
            )
        expected = future.expected_means(path + residuals.mean())
        return Prediction(centre + errors.quantiles, draws, parts, expected)

    @property
    def covariates(self) -> tuple[str, ...]:
        drivers = self.regression.drivers
        return self.regression.terms.series + (drivers.names if drivers else ())

    def describe(self) -> dict[str, str]:
        return self.regression.summary
