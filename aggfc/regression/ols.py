"""Weighted least squares."""

from aggfc.core.arrays import FloatArray
from aggfc.regression.design import Design, LinearFit


def fit_ols(design: Design, response: FloatArray) -> LinearFit:
    """Where columns are collinear, the solution with the shortest standardised coefficients."""
    _, pooled = design.moments(response)
    standardised = design.whitener @ (pooled.covariance[-1] @ design.whitener)
    return design.in_own_units(pooled.mean[-1], standardised)
