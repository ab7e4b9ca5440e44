"""Regression with ARMA errors by conditional least squares, and the choice of its order.

The Kalman-filter likelihood of statsmodels is too slow to search orders at every origin of a
backtest. On a long series the two estimates agree.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from aggfc.core.arrays import BoolArray, FloatArray

_HIGHEST_ORDER = 5
_FIRST_ORDERS = ((0, 0), (1, 0), (0, 1), (2, 2))


class Arma(NamedTuple):
    """y = Xβ + u, where u_t = Σ ar_k u_(t−k) + e_t + Σ ma_k e_(t−k), and all is 0 before step 0."""

    ar: FloatArray
    ma: FloatArray
    coefficients: FloatArray
    errors: FloatArray
    """u."""
    shocks: FloatArray
    """e."""

    @property
    def slowest_decay(self) -> float:
        return _slowest_decay(self.ar, self.ma)


def select_arma(
    values: FloatArray, design: FloatArray, scored: BoolArray, slowest_decay: float
) -> Arma:
    """Move to the best neighbouring order while the corrected AIC falls.

    An order is passed over if a root lies so near the unit circle that it decays more slowly than
    `slowest_decay` a step. AR(1) never is, so that a wandering series keeps its persistence.
    """
    count = int(scored.sum())
    models: dict[tuple[int, int], Arma] = {}
    scores: dict[tuple[int, int], float] = {}

    def best_with(orders: list[tuple[int, int]]) -> tuple[int, int]:
        for order in orders:
            if order in scores or min(order) < 0 or max(order) > _HIGHEST_ORDER:
                continue
            size = sum(order) + design.shape[1] + 1
            if sum(order) and size > count - 2:
                continue
            model = models[order] = fit_arma(values, design, scored, *order)
            variance = max(float(np.mean(model.shocks[scored] ** 2)), 1e-20)
            scores[order] = count * (np.log(variance) + 2 * size / max(count - size - 1, 1))
            if order != (1, 0) and model.slowest_decay > slowest_decay:
                scores[order] = np.inf
        return min(scores, key=scores.__getitem__)

    previous, best = None, best_with(list(_FIRST_ORDERS))
    while best != previous:
        neighbours = [(best[0] + p, best[1] + q) for p, q in product((-1, 0, 1), repeat=2)]
        previous, best = best, best_with(neighbours)
    return models[best]


def fit_arma(
    values: FloatArray, design: FloatArray, scored: BoolArray, ar_order: int, ma_order: int
) -> Arma:
    """Levenberg-Marquardt on the scored shocks, among stationary and invertible models only."""
    columns = np.ascontiguousarray(design.T)

    def model_at(parameters: FloatArray) -> tuple[Arma, float]:
        ar, ma, coefficients = np.split(parameters, [ar_order, ar_order + ma_order])
        errors = values - coefficients @ columns
        if _slowest_decay(ar, ma) >= 1:
            return Arma(ar, ma, coefficients, errors, errors), np.inf
        shocks = lfilter(np.append(1, -ar), np.append(1, ma), errors)
        return Arma(ar, ma, coefficients, errors, shocks), float(shocks @ (shocks * scored))

    start = np.linalg.lstsq(columns * scored @ design, columns @ (values * scored), rcond=1e-10)[0]
    parameters = np.append(np.zeros(ar_order + ma_order), start).astype(float)
    model, loss = model_at(parameters)
    damping = 1e-3
    for _ in range(100):
        slopes = _slopes(model, columns) * scored
        gram, gradient = slopes @ slopes.T, slopes @ model.shocks
        ridge = np.diag(gram.diagonal() + 1e-6)
        while damping < 1e6:
            tried = parameters + np.linalg.solve(gram + damping * ridge, gradient)
            tried_model, tried_loss = model_at(tried)
            if tried_loss < loss:
                break
            damping *= 10
        else:
            break
        gain = 1 - tried_loss / loss
        parameters, model, loss, damping = tried, tried_model, tried_loss, max(damping / 10, 1e-9)
        if gain * len(values) < 1e-3:  # In units of the AIC.
            break
    return model


def _slopes(model: Arma, columns: FloatArray) -> FloatArray:
    """Minus the derivative of the shocks, a row per parameter."""
    ma_polynomial = np.append(1, model.ma)
    rows = []
    for series, order in ((model.errors, len(model.ar)), (model.shocks, len(model.ma))):
        padded = np.append(np.zeros(order), lfilter([1.0], ma_polynomial, series))
        rows += [padded[order - lag : -lag] for lag in range(1, order + 1)]
    return np.vstack([*rows, lfilter(np.append(1, -model.ar), ma_polynomial, columns)])


def _slowest_decay(ar: FloatArray, ma: FloatArray) -> float:
    """The largest inverse root of either polynomial."""
    roots = np.concatenate([np.roots(np.append(1, -ar)), np.roots(np.append(1, ma))])
    return float(np.abs(roots).max(initial=0))
