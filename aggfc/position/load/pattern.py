"""The usual week of a series at each time of year, from the weeks around that date in the past."""

from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.dataset import Timeline
from aggfc.core.spans import WEEK
from aggfc.covariates.calendar import DAYS_PER_YEAR, days_from, slots_of

WEEKS_PER_YEAR = DAYS_PER_YEAR / 7
_BANDWIDTH = 3.0
"""In weeks. Narrow enough to follow the sun's hours, and wide enough to average the weather."""


class Pattern(NamedTuple):
    """For each step."""

    day: IntArray
    """Day 0 begins at the origin."""
    usual: FloatArray
    level: FloatArray
    """The mean of the usual week that the step lies in."""
    size: FloatArray
    """That week's mean absolute value."""

    def only(self, steps: slice) -> "Pattern":
        return Pattern(self.day[steps], self.usual[steps], self.level[steps], self.size[steps])

    @property
    def gain(self) -> FloatArray:
        """What a step gains when its week's mean rises by 1. The night gains no solar power."""
        flat = np.ones(len(self.size))
        return np.divide(np.abs(self.usual), self.size, out=flat, where=self.size > 0)

    def within_day(self, values: FloatArray) -> FloatArray:
        """What neither the usual week nor the day's mean explains; 0 in a gap."""
        seen, day = ~np.isnan(values), self.day - self.day[0]
        departures, gain = np.where(seen, values - self.usual, 0), seen * self.gain
        lift = np.bincount(day, departures) / np.maximum(np.bincount(day, gain), 1e-9)
        return departures - lift[day] * gain


def weeks_apart_in_year(weeks: IntArray, others: IntArray) -> FloatArray:
    half = WEEKS_PER_YEAR / 2
    return np.abs((weeks[:, None] - others + half) % WEEKS_PER_YEAR - half)


def seasonal_weights(weeks: IntArray, past: IntArray, bandwidth: float) -> FloatArray:
    """How much each past week tells of each week: more if near in the year, and if recent."""
    apart = weeks_apart_in_year(weeks, past) / bandwidth
    # The tail lets the nearest season stand in for one that was never seen.
    nearness = np.exp(-(apart**2) / 2) + 1e-3 / (1 + apart**2)
    return nearness * 0.5 ** (np.abs(weeks[:, None] - past) / WEEKS_PER_YEAR)


def find_pattern(past: FloatArray, timeline: Timeline, ahead: int, holidays: str | None) -> Pattern:
    """For the steps of `past`, which ends where `timeline` starts, and `ahead` more.

    A past week is left out of its own pattern, or it would look calmer than the future will be.
    """
    step, instants = timeline.step, timeline.instants(-len(past), ahead)
    day = days_from(timeline.start, instants, step, timeline.zone)
    slot = slots_of(timeline.wall(-len(past), ahead), step, holidays)
    weeks = np.arange(day[0] // 7, max(day[-1] // 7, -1) + 1)
    row, count, width = day // 7 - weeks[0], -int(weeks[0]), -(-WEEK // step)
    known = np.flatnonzero(~np.isnan(past))
    sums, seen = (
        np.bincount(row[known] * width + slot[known], values, count * width).reshape(count, width)
        for values in (past[known], None)
    )
    weights = seasonal_weights(weeks, weeks[:count], _BANDWIDTH)
    np.fill_diagonal(weights, 0)
    totals, shares = weights @ sums, weights @ seen
    overall = totals.sum(axis=1, keepdims=True) / shares.sum(axis=1, keepdims=True)
    table = np.divide(totals, shares, out=np.tile(overall, width), where=shares > 0)
    return Pattern(day, table[row, slot], table.mean(axis=1)[row], np.abs(table).mean(axis=1)[row])
