"""Random price paths for one question, and the windows' means along them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aggfc.core.arrays import FloatArray
from aggfc.methods.adaptive import constants as tuned
from aggfc.methods.adaptive.blocks import Blocks
from aggfc.methods.adaptive.fitted import Components
from aggfc.methods.adaptive.forecast.centre import central_layers, central_prices, central_steps
from aggfc.methods.adaptive.forecast.weights import daily_weights, step_days, whole_weeks
from aggfc.methods.adaptive.level.long_run import LevelPaths, sample_level
from aggfc.methods.adaptive.market.quotes import Pull, follow_curve
from aggfc.methods.adaptive.sampler import Sampler, single
from aggfc.methods.adaptive.seasonality import sample_errors
from aggfc.methods.adaptive.weather import sample_weather
from aggfc.methods.base import Future


class Batch(NamedTuple):
    """The last axis is the path."""

    means: FloatArray
    """A row per window."""
    steady_means: FloatArray
    """The same with the expected spikes for the random ones, which has less noise."""
    unquoted_means: FloatArray
    """As `means`, before the paths were drawn to the forward curve."""
    prices: FloatArray
    """A row per day. Empty unless every day is simulated, like `shocks`."""
    shocks: FloatArray
    """The standard normals of the short-run and long-run components and the weather, by day."""


class _Prices(NamedTuple):
    """Blocks by paths, in multiples of the transform's scale."""

    usual: FloatArray
    spikes: FloatArray
    expected_spikes: FloatArray
    slope: FloatArray
    """The price per unit of y, by week."""


