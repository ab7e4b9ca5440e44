"""The stationary bootstrap (Politis and Romano 1994) of weighted means."""

import math

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.stats.smoothing import lagged_products

_CELLS_PER_BATCH = 250_000


def block_length(residuals: FloatArray) -> float:
    """The mean block length of Politis and White (2004), with the correction of 2009.

    It is at least 1. A flat-top window reaches twice as far as the last lag before a run of
    negligible autocorrelations.
    """
    count = len(residuals)
    run = max(5, int(math.log10(count)))
    furthest = math.ceil(math.sqrt(count)) + run
    centred = residuals - residuals.mean()
    covariance = lagged_products(centred, furthest + run) / count
    if covariance[0] <= 0:
        return 1.0
    negligible = np.abs(covariance / covariance[0]) < 2 * math.sqrt(math.log10(count) / count)
    quiet = np.flatnonzero(
        np.convolve(negligible, np.ones(run), "valid")[: furthest - run + 1] == run
    )
    reach = min(2 * max(quiet[0], 1), furthest) if len(quiet) else furthest
    lags = np.arange(1, reach + 1)
    tapered = np.minimum(1, 2 * (1 - lags / reach)) * covariance[lags]
    bias, long_run = 2 * lags @ tapered, covariance[0] + 2 * tapered.sum()
    longest = math.ceil(min(3 * math.sqrt(count), count / 3))
    length = (count * (bias / long_run) ** 2) ** (1 / 3) if long_run else longest
    return float(max(min(length, longest), 1))


def bootstrap_means(
    values: FloatArray, length: float, weights: FloatArray, draws: int, rng: np.random.Generator
) -> FloatArray:
    """Each window's weighted mean in each replicate, a row per replicate.

    No replicate is laid out. Its running total is needed only where a weight changes, and is a
    sum of differences of the values' running total, so the cost follows the number of blocks.
    """
    changes = -np.diff(weights, axis=1, append=0)
    stops = np.flatnonzero(changes.any(axis=0)) + 1
    changes = changes[:, stops - 1].T
    centre = values.mean()
    totals = np.concatenate([[0], np.cumsum(np.tile(values - centre, 2))])
    expected = stops[-1] / length
    blocks = math.ceil(expected + 6 * math.sqrt(expected) + 4)
    batch = max(_CELLS_PER_BATCH // max(blocks, len(stops)), 1)
    means = [
        _running_totals(totals, length, stops, (min(batch, draws - done), blocks), rng) @ changes
        for done in range(0, draws, batch)
    ]
    return np.concatenate(means) + centre * weights.sum(axis=1)


def _running_totals(
    totals: FloatArray,
    length: float,
    stops: IntArray,
    shape: tuple[int, int],
    rng: np.random.Generator,
) -> FloatArray:
    """`totals` runs twice around the centred values, so a whole lap adds nothing."""
    count, horizon = len(totals) // 2, stops[-1]
    rate = -math.log1p(-1 / length) if length > 1 else math.inf
    sizes = (rng.standard_exponential(shape) / rate).astype(np.int64) + 1
    # The last block is reached about once in a billion replicates, and then fills the horizon.
    sizes[:, -1] = horizon
    starts = rng.integers(count, size=shape)
    sums = totals[starts + sizes % count] - totals[starts]
    ends, before = np.cumsum(sizes, axis=1), np.cumsum(sums, axis=1) - sums
    offsets = np.arange(shape[0])[:, None] * (ends.max() + 1)
    block = np.searchsorted((ends + offsets).ravel(), stops + offsets)
    start, into = starts.ravel()[block], stops - (ends - sizes).ravel()[block]
    return before.ravel()[block] + totals[start + into % count] - totals[start]
