"""A Kalman filter for means over blocks of days, run for many candidate models at once.

The model is y(t) = x₁(t) + x₂(t) + x₃(t) + f(t)ᵀβ with xᵢ(t) = φᵢ xᵢ(t-1) + σ(t) √qᵢ εᵢ(t), as in
docs/formulas.md. The last axis of every array is the candidate.
"""

from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.methods.adaptive.blocks import BlockLaw, block_law

COMPONENTS, FADING = 3, 2
"""How many components there are, and how many of them, the first, fade."""
SHORT_RUN, LONG_RUN, WALK = range(COMPONENTS)


class Filtered(NamedTuple):
    errors: FloatArray
    """One-step errors, a row per block; NaN for a gap."""
    variances: FloatArray
    state: FloatArray
    """After the last block: x₁, x₂ and x₃, then β."""
    covariance: FloatArray


def run_filter(
    means: FloatArray,
    lengths: IntArray,
    cycle_terms: FloatArray,
    shock_factors: FloatArray,
    persistence: FloatArray,
    shock_variance: FloatArray,
    prior_variance: FloatArray,
    passing: FloatArray,
) -> Filtered:
    """Filter the blocks in turn, and return their errors and the last state.

    The first four arguments have a row per block: means of y, days, means of f and means of g².
    Then come φ, q and the variances of the state before the first block. `passing` is the share
    of each block's correction that is withheld from x₃ and β, which last (Schmidt's filter).
    """
    law = block_law(persistence, int(lengths.max()))
    law = law._replace(
        end_variance=shock_variance * law.end_variance,
        covariance=shock_variance * law.covariance,
        mean_variance=(shock_variance * law.mean_variance).sum(axis=1),
    )
    blocks = [BlockLaw(*parts) for parts in zip(*law, strict=True)]
    size, count = prior_variance.shape
    state, loading = np.zeros((2, size, count))
    state[WALK] = means[~np.isnan(means)][0]
    covariance = np.eye(size)[:, :, None] * prior_variance
    errors, variances = np.empty((2, len(means), count))
    # A view of the diagonal: adding to it changes the covariance.
    own_variances = np.einsum("iic->ic", covariance)[:COMPONENTS]
    update = np.empty_like(covariance)
    for index, (length, factor) in enumerate(zip(lengths.tolist(), shock_factors, strict=True)):
        block = blocks[length - 1]
        loading[:COMPONENTS], loading[COMPONENTS:] = block.loading, cycle_terms[index, :, None]
        with_mean = np.einsum("ijc,jc->ic", covariance, loading)
        variances[index] = np.einsum("ic,ic->c", with_mean, loading) + factor * block.mean_variance
        errors[index] = means[index] - np.einsum("ic,ic->c", state, loading)
        with_mean[:COMPONENTS] = with_mean[:COMPONENTS] * block.carry + factor * block.covariance
        carry = block.carry[:FADING]
        state[:FADING] *= carry
        covariance[:FADING] *= carry[:, None]
        covariance[:, :FADING] *= carry
        own_variances += factor * block.end_variance
        if not np.isnan(means[index]):
            gain = with_mean / variances[index]
            covariance -= np.einsum("ic,jc->ijc", gain, with_mean, out=update)
            if withheld := passing[index]:
                covariance[FADING:, FADING:] += withheld**2 * update[FADING:, FADING:]
                gain[FADING:] *= 1 - withheld
            state += gain * errors[index]
    return Filtered(errors, variances, state, covariance)