class Simulation:
    def __init__(self, fit: Components, future: Future, every_day: bool = False) -> None:
        self.fit, self.future, self.unit = fit, future, fit.transform.scale
        self.every_day = every_day
        day = step_days(future.timeline, future.steps)
        count, weights = whole_weeks(day), daily_weights(fit, future, day)
        self.weather = (
            fit.weather.outlook(future.timeline, future.weather, count) if fit.weather else None
        )
        self.drivers = (
            fit.drivers.outlook(future.drivers, future.timeline, count) if fit.drivers else None
        )
        known = [self.weather.open_share] if self.weather else []
        self.blocks = blocks = (
            Blocks(np.arange(count + 1))
            if every_day
            else Blocks.even_in(weights.level, weights.spikes, *known)
        )
        self.weights = weights
        self.by_block = blocks.sums(weights.level)
        self.by_spike = blocks.sums(weights.spikes)
        self.by_week = np.abs(weights.level).reshape(len(weights.level), -1, 7).sum(axis=2)
        self.calendar = blocks.means(fit.calendar(future.timeline, blocks.days))
        self.weather_effect = blocks.means(self.weather.mean if self.weather else np.zeros(count))
        self.expected_spikes = fit.spikes.expected(blocks) if fit.spikes else np.zeros(len(blocks))
        has_scenario = bool(self.drivers and (self.drivers.open_share < 1 - 1e-9).any())
        self.transform = fit.transform.reaching(fit.shift.level)
        if self.drivers and has_scenario:
            self.transform = self.transform.reaching(np.abs(self.drivers.fixed).max())
        self.pull, self.as_quoted = None, None
        if future.curve is not None:
            steps, settled = max(len(future.curve), len(day)), np.zeros(count)
            if fit.drivers and self.drivers and has_scenario:
                # Quotes know of no scenario. They are held against the paths without it, and what
                # they say of the drivers then gives way to it.
                self.as_quoted = Simulation(fit, replace(future, drivers=None, curve=None))
                settled = fit.drivers.share * (1 - self.drivers.open_share**2)
                future = replace(future, quotes=None)
            self.pull = follow_curve(
                future,
                shape=central_steps(fit, future.timeline, steps),
                day=step_days(future.timeline, steps),
                blocks=blocks,
                sign=fit.transform.sign,
                open_share=1 - settled.reshape(-1, 7).mean(axis=1),
            )

    def run(self, sampler: Sampler) -> Batch:
        shocks = sampler.normal(3, len(self.blocks))
        prices = self._within_limits(self._prices(sampler, shocks))
        replays = self.weights.pattern_errors
        errors = sample_errors(replays, sampler.paths, sampler.rng).T if len(replays) else None
        means, steady_means = self._means(prices, errors)
        unquoted_means = means
        if self.pull:
            prices, within_days = self._drawn_to_curve(self.pull, prices, sampler)
            means, steady_means = self._means(prices, errors) + within_days
        if not self.every_day:
            return Batch(means, steady_means, unquoted_means, np.empty(0), np.empty(0))
        daily = self.unit * (prices.usual + prices.spikes)
        return Batch(means, steady_means, unquoted_means, daily, sampler.mirrored(shocks))

    def parts(self) -> dict[str, FloatArray]:
        """What each term of the path without shocks adds to the windows, in turn."""
        layers = central_layers(self.fit, self.blocks, self.calendar, self.drivers)
        layers["weather"] = self.weather_effect
        y = np.cumsum(list(layers.values()), axis=0).T
        prices, slope = central_prices(self.transform, self.blocks, y)
        means = self.by_block @ prices
        means[:, 1:] += self.weights.pattern @ slope[:, 1:]
        return dict(zip(list(layers)[1:], np.diff(means).T, strict=True))

    def _prices(self, sampler: Sampler, shocks: FloatArray) -> _Prices:
        spikes, blocks = self.fit.spikes, self.blocks
        centre, departure = self._working_scale(sampler, shocks)
        weekly_centre, weekly_departure = blocks.weekly(centre), blocks.weekly(departure)
        self._shift(weekly_centre, sampler)
        usual, slope = self.transform.inverse(weekly_centre, weekly_departure)
        if sign := self.transform.sign:
            far = usual[tuned.OPPOSITE_WEEKS :]
            far[sign * far < 0] = 0
        if len(blocks) > len(usual):
            within = centre + departure
            within -= blocks.weekly(within)[blocks.week]
            usual = usual[blocks.week] + slope[blocks.week] * within
        return _Prices(
            usual=usual,
            spikes=spikes.sample(blocks, sampler, self.unit) if spikes else np.zeros_like(usual),
            expected_spikes=single(self.expected_spikes / self.unit)[:, None],
            slope=slope,
        )

    def _working_scale(self, sampler: Sampler, shocks: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each path's centre and its departure from that, as y by block."""
        fit, blocks = self.fit, self.blocks
        level = sample_level(fit.level, fit.long_run, blocks, sampler, shocks[:2])
        if fit.drivers and self.drivers:
            index = fit.drivers.sample(self.drivers, blocks, sampler)
            level = LevelPaths(*(own + other for own, other in zip(level, index, strict=True)))
        if self.pull:
            level = self.pull.informed(level)
        departure = level.passing + level.lasting + self._outliers(sampler)
        if fit.weather and self.weather:
            departure += sample_weather(fit.weather, self.weather, blocks, sampler, shocks[2])
        return level.centre + single(self.calendar + self.weather_effect)[:, None], departure

    def _outliers(self, sampler: Sampler) -> FloatArray:
        """A stretch of the past ones for each path."""
        past, edges = self.fit.outliers, self.blocks.edges
        totals = np.cumsum(np.append(0, np.resize(past, len(past) + edges[-1])))
        sums = np.diff(sliding_window_view(totals, len(past))[edges], axis=0)
        means = single(sums / self.blocks.lengths[:, None])
        return means.take((len(past) * sampler.uniform(sampler.paths)).astype(int), axis=1)

    def _shift(self, weekly_centre: FloatArray, sampler: Sampler) -> None:
        """Some paths stay for a time where the last days were."""
        shift = self.fit.shift
        if shift.probability:
            chance = shift.chance(np.arange(3.5, 7 * len(weekly_centre), 7))[:, None]
            level = shift.level + self.blocks.weekly(self.calendar + self.weather_effect)
            stays = sampler.uniform(sampler.paths) < chance
            np.copyto(weekly_centre, single(level)[:, None], where=stays)

    def _drawn_to_curve(
        self, pull: Pull, prices: _Prices, sampler: Sampler
    ) -> tuple[_Prices, FloatArray]:
        """Also what the curve adds to each window by its pattern within the day."""
        free, free_prices = self, prices
        if self.as_quoted:
            free = self.as_quoted
            free_prices = free._prices(sampler, sampler.normal(3, len(free.blocks)))
        mean = free_prices.usual.mean(axis=1) + free_prices.expected_spikes[:, 0]
        weight, weekly = pull.sample(self.unit * free.blocks.weekly(mean), sampler)
        factor = weekly[self.blocks.week]
        drawn = _Prices(
            usual=factor * prices.usual + single(pull.offset / self.unit)[:, None] * weight,
            spikes=factor * prices.spikes,
            expected_spikes=factor * prices.expected_spikes,
            slope=weekly * prices.slope,
        )
        return self._within_limits(drawn), pull.within_days[:, None] * weight

    def _within_limits(self, prices: _Prices) -> _Prices:
        """By week, so that the answer does not depend on where windows cut the weeks."""
        floor, cap = self.future.floor / self.unit, self.future.cap / self.unit
        if np.isinf([floor, cap]).all():
            return prices
        whole = prices.usual + prices.spikes
        if floor <= whole.min() and whole.max() <= cap:
            return prices
        weekly = self.blocks.weekly(whole)
        cut = (np.clip(weekly, floor, cap) - weekly)[self.blocks.week]
        return prices._replace(usual=prices.usual + cut)

    def _means(self, prices: _Prices, errors: FloatArray | None) -> FloatArray:
        """Windows by paths, as prices: once with the random spikes, once with the expected."""
        means = self.by_block @ prices.usual
        if errors is not None:
            means += self.weights.pattern @ prices.slope + errors * (self.by_week @ prices.slope)
        random, expected = self.by_spike @ prices.spikes, self.by_spike @ prices.expected_spikes
        return self.unit * np.array([means + random, means + expected])
