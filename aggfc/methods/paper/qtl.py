"""`qtl`: empirical quantiles of the residuals' rolling means."""

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.methods.base import Future, History, MethodOptions, Prediction
from aggfc.methods.paper.linear import fit_regression
from aggfc.methods.paper.residual_fit import ResidualFit
from aggfc.methods.residuals import rolling_means


class QuantileFit(ResidualFit):
    @staticmethod
    def errors(residuals: FloatArray, future: Future, rng: np.random.Generator) -> Prediction:
        means = (rolling_means(residuals, weights) for weights in future.weights)
        return Prediction(np.array([np.quantile(each, future.probabilities) for each in means]).T)


FIT = QuantileFit


def fit(history: History, options: MethodOptions, rng: np.random.Generator) -> QuantileFit:
    return QuantileFit(fit_regression(history, options))
