"""Random price paths for one question, and the windows' means along them."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aggfc.core.arrays import FloatArray
from aggfc.methods.adaptive.blocks import Blocks
from aggfc.methods.adaptive.fitted import FittedEffects
from aggfc.methods.adaptive.forecast.centre import central_layers, central_prices, central_steps
from aggfc.methods.adaptive.forecast.weights import (
    DailyWeights,
    daily_weights,
    step_days,
    whole_weeks,
)
from aggfc.methods.adaptive.level.simulation import sample_level
from aggfc.methods.adaptive.market.quotes import QuoteEffect, follow_curve
from aggfc.methods.adaptive.sampler import Sampler, as_float32
from aggfc.methods.adaptive.seasonality import sample_errors
from aggfc.methods.adaptive.weather import sample_weather
from aggfc.methods.base import Future
from aggfc.stats.smoothing import TINY


class _Prices(NamedTuple):
    """Blocks by paths, in multiples of the transform's scale."""

    usual: FloatArray
    spikes: FloatArray
    expected_spikes: FloatArray
    slope: FloatArray
    """The price per unit of y, by week."""


class Batch(NamedTuple):
    """A share of the paths."""

    prices: _Prices
    unquoted: _Prices
    """Before they were drawn to the forward curve."""
    curve_weight: FloatArray | float = 0
    """The weight of the curve on each path."""


class BlockWeights(NamedTuple):
    """What the windows take of each part of a path. A row per window."""

    by_block: FloatArray
    by_spike: FloatArray
    by_week: FloatArray
    """Their size, which scales the errors of the pattern."""
    pattern: FloatArray
    """What the pattern within the blocks adds in each week, in units of y."""
    pattern_errors: FloatArray
    of_curve: FloatArray
    """What the curve adds by its own pattern within the blocks."""


