"""Drivers as columns of the paper's design, with a vector autoregression for their future."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.messages import warn
from aggfc.core.spans import DAY, listed
from aggfc.covariates.weather import in_order
from aggfc.methods.base import Future, History
from aggfc.regression.var import VectorAutoregression, fit_var

_FEWEST_DAYS = 28
_VAR_DAYS = 365
"""The autoregression sees the history, and at least this much where the drivers have it."""
_MOST_LAGS = 14


class DriverOutlook(NamedTuple):
    path: FloatArray
    """The drivers' expected share of x'b at each future step."""
    covariance: FloatArray
    """Of that share's mean over each window."""


@dataclass(frozen=True)
class DriverEffect:
    """The drivers that the regression kept, with a model of how they go on."""

    names: tuple[str, ...]
    coefficients: FloatArray
    usual: float
    """Their mean share of x'b over the history."""
    weekdays: FloatArray
    """Each driver's own weekly pattern, by the day since 1970 modulo 7."""
    dynamics: VectorAutoregression
    recent: FloatArray
    """The days before `first_day` that the dynamics remember, less the weekly pattern."""
    first_day: int
    """The day after the last that all drivers reach."""
    since: FloatArray
    """From `first_day` on, the values of those that reach further."""

    def outlook(self, future: Future) -> DriverOutlook:
        """The drivers' share of the windows, given what is known of them and any scenario."""
        days = _local_days(future.timeline, future.steps) - self.first_day
        known = np.full((days[-1] + 1, len(self.names)), np.nan)
        known[: len(self.since)] = self.since[: len(known)]
        if future.drivers:
            given = _by_day(future.drivers).reindex(self.first_day + np.arange(len(known)))
            scenario = in_order(given.to_numpy(), future.drivers.names, self.names)
            known = np.where(np.isnan(scenario), known, scenario)
        pattern = self.weekdays[(self.first_day + np.arange(len(known))) % 7]
        weights = np.array([np.bincount(days, row, len(known)) for row in future.weights], float)
        ahead = self.dynamics.forecast(self.recent, known - pattern, weights, self.coefficients)
        return DriverOutlook(((ahead.mean + pattern) @ self.coefficients)[days], ahead.covariance)


class DriverColumns(NamedTuple):
    """The drivers as columns of the regression."""

    daily: pd.DataFrame
    """By local day since 1970. A value holds until the next; beyond a driver's ends is NaN."""
    units: tuple[str, ...]
    rows: FloatArray
    """For each step with a price. The first and the last value stand in beyond a driver's ends."""

    @property
    def names(self) -> list[str]:
        return list(self.daily)

    def effect(self, coefficients: FloatArray) -> DriverEffect | None:
        """Of the drivers with a coefficient, if there are any."""
        kept = coefficients != 0
        if not kept.any():
            return None
        daily = self.daily.loc[:, kept]
        shared = daily.dropna()
        changes = shared.diff().iloc[1:]
        by_weekday = changes.groupby(changes.index % 7).mean()
        weekdays = (by_weekday - by_weekday.mean()).cumsum().to_numpy()
        levels = shared.to_numpy() - weekdays[shared.index % 7]
        dynamics = fit_var(np.diff(levels, axis=0), _MOST_LAGS)
        first_day = int(shared.index[-1]) + 1
        return DriverEffect(
            names=tuple(daily),
            coefficients=coefficients[kept],
            usual=float(self.rows.mean(axis=0) @ coefficients),
            weekdays=weekdays,
            dynamics=dynamics,
            recent=levels[-dynamics.order - 1 :],
            first_day=first_day,
            since=daily.loc[first_day:].to_numpy(),
        )

    def describe(self, coefficients: FloatArray) -> str:
        return "\n".join(
            f"1 {unit or 'unit'} of {name.removesuffix(f' [{unit}]')} adds {value:.3g}"
            if value
            else f"{name} was not kept"
            for name, unit, value in zip(self.names, self.units, coefficients, strict=True)
        )


def driver_columns(history: History) -> DriverColumns | None:
    """The drivers that vary, start in the first half of the history and reach its last quarter."""
    if not history.drivers:
        return None
    days = _local_days(history.timeline, len(history.values))
    today, length = days[-1] + 1, days[-1] + 1 - days[0]
    daily = (
        _by_day(history.drivers).ffill(limit_area="inside").loc[today - max(length, _VAR_DAYS) :]
    )
    usable = daily.max() > daily.min()
    usable &= daily.loc[: today - max(length // 2, _FEWEST_DAYS)].notna().any()
    # A driver's last value may be Friday's, however short the history.
    usable &= daily.loc[today - max(length // 4, 7) :].notna().any()
    if not usable.all():
        warn(
            f"drivers are left out if they are constant, span under {_FEWEST_DAYS} days, or miss "
            f"the first half or the last quarter of the history: {listed(daily.columns[~usable])}. "
            "Supply more of them, or change --history."
        )
    if not usable.any():
        return None
    daily = daily.loc[:, usable]
    priced = np.clip(days[~np.isnan(history.values)], daily.index[0], daily.index[-1])
    units = history.drivers.columns(usable.to_numpy()).units
    return DriverColumns(daily, units, daily.ffill().bfill().to_numpy()[priced - daily.index[0]])


def _local_days(timeline: Timeline, steps: int) -> IntArray:
    """Since 1970. A step belongs to the day that holds its middle."""
    return (timeline.wall(0, steps) + timeline.step // 2) // DAY


def _by_day(drivers: Dataset) -> pd.DataFrame:
    days = _local_days(drivers.timeline, len(drivers))
    return pd.DataFrame(drivers.values, days, list(drivers.names))
