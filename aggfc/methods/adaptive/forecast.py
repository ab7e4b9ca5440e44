"""A fitted `adaptive` model, and the paths that it simulates."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aggfc.core.arrays import FloatArray
from aggfc.core.messages import warn
from aggfc.core.spans import DAY, in_words
from aggfc.covariates.calendar import DAYS_PER_YEAR, days_from, slots_of
from aggfc.methods.adaptive.level import Level
from aggfc.methods.adaptive.seasonality import IntradayPattern, holiday_as_sunday, sample_errors
from aggfc.methods.adaptive.transform import AsinhTransform
from aggfc.methods.adaptive.weather import WeatherEffect
from aggfc.methods.base import Future, Prediction

_CELLS_PER_BATCH = 500_000


@dataclass(frozen=True)
class AdaptiveFit:
    transform: AsinhTransform
    weekday_effects: FloatArray
    date_effects: FloatArray
    holidays: str | None
    holiday_strength: float
    weather: WeatherEffect | None
    level: Level
    spikes: FloatArray
    shift_level: float
    shift_probability: float
    intraday: IntradayPattern
    days_seen: int
    summary: dict[str, str]

    def describe(self) -> dict[str, str]:
        return self.summary

    def predict(self, future: Future, rng: np.random.Generator) -> Prediction:
        horizon = future.steps * future.timeline.step
        if 2 * horizon > (self.days_seen + 1) * DAY:
            warn(
                f"{in_words(horizon)} ahead is long for {in_words(self.days_seen * DAY)} of "
                "history, so the longer intervals rest on assumptions more than on data."
            )
        by_day, pattern, pattern_errors = self._daily_weights(future)
        count = by_day.shape[1]
        by_week = np.abs(by_day).reshape(len(by_day), -1, 7).sum(axis=2)
        calendar = self._calendar(future, count)
        outlook = self.weather.outlook(future, count) if self.weather else None
        effect = outlook.mean if outlook else np.zeros(count)

        spikes = sliding_window_view(np.resize(self.spikes, len(self.spikes) + count), count)
        batches, batch = [], max(_CELLS_PER_BATCH // count, 1)
        for done in range(0, pairs := -(-future.draws // 2), batch):
            size = min(batch, pairs - done)
            centre, departure = self.level.sample(count, size, rng)
            centre[:, rng.random(size) < self.shift_probability] = self.shift_level
            centre += (calendar + effect)[:, None]
            if self.weather and outlook:
                departure += self.weather.sample(outlook, size, rng)
            # Antithetic variates: each departure with both signs steadies the median.
            paths = np.empty((count, 2 * size))
            np.add(centre, departure, out=paths[:, :size])
            np.subtract(centre, departure, out=paths[:, size:])
            paths += spikes[rng.integers(len(self.spikes), size=2 * size)].T
            prices, slope = self.transform.to_prices(paths)
            means = (by_day @ prices + pattern @ slope).T
            if len(pattern_errors):
                means += sample_errors(pattern_errors, 2 * size, rng) * (by_week @ slope).T
            batches.append(means)

        level, cycle = self.level.expected(count)
        layers = np.cumsum(np.column_stack([level, cycle + calendar, effect]), axis=1)
        prices, slope = self.transform.to_prices(layers)
        plain, seasonal, whole = (by_day @ prices + pattern @ slope * [0, 1, 1]).T
        parts = {"season": seasonal - plain, "weather": whole - seasonal}
        return Prediction.from_draws(np.concatenate(batches)[: future.draws], future, parts)

    def _daily_weights(self, future: Future) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each window's weight by day, what the daily pattern adds by week, and its errors."""
        timeline = future.timeline
        instants = timeline.instants(0, future.steps + 2 * DAY // timeline.step)
        day = days_from(timeline.start, instants, timeline.step, timeline.zone)
        count = 7 * (int(day[future.steps - 1]) // 7 + 1)
        day = day[day <= day[future.steps - 1]]
        weights = np.pad(future.weights, ((0, 0), (0, len(day) - future.steps)))
        present, starts, sizes = np.unique(day, return_index=True, return_counts=True)
        by_day = np.zeros((len(weights), count))
        by_day[:, present] = np.add.reduceat(weights, starts, axis=1)
        contrasts = weights - np.repeat(by_day[:, present] / sizes, sizes, axis=1)
        if np.abs(contrasts).max() < 1e-13:
            return by_day, np.zeros((len(weights), count // 7)), np.empty((0, len(weights)))
        slot = slots_of(timeline.wall(0, len(day)), timeline.step, self.holidays)
        expected, errors = self.intraday.forecast(contrasts, day // 7, slot)
        weeks = np.searchsorted(day, np.arange(0, count, 7))
        return by_day, np.add.reduceat(contrasts * expected, weeks, axis=1), errors

    def _calendar(self, future: Future, count: int) -> FloatArray:
        days = np.arange(count)
        effect = (
            self.weekday_effects[days % 7] + self.date_effects[(days % DAYS_PER_YEAR).astype(int)]
        )
        if self.holidays:
            as_sunday = holiday_as_sunday(
                int(future.timeline.wall(0, 1)[0]), days, self.weekday_effects, self.holidays
            )
            effect += self.holiday_strength * as_sunday
        return effect
