"""The smoothest correction to a shape that reprices a set of quotes.

As in Fleten and Lemming (2003), but smooth in its slope and not in its curvature: that is the
expected path of a random walk, and it overshoots less. With c the correction of each day, minimise
Σ (c[t] - c[t-1])² subject to the quotes. Each set of hours has a second, stiffer correction on top.
"""

from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.forwards.delivery import Delivery

_SPREAD_VARIANCE = 0.25
"""Of a day's change in the spread of peak to base, against the level's: half the volatility."""
_SPREAD_START_DAYS = 365
"""That spread may at first be off by as much as the level moves in this many days."""
_LEAST_SCALE = 0.1
"""Hours near or below zero move as if they were this share of the mean, and never against it."""
_RANK_TOLERANCE = 1e-11
_NEWTON_STEPS, _NEWTON_TOLERANCE = 30, 1e-11
_ROUNDING_FLOOR = 1e-5
"""Among many overlapping quotes, rounding stops the misses from shrinking somewhere below this."""


class Correction(NamedTuple):
    change: FloatArray
    """By kinds and days. A step's price is its shape + its scale × the change."""
    roughness: float
    """The sum that was minimised; infinite if no positive prices meet the quotes."""


def proportional_scale(shape: FloatArray) -> FloatArray | None:
    """The shape, kept off zero; None for a series that is about as often negative as positive."""
    mean = shape.mean()
    return np.maximum(shape, _LEAST_SCALE * mean) if 2 * mean > np.abs(shape).mean() else None


def reconciled(delivery: Delivery) -> FloatArray:
    """The nearest prices, by least squares, at which overlapping quotes agree exactly."""
    rows = delivery.weights.reshape(len(delivery.price), -1) * delivery.share_left[:, None]
    gram = rows @ rows.T
    quotes = delivery.price * delivery.share_left
    return gram @ np.linalg.lstsq(gram, quotes, _RANK_TOLERANCE)[0] / delivery.share_left


def additive(delivery: Delivery, shape: FloatArray) -> Correction:
    """The scale is 1. `shape` is by kinds and days."""
    gaps = reconciled(delivery) - np.tensordot(delivery.weights, shape)
    return _smoothest(delivery, delivery.weights, gaps)


def proportional(delivery: Delivery, shape: FloatArray, scale: FloatArray) -> Correction:
    """Smooth in logs, so that prices stay positive: change = exp(c) - 1, by Newton's method."""
    goals = reconciled(delivery) + np.tensordot(delivery.weights, scale - shape)
    logs, roughness, before = np.zeros_like(shape), 0.0, np.inf
    for _ in range(_NEWTON_STEPS if (goals > 0).all() else 0):
        slopes = delivery.weights * (scale * np.exp(logs))
        means = slopes.sum(axis=(1, 2))
        misses = np.log(goals / means)
        worst = np.abs(misses).max()
        if worst < _NEWTON_TOLERANCE or before / 2 < worst < _ROUNDING_FLOOR:
            return Correction(np.expm1(logs), roughness)
        before = worst
        slopes /= means[:, None, None]
        logs, roughness = _smoothest(delivery, slopes, misses + np.tensordot(slopes, logs))
        if np.ptp(logs) > 50:
            break
    return Correction(np.zeros_like(shape), np.inf)


def _smoothest(delivery: Delivery, weights: FloatArray, means: FloatArray) -> Correction:
    """The c with the given weighted means. The weights of each sum to 1.

    c is a free constant plus the running sum of daily shocks, and the shocks of least norm are a
    combination of the quotes' exposures to them.
    """
    count, _, days = weights.shape
    walks = np.vstack([np.ones(weights.shape[1]), delivery.kinds])
    deviations = np.ones((len(walks), days))
    deviations[1:] = np.sqrt(_SPREAD_VARIANCE)
    deviations[1:, 0] = np.sqrt(_SPREAD_START_DAYS)
    later = np.cumsum((walks @ weights)[..., ::-1], axis=-1)[..., ::-1]
    exposures = (later * deviations).reshape(count, -1)
    system = np.full((count + 1, count + 1), float(days))
    system[:-1, :-1], system[-1, -1] = exposures @ exposures.T, 0
    solution = np.linalg.lstsq(system, np.append(means, 0), _RANK_TOLERANCE)[0]
    shocks = solution[:-1] @ exposures
    paths = np.cumsum(shocks.reshape(-1, days) * deviations, axis=1)
    return Correction(days * solution[-1] + walks.T @ paths, float(shocks @ shocks))
