"""`clt`: Student intervals around the regression, from a long-run standard deviation."""

import math

import numpy as np
from scipy.special import stdtrit

from aggfc.core.arrays import FloatArray
from aggfc.methods.base import Future, History, MethodOptions, Prediction
from aggfc.methods.paper.linear import fit_regression
from aggfc.methods.paper.residual_fit import ResidualFit
from aggfc.methods.residuals import autocorrelation


def carlstein_length(residuals: FloatArray) -> int:
    """⌈n^⅓ |2ρ/(1-ρ²)|^⅔⌉ with ρ the lag-1 autocorrelation, leaving at least two blocks."""
    rho, count = autocorrelation(residuals, 1), len(residuals)
    length = count ** (1 / 3) * abs(2 * rho / max(1 - rho**2, 1e-12)) ** (2 / 3)
    return max(min(math.ceil(length), count // 2), 1)


def long_run_deviation(residuals: FloatArray, length: int) -> float:
    """√(πl/2)/n · Σ |block sum| (Dehling and others 2013)."""
    sums = np.add.reduceat(residuals, np.arange(0, len(residuals), length))
    return float(math.sqrt(math.pi * length / 2) / len(residuals) * np.abs(sums).sum())


class CentralLimitFit(ResidualFit):
    @staticmethod
    def errors(
        residuals: FloatArray,
        future: Future,
        rng: np.random.Generator,
        driver_sd: FloatArray | float = 0.0,
    ) -> Prediction:
        length = carlstein_length(residuals)
        blocks = math.ceil(len(residuals) / length)
        spread = long_run_deviation(residuals, length) * np.linalg.norm(future.weights, axis=1)
        spread = np.hypot(spread, driver_sd)
        return Prediction(np.outer(stdtrit(blocks - 1, future.probabilities), spread))


FIT = CentralLimitFit


def fit(history: History, options: MethodOptions, rng: np.random.Generator) -> CentralLimitFit:
    """Fit the regression. Its residuals give the long-run standard deviation."""
    return CentralLimitFit(fit_regression(history, options))
