"""The load around an origin: what was metered, what is expected, and how it may depart."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aggfc.core import clock
from aggfc.core.arrays import FloatArray, IntArray, in_row_order
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.messages import collect, warn
from aggfc.core.spans import DAY, WEEK, in_words, listed
from aggfc.covariates.past import PastWeather
from aggfc.covariates.weather import group_means
from aggfc.errors import DataError
from aggfc.position.load.dates import date_effects
from aggfc.position.load.level import Level, fit_level
from aggfc.position.load.meter import LEAST_HISTORY
from aggfc.position.load.pattern import Pattern, find_pattern
from aggfc.position.load.spells import fit_spells, spell_root, with_weather
from aggfc.stats.smoothing import TINY, moving_mean
from aggfc.stats.weather import WeatherEffect, fit_weather
from aggfc.windows.profile import energy, step_hours

MOST_HISTORY = 157 * WEEK
_WHOLE_YEAR = 48 * WEEK
"""From here on, the yearly cycle bridges what was not seen."""
_LEAST_COMPLETE = 0.9
_STALE = 4 * WEEK
_CALM = 0.01
"""A load whose days vary by less than this share is expected to stay as calm."""
_LEAST_SIZE = 0.05
"""Of the mean load: even a season that is usually idle may change by something."""
_REPLAYED_WEEKS = 52


@dataclass(frozen=True)
class LoadFit:
    """What a meter's forecast takes from the past weather, as data that a model file can hold."""

    weather: WeatherEffect | None = None
    past_effect: FloatArray | None = None
    """On each day up to the origin."""


