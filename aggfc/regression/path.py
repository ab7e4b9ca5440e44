"""The exact LASSO path of several Gram matrices at once.

The solution is piecewise linear in the penalty (Osborne, Presnell and Turlach 2000). At each knot
one column enters or leaves, which is one sweep of the Gram matrix. All problems take their next
knot together, so that a cross-validation costs the interpreter no more than a single fit.
"""

from collections.abc import Iterator

import numpy as np

from aggfc.arrays import FloatArray, IntArray

# A column whose variance the active ones explain up to this share adds nothing, and stays out.
_COLLINEAR = 1e-9
_SWEEPS_PER_UPDATE = 48
_PENALTIES_PER_YIELD = 5


class _SweptGrams:
    """Swept Gram matrices. Sweeps are rank-one, and wait to be applied as one matrix product."""

    def __init__(self, grams: FloatArray) -> None:
        self.settled = grams
        self.diagonal = grams.diagonal(axis1=1, axis2=2).copy()
        self.problems = np.arange(len(grams))
        self.vectors = np.empty((len(grams), _SWEEPS_PER_UPDATE, grams.shape[1]))
        self.factors = np.empty((len(grams), _SWEEPS_PER_UPDATE))
        self.waiting = 0
        self.borrowed = True

    def sweep(
        self, column: IntArray, way: FloatArray, per_pivot: FloatArray, pivot: FloatArray
    ) -> FloatArray:
        """Sweep `column` in (way 1) or out (-1), unless `per_pivot` is 0. Returns its old row."""
        if self.waiting == _SWEEPS_PER_UPDATE:
            self._settle()
        problems, vectors = self.problems, self.vectors[:, : self.waiting]
        loads = vectors[problems, :, column] * self.factors[:, : self.waiting]
        row = self.settled[problems, column] - (loads[:, None] @ vectors)[:, 0]
        row[problems, column] = pivot - way
        self.vectors[:, self.waiting], self.factors[:, self.waiting] = row, per_pivot
        self.waiting += 1
        self.diagonal -= row * row * per_pivot[:, None]
        self.diagonal[problems, column] = -per_pivot
        return row

    def _settle(self) -> None:
        target = np.empty_like(self.settled) if self.borrowed else self.settled
        for index, vectors in enumerate(self.vectors):
            update = (vectors.T * self.factors[index]) @ vectors
            np.subtract(self.settled[index], update, out=target[index])
        self.settled, self.borrowed, self.waiting = target, False, 0


def lasso_paths(
    grams: FloatArray, covariances: FloatArray, penalties: FloatArray
) -> Iterator[FloatArray]:
    """Minimise b'Gb/2 - c'b + penalty |b|₁ for each (G, c) and each of the descending penalties.

    Yields arrays of problems by penalties by columns, a few penalties at a time, so that the
    caller can stop when it has seen enough.
    """
    count, width = covariances.shape
    swept, problems = _SweptGrams(grams), np.arange(count)
    least_pivot = _COLLINEAR * np.maximum(swept.diagonal, 1e-9)
    # `value` is an active column's coefficient, and another's covariance with the residual.
    # `slope` is how fast it changes as the penalty falls.
    value, slope, sign = covariances.copy(), np.zeros((count, width)), np.zeros((count, width))
    active = np.zeros((count, width), bool)
    penalty = np.maximum(np.abs(value).max(axis=1), penalties[0])
    paths = np.zeros((count, len(penalties), width))
    passed, yielded = np.zeros(count, np.int64), 0
    for _ in range(50 * width + 100):
        speed = _approach_speeds(value, slope, sign, penalty)
        speed *= active | (swept.diagonal > least_pivot)
        column = speed.argmax(axis=1)
        fall = 1 / np.maximum(speed[problems, column], 1e-300)
        going = fall < penalty - penalties[-1]
        after = np.where(going, penalty - fall, penalties[-1])

        reached = np.searchsorted(-penalties, -after, side="right")
        for index in np.flatnonzero(reached > passed):
            span = slice(passed[index], reached[index])
            falls = penalty[index] - penalties[span, None]
            paths[index, span] = (value[index] + falls * slope[index]) * active[index]
        if (done := reached.min()) >= min(yielded + _PENALTIES_PER_YIELD, len(penalties)):
            yield paths[:, yielded:done]
            yielded = done
        if not going.any():
            return
        value += np.where(going, fall, 0)[:, None] * slope
        penalty, passed = after, reached

        leaving = active[problems, column]
        side = np.where(leaving, sign[problems, column], np.sign(value[problems, column]))
        pivot = np.where(going, swept.diagonal[problems, column], np.inf)
        change = (slope[problems, column] + side * ~leaving) / pivot
        row = swept.sweep(column, 1 - 2.0 * leaving, 1 / pivot, np.where(going, pivot, 0))
        slope -= row * change[:, None]
        slope[problems, column] = np.where(leaving, -side - change, change)
        value[problems, column] = side * penalty * leaving
        sign[problems, column], active[problems, column] = side * ~leaving, ~leaving
    raise ArithmeticError("the LASSO path did not end")


def _approach_speeds(
    value: FloatArray, slope: FloatArray, sign: FloatArray, penalty: FloatArray
) -> FloatArray:
    """One over the fall in the penalty at which each column would enter or leave."""
    bound = penalty[:, None]
    tiny = 1e-18 * bound
    rising = (1 - 1e-12 + slope) / np.maximum(bound - value, tiny)
    falling = (1 - 1e-12 - slope) / np.maximum(bound + value, tiny)
    shrinking = -sign * slope / np.maximum(sign * value, tiny)
    return np.where(sign == 0, np.maximum(rising, falling), shrinking)
