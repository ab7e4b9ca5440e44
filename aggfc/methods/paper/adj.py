"""`adj`: kernel quantiles of stationary-bootstrap means of the residuals."""

import numpy as np
from scipy.special import ndtr, ndtri

from aggfc.core.arrays import FloatArray
from aggfc.methods.base import Future, History, MethodOptions, Prediction
from aggfc.methods.paper.bootstrap import block_length, bootstrap_means
from aggfc.methods.paper.linear import fit_regression
from aggfc.methods.paper.residual_fit import ResidualFit


def kernel_quantiles(sample: FloatArray, probabilities: FloatArray) -> FloatArray:
    """Solve mean Φ((u - z)/h) = p, with Silverman's h = 0.9 min(sd, IQR/1.34) B^(-1/5)."""
    lower, upper, *guess = np.quantile(sample, [0.25, 0.75, *probabilities])
    width = 0.9 * min(sample.std(ddof=1), (upper - lower) / 1.34) * len(sample) ** -0.2
    if width <= 1e-12 * abs(upper):
        return np.array(guess)
    sample, point = sample / width, np.array(guess) / width
    low, high = sample.min() + ndtri(probabilities), sample.max() + ndtri(probabilities)
    for _ in range(100):
        distance = point[:, None] - sample
        excess = ndtr(distance).mean(axis=1) - probabilities
        if np.abs(excess).max() < 1e-8:
            break
        low, high = np.where(excess < 0, point, low), np.where(excess > 0, point, high)
        density = np.exp(-0.5 * np.minimum(distance**2, 100)).mean(axis=1) / np.sqrt(2 * np.pi)
        newton = point - excess / density
        point = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
    return point * width


class BootstrapFit(ResidualFit):
    @staticmethod
    def errors(residuals: FloatArray, future: Future, rng: np.random.Generator) -> Prediction:
        length = block_length(residuals)
        means = bootstrap_means(residuals, length, future.weights, future.draws, rng)
        quantiles = [kernel_quantiles(column, future.probabilities) for column in means.T]
        return Prediction(np.array(quantiles).T, means)


FIT = BootstrapFit


def fit(history: History, options: MethodOptions, rng: np.random.Generator) -> BootstrapFit:
    return BootstrapFit(fit_regression(history, options))
