"""How rough a daily series is: by time of year, in its spikes, and lately."""

from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.covariates.anomalies import SEASONAL_FROM
from aggfc.covariates.calendar import yearly_terms
from aggfc.methods.adaptive.smoothing import TINY, moving_mean, moving_median

_HARMONICS = 2
_SHRINKAGE_DAYS = 50
_RECENT_DAYS = 91
_WEEKLY_DISCOUNT = 0.88
_USUAL_WEEKS = 2.0
_DAY_IN_WEEKS = 0.5
_LARGEST_SURPRISE = 5
_STUDENT = np.array([[3, 4, 5, 10], [0.765, 0.741, 0.727, 0.700], [1.103, 1.0, 0.949, 0.865]])
"""Degrees of freedom, with the median and the mean of |t|."""


def yearly_roughness(departures: FloatArray) -> FloatArray:
    """Coefficients for `roughness`, from the sizes of the days before an origin."""
    size = np.abs(departures)
    seen = ~np.isnan(size)
    if seen.sum() < SEASONAL_FROM:
        return np.zeros(2 * _HARMONICS)
    # A recent rise in volatility is not a season: mistaken for one, it would be forecast to end.
    seen[-_RECENT_DAYS:] = False
    relative = np.minimum(size / np.maximum(moving_mean(size, 365), TINY), 5)[seen]
    terms = yearly_terms(np.arange(-len(size), 0)[seen], _HARMONICS)
    gram = terms.T @ terms + _SHRINKAGE_DAYS * np.eye(2 * _HARMONICS)
    return np.linalg.solve(gram, terms.T @ (relative - relative.mean()))


def roughness(coefficients: FloatArray, days: IntArray) -> FloatArray:
    """The factor by which shocks on these days differ from the year's typical ones."""
    return np.exp(yearly_terms(days, len(coefficients) // 2) @ coefficients)


def spikes(scaled: FloatArray) -> FloatArray:
    """The part of each day that lies far outside its week. It says nothing about the level."""
    departures = scaled - moving_median(scaled, 7)
    size = np.abs(departures)
    limit = 4 * moving_mean(np.minimum(size, 5 * moving_median(size, 91)), 57)
    return np.nan_to_num(departures - np.clip(departures, -limit, limit))


class Volatility(NamedTuple):
    """Mean absolute errors, a column for each candidate model."""

    before: FloatArray
    """As known before each block."""
    now: FloatArray
    usual: FloatArray
    evidence: float
    """The effective number of errors behind `now`."""


def track_volatility(errors: FloatArray, ends: IntArray, lengths: IntArray) -> Volatility:
    """Discounted means of the standardised errors' sizes, drawn towards the usual size.

    One error counts for no more than a few times the volatility before it, so a lone outlier
    raises it little and a run of them quickly.
    """
    size = np.abs(errors) + TINY
    # Among weeks, a day tells less about what matters for an average.
    worth = np.where((lengths == 1) & (lengths.max() > 1), _DAY_IN_WEEKS, 1)
    typical = np.maximum(np.median(size, axis=0), 0.1 * size.mean(axis=0))
    usual = worth @ np.minimum(size, 2 * _LARGEST_SURPRISE * typical) / worth.sum()
    before, total, evidence = np.empty_like(size), np.zeros_like(usual), 0.0
    tracked, discounts = usual, _WEEKLY_DISCOUNT ** (np.diff(ends, append=0) / 7)
    for index, (weight, discount) in enumerate(zip(worth, discounts, strict=True)):
        before[index] = tracked
        total = discount * (total + weight * np.minimum(size[index], _LARGEST_SURPRISE * tracked))
        evidence = discount * (evidence + weight)
        tracked = (total + _USUAL_WEEKS * usual) / (evidence + _USUAL_WEEKS)
    return Volatility(before, tracked, usual, float(evidence + _USUAL_WEEKS))


def student_shape(errors: FloatArray, weight: FloatArray) -> tuple[float, float]:
    """Degrees of freedom from 3 to 10, and the scale of such a law per unit of mean size.

    The heavier the tails, the further the errors' median size lies below their mean size.
    """
    size = np.minimum(np.abs(errors), 2 * _LARGEST_SURPRISE) + TINY
    ratio = np.average(np.median(size, axis=0) / size.mean(axis=0), weights=weight)
    freedom, median, mean = _STUDENT
    ratio += (median[-1] / mean[-1] - ratio) * 5 / (len(size) + 5)
    return float(np.interp(ratio, median / mean, freedom)), float(
        np.interp(ratio, median / mean, 1 / mean)
    )
