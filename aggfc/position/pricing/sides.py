"""Weights of any sign and size, put to methods that answer for weighted means."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.methods.base import Future, Prediction


class Sides(NamedTuple):
    """Each window as a multiple of one mean; or of two, if it both buys and sells."""

    weights: FloatArray
    """A row for each window, then one for the selling side of each in `mixed`."""
    amounts: FloatArray
    mixed: IntArray

    def sums(self, means: FloatArray) -> FloatArray:
        """From a last axis of rows to one of windows."""
        count = len(self.amounts) - len(self.mixed)
        sums = self.amounts[:count] * means[..., :count]
        sums[..., self.mixed] += self.amounts[count:] * means[..., count:]
        return sums

    def prediction(self, means: Prediction, future: Future) -> Prediction:
        """From that of the means to that of the windows' sums."""
        if not np.isfinite(means.quantiles).all():
            raise ArithmeticError("the bounds are not finite")
        means = means.within(future.floor, future.cap)
        rising = np.maximum.accumulate(means.quantiles)
        quantiles = self.sums(np.where(self.amounts < 0, rising[::-1], rising))
        draws = None if means.draws is None else self.sums(means.draws)
        if draws is not None and len(self.mixed):
            quantiles[:, self.mixed] = np.quantile(draws[:, self.mixed], future.probabilities, 0)
        expected = None if means.expected is None else self.sums(means.expected)
        parts = {name: self.sums(part) for name, part in means.parts.items()}
        return Prediction(quantiles, draws, parts, expected)


def split_sides(weights: FloatArray, divisor: FloatArray | float = 1) -> Sides:
    """The amounts come divided by each window's `divisor`."""
    mixed = np.flatnonzero((weights.min(axis=1) < 0) & (weights.max(axis=1) > 0))
    rows = np.vstack([weights, np.minimum(weights[mixed], 0)])
    rows[mixed] = np.maximum(rows[mixed], 0)
    amounts = rows.sum(axis=1)
    # A window with nothing left open still needs a valid question; its answer gets no weight.
    rows[amounts == 0] = 1
    rows /= rows.sum(axis=1, keepdims=True)
    divisors = np.broadcast_to(divisor, len(weights))
    return Sides(rows, amounts / np.append(divisors, divisors[mixed]), mixed)


def predict_sums(
    means: Callable[[FloatArray], Prediction],
    future: Future,
    divisor: FloatArray | float,
    joint: bool,
) -> Prediction:
    """Of the prices times `future.weights`, which here may have any sign, over `divisor`.

    `means` is the method's answer for rows of weights that each sum to 1.

    With `joint` draws the two sides of a window are subtracted. A method that takes any weights
    but has no draws is linear in them, so it gets both sides at once, and no floor or cap.
    """
    sides = split_sides(future.weights, divisor)
    if len(sides.mixed) and not joint:
        count, mixed = len(future.weights), sides.mixed
        weights, amounts = sides.weights[:count], sides.amounts[:count]
        weights[mixed] += sides.weights[count:] * (sides.amounts[count:] / amounts[mixed])[:, None]
        sides = Sides(weights, amounts, mixed[:0])
        future = replace(future, floor=-np.inf, cap=np.inf)
    return sides.prediction(means(sides.weights), future)
