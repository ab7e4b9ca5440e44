"""L^q regression for 1 ≤ q ≤ 2, between least absolute deviations and least squares."""

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.regression.design import Design, LinearFit
from aggfc.regression.lad import fit_lad, normal_matrix
from aggfc.regression.ols import fit_ols

_SMOOTHINGS = 10.0 ** -np.arange(1, 7)
"""ε, as shares of the mean absolute residual of least squares."""
_RELATIVE_GAIN = 1e-9
_MOST_STEPS = 50


def fit_lq(design: Design, response: FloatArray, power: float) -> LinearFit:
    """Minimise Σ wᵢ |yᵢ - a - xᵢ'b|^q.

    |r|^q has no second derivative at 0, so Newton's method minimises (r² + ε²)^(q/2) for ever
    smaller ε, starting from least squares.
    """
    if power == 1:
        return fit_lad(design, response)
    if power == 2:
        return fit_ols(design, response)
    matrix, weights = design.whitened, design.weights
    solution = (weights * response) @ matrix
    residual = response - matrix @ solution
    spread = weights @ np.abs(residual)
    if spread > 0:
        shift = np.zeros(len(solution))
        for smoothing in _SMOOTHINGS:
            shift = _newton(matrix, residual / spread, weights, power, smoothing, shift)
        solution = solution + spread * shift
    return design.in_own_units(solution[0], design.whitener @ solution[1:])


def _newton(
    matrix: FloatArray,
    response: FloatArray,
    weights: FloatArray,
    power: float,
    smoothing: float,
    solution: FloatArray,
) -> FloatArray:
    def loss(residual: FloatArray) -> float:
        return float(weights @ (residual**2 + smoothing**2) ** (power / 2))

    for _ in range(_MOST_STEPS):
        residual = response - matrix @ solution
        square = residual**2 + smoothing**2
        reweighted = weights * square ** (power / 2 - 1)
        descent = (reweighted * residual) @ matrix
        hessian = normal_matrix(matrix, reweighted * (1 - (2 - power) * residual**2 / square))
        hessian[np.diag_indices_from(hessian)] += 1e-13 * hessian.diagonal().max()
        move = np.linalg.solve(hessian, descent)
        before, gain, change, step = loss(residual), descent @ move, matrix @ move, 1.0
        if gain < _RELATIVE_GAIN * before:
            break
        # Armijo's rule.
        while loss(residual - step * change) > before - 0.25 * step * gain:
            step /= 2
        solution = solution + step * move
    return solution
