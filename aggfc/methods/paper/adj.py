"""`adj`: kernel quantiles of stationary-bootstrap means of the residuals."""

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.methods.base import Future, History, MethodOptions, Prediction
from aggfc.methods.paper.bootstrap import block_length, bootstrap_means
from aggfc.methods.paper.kernel import blurred_quantiles
from aggfc.methods.paper.linear import fit_regression
from aggfc.methods.paper.residual_fit import ResidualFit


def kernel_quantiles(
    sample: FloatArray, probabilities: FloatArray, added_sd: float = 0
) -> FloatArray:
    """With Silverman's h = 0.9 min(sd, IQR/1.34) B^(-1/5), and a further normal error."""
    lower, upper = np.quantile(sample, [0.25, 0.75])
    width = 0.9 * min(sample.std(ddof=1), (upper - lower) / 1.34) * len(sample) ** -0.2
    return blurred_quantiles(sample, probabilities, np.hypot(width, added_sd))


class BootstrapFit(ResidualFit):
    @staticmethod
    def errors(
        residuals: FloatArray,
        future: Future,
        rng: np.random.Generator,
        driver_sd: FloatArray | float = 0.0,
    ) -> Prediction:
        length = block_length(residuals)
        means = bootstrap_means(residuals, length, future.weights, future.draws, rng)
        quantiles = [
            kernel_quantiles(column, future.probabilities, added)
            for column, added in zip(means.T, np.broadcast_to(driver_sd, len(means.T)), strict=True)
        ]
        return Prediction(np.array(quantiles).T, means)


FIT = BootstrapFit


def fit(history: History, options: MethodOptions, rng: np.random.Generator) -> BootstrapFit:
    """Fit the regression. Its residuals are resampled when a window is asked about."""
    return BootstrapFit(fit_regression(history, options))
