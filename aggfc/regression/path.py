"""The exact LASSO path of several Gram matrices at once.

The solution is piecewise linear in the penalty (Osborne, Presnell and Turlach 2000). At each knot
one column enters or leaves, which is one sweep of the Gram matrix. All problems take their next
knot together, so that a cross-validation costs the interpreter no more than a single fit.
"""

from collections.abc import Iterator

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray

# A column whose variance the active ones explain up to this share adds nothing, and stays out.
_COLLINEAR = 1e-9
_PENALTIES_PER_YIELD = 5


class _SweptGrams:
    """Swept Gram matrices. Sweeps are rank-one, and wait to be applied as one matrix product."""

    def __init__(self, grams: FloatArray) -> None:
        count, width, _ = grams.shape
        self.settled, room = grams, width // 2 + 8
        self.diagonal = grams.diagonal(axis1=1, axis2=2).copy()
        self.problems = np.arange(count)
        self.vectors = np.empty((count, room, width))
        self.factors = np.empty((count, room))
        self.waiting = 0

    def sweep(
        self, column: IntArray, cell: IntArray, way: FloatArray, per_pivot: FloatArray
    ) -> FloatArray:
        """Sweep a column in (way 1) or out (-1), unless `per_pivot` is 0.

        `cell` is its flat index. Returns u, where the matrix has lost u u' times `per_pivot`.
        """
        if self.waiting == self.factors.shape[1]:
            update = (self.vectors.transpose(0, 2, 1) * self.factors[:, None]) @ self.vectors
            self.settled, self.waiting = np.subtract(self.settled, update, out=update), 0
        vectors = self.vectors[:, : self.waiting]
        loads = vectors[self.problems, :, column] * self.factors[:, : self.waiting]
        row = self.settled[self.problems, column]
        row -= (loads[:, None] @ vectors)[:, 0]
        row.put(cell, self.diagonal.take(cell) - way)
        row[per_pivot == 0] = 0
        self.vectors[:, self.waiting], self.factors[:, self.waiting] = row, per_pivot
        self.waiting += 1
        self.diagonal -= row * row * per_pivot[:, None]
        self.diagonal.put(cell, -per_pivot)
        return row


def lasso_paths(
    grams: FloatArray, covariances: FloatArray, penalties: FloatArray
) -> Iterator[FloatArray]:
    """Minimise b'Gb/2 - c'b + penalty |b|₁ for each (G, c) and each of the descending penalties.

    Yields arrays of problems by penalties by columns, a few penalties at a time, so that the
    caller can stop when it has seen enough.
    """
    count, width = covariances.shape
    swept, row_starts = _SweptGrams(grams), np.arange(count) * width
    least_pivot = _COLLINEAR * np.maximum(swept.diagonal, 1e-9)
    # Between knots, `at_zero - penalty * slope` is an active column's coefficient, and any
    # other's covariance with the residual.
    line = np.array([covariances, np.zeros((count, width))], order="C")
    at_zero, slope = line
    sign, idle = np.zeros((count, width)), np.ones((count, width))
    paths = np.zeros((count, len(penalties), width))
    passed, yielded, ascending = np.zeros(count, np.int64), 0, -penalties
    for _ in range(50 * width + 100):
        heading_for_a_knot = (swept.diagonal > least_pivot) | (at_zero * sign < 0)
        heading_for_a_knot[passed == len(penalties)] = False
        pace = slope + np.copysign(idle, at_zero)
        knots = np.divide(at_zero, pace, out=np.zeros_like(pace), where=heading_for_a_knot)
        column = knots.argmax(axis=1)
        cell = row_starts + column

        reached = np.maximum(ascending.searchsorted(-knots.take(cell), side="right"), passed)
        for index in (reached > passed).nonzero()[0].tolist():
            span = slice(passed[index], reached[index])
            values = at_zero[index] - penalties[span, None] * slope[index]
            paths[index, span] = values * (values * sign[index] > 0)
        passed, done = reached, int(reached.min())
        if done >= min(yielded + _PENALTIES_PER_YIELD, len(penalties)):
            yield paths[:, yielded:done]
            yielded = done
        if done == len(penalties):
            return

        entering, old_sign = idle.take(cell), sign.take(cell)
        new_sign = entering * np.sign(at_zero.take(cell))
        per_pivot = 1 / np.where(passed < len(penalties), swept.diagonal.take(cell), np.inf)
        row = swept.sweep(column, cell, 2 * entering - 1, per_pivot)
        slope.put(cell, slope.take(cell) + new_sign)
        line -= (line.reshape(2, -1).take(cell, axis=1) * per_pivot)[:, :, None] * row
        slope.put(cell, slope.take(cell) - old_sign)
        sign.put(cell, new_sign)
        idle.put(cell, 1 - entering)
    raise ArithmeticError("the LASSO path did not end")
