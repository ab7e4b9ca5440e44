"""Tests that allow for windows that overlap, and so have correlated errors."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, betaincinv, ndtri, owens_t, stdtr

from aggfc.core.arrays import FloatArray, IntArray

FEWEST_INDEPENDENT = 8
"""With fewer independent windows than this, no test is made."""


class Timing(NamedTuple):
    """The instants of one kind of window, by ascending origin."""

    origin: IntArray
    start: IntArray
    end: IntArray


class CoverageTest(NamedTuple):
    low: float
    high: float
    """A 95% interval for the true coverage, as shares."""
    p_value: float
    """For "it covers at least what it claims"; NaN with too few independent windows."""


def _overlaps(timing: Timing) -> Iterator[FloatArray]:
    """For each lag, the share that each window has in common with the one that many later.

    An error builds up from the origin, so the wait for a window counts as well as the window.
    """
    for lag in range(1, len(timing.origin)):
        shares = []
        for begin in (timing.origin, timing.start):
            length = (timing.end - begin).astype(float)
            common = np.minimum(timing.end[lag:], timing.end[:-lag]) - begin[lag:]
            shares.append(np.clip(common / np.sqrt(length[lag:] * length[:-lag]), 0, 1))
        overlap = np.maximum(*shares)
        if not overlap.any():
            return
        yield overlap


def independent_windows(timing: Timing) -> float:
    """How many windows without overlap would say as much about a mean."""
    count = len(timing.origin)
    return count**2 / (count + 2 * sum(float(overlap.sum()) for overlap in _overlaps(timing)))


@cache
def _miss_correlations(level: float) -> tuple[FloatArray, FloatArray]:
    """The correlation of two misses, on a grid of correlations of the normal errors behind them."""
    rho = np.sin(np.linspace(0, np.pi / 2, 200))
    bound, ratio = ndtri(0.5 + level / 2), np.sqrt((1 - rho) / (1 + rho))
    wedges = owens_t(bound, ratio) + owens_t(bound, 1 / np.maximum(ratio, 1e-12))
    both_covered = 1 - 4 * wedges
    return rho, (both_covered - level**2) / (level * (1 - level))


def coverage_test(covered: float, level: float, timing: Timing) -> CoverageTest:
    """Jeffreys' interval and test for a share, on the effective number of windows.

    That number follows from the overlaps, not from the misses, so it also holds when none missed.
    """
    count, table = len(timing.origin), _miss_correlations(level)
    shared = sum(float(np.interp(overlap, *table).sum()) for overlap in _overlaps(timing))
    effective = count**2 / (count + 2 * shared)
    hits, misses = covered * effective + 0.5, (1 - covered) * effective + 0.5
    low, high = betaincinv(hits, misses, [0.025, 0.975])
    enough = independent_windows(timing) >= FEWEST_INDEPENDENT
    p_value = 1 - betainc(hits, misses, level) if enough else math.nan
    return CoverageTest(min(low, covered), max(high, covered), p_value)


def diebold_mariano(difference: FloatArray, timing: Timing) -> float:
    """The two-sided p-value for "the mean loss difference is zero"; NaN with too few windows.

    The long-run variance comes from a few cosine transforms, which makes the statistic Student's t
    (Lazarus, Lewis, Stock and Watson 2018). Only cycles far longer than the overlap are used.
    """
    count, independent = len(difference), independent_windows(timing)
    if independent < FEWEST_INDEPENDENT:
        return math.nan
    freedom = max(int(min(0.4 * count ** (2 / 3), independent / 3)), 2)
    angles = np.outer(np.arange(1, freedom + 1), np.pi * (np.arange(count) + 0.5) / count)
    variance = 2 / count * np.mean((np.cos(angles) @ difference) ** 2)
    if variance == 0:
        return float(difference.mean() == 0)
    return float(2 * stdtr(freedom, -abs(difference.mean()) * math.sqrt(count / variance)))
