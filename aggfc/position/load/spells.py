"""Departures that pass within days, such as a cold spell: an AR(1) whose size has seasons."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.covariates.weather import group_means
from aggfc.position.load.pattern import seasonal_weights
from aggfc.stats.smoothing import MONTH_WINDOW, TINY, moving_mean
from aggfc.stats.weather import WEATHER_INFLATION

_SLOW_DAYS = 57
"""The centred window whose mean counts as slow movement."""
_PERSISTENCES = np.linspace(0, 0.95, 96)
_BANDWIDTH = 5.0
"""In weeks, of the variance's seasons."""


class Spells(NamedTuple):
    persistence: float
    """φ, from one day to the next."""
    sd: FloatArray
    """Of a day, for each of the weeks asked for."""

    def weekly_covariance(self) -> FloatArray:
        """Of the means of those weeks."""
        weeks, offsets = np.arange(len(self.sd)), np.arange(-6, 7)
        by_lag = self.persistence ** np.abs(7 * weeks[:, None] + offsets) @ (7 - abs(offsets)) / 49
        return np.outer(self.sd, self.sd) * by_lag[np.abs(weeks[:, None] - weeks)]


def departures(daily: FloatArray) -> FloatArray:
    return daily - moving_mean(daily, _SLOW_DAYS)


def fit_spells(daily: FloatArray, weeks: IntArray) -> Spells:
    """`daily` is whole weeks up to the origin; `weeks` start with them and may go on.

    φ matches the variance of a week to that of a day, allowing for what the slow mean took.
    """
    quick, past = departures(daily), weeks[weeks < 0]
    squares = group_means(quick**2, np.arange(len(daily)) // 7, len(past))
    seen = ~np.isnan(squares)
    weights = seasonal_weights(weeks, past[seen], _BANDWIDTH)
    variance = np.maximum(weights @ squares[seen] / weights.sum(axis=1), TINY**2)
    even = quick / np.sqrt(np.repeat(variance[: len(past)], 7))
    found = np.nanmean(moving_mean(even, 7) ** 2) / max(np.nanmean(even**2), TINY)
    week, slow = _variance_of_mean(7), _variance_of_mean(_SLOW_DAYS)
    best = np.abs((week - slow) / (1 - slow) - found).argmin()
    return Spells(float(_PERSISTENCES[best]), np.sqrt(variance / (1 - slow[best])))


def spell_root(weights: FloatArray, persistence: float, days_unseen: int) -> FloatArray:
    """A Cholesky factor for these weighted sums of the coming days of an AR(1) with variance 1.

    The last day that was seen lies `days_unseen` before the first, and leaves less to chance.
    """
    count = weights.shape[1]
    powers = persistence ** np.abs(np.arange(1 - count, count))
    lagged = sliding_window_view(powers, count)[::-1]
    foreseen = weights @ persistence ** (days_unseen + 1 + np.arange(count))
    covariance = weights @ lagged @ weights.T - np.outer(foreseen, foreseen)
    return np.linalg.cholesky(covariance + np.diag(1e-9 * covariance.diagonal() + TINY**4))


def with_weather(rest: Spells, whole: Spells, effect: FloatArray) -> Spells:
    """`whole` with the persistence that gives a month the variance of its two parts.

    A mild month shows in the weather's effect, where the load alone shows a change of level.
    """
    variance = np.mean(whole.sd**2)
    month = np.mean(rest.sd**2) * _variance_of_mean(MONTH_WINDOW, np.array([rest.persistence]))
    month += np.var(WEATHER_INFLATION * moving_mean(effect, MONTH_WINDOW))
    matching = _PERSISTENCES[np.abs(variance * _variance_of_mean(MONTH_WINDOW) - month).argmin()]
    return whole._replace(persistence=max(float(matching), whole.persistence))


def _variance_of_mean(days: int, persistences: FloatArray = _PERSISTENCES) -> FloatArray:
    """Of an AR(1) with variance 1."""
    lags = np.arange(1 - days, days)
    return persistences[:, None] ** np.abs(lags) @ (days - np.abs(lags)) / days**2
