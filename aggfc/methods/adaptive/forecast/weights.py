"""Windows weight steps, but paths are made of days: what each day and its hours count."""

from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.dataset import Timeline
from aggfc.core.spans import DAY
from aggfc.covariates.calendar import days_from, slots_of
from aggfc.methods.adaptive.fitted import FittedEffects
from aggfc.methods.base import Future


class DailyWeights(NamedTuple):
    """A row per window, over whole weeks."""

    level: FloatArray
    """Of each day's mean price."""
    spikes: FloatArray
    """Of each day's spike, which falls on some hours more than on others."""
    pattern: FloatArray
    """What the pattern within the day adds in each week, in units of y."""
    pattern_errors: FloatArray
    """A row per replay and a column per window."""


def step_days(timeline: Timeline, steps: int) -> IntArray:
    """The day of each of so many steps, and of those that complete the last day."""
    instants = timeline.instants(0, steps + 2 * DAY // timeline.step)
    day = days_from(timeline.start, instants, timeline.step, timeline.zone)
    return day[day <= day[steps - 1]]


def whole_weeks(day: IntArray) -> int:
    """The days in the weeks that these days reach into."""
    return 7 * (int(day[-1]) // 7 + 1)


def spike_shares(fit: FittedEffects, timeline: Timeline, day: IntArray) -> FloatArray:
    """Each step's part in its day's spike, with a mean of 1 over every day."""
    if fit.spikes is None:
        return np.ones(len(day))
    pattern = fit.spikes.time_of_day + 1e-9
    shares = pattern[
        np.minimum(timeline.wall(0, len(day)) % DAY // timeline.step, len(pattern) - 1)
    ]
    return shares * np.bincount(day)[day] / np.bincount(day, shares)[day]


def daily_weights(fit: FittedEffects, future: Future, day: IntArray) -> DailyWeights:
    """Split the windows' weights into those of whole days and those of the hours within them."""
    timeline, windows, count = future.timeline, len(future.weights), whole_weeks(day)
    weights = np.pad(future.weights, ((0, 0), (0, len(day) - future.steps)))
    present, starts, sizes = np.unique(day, return_index=True, return_counts=True)
    level, spikes = np.zeros((2, windows, count))
    level[:, present] = np.add.reduceat(weights, starts, axis=1)
    contrasts = weights - np.repeat(level[:, present] / sizes, sizes, axis=1)
    if np.abs(contrasts).max() < 1e-13:
        return DailyWeights(level, level, np.zeros((windows, count // 7)), np.empty((0, windows)))
    spikes[:, present] = np.add.reduceat(weights * spike_shares(fit, timeline, day), starts, axis=1)
    week, slot = day // 7, slots_of(timeline.wall(0, len(day)), timeline.step, fit.holidays)
    pattern = np.add.reduceat(
        contrasts * fit.intraday.expected(week, slot),
        np.searchsorted(day, np.arange(0, count, 7)),
        axis=1,
    )
    return DailyWeights(level, spikes, pattern, fit.intraday.errors(contrasts, week, slot))
