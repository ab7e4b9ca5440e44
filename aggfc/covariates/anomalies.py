"""Daily weather as departures from the seasonal normal."""

from dataclasses import dataclass

import numpy as np

from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.dataset import Dataset
from aggfc.core.spans import DAY
from aggfc.covariates.calendar import days_from, yearly_terms
from aggfc.covariates.weather import group_means, plausible_range

SEASONAL_FROM = 350
"""Days of data from which a yearly cycle is estimated."""
_HARMONICS = 2
_RECENT_DAYS = 28
_CAP = 4
"""In standard deviations. The fit says nothing of weather further out."""


@dataclass(frozen=True)
class Normals:
    """Turns daily means into anomalies: of each standardised series, then of its square.

    The square lets one series raise prices at both ends, as temperature does.
    """

    names: tuple[str, ...]
    low: FloatArray
    high: FloatArray
    centre: FloatArray
    scale: FloatArray
    cycle: FloatArray
    """Coefficients of a constant and yearly terms, a column for each anomaly."""

    def anomalies(self, daily: FloatArray, days: IntArray) -> FloatArray:
        """NaN where a reading is missing or implausible."""
        plausible = np.where((daily >= self.low) & (daily <= self.high), daily, np.nan)
        return _features(plausible, self.centre, self.scale) - _basis(days) @ self.cycle

    def capped(self, daily: FloatArray) -> BoolArray:
        return np.abs(daily - self.centre) > _CAP * self.scale

    def only(self, series: IntArray) -> "Normals":
        both = np.concatenate([series, series + len(self.names)])
        names, low, high = (
            tuple(self.names[at] for at in series),
            self.low[series],
            self.high[series],
        )
        return Normals(
            names, low, high, self.centre[series], self.scale[series], self.cycle[:, both]
        )


def _features(daily: FloatArray, centre: FloatArray, scale: FloatArray) -> FloatArray:
    standard = np.clip((daily - centre) / scale, -_CAP, _CAP)
    return np.hstack([standard, standard**2])


def _basis(days: IntArray) -> FloatArray:
    return np.column_stack([np.ones(len(days)), yearly_terms(days, _HARMONICS)])


def daily_means(data: Dataset, origin: int, zone: str, first: int, stop: int) -> FloatArray:
    """Means over the days `first` to `stop - 1` from an origin, where over half has readings."""
    reach = [data.timeline.position(origin + day * DAY) for day in (first - 2, stop + 1)]
    data, timeline = data.rows(*reach), data.timeline
    days = days_from(origin, data.timeline.instants(0, len(data)), timeline.step, zone)
    begin, end = np.searchsorted(days, [first, stop])
    least = (DAY // timeline.step - 1) / 2
    return group_means(data.values[begin:end], days[begin:end] - first, stop - first, least)


def past_anomalies(data: Dataset, origin: int, zone: str, count: int) -> tuple[Normals, FloatArray]:
    """For the `count` days before an origin, of the series that vary and still report."""
    daily, days = daily_means(data, origin, zone, -count, 0), np.arange(-count, 0)
    low, high = plausible_range(daily)
    seen = (daily >= low) & (daily <= high)
    daily, reporting = np.where(seen, daily, np.nan), seen[seen.any(axis=1)]
    usable = np.fmax.reduce(daily, axis=0) > np.fmin.reduce(daily, axis=0)
    for stretch in (reporting, reporting[-_RECENT_DAYS:]):
        usable &= 2 * stretch.sum(axis=0) > len(stretch)
    daily, seen = daily[:, usable], seen[:, usable]
    centre, scale = np.nanmean(daily, axis=0), np.nanstd(daily, axis=0)

    basis, width = _basis(days), 1 + 2 * _HARMONICS
    allowed = np.ones((seen.shape[1], width))
    allowed[seen.sum(axis=0) < SEASONAL_FROM, 1:] = 0
    products = (basis[:, :, None] * basis[:, None]).reshape(count, -1)
    grams = (seen.T.astype(float) @ products).reshape(-1, width, width)
    grams = np.tile(grams * allowed[:, None] * allowed[:, :, None] + np.eye(width), (2, 1, 1))
    features = _features(daily, centre, scale)
    moments = np.where(np.isnan(features), 0, features).T @ basis * np.tile(allowed, (2, 1))
    cycle = np.linalg.solve(grams, moments[:, :, None])[:, :, 0].T
    names = tuple(name for name, kept in zip(data.names, usable, strict=True) if kept)
    return Normals(names, low[usable], high[usable], centre, scale, cycle), features - basis @ cycle
