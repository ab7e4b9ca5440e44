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
from aggfc.methods.adaptive.sampler import Sampler, as_float32, normal_quantile
from aggfc.stats.smoothing import (
    column_medians,
    half_life_weights,
    steady_median,
    usual_size,
)

_RUN = 7 * tuned.SPIKE_RUN_WEEKS


@dataclass(frozen=True)
class Spikes:
    """The spikes of the past, and how likely each run of them is to come again."""

    sizes: FloatArray
    """What they added to each past day, for whole weeks up to the origin."""
    weights: FloatArray
    """The chance of the run that starts with each past week. The last ones wrap around."""
    time_of_day: FloatArray
    """Each step's part in a day's spike, with a mean of 1."""
    season: float
    """κ: a run counts exp(κ cos(its distance in the year)) times."""
    spread: float
    """The standard deviation of a path's log factor on its spikes: worse than was seen can come."""

    def expected(self, blocks: Blocks) -> FloatArray:
        """What spikes add to the price of each block, on average."""
        chances, means = self._runs(blocks)
        return (chances[blocks.starts // _RUN] * means).sum(axis=1)

    def sample(
        self, blocks: Blocks, sampler: Sampler, unit: float, scores: FloatArray
    ) -> FloatArray:
        """Blocks by paths, in multiples of `unit`. Similar `scores` get an even mix of factors."""
        chances, means = self._runs(blocks)
        runs = np.arange(len(self.weights))
        picks = np.array([runs.repeat(sampler.counts(row, sampler.paths)) for row in chances])
        cells = sampler.rng.permuted(picks, axis=1)[blocks.starts // _RUN]
        cells += len(runs) * np.arange(len(blocks))[:, None]
        factor = np.exp(self.spread * normal_quantile(sampler.even(scores)))
        return as_float32(means / unit).take(cells) * as_float32(factor / factor.mean())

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


def daily_spikes(daily: FloatArray, side: float) -> FloatArray:
    """The part of each day beyond the usual range of its weeks, on the side away from zero."""
    median = steady_median(daily, tuned.SPIKE_WINDOW)
    weeks = (daily - median).reshape(-1, 7)
    departures = np.sign(side) * (weeks - column_medians(weeks)).ravel()
    usual = usual_size(departures, tuned.SPIKE_WINDOW, tuned.SPIKE_SIZE_CAP)
    limit = np.maximum(tuned.SPIKE_DEVIATIONS * usual, tuned.SPIKE_LEAST_RISE * np.abs(median))
    return side * np.nan_to_num(np.maximum(departures - limit, 0))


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
    """What is needed to replay these daily `sizes`, if there are any. Recent runs count more."""
    if not sizes.any():
        return None
    seen = (~np.isnan(daily)).reshape(-1, 7).mean(axis=1)
    weights = seen * half_life_weights(len(seen), tuned.SPIKE_HALF_LIFE)
    pattern = np.bincount(time_of_day, np.abs(by_step))
    return Spikes(
        sizes=sizes,
        weights=weights / weights.sum(),
        time_of_day=pattern / pattern.mean() if pattern.any() else np.ones(len(pattern)),
        season=tuned.SPIKE_SEASON,
        spread=tuned.SPIKE_SPREAD,
    )
