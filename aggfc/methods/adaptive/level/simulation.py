"""Random paths of the level: each path's candidate model, its shocks, and the long run on top."""

from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.methods.adaptive.blocks import Blocks, block_law, block_means, leftover_variance
from aggfc.methods.adaptive.level.candidates import LevelModel, block_cycle_terms
from aggfc.methods.adaptive.level.kalman import COMPONENTS, LONG_RUN, SHORT_RUN, WALK
from aggfc.methods.adaptive.level.long_run import LongRun
from aggfc.methods.adaptive.sampler import Sampler, as_float32, both_alike, mirrored, student_factor
from aggfc.stats.smoothing import TINY


class LevelPaths(NamedTuple):
    """Three parts of y, each as blocks by paths."""

    centre: FloatArray
    passing: FloatArray
    """The short-run departure from the centre."""
    lasting: FloatArray
    """The rest of the departure."""

    def scores(self, blocks: Blocks) -> FloatArray:
        """Where each path lies far ahead, by which later draws are spread over the paths."""
        return np.sum([blocks.last_year_mean(part) for part in self], axis=0)


def expected_level(level: LevelModel, long_run: LongRun, blocks: Blocks) -> FloatArray:
    """The mean of the paths' centres, without the yearly cycle."""
    gap = long_run.anchor - level.state[WALK] @ level.weight
    returned = long_run.return_probability * long_run.share_returned(blocks.middles)
    return level.without_shocks(blocks) @ level.weight + gap * returned


def sample_level(
    level: LevelModel,
    long_run: LongRun,
    blocks: Blocks,
    sampler: Sampler,
    beside: LevelPaths | None = None,
) -> LevelPaths:
    """Draw the level's paths. They are independent of the paths `beside`, to which they add."""
    days, repeats = blocks.middles, sampler.counts(level.weight, sampler.pairs)
    shock_sd = level.shock_sd_ahead(days)
    shock_sd[:, WALK] = long_run.pooled_walk_sd(shock_sd[:, WALK], days)
    shock_sd *= level.seasonal_factor(blocks)[:, None, None]
    earlier = beside.scores(blocks) if beside else np.zeros(sampler.paths)
    # Alone, the lower half of the law is enough: the second path of each pair has the upper half.
    chance = (
        sampler.even(earlier[: sampler.pairs])
        if beside
        else sampler.even(np.arange(sampler.pairs)) / 2
    )
    passing, lasting = _normal_departures(level, blocks, shock_sd, repeats, sampler, chance)

    factor = student_factor(sampler.even(blocks.last_year_mean(lasting)), level.degrees_of_freedom)
    passing *= factor
    lasting *= np.exp(as_float32(long_run.tail_power(days))[:, None] * np.log(factor))
    centre = np.repeat(as_float32(level.without_shocks(blocks) + level.cycle(blocks)), repeats, 1)
    paths = LevelPaths(both_alike(centre), mirrored(passing), mirrored(lasting))
    long_run.add_skew(paths.lasting, days)

    returns = sampler.even(earlier + paths.scores(blocks)) < long_run.return_probability
    gap = returns * both_alike(np.repeat(long_run.anchor - level.state[WALK], repeats))
    paths.centre[:] += as_float32(long_run.share_returned(days))[:, None] * as_float32(gap)
    long_run.add_crises(paths.lasting, blocks, sampler, earlier + paths.scores(blocks))
    return paths


def _normal_departures(
    level: LevelModel,
    blocks: Blocks,
    shock_sd: FloatArray,
    repeats: IntArray,
    sampler: Sampler,
    chance: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """The passing and the lasting departures that the state's error and new shocks cause.

    Each candidate has `repeats` pairs. A pair's mean far ahead lies at the quantile `chance`.
    """

    def by_pair(values: FloatArray) -> FloatArray:
        return np.repeat(as_float32(values), repeats, axis=-1)

    root = level.state_root * level.volatility_now
    direction = by_pair(_deciding_direction(level.persistence, root, shock_sd, blocks))
    of_state, shocks = np.split(sampler.normal_along(direction, chance), [len(root)])
    error = np.einsum("ijp,jp->ip", by_pair(root), of_state)
    shocks = shocks.reshape(len(blocks), COMPONENTS, -1)
    shocks *= by_pair(shock_sd)
    law = block_law(level.persistence, 7)
    means = block_means(blocks, law, error[:COMPONENTS], shocks, repeats)
    leftover = np.einsum("bic,bic->bc", leftover_variance(blocks, law), shock_sd**2)
    passing = means[:, SHORT_RUN] + by_pair(np.sqrt(leftover)) * sampler.normal(len(blocks))
    lasting = means[:, LONG_RUN] + means[:, WALK]
    lasting += as_float32(block_cycle_terms(blocks)) @ error[COMPONENTS:]
    return passing, lasting


def _deciding_direction(
    persistence: FloatArray, root: FloatArray, shock_sd: FloatArray, blocks: Blocks
) -> FloatArray:
    """For each candidate, about how much each normal moves the mean of the last year.

    The state's normals come first, then the blocks'. An error here adds noise, but no bias.
    """
    rate = -np.log(np.clip(persistence, TINY, 1 - 1e-6))
    days = np.append(0, blocks.middles)[:, None, None]
    until_start, until_end = np.maximum(blocks.last_year_start - days, 0), blocks.edges[-1] - days
    effect = (np.exp(-rate * until_start) - np.exp(-rate * until_end)) / rate
    of_state = np.einsum("ic,ijc->jc", effect[0], root[:COMPONENTS])
    of_shocks = effect[1:] * shock_sd * np.sqrt(blocks.lengths)[:, None, None]
    direction = np.vstack([of_state, of_shocks.reshape(-1, of_state.shape[1])])
    return direction / np.maximum(np.linalg.norm(direction, axis=0), TINY**2)
