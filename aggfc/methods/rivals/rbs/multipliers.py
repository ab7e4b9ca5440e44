"""The least-favourable multipliers λ: solving for them, and the table of solved ones."""

import json
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.methods.rivals.rbs.predictive import CANDIDATES, PRIOR, Predictive, t_density, t_length
from aggfc.methods.rivals.rbs.spectra import COSINES, covariances

LEVELS = np.array(
    [10, 20, 30, 40, 50, 60, 67, 70, 75, 80, 85, 90, 92.5, 95, 96, 97, 98, 99, 99.5, 99.9]
)
TABLE_FILE = "multipliers.json"

_SEED = 2016
_DRAWS_PER_CANDIDATE = 2000
_MOST_DRAWS_OUTSIDE = 25_000
_LEAST_LOG = -9.0
"""A multiplier that sinks this low is taken for 0."""
_STRETCH = 2.0
"""Half of the draws of y are spread this much wider, so that even 99.9% sets see many misses."""


def multipliers_around(ratio: float) -> FloatArray:
    """λ by ratio, level and candidate: at the table's ratios on either side, else solved now."""
    ratios, table = _table()
    if not ratios[0] <= ratio <= ratios[-1]:
        return solve(ratio)[None]
    below = np.searchsorted(ratios, ratio, side="right") - 1
    return table[below : np.searchsorted(ratios, ratio) + 1]


@cache
def _table() -> tuple[FloatArray, FloatArray]:
    stored = json.loads(files(__package__).joinpath(TABLE_FILE).read_text(encoding="utf-8"))
    table = np.zeros((len(stored["ratios"]), len(LEVELS), len(CANDIDATES)))
    for by_level, rows in zip(table, stored["log_multipliers"], strict=True):
        for multipliers, logs in zip(by_level, rows, strict=True):
            multipliers[[int(candidate) for candidate in logs]] = np.exp(list(logs.values()))
    return np.array(stored["ratios"]), table


@lru_cache(maxsize=64)
def solve(ratio: float) -> FloatArray:
    """λ by level and candidate, such that no candidate is missed more often than the level allows.

    A draw is missed if it lies in neither the Bayes set nor {Σ λ f(x, y) > h(x)}. All candidates
    share the draws through importance weights.
    """
    rank, cost, density, importance = _sample(ratio)
    solved = []
    for level in LEVELS:
        outside = np.flatnonzero(np.abs(rank - 0.5) > level / 200)[:_MOST_DRAWS_OUTSIDE]
        used = outside[-1] + 1
        gain = density[outside] * (t_length(np.array(level)) / cost[outside, None])
        shares = importance[outside] / importance[:used].sum(axis=0)
        solved.append(_balance(gain, shares, 1 - level / 100))
    return np.array(solved)


def _sample(ratio: float) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """For each draw: its Bayes rank, its cost, and by candidate its density and weight."""
    rng = np.random.default_rng(_SEED)
    prior, candidates = covariances(PRIOR, ratio), covariances(CANDIDATES, ratio)
    factors = np.linalg.cholesky(candidates)
    batches = []
    for _ in range(_DRAWS_PER_CANDIDATE // 50):
        normal = rng.standard_normal((50, len(CANDIDATES), COSINES + 1))
        normal[::2, :, -1] *= _STRETCH
        draws = np.einsum("cij,dcj->dci", factors, normal).reshape(-1, COSINES + 1)
        draws /= np.linalg.norm(draws[:, :-1], axis=1, keepdims=True)
        x, y = draws[:, :-1], draws[:, -1]
        bayes, each = Predictive.given(x, prior), Predictive.given(x, candidates)
        density = each.joint_densities(y)
        wide = each.scale * _STRETCH
        stretched = each.likelihood * t_density((y[:, None] - each.centre) / wide) / wide
        importance = density / (density + stretched).mean(axis=1, keepdims=True)
        batches.append((bayes.posterior_cdf(y), bayes.length_cost(), density, importance))
    rank, cost, density, importance = (np.concatenate(part) for part in zip(*batches, strict=True))
    return rank, cost, density, importance


def _balance(gain: FloatArray, shares: FloatArray, alpha: float) -> FloatArray:
    """Raise λ for the candidates that are missed too often, and lower it for the others."""
    # Single precision halves the time, as long as no product is subnormal.
    gains, weights = (np.where(a.T > 1e-20, a.T, 0).astype(np.float32, "C") for a in (gain, shares))

    def multipliers(logs: FloatArray) -> FloatArray:
        return np.where(logs > _LEAST_LOG, np.exp(logs), 0)

    def excess(logs: FloatArray, gains: np.ndarray, weights: np.ndarray) -> FloatArray:
        missed = multipliers(logs).astype(np.float32) @ gains <= 1
        return weights @ missed.astype(np.float32) - alpha

    logs = np.full(len(CANDIDATES), -4.0)
    # At α = 0.1 these are steps of 20 and 4 times the excess, for 300 and 100 rounds.
    for step in np.repeat([1.8, 0.36], [15, 5]) / (alpha * (1 - alpha)):
        # Most candidates soon drop out, and are only looked at again every 20 rounds.
        live = (logs > _LEAST_LOG) | (excess(logs, gains, weights) > 0)
        live_rows = gains[live], weights[live]
        for _ in range(20):
            change = np.clip(step * excess(logs[live], *live_rows), -1, 1)
            logs[live] = np.maximum(logs[live] + change, _LEAST_LOG)
    # The rounds end near the solution, on either side of it.
    for step in 0.01 * 1.1 ** np.arange(60):
        if (over := excess(logs, gains, weights) > 0).any():
            logs[over | (logs > _LEAST_LOG)] += step
        else:
            return multipliers(logs)
    raise ArithmeticError("the least-favourable multipliers did not converge")
