"""How the size of a daily series' shocks follows the seasons."""

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.covariates.anomalies import SEASONAL_FROM
from aggfc.covariates.calendar import yearly_terms
from aggfc.stats.smoothing import TINY, moving_mean

VOLATILITY_HARMONICS, VOLATILITY_RIDGE_DAYS = 2, 50
"""Of the seasonal volatility, and its ridge penalty."""
VOLATILITY_RECENT_DAYS = 91
"""The last days, which the seasonal volatility is not fitted to."""
LARGEST_RELATIVE_SIZE = 5
"""The most that one day counts for, as a multiple of the mean size in the year around it."""


def fit_seasonal_volatility(departures: FloatArray) -> FloatArray:
    """Coefficients for `seasonal_volatility`, from the sizes of the days before an origin."""
    size = np.abs(departures)
    seen = ~np.isnan(size)
    if seen.sum() < SEASONAL_FROM:
        return np.zeros(2 * VOLATILITY_HARMONICS)
    # A recent rise in volatility is not a season: mistaken for one, it would be forecast to end.
    seen[-VOLATILITY_RECENT_DAYS:] = False
    relative = np.minimum(size / np.maximum(moving_mean(size, 365), TINY), LARGEST_RELATIVE_SIZE)[
        seen
    ]
    terms = yearly_terms(np.arange(-len(size), 0)[seen], VOLATILITY_HARMONICS)
    gram = terms.T @ terms + VOLATILITY_RIDGE_DAYS * np.eye(2 * VOLATILITY_HARMONICS)
    return np.linalg.solve(gram, terms.T @ (relative - relative.mean()))


def seasonal_volatility(coefficients: FloatArray, days: IntArray) -> FloatArray:
    """g(t): the factor by which shocks on these days differ from the year's typical ones."""
    return np.exp(yearly_terms(days, len(coefficients) // 2) @ coefficients)
