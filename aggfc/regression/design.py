"""A design matrix reduced to weighted moments by fold, once, for any number of responses."""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.regression.rows import Rows, pieces


class LinearFit(NamedTuple):
    intercept: float
    coefficients: FloatArray
    """In the covariates' own units."""
    penalty: float = 0.0


class ResponseMoments(NamedTuple):
    """Per fold, or per pool of folds."""

    mean: FloatArray
    variance: FloatArray
    covariance: FloatArray
    """With each standardised column."""


class Design:
    """Contiguous folds of standardised columns.

    Pool k is every fold but k, and the last pool is all folds. Pools are sums over folds, not
    the total less one: under exponential weights that difference would be rounding error.
    """

    def __init__(self, rows: Rows, weights: FloatArray | None = None, folds: int = 10) -> None:
        count, self.width = rows.shape
        self.rows = rows
        self.weights = np.full(count, 1 / count) if weights is None else weights / weights.sum()
        sizes = [len(part) for part in np.array_split(self.weights, min(folds, count))]
        self.folds = [slice(*ends) for ends in pairwise(np.cumsum([0, *sizes]).tolist())]
        self.fold_weight = np.array([self.weights[fold].sum() for fold in self.folds])
        members = (1 - np.eye(len(sizes) + 1, len(sizes))) * self.fold_weight
        self.pool_share = members / members.sum(axis=1, keepdims=True)

        means = np.empty((len(sizes), self.width))
        self.fold_gram = np.zeros((len(sizes), self.width, self.width))
        for index in range(len(sizes)):
            means[index] = self._accumulate(index)
        self.centre = self.fold_weight @ means
        spread = self.fold_gram.diagonal(axis1=1, axis2=2) + (means - self.centre) ** 2
        self.scale = np.sqrt(np.maximum(self.fold_weight @ spread, 0))
        varies = self.scale > 1e-10 * np.abs(self.centre) + 1e-150
        self.per_scale = np.divide(1, self.scale, out=np.zeros(self.width), where=varies)
        self.fold_mean = (means - self.centre) * self.per_scale
        self.fold_gram *= np.outer(self.per_scale, self.per_scale)
        self.pool_mean = self.pool_share @ self.fold_mean

    def _accumulate(self, index: int) -> FloatArray:
        """Fill one fold's covariance matrix, and return its column means."""
        fold, gram = self.folds[index], self.fold_gram[index]
        anchor, offset = np.zeros((2, self.width))
        for piece in pieces(self.rows, fold.start, fold.stop):
            block, weights = self.rows[piece], self.weights[piece] / self.fold_weight[index]
            if piece.start == fold.start:
                anchor = weights @ block / weights.sum()
            block = block - anchor
            offset += weights @ block
            block *= np.sqrt(weights)[:, None]
            gram += block.T @ block
        gram -= np.outer(offset, offset)
        return anchor + offset

    @cached_property
    def pool_gram(self) -> FloatArray:
        within = np.tensordot(self.pool_share, self.fold_gram, axes=1)
        apart = (self.fold_mean - self.pool_mean[:, None]) * np.sqrt(self.pool_share)[:, :, None]
        for gram, shifts in zip(within, apart, strict=True):
            gram += shifts.T @ shifts
        return within

    @cached_property
    def whitener(self) -> FloatArray:
        """Maps standardised columns to uncorrelated ones of variance 1, as many as the rank."""
        variances, directions = np.linalg.eigh(self.pool_gram[-1])
        real = variances > 1e-10 * variances.max(initial=0)
        return directions[:, real] / np.sqrt(variances[real])

    @cached_property
    def whitened(self) -> FloatArray:
        """A column of ones, then the uncorrelated columns."""
        matrix = np.ones((self.rows.shape[0], self.whitener.shape[1] + 1))
        for piece in pieces(self.rows, 0, len(matrix)):
            matrix[piece, 1:] = (self.rows[piece] - self.centre) * self.per_scale @ self.whitener
        return matrix

    def moments(self, response: FloatArray) -> tuple[ResponseMoments, ResponseMoments]:
        """The response's moments by fold, and by pool."""
        mean, variance = np.empty((2, len(self.folds)))
        covariance = np.zeros((len(self.folds), self.width))
        for index, fold in enumerate(self.folds):
            weights = self.weights[fold] / self.fold_weight[index]
            mean[index] = weights @ response[fold]
            centred = response[fold] - mean[index]
            weighted = weights * centred
            variance[index] = weighted @ centred
            for piece in pieces(self.rows, fold.start, fold.stop):
                part = weighted[piece.start - fold.start : piece.stop - fold.start]
                covariance[index] += part @ self.rows[piece] - part.sum() * self.centre
        covariance *= self.per_scale
        pool_mean = self.pool_share @ mean
        apart = mean - pool_mean[:, None]
        pooled = ResponseMoments(
            pool_mean,
            self.pool_share @ variance + (self.pool_share * apart**2).sum(axis=1),
            self.pool_share @ covariance + (self.pool_share * apart) @ self.fold_mean,
        )
        return ResponseMoments(mean, variance, covariance), pooled

    def in_own_units(self, level: float, standardised: FloatArray, penalty: float = 0) -> LinearFit:
        """`level` is the fitted value where every column is at its mean."""
        coefficients = standardised * self.per_scale
        return LinearFit(float(level - self.centre @ coefficients), coefficients, float(penalty))
