"""What the calendar does to a day's mean: the weekday, a public holiday, the same date last year.

A day's own value is left out of the effect that is taken from it. Otherwise what remains would
look calmer than the future will be.
"""

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.spans import DAY, HOUR
from aggfc.covariates.calendar import DAYS_PER_YEAR, is_holiday, weekday
from aggfc.methods.adaptive.smoothing import (
    TINY,
    clipped,
    half_life_weights,
    moving_mean,
    moving_median,
)

_WEEKDAY_HALF_LIFE = 17


def weekday_effects(scaled: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The effect on each past day, and on the next seven. It shrinks if noise could explain it."""
    weeks = scaled.reshape(-1, 7)
    seen = ~np.isnan(weeks)
    means = np.nansum(weeks, axis=1, keepdims=True) / np.maximum(seen.sum(axis=1, keepdims=True), 1)
    departures = np.where(seen, weeks - means, 0)
    middle = np.ma.median(np.ma.array(departures, mask=~seen), axis=0).filled(0)
    limit = 6 * np.median(np.abs(departures[seen]))
    departures = middle + np.clip(departures - middle, -limit, limit)
    weights = half_life_weights(len(weeks), _WEEKDAY_HALF_LIFE)[:, None] * seen
    weights /= np.maximum(weights.sum(axis=0), 1e-300)
    effect, own = (weights * departures).sum(axis=0), (weights**2).sum(axis=0)
    noise = (weights * (departures - effect) ** 2).sum(axis=0) * own / np.maximum(1 - own, 0.1)
    trust = max(1 - 1.5 * noise.mean() / max((effect**2).mean(), TINY**2), 0)
    from_others = (effect - weights * departures) / np.maximum(1 - weights, 1e-6)
    return trust * from_others.ravel(), trust * effect


def holiday_pull(
    origin_wall: int, days: IntArray, weekdays: FloatArray, country: str
) -> FloatArray:
    """What it would do to each day if a public holiday were a Sunday."""
    hours = origin_wall + (days[:, None] * DAY + np.arange(0, DAY, HOUR)).ravel()
    share = is_holiday(hours, country).reshape(len(days), -1).mean(axis=1)
    noons = origin_wall + DAY // 2 + DAY * np.arange(7)
    return share * (weekdays[weekday(noons) == 6] - weekdays[days % 7])


def holiday_strength(scaled: FloatArray, pull: FloatArray) -> float:
    """How much of that pull past holidays showed, starting from the belief that it is all of it."""
    departures = scaled - moving_median(scaled, 15)
    pull, departures = pull[~np.isnan(departures)], departures[~np.isnan(departures)]
    prior = np.max(pull**2) + TINY
    return float(np.clip((pull @ departures + prior) / (pull @ pull + prior), 0, 2))


def date_effects(scaled: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The effect on each past day and on the next 366, from the same dates in other years.

    Only dates that stand out from the noise keep one, such as the end of December in many markets.
    """
    count = len(scaled)
    departures = moving_mean(moving_mean(clipped(scaled - moving_median(scaled, 29), 6), 3), 3)
    lags = np.rint(DAYS_PER_YEAR * np.arange(1, count // 365 + 2)).astype(int)
    sources = np.arange(count + 366) - np.concatenate([lags, -lags])[:, None]
    others = np.append(departures, np.nan)[
        np.where((sources >= 0) & (sources < count), sources, -1)
    ]
    years = (~np.isnan(others)).sum(axis=0)
    mean = np.nansum(others, axis=0) / np.maximum(years, 1)
    trust = np.maximum(1 - np.nanvar(departures) / np.maximum(years * mean**2, TINY**2), 0)
    effect = mean * trust * years / (years + 0.5)
    return effect[:count], effect[count:]
