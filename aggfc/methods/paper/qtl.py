"""`qtl`: empirical quantiles of the residuals' rolling means."""

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.methods.base import Future, History, MethodOptions, Prediction
from aggfc.methods.paper.kernel import blurred_quantiles
from aggfc.methods.paper.linear import fit_regression
from aggfc.methods.paper.residual_fit import ResidualFit
from aggfc.methods.residuals import rolling_means


class QuantileFit(ResidualFit):
    @staticmethod
    def errors(
        residuals: FloatArray,
        future: Future,
        rng: np.random.Generator,
        driver_sd: FloatArray | float = 0.0,
    ) -> Prediction:
        added = np.broadcast_to(driver_sd, len(future.weights))
        quantiles = [
            blurred_quantiles(rolling_means(residuals, weights), future.probabilities, width)
            for weights, width in zip(future.weights, added, strict=True)
        ]
        return Prediction(np.array(quantiles).T)


FIT = QuantileFit


def fit(history: History, options: MethodOptions, rng: np.random.Generator) -> QuantileFit:
    """Fit the regression. The rolling means of its residuals give the interval."""
    return QuantileFit(fit_regression(history, options))
