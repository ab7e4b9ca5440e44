"""The LASSO, with its penalty chosen by cross-validation over contiguous blocks of time."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.regression.design import Design, LinearFit, ResponseMoments
from aggfc.regression.path import lasso_paths

_PATIENCE = 10


class CrossValidation(NamedTuple):
    penalties: FloatArray
    path: FloatArray
    """Standardised coefficients on all rows, a row per penalty."""
    losses: FloatArray
    """Held-out mean squared error, a row per fold."""
    level: float


def cross_validate(
    design: Design,
    response: FloatArray,
    count: int = 100,
    *,
    shallow: bool = False,
    stop_early: bool = True,
) -> CrossValidation:
    """Fit `count` penalties, from the least that keeps nothing down to a thousandth of it.

    If `shallow`, or with no more rows than columns, they end at a hundredth. `stop_early` ends
    the path once the held-out loss has clearly turned upward, as its dense end costs the most.
    """
    by_fold, by_pool = design.moments(response)
    level, largest = float(by_pool.mean[-1]), np.abs(by_pool.covariance[-1]).max(initial=0)
    shares = np.geomspace(1, 1e-2 if shallow or len(response) <= design.width else 1e-3, count)
    parts: Iterable[FloatArray] = [np.zeros((len(design.folds) + 1, 1, design.width))]
    if largest > 1e-12 * np.abs(response).max():
        parts = lasso_paths(design.pool_gram, by_pool.covariance / largest, shares)
    path, losses = np.empty((0, design.width)), np.empty((len(design.folds), 0))
    for part in parts:
        path = np.vstack([path, largest * part[-1]])
        losses = np.hstack([losses, _held_out(design, largest * part[:-1], by_fold, by_pool)])
        if stop_early and _has_turned(losses, design.fold_weight):
            break
    return CrossValidation(largest * shares[: len(path)], path, losses, level)


def _held_out(
    design: Design, trained: FloatArray, by_fold: ResponseMoments, by_pool: ResponseMoments
) -> FloatArray:
    """Each fold's mean squared error, from its moments alone."""
    bias = (by_fold.mean - by_pool.mean[:-1])[:, None] - np.einsum(
        "flp,fp->fl", trained, design.fold_mean - design.pool_mean[:-1]
    )
    explained = 2 * by_fold.covariance[:, None] - trained @ design.fold_gram
    return by_fold.variance[:, None] - np.einsum("flp,flp->fl", explained, trained) + bias**2


def _has_turned(losses: FloatArray, fold_weight: FloatArray) -> bool:
    """The loss rose at each of the last penalties, to three standard errors above its least."""
    loss = fold_weight @ losses
    if len(loss) <= _PATIENCE or (np.diff(loss[-_PATIENCE - 1 :]) <= 0).any():
        return False
    rise = losses[:, -1] - losses[:, loss.argmin()]
    return bool(fold_weight @ rise > 3 * _standard_error(rise, fold_weight))


def _standard_error(by_fold: FloatArray, fold_weight: FloatArray) -> float:
    variance = fold_weight @ (by_fold - fold_weight @ by_fold) ** 2
    return float(np.sqrt(variance / (len(by_fold) - 1)))


def choose_penalty(losses: FloatArray, fold_weight: FloatArray, rule: str) -> int:
    """`min` takes the least loss; `1se` the largest penalty within a standard error of it."""
    loss = fold_weight @ losses
    best = int(loss.argmin())
    if rule == "min":
        return best
    return int(np.argmax(loss <= loss[best] + _standard_error(losses[:, best], fold_weight)))


def standard_errors_gained(losses: FloatArray, fold_weight: FloatArray, chosen: int) -> float:
    """By how many standard errors a penalty's held-out loss lies below that of no covariate."""
    gain = losses[:, 0] - losses[:, chosen]
    mean, error = float(fold_weight @ gain), float(_standard_error(gain, fold_weight))
    return mean / max(error, 1e-9 * abs(mean)) if mean else 0.0


def fit_lasso(design: Design, response: FloatArray, rule: str = "min") -> LinearFit:
    """Minimise Σ wᵢ(yᵢ - a - xᵢ'b)²/2 + λ|b|₁, with Σ wᵢ = 1 and standardised columns."""
    tried = cross_validate(design, response)
    chosen = choose_penalty(tried.losses, design.fold_weight, rule)
    return design.in_own_units(tried.level, tried.path[chosen], tried.penalties[chosen])
