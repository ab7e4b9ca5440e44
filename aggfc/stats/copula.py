"""Reorder the draws of separate simulations, so that they move together by a given correlation.

This is the method of Iman and Conover (1982) for a Gaussian copula. No value changes, so each
simulation keeps the distribution that it has alone.
"""

import itertools
import math
from collections.abc import Sequence
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.stats.smoothing import TINY

_ROUNDS = 3
"""Whole rows never match their targets exactly, which weakens the correlation. Each round after
the first makes up for what the last one lost."""
_SWEEPS = 60
"""Of swaps between neighbours, in each round. Four times as many add 0.01 to a correlation."""
_STRIPS = 4
"""Neighbours are sought within strips. There are this many to a standard deviation."""


class Variable(NamedTuple):
    """Something that each simulation draws, such as its price."""

    samples: FloatArray
    """Simulations by draws by windows."""
    correlations: FloatArray
    """For each window a positive definite matrix: those of the samples' normal scores."""


def orders_by_window(first: Variable, second: Variable | None = None) -> IntArray:
    """The row that each window takes in each draw, in the shape of the samples.

    This reaches any correlation of `first`, and one window has no bearing on another. With `second`
    the rows are sorted by `first` into strata only, and by `second` within each stratum. The
    pattern is a Kronecker sequence, which is more even than chance and the same in every run.
    """
    simulations, count, _ = first.samples.shape
    turns = np.arange(1, count + 1)[:, None] * np.sqrt(_primes(2 * simulations - 1)) % 1
    pattern = np.linalg.qr(_normal_scores(np.column_stack([np.arange(count), turns])))[0].T
    rows: list[np.ndarray] = [first.samples]
    draws: list[np.ndarray] = [_targets(first, pattern[:simulations])]
    if second:
        rows = [second.samples, _ranks(rows[0], axis=1) // math.isqrt(count)]
        draws = [
            _targets(second, pattern[simulations:]),
            _ranks(draws[0], axis=1) // math.isqrt(count),
        ]
    return np.take_along_axis(
        np.lexsort(rows, axis=1), np.lexsort(draws, axis=1).argsort(axis=1), axis=1
    )


def _targets(variable: Variable, independent: FloatArray) -> FloatArray:
    return (np.linalg.cholesky(variable.correlations) @ independent).transpose(1, 2, 0)


def orders_of_whole_rows(variables: Sequence[Variable], rng: np.random.Generator) -> IntArray:
    """Simulations by draws: orders in which a draw stays one future in all its windows.

    Rows cannot match closely in many windows at once. With 4,000 draws, the correlation reaches
    0.98 for a month, a quarter and a year, 0.9 for twelve months, and 0.8 for seventeen weeks.
    """
    samples = np.concatenate([each.samples for each in variables], axis=2)
    correlations = np.concatenate([each.correlations for each in variables])
    count, scores = len(samples[0]), [_normal_scores(sample) for sample in samples]
    orders = [np.arange(count)]
    for at, own in enumerate(scores[1:], 1):
        earlier = np.stack([each[order] for each, order in zip(scores, orders, strict=False)], 2)
        # The guide is what the earlier samples say about this one. The noise is unrelated to them.
        wanted, noise = correlations[:, :at, at], own[rng.permutation(count)]
        guide = _predicted(earlier, correlations[:, :at, :at], wanted)
        by_chance = (earlier * noise[..., None]).mean(axis=0)
        noise -= _predicted(earlier, correlations[:, :at, :at], by_chance)
        strength = np.minimum(guide.std(axis=0), 1)
        orders.append(_follow(own, _standardised(guide), _standardised(noise), strength, rng))
    return np.array(orders)


def _predicted(scores: FloatArray, among: FloatArray, with_target: FloatArray) -> FloatArray:
    """A regression on `scores`, draws by windows by samples, from correlations for each window."""
    slopes = np.linalg.solve(among, with_target[..., None])[..., 0]
    return (scores * slopes).sum(axis=2)


def _follow(
    scores: FloatArray,
    guide: FloatArray,
    noise: FloatArray,
    strength: FloatArray,
    rng: np.random.Generator,
) -> IntArray:
    """An order in which each column of `scores` has this correlation with that of `guide`."""
    aim = strength
    for _ in range(_ROUNDS):
        order = _match(scores, aim * guide + np.sqrt(1 - aim**2) * noise, rng)
        reached = (scores[order] * guide).mean(axis=0)
        aim = np.clip(aim + strength - reached, -1, 1)
    return order


def _match(rows: FloatArray, targets: FloatArray, rng: np.random.Generator) -> IntArray:
    """For each target a different row, so that the squared distances add up to little.

    Both sets are halved again and again along their widest direction, as in a k-d tree. Then
    neighbours swap their rows wherever that helps. The exact assignment would take seconds.
    """
    count = len(rows)
    variances, axes = np.linalg.eigh(rows.T @ rows + targets.T @ targets)
    rows, targets = rows @ axes, targets @ axes
    own, theirs = np.arange(count), np.arange(count)
    for depth in range(count.bit_length() - 1):
        axis, cell = variances.argmax(), (np.arange(count) << depth) // count
        own = own[np.lexsort((rows[own, axis], cell))]
        theirs = theirs[np.lexsort((targets[theirs, axis], cell))]
        variances[axis] /= 4
    order = own[theirs.argsort()]
    for _ in range(_SWEEPS):
        first, second = (targets @ rng.standard_normal((rows.shape[1], 2))).T
        line = np.lexsort((second, np.round(first / (first.std() + TINY) * _STRIPS)))
        one, other = line[: count - 1 : 2], line[1::2]
        gain = (rows[order[other]] - rows[order[one]]) * (targets[one] - targets[other])
        better = gain.sum(axis=1) > 0
        one, other = one[better], other[better]
        order[one], order[other] = order[other], order[one]
    return order


def _standardised(values: FloatArray) -> FloatArray:
    return values / (values.std(axis=0) + TINY)


def _ranks(values: FloatArray, axis: int = 0) -> IntArray:
    return values.argsort(axis=axis, kind="stable").argsort(axis=axis)


def _normal_scores(values: FloatArray) -> FloatArray:
    """The values of a standard normal sample that has the same ranks, column by column."""
    return _normal_quantiles(len(values))[_ranks(values)]


@cache
def _normal_quantiles(count: int) -> FloatArray:
    return np.fromiter(map(NormalDist().inv_cdf, (np.arange(count) + 0.5) / count), float)


def _primes(how_many: int) -> list[int]:
    primes = (n for n in itertools.count(2) if all(n % d for d in range(2, math.isqrt(n) + 1)))
    return list(itertools.islice(primes, how_many))
