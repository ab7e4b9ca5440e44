"""The size of the shocks, lately, and the days that lie outside it."""

from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.messages import warn
from aggfc.methods.adaptive import constants as tuned
from aggfc.stats.smoothing import TINY, moving_median, usual_size

_STUDENT = np.array([[3, 4, 5, 10], [0.765, 0.741, 0.727, 0.700], [1.103, 1.0, 0.949, 0.865]])
"""Degrees of freedom, with the median and the mean of |t|."""


def outliers(scaled: FloatArray) -> FloatArray:
    """The part of each day that lies far outside its week. It says nothing about the level."""
    departures = scaled - moving_median(scaled, 7)
    limit = tuned.OUTLIER_DEVIATIONS * usual_size(
        departures, tuned.OUTLIER_WINDOW, tuned.OUTLIER_SIZE_CAP
    )
    return np.nan_to_num(departures - np.clip(departures, -limit, limit))


class Volatility(NamedTuple):
    """Mean absolute errors, a column for each candidate model."""

    before: FloatArray
    """As known before each block."""
    now: FloatArray
    usual: FloatArray
    sample_size: float
    """The effective number of errors behind `now`."""


def track_volatility(errors: FloatArray, ends: IntArray, lengths: IntArray) -> Volatility:
    """Discounted means of the standardised errors' sizes, drawn towards the usual size.

    One error counts for no more than a few times the volatility before it, so a lone outlier
    raises it little and a run of them quickly.
    """
    size = np.abs(errors) + TINY
    # Among weeks, a day tells less about what matters for an average.
    worth = np.where((lengths == 1) & (lengths.max() > 1), tuned.DAY_IN_WEEKS, 1)
    typical = np.maximum(np.median(size, axis=0), tuned.LEAST_TYPICAL_ERROR * size.mean(axis=0))
    usual = worth @ np.minimum(size, tuned.LARGEST_USUAL_ERROR * typical) / worth.sum()
    before, total, sample_size = np.empty_like(size), np.zeros_like(usual), 0.0
    tracked, prior = usual, tuned.VOLATILITY_PRIOR_WEEKS
    discounts = tuned.VOLATILITY_WEEKLY_DISCOUNT ** (np.diff(ends, append=0) / 7)
    for index, (weight, discount) in enumerate(zip(worth, discounts, strict=True)):
        before[index] = tracked
        counts_as = np.minimum(size[index], tuned.LARGEST_SURPRISE * tracked)
        total = discount * (total + weight * counts_as)
        sample_size = discount * (sample_size + weight)
        tracked = (total + prior * usual) / (sample_size + prior)
    return Volatility(before, tracked, usual, float(sample_size + prior))


def fit_student(errors: FloatArray, weight: FloatArray) -> tuple[float, float]:
    """Degrees of freedom ν from 3 to 10, and the scale of such a law per unit of mean size.

    The heavier the tails, the further the errors' median size lies below their mean size.
    """
    size = np.minimum(np.abs(errors), tuned.LARGEST_TAIL_ERROR) + TINY
    ratio = np.average(np.median(size, axis=0) / size.mean(axis=0), weights=weight)
    (degrees, median, mean), prior = _STUDENT, tuned.TAIL_PRIOR_ERRORS
    ratio += (median[-1] / mean[-1] - ratio) * prior / (len(size) + prior)
    found, scale = (float(np.interp(ratio, median / mean, each)) for each in (degrees, 1 / mean))
    return found, scale


def warn_of_steps(daily: FloatArray) -> None:
    """Warn of a series that stands still on most days, but not on all."""
    changes = np.diff(daily[~np.isnan(daily)])
    still = np.abs(changes) <= 1e-9 * np.nanmax(np.abs(daily))
    if 0.5 < still.mean() < 1:
        warn(
            "on most days these values do not change, as with a tariff. adaptive covers too "
            "little on such series; --method naive suits them better."
        )
