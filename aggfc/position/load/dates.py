"""What a load does on the same dates each year, such as a closure over Christmas."""

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.covariates.calendar import DAYS_PER_YEAR
from aggfc.stats.smoothing import TINY, moving_mean, moving_median

_AROUND_DAYS = 57
"""The window whose median is the normal level, which a break of three weeks leaves alone."""
_NOISE_DAYS = 91
_LEAST_DEVIATIONS = 2.5
"""By how many standard errors a date must stand out to keep any effect."""
_SD_PER_MEDIAN_SIZE = 1.48


def date_effects(daily: FloatArray, ahead: int) -> FloatArray:
    """For each past day and `ahead` more, from the same date in the other years.

    Unlike a price's, these are not clipped: a closure is far larger than any usual departure.
    """
    departures = moving_mean(daily - moving_median(daily, _AROUND_DAYS), 3)
    noise = _SD_PER_MEDIAN_SIZE * moving_median(np.abs(departures), _NOISE_DAYS)
    days = np.arange(len(daily) + ahead)
    lags = np.rint(DAYS_PER_YEAR * np.arange(1, len(days) // 365 + 2)).astype(int)
    sources = days - np.concatenate([lags, -lags])[:, None]
    sources[(sources < 0) | (sources >= len(daily))] = -1
    others, variances = (np.append(each, np.nan)[sources] for each in (departures, noise**2))
    years = np.maximum((~np.isnan(others)).sum(axis=0), 1)
    mean = np.nansum(others, axis=0) / years
    # Years that disagree point to an outage, which need not come again.
    scatter = np.nansum((others - mean) ** 2, axis=0) / np.maximum(years - 1, 1)
    error = np.maximum(np.nansum(variances, axis=0) / years, scatter) / years
    effect = mean * np.maximum(1 - _LEAST_DEVIATIONS**2 * error / np.maximum(mean**2, TINY), 0)
    # A past day cannot owe more to its date than it showed.
    own = np.nan_to_num(departures)
    effect[: len(own)] = effect[: len(own)].clip(np.minimum(own, 0), np.maximum(own, 0))
    return effect