@dataclass(frozen=True)
class LoadForecast:
    timeline: Timeline
    """Step 0 begins at the origin."""
    past: FloatArray
    """The metered power up to the origin."""
    pattern: Pattern
    """Of the past steps, and then of the future ones, as is `power`."""
    power: FloatArray
    """Metered where it was, and else expected."""
    unit: float
    """The power that `level` counts in."""
    level: Level
    mean: FloatArray
    """Of each future day, before the weekly pattern."""
    spell_sd: FloatArray
    persistence: float
    """Of spells."""
    days_unseen: int
    fit: LoadFit

    def as_profile(self) -> Dataset:
        timeline = self.timeline.starting_at(-len(self.past))
        return Dataset(timeline, self.power[:, None], ("load",), ("",))

    @cached_property
    def behind(self) -> Pattern:
        return self.pattern.only(slice(len(self.past)))

    @cached_property
    def ahead(self) -> Pattern:
        return self.pattern.only(slice(len(self.past), None))

    def departures(
        self, edges: IntArray, shocks: FloatArray, level_shocks: FloatArray, ranks: IntArray
    ) -> FloatArray:
        """From `mean`, for the blocks of days between `edges`: blocks by draws.

        `shocks` are the standard normals that drive the spells, by block. `level_shocks` and
        `ranks` are for `Level.sample`.
        """
        starts, lengths, days = edges[:-1], np.diff(edges), np.arange(edges[-1])
        by_block = np.repeat(np.eye(len(starts)), lengths, axis=1) / lengths[:, None]
        root = spell_root(by_block * self.spell_sd[days], self.persistence, self.days_unseen)
        paths = root.astype(np.float32) @ shocks
        paths += self.level.sample(self.unit * by_block, level_shocks, ranks)
        if not _sign(self.past):
            return paths - paths.mean(axis=1, keepdims=True)
        # A load that never changed sign keeps it: a lognormal of the same mean and variance.
        mean, sd = by_block @ self.mean[days], np.maximum(paths.std(axis=1).astype(float), TINY)
        rate = np.sign(mean) * np.sqrt(np.log1p((sd / mean) ** 2)) / sd
        change = np.expm1(paths * rate.astype(np.float32)[:, None])
        excess = change.mean(axis=1, keepdims=True)
        return (change - excess) * (mean.astype(np.float32)[:, None] / (1 + excess))

    def replays(self) -> FloatArray:
        """Errors of the shape within the day, a row for each past week that they start in."""
        behind, ahead, per_week = self.behind, self.ahead, WEEK // self.timeline.step
        errors = behind.within_day(self.past) / np.maximum(behind.size, _LEAST_SIZE * self.unit)
        last = np.flatnonzero(~np.isnan(self.past))[-1]
        stop = len(errors) - (len(errors) - 1 - last) // per_week * per_week
        weeks = min(stop // per_week, _REPLAYED_WEEKS)
        span, steps = weeks * per_week, len(ahead.day)
        rows = sliding_window_view(np.resize(errors[stop - span : stop], span + steps), steps)
        rows = rows[:span:per_week]
        return rows * (ahead.size * (ahead.gain > 0))


def fit_load(
    meter: Dataset,
    timeline: Timeline,
    weather: PastWeather | None,
    holidays: str | None,
    option: str,
) -> LoadFit:
    """From the power that was metered before the timeline starts. `option` names the meter."""
    if weather is None:
        return LoadFit()
    past = _history(meter, timeline, option)
    daily = daily_levels(past, find_pattern(past, timeline, 0, holidays))
    # Whatever is wrong with the weather is said by the forecast of the price.
    with collect():
        found = fit_weather(daily / _scales(past, daily)[1], weather, timeline.zone)
    return in_row_order(LoadFit(found.effect, found.past)) if found.effect else LoadFit()


def forecast_load(
    meter: Dataset,
    fit: LoadFit,
    timeline: Timeline,
    steps: int,
    weather: Dataset | None,
    holidays: str | None,
    option: str,
) -> LoadForecast:
    """For so many steps of the timeline. `weather` is what is known of them in advance."""
    past = _history(meter, timeline, option)
    _review_history(past, timeline.step, steps, listed(meter.source.files, 1))
    pattern = find_pattern(past, timeline, steps, holidays)
    weeks = np.arange(pattern.day[0] // 7, pattern.day[-1] // 7 + 2)
    daily = daily_levels(past, pattern)
    days = np.arange(pattern.day[-1] + 1)
    typical, unit = _scales(past, daily)
    daily = daily / unit
    effect, outlook, open_share = np.zeros(len(daily)), np.zeros(len(days)), np.ones(len(days))
    if fit.weather and fit.past_effect is not None:
        effect = fit.past_effect
        outlook, open_share = fit.weather.outlook(timeline, weather, len(days))

    on_dates = date_effects(daily - effect, len(days))
    daily, outlook = daily - on_dates[: len(daily)], outlook + on_dates[len(daily) :]

    # What the weather did is no news about the level, but it will move the days to come.
    normal, past_weeks = daily - effect, np.arange(len(daily)) // 7
    spells = rest = fit_spells(normal, weeks)
    if effect.any():
        spells = with_weather(rest, fit_spells(daily, weeks), effect)
    seen = np.maximum(np.bincount(past_weeks, ~np.isnan(daily)), 1)
    noise = rest.weekly_covariance()[: len(seen), : len(seen)]
    noise += np.diag(rest.sd[: len(seen)] ** 2 * (1 / seen - 1 / 7))
    size = np.maximum(np.interp(7 * weeks + 3, pattern.day, pattern.size) / typical, _LEAST_SIZE)
    level = fit_level(group_means(normal, past_weeks, len(seen)), weeks, size, noise)

    unseen = int(np.isnan(daily[::-1]).argmin())
    latest = normal[-1 - unseen] - level.expected(np.array([-min(unseen + 1, 4)]))[0]
    mean = level.expected(days) + outlook + latest * rest.persistence ** (unseen + 1 + days)
    mean, week = unit * mean, len(seen) + days // 7
    if sign := _sign(past):
        mean = sign * np.maximum(sign * mean, TINY * typical)
    variance = open_share**2 * spells.sd[week] ** 2 + (1 - open_share**2) * rest.sd[week] ** 2
    levels = np.append(unit * _bridged(daily), mean)[pattern.day + len(daily)]
    power = pattern.usual + (levels - pattern.level) * pattern.gain
    power[: len(past)] = np.where(np.isnan(past), power[: len(past)], past)
    spell_sd = unit * np.sqrt(variance)
    return LoadForecast(
        timeline, past, pattern, power, unit, level, mean, spell_sd, spells.persistence, unseen, fit
    )


def flow_of(meter: Dataset, option: str, timeline: Timeline, first: int, stop: int) -> FloatArray:
    """The metered energy in each of these steps. Generation counts as a negative load."""
    return (-1 if option == "generation" else 1) * energy(meter, timeline, first, stop)


def daily_levels(values: FloatArray, pattern: Pattern) -> FloatArray:
    """Daily means less the weekly pattern, for whole weeks up to the origin."""
    day, usual, level, _ = pattern.only(slice(len(values)))
    count = -7 * (int(day[0]) // 7)
    least = np.bincount(day + count).max() // 2 - 0.5
    return group_means(values - usual + level, day + count, count, max(least, 0))


def _history(meter: Dataset, timeline: Timeline, option: str) -> FloatArray:
    """The power in the prices' steps, from the first that was metered up to the origin."""
    name, origin = listed(meter.source.files, 1), clock.show(timeline.start, timeline.zone)
    meter = meter.before(timeline.start)
    first = max(timeline.position(meter.timeline.start), -MOST_HISTORY // timeline.step)
    past = np.empty(0)
    if len(meter) and first < 0:
        past = flow_of(meter, option, timeline, first, 0) / step_hours(timeline, first, 0)
    metered = np.flatnonzero(~np.isnan(past))
    if (found := len(metered) * timeline.step) < LEAST_HISTORY - DAY:
        raise DataError(
            f"--{option} needs {in_words(LEAST_HISTORY)} of readings in the 3 years before "
            f"{origin}, and {name} has {in_words(found) if found else 'none'}. Supply more, if "
            "possible a year. A planned volume belongs in --profile."
        )
    return past[metered[0] :]


def _review_history(past: FloatArray, step: int, ahead: int, name: str) -> None:
    metered = np.flatnonzero(~np.isnan(past))
    found, silence = len(metered) * step, (len(past) - 1 - metered[-1]) * step
    if silence > _STALE:
        warn(f"the last reading in {name} is {in_words(silence)} before the origin.")
    span = (metered[-1] + 1 - metered[0]) * step
    if found < _LEAST_COMPLETE * span:
        warn(
            f"{name} lacks {1 - found / span:.0%} of its readings, and those times are forecast "
            "like the rest. If nothing was used then, write 0."
        )
    if span < _WHOLE_YEAR and silence + ahead * step > _STALE:
        warn(
            f"{name} has {in_words(span)} of readings, so the load of the other seasons is a "
            "guess. A year of readings mends that."
        )


def _scales(past: FloatArray, daily: FloatArray) -> tuple[float, float]:
    """The typical power, and the unit that the daily means are modelled in."""
    typical = max(float(np.nanmean(np.abs(past))), TINY)
    return typical, float(np.clip(np.nanstd(daily) / _CALM, TINY * typical, typical))


def _bridged(daily: FloatArray) -> FloatArray:
    """A day without readings gets the level of the week around the nearest ones."""
    seen = np.flatnonzero(~np.isnan(daily))
    return np.interp(np.arange(len(daily)), seen, moving_mean(daily, 7)[seen])


def _sign(values: FloatArray) -> int:
    """1 if they are never negative, -1 if never positive, and else 0."""
    return int((values > 0).any()) - int((values < 0).any())
