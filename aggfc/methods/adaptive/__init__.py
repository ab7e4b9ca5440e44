"""`adaptive`, the default: calendar and weather effects around a level that moves.

`fit` peels the effects off the daily means one by one and models what is left;
`AdaptiveFit.predict` simulates them and puts them back. docs/adaptive.md explains each step.
"""

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.spans import DAY
from aggfc.covariates.calendar import days_from, slots_of
from aggfc.covariates.weather import group_means
from aggfc.methods.adaptive import days as calendar
from aggfc.methods.adaptive.breaks import recent_break, warn_of_steps
from aggfc.methods.adaptive.forecast import AdaptiveFit
from aggfc.methods.adaptive.level import Level, fit_level
from aggfc.methods.adaptive.scale import Scale, to_scale
from aggfc.methods.adaptive.shape import fit_shape
from aggfc.methods.adaptive.smoothing import moving_mean
from aggfc.methods.adaptive.volatility import roughness, spikes
from aggfc.methods.adaptive.weather import WeatherFit, fit_weather
from aggfc.methods.base import History
from aggfc.methods.residuals import describe_residuals
from aggfc.settings.options import Settings

FIT = AdaptiveFit


def fit(history: History, settings: Settings, rng: np.random.Generator) -> AdaptiveFit:
    timeline, values, holidays = history.timeline, history.values, settings.holidays
    day = days_from(history.origin, timeline.instants(0, len(values)), timeline.step, timeline.zone)
    wall, count = timeline.wall(0, len(values) + 1), -7 * (int(day[0]) // 7)
    daily = _daily_means(values, day + count, count, wall[:-1] % DAY // timeline.step)
    scale, rest, slope = to_scale(values, daily)

    past, weekdays = calendar.weekday_effects(rest)
    rest, strength = rest - past, 0.0
    if holidays:
        pull = calendar.holiday_pull(int(wall[-1]), np.arange(-count, 0), weekdays, holidays)
        strength = calendar.holiday_strength(rest, pull)
        rest -= strength * pull
    weather = WeatherFit(np.zeros(count), summary="none given")
    if history.weather and settings.wants_weather:
        weather = fit_weather(rest, history.weather, timeline.zone)
    past, dates = calendar.date_effects(rest - weather.past)
    rest -= weather.past + past
    excess, seen = spikes(rest), ~np.isnan(daily)
    level, jump = fit_level(rest - excess), recent_break(rest)
    warn_of_steps(group_means(values, day + count, count))

    within_day = (values - daily[day]) / slope[day]
    shape = fit_shape(
        within_day, day // 7, slots_of(wall[:-1], timeline.step, holidays), timeline.step
    )
    summary = _describe(scale, level, weather, history.unit)
    if holidays:
        summary["Holidays"] = f"in {holidays} go {strength:.0%} of the way to a Sunday"
    summary |= describe_residuals(((rest - moving_mean(rest, 57)) * slope)[seen], DAY, history.unit)
    return AdaptiveFit(
        scale, weekdays, dates, holidays, strength, weather.effect, level, excess[seen],
        *jump, shape, int(seen.sum()), summary,
    )  # fmt: skip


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


def _describe(scale: Scale, level: Level, weather: WeatherFit, unit: str) -> dict[str, str]:
    def amount(value: float, form: str = ".3g") -> str:
        return f"{value:{form}} {unit}".rstrip()

    slow, cycle = level.state[1:3].sum(axis=0) @ level.weight, level.expected(1)[1][0]
    prices, slopes = scale.to_prices(np.tile([slow, slow + cycle], (7, 1)))
    (average, current), slope = prices[0], slopes[0, 1]
    volatility = level.volatility_now / level.volatility_usual @ level.weight
    season = roughness(level.roughness, np.zeros(1, np.int64))[0]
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
