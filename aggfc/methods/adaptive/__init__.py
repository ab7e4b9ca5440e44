"""`adaptive`, the default: calendar and weather effects around a level that moves.

A history in, joint draws of the windows out. `fit`, below, peels the effects off the daily means
in the order in which to read them: `transform`, `seasonality`, `weather`, `volatility`, and `level`
with its `kalman` filter. `forecast` simulates them and puts them back. `constants` has the tuned
numbers and `smoothing` the moving summaries. docs/adaptive.md gives the formulas.
"""

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.spans import DAY
from aggfc.covariates.calendar import days_from, slots_of
from aggfc.covariates.weather import group_means
from aggfc.methods.adaptive import seasonality
from aggfc.methods.adaptive.forecast import AdaptiveFit
from aggfc.methods.adaptive.level import Level, fit_level
from aggfc.methods.adaptive.smoothing import moving_mean
from aggfc.methods.adaptive.transform import AsinhTransform, fit_transform
from aggfc.methods.adaptive.volatility import (
    recent_shift,
    seasonal_volatility,
    spikes,
    warn_of_steps,
)
from aggfc.methods.adaptive.weather import WeatherFit, fit_weather
from aggfc.methods.base import History, MethodOptions
from aggfc.methods.residuals import describe_residuals

FIT = AdaptiveFit


def fit(history: History, options: MethodOptions, rng: np.random.Generator) -> AdaptiveFit:
    timeline, values, holidays = history.timeline, history.values, options.holidays
    day = days_from(history.origin, timeline.instants(0, len(values)), timeline.step, timeline.zone)
    wall, count = timeline.wall(0, len(values) + 1), -7 * (int(day[0]) // 7)
    daily = _daily_means(values, day + count, count, wall[:-1] % DAY // timeline.step)
    transform, rest, slope = fit_transform(values, daily)

    past, weekdays = seasonality.weekday_effects(rest)
    rest, strength = rest - past, 0.0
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
    excess, seen = spikes(rest), ~np.isnan(daily)
    level, shift = fit_level(rest - excess), recent_shift(rest)
    warn_of_steps(group_means(values, day + count, count))

    within_day = (values - daily[day]) / slope[day]
    intraday = seasonality.fit_intraday(
        within_day, day // 7, slots_of(wall[:-1], timeline.step, holidays), timeline.step
    )
    summary = _describe(transform, level, weather, history.unit)
    if holidays:
        summary["Holidays"] = f"in {holidays} go {strength:.0%} of the way to a Sunday"
    summary |= describe_residuals(((rest - moving_mean(rest, 57)) * slope)[seen], DAY, history.unit)
    return AdaptiveFit(
        transform=transform,
        weekday_effects=weekdays,
        date_effects=dates,
        holidays=holidays,
        holiday_strength=strength,
        weather=weather.effect,
        level=level,
        spikes=excess[seen],
        shift_level=shift.level,
        shift_probability=shift.probability,
        intraday=intraday,
        days_seen=int(seen.sum()),
        summary=summary,
    )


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


def _describe(
    transform: AsinhTransform, level: Level, weather: WeatherFit, unit: str
) -> dict[str, str]:
    def amount(value: float, form: str = ".3g") -> str:
        return f"{value:{form}} {unit}".rstrip()

    lasting, cycle = level.state[1:3].sum(axis=0) @ level.weight, level.expected(1)[1][0]
    prices, slopes = transform.to_prices(np.tile([lasting, lasting + cycle], (7, 1)))
    (average, current), slope = prices[0], slopes[0, 1]
    volatility = level.volatility_now / level.volatility_usual @ level.weight
    season = seasonal_volatility(level.seasonal_volatility, np.zeros(1, np.int64))[0]
    summary = {
        "Level": f"{amount(current, '.4g')} in normal weather, "
        f"of which {current - average:+.3g} is the time of year",
        "Drift": f"the level typically moves by ±{amount(slope * level.drift(28))} in four weeks",
        "Volatility": f"{volatility:.2f} times the usual for this time of year, "
        f"which is {season:.2f} times the year's average",
        "Weather": weather.summary,
    }
    if weather.effect:
        summary["Weather"] += (
            f"; it moved the last day by {amount(slope * weather.past[-1], '+.3g')}"
        )
        summary["Penalty"] = f"{weather.penalty:.3g}, chosen over contiguous folds"
        summary["Strongest"] = "\n".join(
            f"{name}: {amount(slope * per_unit, '+.3g')} per unit, typically ±{slope * typical:.3g}"
            for name, per_unit, typical in weather.strongest
        )
    return summary
