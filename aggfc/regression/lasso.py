"""The LASSO, with its penalty chosen by cross-validation over contiguous blocks of time."""

from typing import NamedTuple

import numpy as np

from aggfc.arrays import FloatArray
from aggfc.regression.design import Design, LinearFit
from aggfc.regression.path import lasso_paths


class CrossValidation(NamedTuple):
    penalties: FloatArray
    path: FloatArray
    """Standardised coefficients on all rows, a row per penalty."""
    losses: FloatArray
    """Held-out mean squared error, a row per fold."""
    level: float


def cross_validate(
    design: Design, response: FloatArray, count: int = 100, depth: float | None = None
) -> CrossValidation:
    """Fit `count` penalties, from the least that keeps nothing down to `depth` times that."""
    by_fold, by_pool = design.moments(response)
    largest = np.abs(by_pool.covariance[-1]).max(initial=0)
    if largest <= 1e-12 * np.abs(response).max():
        penalties, paths = np.zeros(1), np.zeros((len(design.folds) + 1, 1, design.width))
    else:
        depth = depth or (1e-3 if len(response) > design.width else 1e-2)
        shares = np.geomspace(1, depth, count)
        paths = largest * lasso_paths(design.pool_gram, by_pool.covariance / largest, shares)
        penalties = largest * shares
    trained = paths[:-1]
    bias = (by_fold.mean - by_pool.mean[:-1])[:, None] - np.einsum(
        "flp,fp->fl", trained, design.fold_mean - design.pool_mean[:-1]
    )
    explained = 2 * by_fold.covariance[:, None] - trained @ design.fold_gram
    losses = by_fold.variance[:, None] - np.einsum("flp,flp->fl", explained, trained) + bias**2
    return CrossValidation(penalties, paths[-1], losses, float(by_pool.mean[-1]))


def choose_penalty(losses: FloatArray, fold_weight: FloatArray, rule: str) -> int:
    """`min` takes the least loss; `1se` the largest penalty within a standard error of it."""
    loss = fold_weight @ losses
    best = int(loss.argmin())
    if rule == "min":
        return best
    error = np.sqrt(fold_weight @ (losses[:, best] - loss[best]) ** 2 / (len(losses) - 1))
    return int(np.argmax(loss <= loss[best] + error))


def fit_lasso(design: Design, response: FloatArray, rule: str = "min") -> LinearFit:
    """Minimise Σ wᵢ(yᵢ - a - xᵢ'b)²/2 + λ|b|₁, with Σ wᵢ = 1 and standardised columns."""
    tried = cross_validate(design, response)
    chosen = choose_penalty(tried.losses, design.fold_weight, rule)
    return design.in_own_units(tried.level, tried.path[chosen], tried.penalties[chosen])
