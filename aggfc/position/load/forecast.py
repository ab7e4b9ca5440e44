"""The load around an origin: what was metered, what is expected, and how it may depart."""

from dataclasses import dataclass

import numpy as np

from aggfc.core import clock
from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.messages import collect, warn
from aggfc.core.spans import DAY, WEEK, in_words, listed
from aggfc.covariates.past import PastWeather
from aggfc.covariates.weather import group_means
from aggfc.errors import DataError
from aggfc.methods.base import Future
from aggfc.position.load.dates import date_effects
from aggfc.position.load.level import Level, fit_level
from aggfc.position.load.meter import LEAST_HISTORY
from aggfc.position.load.pattern import Pattern, find_pattern
from aggfc.position.load.spells import fit_spells, with_weather
from aggfc.stats.smoothing import TINY, moving_mean
from aggfc.stats.weather import fit_weather
from aggfc.windows.profile import energy, step_hours

_MOST_HISTORY = 157 * WEEK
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

    def as_profile(self) -> Dataset:
        timeline = self.timeline.starting_at(-len(self.past))
        return Dataset(timeline, self.power[:, None], ("load",), ("",))

    @property
    def behind(self) -> Pattern:
        return self.pattern.only(slice(len(self.past)))

    @property
    def ahead(self) -> Pattern:
        return self.pattern.only(slice(len(self.past), None))

    def daily_departures(self, shocks: FloatArray, rng: np.random.Generator) -> FloatArray:
        """From `mean`, days by draws. `shocks` are the standard normals that drive the spells."""
        phi, (count, draws) = self.persistence, shocks.shape
        paths = np.sqrt(1 - phi**2) * shocks
        paths[0] += phi * np.sqrt(1 - phi ** (2 * self.days_unseen)) * rng.standard_normal(draws)
        for day in range(1, count):
            paths[day] += phi * paths[day - 1]
        paths *= self.spell_sd[:count, None]
        paths += self.unit * self.level.sample(np.arange(count), draws, rng)
        if not _sign(self.past):
            return paths - paths.mean(axis=1, keepdims=True)
        # A load that never changed sign keeps it: a lognormal of the same mean and variance.
        mean, sd = self.mean[:count, None], np.maximum(paths.std(axis=1, keepdims=True), TINY)
        factor = np.exp(paths * (np.sign(mean) * np.sqrt(np.log1p((sd / mean) ** 2)) / sd))
        return mean * (factor / factor.mean(axis=1, keepdims=True) - 1)

    def replays(self) -> FloatArray:
        """Errors of the shape within the day, a row for each past week that they start in."""
        behind, ahead, per_week = self.behind, self.ahead, WEEK // self.timeline.step
        errors = behind.within_day(self.past) / np.maximum(behind.size, _LEAST_SIZE * self.unit)
        last = np.flatnonzero(~np.isnan(self.past))[-1]
        stop = len(errors) - (len(errors) - 1 - last) // per_week * per_week
        weeks = min(stop // per_week, _REPLAYED_WEEKS)
        starts = per_week * np.arange(weeks)[:, None]
        rows = errors[stop - 1 - (-1 - starts - np.arange(len(ahead.day))) % (weeks * per_week)]
        return rows * (ahead.size * (ahead.gain > 0))


def forecast_load(
    meter: Dataset, future: Future, weather: PastWeather | None, holidays: str | None
) -> LoadForecast:
    """For the steps of `future`, from the power that was metered before them."""
    timeline = future.timeline
    past = _history(meter, timeline, future.steps)
    pattern = find_pattern(past, timeline, future.steps, holidays)
    weeks = np.arange(pattern.day[0] // 7, pattern.day[-1] // 7 + 2)
    daily = daily_levels(past, pattern)
    days = np.arange(pattern.day[-1] + 1)
    typical = max(float(np.nanmean(np.abs(past))), TINY)
    unit = float(np.clip(np.nanstd(daily) / _CALM, TINY * typical, typical))
    daily = daily / unit
    effect, outlook, open_share = _weather_effect(daily, weather, future, len(days))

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
        timeline, past, pattern, power, unit, level, mean, spell_sd, spells.persistence, unseen
    )


def daily_levels(values: FloatArray, pattern: Pattern) -> FloatArray:
    """Daily means less the weekly pattern, for whole weeks up to the origin."""
    day, usual, level, _ = pattern.only(slice(len(values)))
    count = -7 * (int(day[0]) // 7)
    least = np.bincount(day + count).max() // 2 - 0.5
    return group_means(values - usual + level, day + count, count, max(least, 0))


def _history(meter: Dataset, timeline: Timeline, ahead: int) -> FloatArray:
    """The power in the prices' steps, from the first that was metered up to the origin."""
    name, origin = listed(meter.source.files, 1), clock.show(timeline.start, timeline.zone)
    meter = meter.before(timeline.start)
    first = max(timeline.position(meter.timeline.start), -_MOST_HISTORY // timeline.step)
    past = np.empty(0)
    if len(meter) and first < 0:
        past = energy(meter, timeline, first, 0) / step_hours(timeline, first, 0)
    metered = np.flatnonzero(~np.isnan(past))
    if (found := len(metered) * timeline.step) < LEAST_HISTORY - DAY:
        raise DataError(
            f"--load needs {in_words(LEAST_HISTORY)} of readings in the 3 years before {origin}, "
            f"and {name} has {in_words(found) if found else 'none'}. Supply more, best a year. "
            "A planned load belongs in --profile."
        )
    silence = (len(past) - 1 - metered[-1]) * timeline.step
    if silence > _STALE:
        warn(f"the last reading in {name} is {in_words(silence)} before the origin.")
    span = (metered[-1] + 1 - metered[0]) * timeline.step
    if found < _LEAST_COMPLETE * span:
        warn(
            f"{name} lacks {1 - found / span:.0%} of its readings, and those times are forecast "
            "like the rest. If nothing was used then, write 0."
        )
    if span < _WHOLE_YEAR and silence + ahead * timeline.step > _STALE:
        warn(
            f"{name} has {in_words(span)} of readings, so the load of the other seasons is a "
            "guess. A year of readings mends that."
        )
    return past[metered[0] :]


def _weather_effect(
    daily: FloatArray, weather: PastWeather | None, future: Future, count: int
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """On each past day and each coming one, and the share of it that is not known in advance."""
    if weather is not None:
        # Whatever is wrong with the weather is said by the forecast of the price.
        with collect():
            found = fit_weather(daily, weather, future.timeline.zone)
            if found.effect:
                return found.past, *found.effect.outlook(future.timeline, future.weather, count)
    return np.zeros(len(daily)), np.zeros(count), np.ones(count)


def _bridged(daily: FloatArray) -> FloatArray:
    """A day without readings gets the level of the week around the nearest ones."""
    seen = np.flatnonzero(~np.isnan(daily))
    return np.interp(np.arange(len(daily)), seen, moving_mean(daily, 7)[seen])


def _sign(values: FloatArray) -> int:
    """1 if they are never negative, -1 if never positive, and else 0."""
    return int((values > 0).any()) - int((values < 0).any())
