"""A vector autoregression of changes: Δxₜ = A₁Δxₜ₋₁ + ... + AₚΔxₜ₋ₚ + uₜ, with uₜ ~ N(0, Σ).

It has no drift and no mean to return to. A year of data cannot tell either from chance, and
fitting them would make long forecasts too sure.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import BoolArray, FloatArray

_ROWS_PER_COEFFICIENT = 5
_COLLINEAR = 1e-9
"""The share of a series' variance below which the others count as explaining it wholly."""


class VarForecast(NamedTuple):
    mean: FloatArray
    """A row per step and a column per series."""
    covariance: FloatArray
    """Of the weighted sums that were asked for."""


@dataclass(frozen=True)
class VectorAutoregression:
    lags: FloatArray
    """A₁ to Aₚ."""
    covariance: FloatArray

    @property
    def order(self) -> int:
        return len(self.lags)

    def forecast(
        self, recent: FloatArray, known: FloatArray, weights: FloatArray, effects: FloatArray
    ) -> VarForecast:
        """The mean of each xₜ, and the covariance of the sums Σₜ weights[w, t] effects'xₜ.

        `recent` has the last p + 1 levels. `known` has a row per step, NaN where a series is free.
        A known value fixes its own shock, and moves that step's other shocks by their regression
        on it: xₜ = (I - Gₜ)(Σⱼ Bⱼxₜ₋ⱼ + uₜ) + Gₜ knownₜ, with Bⱼ the coefficients of the levels.
        """
        steps, width = known.shape
        identity, memory = np.eye(width), self.order + 1
        on_levels = np.diff([-identity, *self.lags, 0 * identity], axis=0)
        patterns, which = np.unique(~np.isnan(known), axis=0, return_inverse=True)
        gains = np.array([self._gain(pattern) for pattern in patterns])[which]
        free, given = identity - gains, np.nan_to_num(known)

        levels = np.vstack([recent[-memory:], given])
        for step in range(steps):
            expected = np.einsum("jab,jb->a", on_levels[::-1], levels[step : step + memory])
            levels[step + memory] = free[step] @ expected + gains[step] @ given[step]

        # Backwards: what a shock adds to each sum, at once and through all later steps.
        response = np.zeros((len(weights), steps + memory, width))
        onward = on_levels.reshape(-1, width)
        for step in reversed(range(steps)):
            later = response[:, step + 1 : step + 1 + memory].reshape(len(weights), -1)
            response[:, step] = (np.outer(weights[:, step], effects) + later @ onward) @ free[step]
        flat = (len(weights), -1)
        covariance = (response @ self.covariance).reshape(flat) @ response.reshape(flat).T
        return VarForecast(levels[memory:], covariance)

    def _gain(self, known: BoolArray) -> FloatArray:
        """G, the regression of all shocks on the known ones."""
        among = self.covariance[np.ix_(known, known)]
        among = among + np.diag(_COLLINEAR * among.diagonal() + (among.diagonal() == 0))
        gain = np.zeros(self.covariance.shape)
        gain[:, known] = np.linalg.solve(among, self.covariance[known]).T
        gain[known] = np.eye(len(known))[known]
        return gain


def fit_var(changes: FloatArray, most: int) -> VectorAutoregression:
    """Least squares, at the order up to `most` that has the least BIC and does not explode."""
    count, width = changes.shape
    most = min(most, count // (_ROWS_PER_COEFFICIENT * width + 1))
    scale = np.sqrt((changes**2).mean(axis=0))
    scale[scale == 0] = 1
    standard = changes / scale

    def bic(order: int) -> float:
        # Every order is judged on the same rows.
        errors = _least_squares(standard[most - order :], order)[1]
        spread = errors.T @ errors / len(errors) + _COLLINEAR * np.eye(width)
        return float(np.linalg.slogdet(spread)[1] + order * width**2 * np.log(rows) / rows)

    rows = count - most
    fits = (_least_squares(standard, order) for order in sorted(range(most + 1), key=bic))
    lags, errors = next(fit for fit in fits if _is_stable(fit[0]))
    covariance = errors.T @ errors / (len(errors) - len(lags) * width)
    return VectorAutoregression(lags * scale[:, None] / scale, covariance * np.outer(scale, scale))


def _least_squares(changes: FloatArray, order: int) -> tuple[FloatArray, FloatArray]:
    """The lag matrices, and the errors."""
    count, width = changes.shape
    if not order:
        return np.zeros((0, width, width)), changes
    past = np.hstack([changes[order - lag : count - lag] for lag in range(1, order + 1)])
    solution = np.linalg.lstsq(past, changes[order:], rcond=np.sqrt(_COLLINEAR))[0]
    lags: FloatArray = solution.astype(float).reshape(order, width, width).transpose(0, 2, 1)
    return lags, changes[order:] - past @ solution


def _is_stable(lags: FloatArray) -> bool:
    order, width = lags.shape[:2]
    if not order:
        return True
    companion = np.eye(order * width, k=-width)
    companion[:width] = np.hstack(list(lags))
    return bool(np.abs(np.linalg.eigvals(companion)).max() < 1)
