"""`adaptive`, the default: calendar, weather and spikes around a level that moves.

A history in, joint draws of the windows out. `fit`, below, peels the effects off the daily means
in the order in which to read them: `spikes`, `transform`, `seasonality`, `weather`, the drivers in
market/, and what is left in level/. `summary` puts the result in words and `fitted` holds it.
forecast/ simulates it, in `blocks` of days and with the random numbers of `sampler`.
`constants` has the tuned numbers. What the load's model uses too is in aggfc/stats/.
docs/formulas.md gives the formulas.
"""

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.spans import DAY, WEEK
from aggfc.covariates.calendar import days_from, slots_of
from aggfc.covariates.weather import group_means
from aggfc.methods.adaptive import constants as tuned
from aggfc.methods.adaptive import seasonality
from aggfc.methods.adaptive.forecast.answers import AdaptiveFit
from aggfc.methods.adaptive.level.candidates import LevelModel, fit_level
from aggfc.methods.adaptive.level.long_run import LongRun, fit_long_run
from aggfc.methods.adaptive.level.shift import recent_shift
from aggfc.methods.adaptive.level.volatility import outliers, warn_of_steps
from aggfc.methods.adaptive.market.drivers import DriverEffect
from aggfc.methods.adaptive.market.index import IndexFit, fit_index
from aggfc.methods.adaptive.spikes import daily_spikes, fit_spikes, spikes_by_step
from aggfc.methods.adaptive.summary import summarise
from aggfc.methods.adaptive.transform import fit_transform, side_of_zero
from aggfc.methods.base import History, MethodOptions
from aggfc.methods.residuals import describe_residuals
from aggfc.stats.smoothing import TINY, moving_mean
from aggfc.stats.weather import WeatherFit, fit_weather

FIT = AdaptiveFit


def fit(history: History, options: MethodOptions, rng: np.random.Generator) -> AdaptiveFit:
    """Take one effect after another off the daily means, and model the level that is left."""
    timeline, values, holidays = history.timeline, history.values, options.holidays
    day = days_from(history.origin, timeline.instants(0, len(values)), timeline.step, timeline.zone)
    wall, count = timeline.wall(0, len(values) + 1), -7 * (int(day[0]) // 7)
    day, time_of_day = day + count, wall[:-1] % DAY // timeline.step
    warn_of_steps(group_means(values, day, count))
    observed = _daily_means(values, day, count, time_of_day)
    side, seen = side_of_zero(values, DAY // timeline.step), ~np.isnan(observed)
    spikes = daily_spikes(observed, side)
    in_spikes, daily = spikes_by_step(values, day, observed, spikes), observed - spikes
    transform, scaled, slope = fit_transform(values, daily, side)

    past, weekdays = seasonality.weekday_effects(scaled)
    rest, strength = scaled - past, 0.0
    if holidays:
        as_sunday = seasonality.holiday_as_sunday(
            int(wall[-1]), np.arange(-count, 0), weekdays, holidays
        )
        strength = seasonality.holiday_strength(rest, as_sunday)
        rest -= strength * as_sunday
    weather = WeatherFit(np.zeros(count), summary="none given")
    if history.weather and options.wants_weather:
        weather = fit_weather(rest, history.weather, timeline.zone)
    past, dates = seasonality.date_effects(rest - weather.past)
    rest -= weather.past + past
    outlying = outliers(rest)
    index = None
    if history.drivers:
        adjusted = daily + slope * (rest - outlying - scaled)
        index = fit_index(adjusted, history.drivers, history.origin, timeline.zone, transform.scale)
    passing = np.nan_to_num(np.abs(spikes / slope) + np.abs(outlying)) / tuned.WHOLLY_PASSING
    level, long_run, drivers = _fit_levels(
        rest - outlying, int(wall[-1]) // WEEK, np.minimum(passing, 1), index, side
    )
    with_spikes = np.arcsinh(observed / transform.scale) - np.arcsinh(daily / transform.scale)

    within_day = (values - in_spikes - daily[day]) / slope[day]
    intraday = seasonality.fit_intraday(
        within_day, (day - count) // 7, slots_of(wall[:-1], timeline.step, holidays), timeline.step
    )
    short_run = rest - moving_mean(rest, tuned.RESIDUAL_WINDOW)
    fitted = AdaptiveFit(
        transform=transform,
        spikes=fit_spikes(spikes, observed, in_spikes, time_of_day),
        weekday_effects=weekdays,
        date_effects=dates,
        holidays=holidays,
        holiday_strength=strength,
        weather=weather.effect,
        drivers=drivers,
        outliers=outlying[seen],
        level=level,
        long_run=long_run,
        shift=recent_shift(rest + with_spikes),
        intraday=intraday,
        days_seen=int(seen.sum()),
        summary={},
    )
    fitted.summary.update(summarise(fitted, weather, index, history.unit))
    fitted.summary.update(describe_residuals((short_run * slope + spikes)[seen], DAY, history.unit))
    return fitted


def _fit_levels(
    daily: FloatArray, week: int, passing: FloatArray, index: IndexFit | None, side: float
) -> tuple[LevelModel, LongRun, DriverEffect | None]:
    """The price's own level, and that of the drivers' index. They share the long-run priors."""
    if index is None or index.kept is None:
        level = fit_level(daily, week, passing)
        return level, fit_long_run(daily, level.drift(365, usual=True), side), None
    own, explained = daily - index.past, np.where(index.covered, index.past, np.nan)
    level, index_level = fit_level(own, week, passing), fit_level(explained, week, None)
    variances = np.array([each.drift(365, usual=True) ** 2 + TINY for each in (level, index_level)])
    drift, (own_share, index_share) = float(np.sqrt(variances.sum())), variances / variances.sum()
    drivers = DriverEffect(
        index=index.kept,
        usual=float(index.past[-365:].mean()),
        share=float(index_share),
        level=index_level,
        long_run=fit_long_run(explained, drift, side, index_share),
    )
    return level, fit_long_run(own, drift, side, own_share), drivers


def _daily_means(
    values: FloatArray, day: IntArray, count: int, time_of_day: IntArray
) -> FloatArray:
    """A day with gaps is corrected for the hours it lacks, and dropped if it lacks most."""
    present = ~np.isnan(values)
    seen = np.bincount(time_of_day, present)
    usual = np.bincount(time_of_day, np.where(present, values, 0)) / np.maximum(seen, 1)
    per_day = np.bincount(day, present)
    if per_day.max() <= 1:
        return group_means(values, day, count)
    pattern = usual - usual @ seen / seen.sum()
    return group_means(
        values - pattern[time_of_day], day, count, np.median(per_day[per_day > 0]) / 2
    )
