"""Random price paths for one question, and the windows' means along them."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aggfc.core.arrays import FloatArray
from aggfc.methods.adaptive.blocks import Blocks
from aggfc.methods.adaptive.fitted import Components
from aggfc.methods.adaptive.forecast.centre import central_layers, central_prices, central_steps
from aggfc.methods.adaptive.forecast.weights import daily_weights, step_days, whole_weeks
from aggfc.methods.adaptive.level.long_run import LevelPaths, sample_level
from aggfc.methods.adaptive.market.quotes import follow_curve
from aggfc.methods.adaptive.sampler import Sampler, single
from aggfc.methods.adaptive.seasonality import sample_errors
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
    """A row per block."""
    shocks: FloatArray
    """The standard normals of the short-run and long-run components and the weather, by block."""


class Simulation:
    def __init__(self, fit: Components, future: Future, every_day: bool = False) -> None:
        self.fit, self.future = fit, future
        day = step_days(future.timeline, future.steps)
        count, weights = whole_weeks(day), daily_weights(fit, future, day)
        self.weather = fit.weather.outlook(future, count) if fit.weather else None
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
        self.pull = None
        if future.curve is not None:
            steps = max(len(future.curve), len(day))
            shape = central_steps(fit, future.timeline, steps)
            self.pull = follow_curve(
                future, shape, step_days(future.timeline, steps), blocks, fit.transform.sign
            )

    def run(self, sampler: Sampler) -> Batch:
        fit, blocks, unit = self.fit, self.blocks, self.fit.transform.scale
        shocks = sampler.normal(3, len(blocks))
        centre, departure = self._working_scale(sampler, shocks)
        weekly_centre, weekly_departure = blocks.weekly(centre), blocks.weekly(departure)
        self._shift(weekly_centre, sampler)
        weekly, slope = fit.transform.inverse(weekly_centre, weekly_departure)
        prices = weekly
        if len(blocks) > len(weekly):
            within = centre + departure
            within -= blocks.weekly(within)[blocks.week]
            prices = weekly[blocks.week] + slope[blocks.week] * within
        spikes = fit.spikes.sample(blocks, sampler, unit) if fit.spikes else np.zeros_like(prices)
        steady = single(self.expected_spikes / unit)[:, None]
        replays = self.weights.pattern_errors
        errors = sample_errors(replays, sampler.paths, sampler.rng).T if len(replays) else None
        unquoted, added = None, np.zeros(1)
        if self.pull:
            unquoted = self._means(prices, slope, spikes, errors)[0]
            mean = unit * blocks.weekly(prices.mean(axis=1) + steady[:, 0])
            factor, offset, weight = self.pull.sample(mean, sampler)
            slope, factor = slope * factor, factor[blocks.week]
            prices = prices * factor + single(offset / unit)[:, None] * weight
            spikes, steady = spikes * factor, steady * factor
            added = self.pull.within_days[:, None] * weight
        self._hold_within_limits(prices, spikes)
        means, without_spikes = self._means(prices, slope, spikes, errors)
        steady = unit * self.by_spike @ steady
        return Batch(
            means=means + added,
            steady_means=(means if self._is_capped else without_spikes + steady) + added,
            unquoted_means=means if unquoted is None else unquoted,
            prices=unit * (prices + spikes),
            shocks=sampler.mirrored(shocks),
        )

    def parts(self) -> dict[str, FloatArray]:
        """What each term of the path without shocks adds to the windows, in turn."""
        layers = central_layers(self.fit, self.blocks, self.calendar, self.drivers)
        layers["weather"] = self.weather_effect
        prices, slope = central_prices(
            self.fit, self.blocks, np.cumsum(list(layers.values()), axis=0).T
        )
        means = self.by_block @ prices
        means[:, 1:] += self.weights.pattern @ slope[:, 1:]
        return dict(zip(list(layers)[1:], np.diff(means).T, strict=True))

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
            departure += fit.weather.sample(self.weather, blocks, sampler, shocks[2])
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

    @property
    def _is_capped(self) -> bool:
        """Whether a limit can cut spikes, whose mean is then not known in advance."""
        limit = self.future.cap if self.fit.transform.sign > 0 else self.future.floor
        return bool(np.isfinite(limit))

    def _hold_within_limits(self, prices: FloatArray, spikes: FloatArray) -> None:
        """By week, so that the answer does not depend on where windows cut the weeks."""
        floor, cap = (
            limit / self.fit.transform.scale for limit in (self.future.floor, self.future.cap)
        )
        if prices.min() < floor or self._is_capped or prices.max() > cap:
            weekly = self.blocks.weekly(prices + spikes)
            prices += (np.clip(weekly, floor, cap) - weekly)[self.blocks.week]

    def _means(
        self, prices: FloatArray, slope: FloatArray, spikes: FloatArray, errors: FloatArray | None
    ) -> tuple[FloatArray, FloatArray]:
        """With the spikes and without, in the unit of the prices."""
        means = self.by_block @ prices
        if errors is not None:
            means += self.weights.pattern @ slope + errors * (self.by_week @ slope)
        unit = self.fit.transform.scale
        return unit * (means + self.by_spike @ spikes), unit * means
