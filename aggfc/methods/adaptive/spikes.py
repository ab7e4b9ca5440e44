"""Scarcity: days far dearer than the weeks around them.

They are taken off the prices before anything else is fitted, so that the level does not inherit
them, and are added to each path at their true size, in runs as they came.
"""

from dataclasses import dataclass

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.covariates.calendar import DAYS_PER_YEAR
from aggfc.covariates.weather import group_means
from aggfc.methods.adaptive import constants as tuned
from aggfc.methods.adaptive.blocks import Blocks
from aggfc.methods.adaptive.sampler import Sampler, single
from aggfc.stats.smoothing import (
    column_medians,
    half_life_weights,
    steady_median,
    usual_size,
)

_RUN = 7 * tuned.SPIKE_RUN_WEEKS


@dataclass(frozen=True)
class Spikes:
    sizes: FloatArray
    """What they added to each past day, for whole weeks up to the origin."""
    weights: FloatArray
    """Of the run that starts with each past week. The last ones wrap around to the first."""
    time_of_day: FloatArray
    """Each step's part in a day's spike, with a mean of 1."""
    season: float
    """κ: a run counts exp(κ cos(its distance in the year)) times."""
    spread: float
    """Of the logarithm of a factor on all of a path's spikes, as worse than was seen can come."""

    def expected(self, blocks: Blocks) -> FloatArray:
        chances, means = self._runs(blocks)
        return (chances[blocks.starts // _RUN] * means).sum(axis=1)

    def sample(self, blocks: Blocks, sampler: Sampler, unit: float) -> FloatArray:
        """Blocks by paths, in multiples of `unit`."""
        chances, means = self._runs(blocks)
        picks = np.array([sampler.choices(row, sampler.paths) for row in chances])
        cells = sampler.rng.permuted(picks, axis=1)[blocks.starts // _RUN]
        cells += len(self.weights) * np.arange(len(blocks))[:, None]
        factor = np.exp(self.spread * sampler.even_normal(sampler.paths))
        return single(means / unit).take(cells) * single(factor / factor.mean())

    def _runs(self, blocks: Blocks) -> tuple[FloatArray, FloatArray]:
        """The chance of each past run in each future one, and the mean it gives each block."""
        firsts = np.arange(0, len(self.sizes), 7)
        season = 2 * np.pi / DAYS_PER_YEAR * (firsts - len(self.sizes))
        ahead = 2 * np.pi / DAYS_PER_YEAR * np.arange(0, blocks.edges[-1], _RUN)[:, None]
        alike = np.cos(ahead) * np.cos(season) + np.sin(ahead) * np.sin(season)
        chances = self.weights * np.exp(self.season * alike)
        totals = np.cumsum(np.append(0, np.resize(self.sizes, len(self.sizes) + _RUN)))
        starts, lengths = (blocks.starts % _RUN)[:, None] + firsts, blocks.lengths[:, None]
        means = (totals[starts + lengths] - totals[starts]) / lengths
        return chances / chances.sum(axis=1, keepdims=True), means


def daily_spikes(daily: FloatArray, sign: int) -> FloatArray:
    """The part of each day beyond the usual range of its weeks, on the side away from zero."""
    if not sign:
        return np.zeros_like(daily)
    median = steady_median(daily, tuned.SPIKE_WINDOW)
    weeks = (daily - median).reshape(-1, 7)
    departures = sign * (weeks - column_medians(weeks)).ravel()
    usual = usual_size(departures, tuned.SPIKE_WINDOW, most=4)
    limit = np.maximum(tuned.SPIKE_DEVIATIONS * usual, tuned.SPIKE_LEAST_RISE * np.abs(median))
    return sign * np.nan_to_num(np.maximum(departures - limit, 0))


def spikes_by_step(
    values: FloatArray, day: IntArray, daily: FloatArray, spikes: FloatArray
) -> FloatArray:
    """A day's spike falls on its steps by how far each lies beyond the day's mean without it."""
    beyond = np.maximum(np.sign(spikes)[day] * (values - (daily - spikes)[day]), 0)
    by_day = group_means(beyond, day, len(daily))
    share = np.divide(spikes, by_day, out=np.zeros_like(spikes), where=by_day > 0)
    return np.nan_to_num(beyond * share[day])


def fit_spikes(
    sizes: FloatArray, daily: FloatArray, by_step: FloatArray, time_of_day: IntArray
) -> Spikes | None:
    """Recent runs count more, but a storm without its like in the history stays a rare event."""
    if not sizes.any():
        return None
    weekly = np.abs(sizes).reshape(-1, 7).sum(axis=1)
    seen = (~np.isnan(daily)).reshape(-1, 7).mean(axis=1)
    weights = seen * half_life_weights(len(weekly), tuned.SPIKE_HALF_LIFE)
    weights /= weights.sum()
    runs = sum(np.roll(weekly, -ahead) for ahead in range(tuned.SPIKE_RUN_WEEKS))
    repeated = np.quantile(runs, tuned.REPEATED_SPIKES)
    share = np.divide(repeated, runs, out=np.ones(len(weekly)), where=runs > repeated)
    weights = np.clip(1 / len(weekly), share * weights, weights)
    pattern = np.bincount(time_of_day, np.abs(by_step))
    return Spikes(
        sizes=sizes,
        weights=weights / weights.sum(),
        time_of_day=pattern / pattern.mean() if pattern.any() else np.ones(len(pattern)),
        season=tuned.SPIKE_SEASON,
        spread=tuned.SPIKE_SPREAD,
    )
