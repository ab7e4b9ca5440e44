"""Tell prices from weather.

The methods expect weather to return to its normal within weeks. Given a price in its place, they
would put lasting moves down to it, expect them to pass, and so answer too narrowly. Only what
is plainly a price is left out: an outage or a holiday also lasts, and its known future counts.
"""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from aggfc.core.arrays import BoolArray, FloatArray
from aggfc.core.dataset import Dataset
from aggfc.core.spans import DAY, WEEK
from aggfc.covariates.anomalies import SEASONAL_FROM, daily_means
from aggfc.covariates.calendar import yearly_terms
from aggfc.covariates.weather import group_means
from aggfc.reading.units import is_price

_MOST_WEEKS, _FEWEST_WEEKS = 208, 8
_PRICE_NAME = re.compile(r"price|preis|prix|precio|prezzo", re.I)
_WEATHER_NAME = re.compile(
    r"(?<![a-z])(temp|wind|humid|press|cloud|sun|solar|radia|rain|precip|snow|dew|soil)", re.I
)
_WEATHER_UNIT = re.compile(r"°.?|K|m/s|km/h|[hk]Pa|okta|mm|W/m.+", re.I)
_LOAD_NAME = re.compile(r"(?<![a-z])(load|demand|consumption|[kmg]wh?)(?![a-z])", re.I)

_FLAG_STATES = 10
"""A column with no more values than this marks states, such as how many reactors are out."""
_WEEKDAY_SCORE = 4.5
"""Some 700 weather series reached 4.2 at most. Four years of a power price score 5 to 17."""
_MONTH_OVER_DAY = 4
"""A random walk has √28 = 5.3, fuels have more, and a working weather station under 3.5."""
_MEMORY = 0.4
"""Weather has about 0, fuels about 0.9."""
_MEMORY_FROM = 728
"""Days. In fewer, a lasting move cannot be told from the seasons."""
_PURE_SEASON = 0.02
"""The share of its range by which a series such as the length of the day departs from a cycle."""


class Screening(NamedTuple):
    """Columns of the weather, each with the reason."""

    prices: dict[str, str]
    """Plainly prices, which are left out."""
    doubtful: dict[str, str]
    """They behave like prices in some way, but may be something else, and are kept."""


def screen_for_prices(past: Dataset) -> Screening:
    """A name or a unit settles it where it can: a thermometer that drifts is still one."""
    found, unsure = Screening({}, {}), np.zeros(len(past.names), bool)
    for column, (name, unit) in enumerate(zip(past.names, past.units, strict=True)):
        is_weather = bool(_WEATHER_NAME.search(name) or _WEATHER_UNIT.fullmatch(unit))
        # A bare currency code may be a station's: HUF is an airport.
        if is_price(unit) and ("/" in unit or not is_weather):
            found.prices[name] = f"it is in {unit}"
        elif is_weather or _is_flag(past.values[:, column]):
            continue
        elif _PRICE_NAME.search(name):
            found.prices[name] = "it is named as one"
        else:
            unsure[column] = True
    count = 7 * min((past.end - past.timeline.start) // WEEK, _MOST_WEEKS)
    if not unsure.any() or count < 7 * _FEWEST_WEEKS:
        return found
    recent = past.rows(past.timeline.position(past.end - (count + 2) * DAY), len(past))
    recent = recent.columns(unsure)
    daily = daily_means(recent, past.end, past.timeline.zone, -count, 0)
    signs = zip(_skips_weekends(daily), _weekday_score(daily), map(_wanders, daily.T), strict=True)
    for name, (is_traded, weekday_score, wanders) in zip(recent.names, signs, strict=True):
        reasons = {
            "it has values on trading days only": is_traded,
            # A load follows the week too, but comes back to its normal as weather does.
            "it follows the working week": weekday_score > _WEEKDAY_SCORE
            and not _LOAD_NAME.search(name),
            "its moves last for months": wanders,
        }
        if reason := " and ".join(text for text, holds in reasons.items() if holds):
            (found.prices if is_traded and wanders else found.doubtful)[name] = reason
    return found


def _is_flag(values: FloatArray) -> bool:
    known = values[~np.isnan(values)]
    return len(np.unique(known)) <= min(_FLAG_STATES, len(known) // 2)


def _skips_weekends(daily: FloatArray) -> BoolArray:
    seen = np.sort((~np.isnan(daily)).reshape(-1, 7, daily.shape[1]).sum(axis=0), axis=0)
    return np.asarray((seen[2] >= _FEWEST_WEEKS) & (10 * seen[1] < seen[2]))


def _weekday_score(daily: FloatArray) -> FloatArray:
    """A sign test, in standard errors: does one day of the week stand out from those around it?"""
    above = np.nan_to_num(np.sign(2 * daily[2:-2] - daily[:-4] - daily[4:]))
    signs = np.pad(above, ((2, 2), (0, 0))).reshape(-1, 7, daily.shape[1])
    counts = np.maximum(np.abs(signs).sum(axis=0), 1)
    # A skewed series lies below its neighbours on most days, whichever they are.
    excess = signs.sum(axis=0) - counts * signs.sum(axis=(0, 1)) / counts.sum(axis=0)
    return np.abs(excess / np.sqrt(counts)).max(axis=0)


def _wanders(daily: FloatArray) -> bool:
    """Apart from the seasons, do daily moves pile up, or departures outlast a month?"""
    days = np.flatnonzero(~np.isnan(daily))
    if len(days) < 7 * _FEWEST_WEEKS:
        return False
    low, high = np.quantile(daily[days], (0.1, 0.9))
    if low == high:
        return False
    values = np.clip(daily, 2 * low - high, 2 * high - low)
    cycles = yearly_terms(np.arange(len(daily)), 2 if len(days) >= SEASONAL_FROM else 1)
    basis = np.column_stack([np.ones(len(daily)), cycles])
    values -= basis @ np.linalg.lstsq(basis[days], values[days])[0]
    if np.nanstd(values) < _PURE_SEASON * (high - low):
        return False
    month, day = (_mean(np.abs(values[lag:] - values[:-lag])) for lag in (28, 1))
    if month > _MONTH_OVER_DAY * day:
        return True
    if len(days) < _MEMORY_FROM:
        return False
    weeks = group_means(values, np.arange(len(values)) // 7, len(values) // 7)
    ranks = pd.Series(weeks).rank()
    return bool(np.mean([ranks.autocorr(lag) for lag in range(3, 7)]) > _MEMORY)


def _mean(values: FloatArray) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else np.nan