class Simulation:
    """All that the paths for one question share. `run` draws a batch of them."""

    def __init__(self, fit: FittedEffects, future: Future, cuts: Iterable[int] = ()) -> None:
        """Blocks begin on the days `cuts`, and wherever a window's weights change."""
        self.fit, self.future, self.unit = fit, future, fit.transform.scale
        self.day = day = step_days(future.timeline, future.steps)
        count, weights = whole_weeks(day), daily_weights(fit, future, day)
        self.weather = (
            fit.weather.outlook(future.timeline, future.weather, count) if fit.weather else None
        )
        self.drivers = (
            fit.drivers.outlook(future.drivers, future.timeline, count) if fit.drivers else None
        )
        known = [self.weather.open_share] if self.weather else []
        edges = Blocks.constant_in(weights.level, weights.spikes, *known).edges
        self.blocks = blocks = Blocks(np.union1d(edges, np.fromiter(cuts, np.int64)))
        calendar = fit.calendar(future.timeline, blocks.days)
        weather = self.weather.mean if self.weather else np.zeros(count)
        self.calendar, self.weather_effect = blocks.means(calendar), blocks.means(weather)
        self.day_effects = calendar + weather
        self.expected_spikes = fit.spikes.expected(blocks) if fit.spikes else np.zeros(len(blocks))
        has_scenario = bool(self.drivers and (self.drivers.open_share < 1 - 1e-9).any())
        self.transform = fit.transform.curved_up_to(fit.shift.level if fit.shift.probability else 0)
        if self.drivers and has_scenario:
            self.transform = self.transform.curved_up_to(np.abs(self.drivers.fixed).max())
        self.quotes, self.without_scenario = None, None
        if future.curve is not None:
            steps, settled = max(len(future.curve), len(day)), np.zeros(count)
            if fit.drivers and self.drivers and has_scenario:
                # Quotes know of no scenario. They are held against the paths without it, and what
                # they say of the drivers then gives way to it.
                self.without_scenario = Simulation(fit, replace(future, drivers=None, curve=None))
                settled = fit.drivers.share * (1 - self.drivers.open_share**2)
                future = replace(future, quotes=None)
            self.quotes = follow_curve(
                future,
                shape=central_steps(fit, future.timeline, steps),
                day=step_days(future.timeline, steps),
                blocks=blocks,
                side=fit.transform.side,
                open_share=1 - settled.reshape(-1, 7).mean(axis=1),
            )
        self.weights = self._by_block(self.future.weights, weights)

    def run(self, sampler: Sampler) -> Batch:
        """Draw paths, hold them within the floor and cap, and take them towards the curve."""
        free = self._within_limits(self._prices(sampler))
        return (
            self._drawn_to_curve(self.quotes, free, sampler) if self.quotes else Batch(free, free)
        )

    def weigh(self, weights: FloatArray) -> BlockWeights:
        """The weights by block of other windows than the question's, over the same steps."""
        daily = daily_weights(self.fit, replace(self.future, weights=weights), self.day)
        return self._by_block(weights, daily)

    def means(self, weights: BlockWeights, batch: Batch, rng: np.random.Generator) -> FloatArray:
        """Windows by paths, three times: as drawn; with the expected spikes for the random ones,
        which has less noise; and as drawn, but without the forward curve."""
        replays, paths = weights.pattern_errors, batch.prices.usual.shape[1]
        errors = sample_errors(replays, paths, rng).T if len(replays) else 0
        means = unquoted = self._means(weights, batch.unquoted, errors)
        if self.quotes:
            means = self._means(weights, batch.prices, errors)
            means += weights.of_curve[:, None] * batch.curve_weight
        return np.array([*means, unquoted[0]])

    def parts(self, weights: BlockWeights) -> dict[str, FloatArray]:
        """What each term of the path without shocks adds to the windows, in turn."""
        layers = central_layers(self.fit, self.blocks, self.calendar, self.drivers)
        layers["weather"] = self.weather_effect
        y = np.cumsum(list(layers.values()), axis=0).T
        prices, slope = central_prices(self.transform, self.blocks, y)
        means = weights.by_block @ prices
        means[:, 1:] += weights.pattern @ slope[:, 1:]
        return dict(zip(list(layers)[1:], np.diff(means).T, strict=True))

    def _by_block(self, by_step: FloatArray, daily: DailyWeights) -> BlockWeights:
        """Days that count unequally within a block differ by what is expected of them."""
        blocks, spikes, count = self.blocks, daily.spikes, len(by_step)
        uneven = daily.level - np.repeat(blocks.means(daily.level), blocks.lengths, axis=1)
        pattern = daily.pattern + (uneven * self.day_effects).reshape(count, -1, 7).sum(axis=2)
        if self.fit.spikes and np.abs(uneven).max() > TINY:
            usual = np.repeat(self.expected_spikes, blocks.lengths)
            spikes = spikes * np.divide(self._daily_spikes, usual, where=usual != 0, out=usual * 0)
        return BlockWeights(
            by_block=blocks.sums(daily.level),
            by_spike=blocks.sums(spikes),
            by_week=np.abs(daily.level).reshape(count, -1, 7).sum(axis=2),
            pattern=pattern,
            pattern_errors=daily.pattern_errors,
            of_curve=by_step @ self.quotes.within_blocks if self.quotes else np.zeros(count),
        )

    @cached_property
    def _daily_spikes(self) -> FloatArray:
        assert self.fit.spikes
        return self.fit.spikes.expected(Blocks(np.arange(self.blocks.edges[-1] + 1)))

    def _prices(self, sampler: Sampler) -> _Prices:
        spikes, long_run, blocks = self.fit.spikes, self.fit.long_run, self.blocks
        centre, departure = self._working_scale(sampler)
        weekly_centre, weekly_departure = blocks.weekly(centre), blocks.weekly(departure)
        self._shift(weekly_centre, blocks.last_year_mean(departure), sampler)
        usual, slope = self.transform.inverse(weekly_centre, long_run.limited(weekly_departure))
        long_run.keep_sign(usual, self.transform.side)
        if len(blocks) > len(usual):
            within = centre + departure
            within -= blocks.weekly(within)[blocks.week]
            usual = usual[blocks.week] + slope[blocks.week] * within
        scores = blocks.last_year_mean(usual)
        return _Prices(
            usual=usual,
            spikes=spikes.sample(blocks, sampler, self.unit, scores)
            if spikes
            else np.zeros_like(usual),
            expected_spikes=as_float32(self.expected_spikes / self.unit)[:, None],
            slope=slope,
        )

    def _working_scale(self, sampler: Sampler) -> tuple[FloatArray, FloatArray]:
        """Each path's centre and its departure from that, as y by block."""
        fit, blocks = self.fit, self.blocks
        level = sample_level(fit.level, fit.long_run, blocks, sampler)
        if fit.drivers and self.drivers:
            level = fit.drivers.sample(self.drivers, blocks, sampler, level)
        if self.quotes:
            level = self.quotes.with_quoted_risk(level)
        departure = level.passing + level.lasting + self._outliers(sampler)
        if fit.weather and self.weather:
            departure += sample_weather(fit.weather, self.weather, blocks, sampler)
        return level.centre + as_float32(self.calendar + self.weather_effect)[:, None], departure

    def _outliers(self, sampler: Sampler) -> FloatArray:
        """A stretch of the past ones for each path."""
        past, edges = self.fit.outliers, self.blocks.edges
        totals = np.cumsum(np.append(0, np.resize(past, len(past) + edges[-1])))
        sums = np.diff(sliding_window_view(totals, len(past))[edges], axis=0)
        means = as_float32(sums / self.blocks.lengths[:, None])
        return means.take(
            sampler.rng.permutation(sampler.paths) * len(past) // sampler.paths, axis=1
        )

    def _shift(self, weekly_centre: FloatArray, scores: FloatArray, sampler: Sampler) -> None:
        """Some paths stay for a time where the last days were."""
        shift = self.fit.shift
        if shift.probability:
            chance = shift.chance(np.arange(3.5, 7 * len(weekly_centre), 7))[:, None]
            level = shift.level + self.blocks.weekly(self.calendar + self.weather_effect)
            stays = sampler.even(scores) < chance
            np.copyto(weekly_centre, as_float32(level)[:, None], where=stays)

    def _drawn_to_curve(self, quotes: QuoteEffect, prices: _Prices, sampler: Sampler) -> Batch:
        free, free_prices = self, prices
        if self.without_scenario:
            free = self.without_scenario
            free_prices = free._within_limits(free._prices(sampler))
        mean = free_prices.usual.mean(axis=1) + free_prices.expected_spikes[:, 0]
        chance = sampler.even(self.blocks.last_year_mean(prices.usual))
        weight, weekly = quotes.sample(self.unit * free.blocks.weekly(mean), chance)
        factor = weekly[self.blocks.week]
        drawn = _Prices(
            usual=factor * prices.usual + as_float32(quotes.offset / self.unit)[:, None] * weight,
            spikes=factor * prices.spikes,
            expected_spikes=factor * prices.expected_spikes,
            slope=weekly * prices.slope,
        )
        return Batch(self._within_limits(drawn), prices, weight)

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

    def _means(
        self, weights: BlockWeights, prices: _Prices, errors: FloatArray | int
    ) -> FloatArray:
        """Windows by paths, as prices: once with the random spikes, once with the expected."""
        means = weights.by_block @ prices.usual
        if np.abs(weights.pattern).max() > TINY or len(weights.pattern_errors):
            means += weights.pattern @ prices.slope + errors * (weights.by_week @ prices.slope)
        spikes = (weights.by_spike @ each for each in (prices.spikes, prices.expected_spikes))
        return self.unit * np.array([means + each for each in spikes])
