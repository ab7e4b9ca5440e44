"""A Kalman filter for means over blocks of days, run for many candidate models at once.

A day is the sum of three AR(1) parts (the last a random walk) and a fixed yearly cycle. The last
axis of every array is the candidate.
"""

from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray

PARTS = 3


class Filtered(NamedTuple):
    errors: FloatArray
    """One-step errors, a row per block; NaN for a gap."""
    variances: FloatArray
    state: FloatArray
    """After the last block: the three parts, then the coefficients of the cycle."""
    covariance: FloatArray


class _Block(NamedTuple):
    """How a block's end state and its mean depend on the state before it and on its own shocks."""

    carry: FloatArray
    loading: FloatArray
    end_variance: FloatArray
    covariance: FloatArray
    mean_variance: FloatArray


def _block(persistence: FloatArray, shock_variance: FloatArray, length: int) -> _Block:
    on_end = persistence ** np.arange(length)[:, None, None]
    on_mean = np.cumsum(on_end, axis=0) / length
    return _Block(
        persistence**length,
        persistence * on_mean[-1],
        shock_variance * (on_end**2).sum(axis=0),
        shock_variance * (on_end * on_mean).sum(axis=0),
        (shock_variance * on_mean**2).sum(axis=(0, 1)),
    )


def run_filter(
    means: FloatArray,
    lengths: IntArray,
    cycle_terms: FloatArray,
    shock_factors: FloatArray,
    persistence: FloatArray,
    shock_variance: FloatArray,
    prior_variance: FloatArray,
) -> Filtered:
    """The first four have a row per block; `shock_factors` multiplies its shocks' variances."""
    blocks = {
        length: _block(persistence, shock_variance, length) for length in set(lengths.tolist())
    }
    size, count = prior_variance.shape
    state, loading = np.zeros((2, size, count))
    state[PARTS - 1] = means[~np.isnan(means)][0]
    covariance = np.eye(size)[:, :, None] * prior_variance
    errors, variances = np.empty((2, len(means), count))
    # A view of the diagonal: adding to it changes the covariance.
    update, own_variances = np.empty_like(covariance), np.einsum("iic->ic", covariance)[:PARTS]
    for index, (length, factor) in enumerate(zip(lengths.tolist(), shock_factors, strict=True)):
        block = blocks[length]
        loading[:PARTS], loading[PARTS:] = block.loading, cycle_terms[index, :, None]
        with_mean = np.einsum("ijc,jc->ic", covariance, loading)
        variances[index] = np.einsum("ic,ic->c", with_mean, loading) + factor * block.mean_variance
        errors[index] = means[index] - np.einsum("ic,ic->c", state, loading)
        with_mean[:PARTS] = with_mean[:PARTS] * block.carry + factor * block.covariance
        state[:PARTS] *= block.carry
        covariance[:PARTS] *= block.carry[:, None]
        covariance[:, :PARTS] *= block.carry
        own_variances += factor * block.end_variance
        if not np.isnan(means[index]):
            gain = with_mean / variances[index]
            state += gain * errors[index]
            covariance -= np.einsum("ic,jc->ijc", gain, with_mean, out=update)
    return Filtered(errors, variances, state, covariance)
