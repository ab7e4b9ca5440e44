"""Split the change in an expected cost by its causes.

Quotes, drivers and weather are each brought up to date alone, while the spot prices and the
position stay as they were. Then the volume is renewed at today's prices, and last the hedges. The
two sides of each comparison have the same random numbers, so an input that has not changed has no
part. What remains is put down to the spot prices.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from aggfc.changes.news import standing_still, with_later_quotes, with_later_weather
from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset
from aggfc.drivers.daily import known_at, scenario_from
from aggfc.forwards.quotes import Forwards
from aggfc.methods.base import MethodOptions
from aggfc.methods.registry import METHODS
from aggfc.pipeline.batch import Task, simulated
from aggfc.pipeline.forecast import Fitted, fit_series, simulate_market
from aggfc.pipeline.job import MarketJob, Site
from aggfc.pipeline.quotes import curve_of
from aggfc.position.book import Book, open_book
from aggfc.position.legs import Flows, per_unit, with_legs
from aggfc.position.pricing.link import find_link
from aggfc.position.pricing.market import Market
from aggfc.windows.known import known_sums

CAUSES = ("quotes", "drivers", "weather", "volume", "hedges")
"""Those that are measured. The spot prices get the rest."""
_DRAWS = 1000
"""Enough for the difference of two forecasts with the same random numbers."""


class Outlook(NamedTuple):
    """One origin's view of a market and its sites."""

    job: MarketJob
    task: Task
    sites: tuple[Site, ...]
    books: tuple[Book, ...]
    fitted: Fitted
    market: Market

    @classmethod
    def of(cls, job: MarketJob, task: Task, opened: list[tuple[Site, Book]]) -> "Outlook":
        sites, books = zip(*opened, strict=True)
        return cls(job, task, sites, books, *simulated(job, task, books))


Effect = Callable[[FloatArray], FloatArray]
"""From weights over the future steps, a row per window, to the change in their expected sums."""


def split_changes(then: Outlook, now: Outlook) -> dict[str, dict[str, FloatArray]]:
    """By site and cause, the change in each window's `expected`."""
    data, origins = then.job.inputs, (then.task.origin, now.task.origin)
    weather = data.weather and with_later_weather(data.weather, data.future_weather, *origins)
    of_weather = _weather_effect(then, weather) if weather else _no_effect
    of_quotes, of_drivers = _quotes_effect(then, now), _drivers_effect(then, now)
    today, changes = dict(zip((site.name for site in now.sites), now.books, strict=True)), {}
    for site, old in zip(then.sites, then.books, strict=True):
        new = today[site.name]
        linear = _Linear.of(now.market, new, site.settings.statistic)
        held = _moved_to(old, new)
        in_weather = _with_flows(held, _moved_to(_in_weather(then, site, old, weather), new).flows)
        renewed = _with_flows(held, new.flows)
        # Without new readings a meter's forecast still moves a little, as the origin does.
        has_readings = any(meter.end > origins[0] for meter in site.inputs.position.meters.values())
        by_weather, by_volume, by_hedges = linear.differences(
            (held, in_weather),
            (in_weather, renewed if has_readings else in_weather),
            (renewed, new),
        )
        changes[site.name] = {
            "quotes": of_quotes(linear.weights(old)),
            "drivers": of_drivers(linear.weights(held)),
            "weather": of_weather(linear.weights(old)) + by_weather,
            "volume": by_volume,
            "hedges": by_hedges,
        }
    return changes


class _Linear(NamedTuple):
    """A book's expected outcome as what is settled, plus weights times the expected prices."""

    market: Market
    premiums: dict[str, FloatArray]
    """Of each meter, for the steps from today's origin on."""
    statistic: str

    @classmethod
    def of(cls, market: Market, book: Book, statistic: str) -> "_Linear":
        premiums = {
            name: find_link(load, market.for_volumes.past).premium[load.ahead.day // 7]
            for name, load in book.loads.items()
        }
        return cls(market, premiums, statistic)

    def weights(self, book: Book) -> FloatArray:
        """A row per window, and a column for each step from the book's own origin on."""
        windows = book.windows
        weights, ahead = windows.future, slice(-windows.first, None)
        for name, premium in self.premiums.items():
            at_spot = per_unit(book.legs, book.flows, name)[0] * np.abs(book.flows[name])
            by_step = at_spot[ahead] * np.pad(premium, (windows.stop - len(premium), 0), "edge")
            weights = weights + windows.inside[:, ahead] * by_step
        return weights / self._divisor(book)[:, None]

    def differences(self, *pairs: tuple[Book, Book]) -> FloatArray:
        """For each pair, by how much the second book exceeds the first at today's prices."""
        settled = np.array(
            [self._settled(after) - self._settled(before) for before, after in pairs]
        )
        weights = np.vstack([self.weights(after) - self.weights(before) for before, after in pairs])
        return settled + (
            _expected(self.market, weights).reshape(settled.shape) if weights.any() else 0
        )

    def _settled(self, book: Book) -> FloatArray:
        return known_sums(self.market.prices, book.windows) / self._divisor(book)

    def _divisor(self, book: Book) -> FloatArray:
        totals = book.windows.totals
        return totals if self.statistic == "mean" else np.ones(len(totals))


def _in_weather(then: Outlook, site: Site, book: Book, weather: Dataset | None) -> Book:
    """The earlier book, had its meters known the weather that followed."""
    if not (weather and any(load.fit.weather for load in book.loads.values())):
        return book
    position = replace(site.inputs.position, fits={n: load.fit for n, load in book.loads.items()})
    context = then.job.context_at(then.task.origin)._replace(future_weather=weather)
    return open_book(position, site.settings, context, book.windows.members)


def _quotes_effect(then: Outlook, now: Outlook) -> Effect:
    """The earlier forecast, had it known today's quotes."""
    old, new, settings = then.job.inputs.forwards, now.job.inputs.forwards, then.job.settings
    if not (old and new and METHODS[then.task.method].uses_quotes):
        return _no_effect
    future = then.market.future
    sides = with_later_quotes(old, new, future.timeline, now.market.future.timeline)
    if sides is None:
        return _no_effect

    def with_quotes(forwards: Forwards | None) -> Market:
        if forwards is None:
            return then.market
        curve = curve_of(forwards, then.fitted.prices, then.fitted.fit, settings.holidays)
        if curve and then.market.curve:
            curve = curve._replace(quotes=then.market.curve.quotes)
        return simulate_market(
            then.fitted, then.books, future.weather, settings, future.drivers, curve
        )

    effect = _difference(with_quotes(sides[1]), with_quotes(sides[0]))
    # No quote can move what has been delivered since.
    delivered = future.timeline.position(now.task.origin)
    return lambda weights: effect(weights * (np.arange(weights.shape[1]) >= delivered))


def _drivers_effect(then: Outlook, now: Outlook) -> Effect:
    """Today's forecast without the newer prices: with the drivers' moves, less without them."""
    data, settings, task = now.job.inputs, replace(now.job.settings, draws=_DRAWS), now.task
    drivers = known_at(data.drivers, task.origin)
    is_used = METHODS[task.method].uses_drivers and MethodOptions.of(settings).wants_weather
    if not (drivers and is_used and (still := standing_still(drivers, then.task.origin))):
        return _no_effect
    prices = data.prices.column(task.column).before(then.task.origin)
    scenario = scenario_from(data.scenario, task.origin) if data.scenario else None
    fits = (
        fit_series(prices, task.origin, None, task.method, settings, drivers=each)
        for each in (drivers, still)
    )
    return _difference(
        *(
            simulate_market(fit, now.books, None, settings, scenario, now.market.curve)
            for fit in fits
        )
    )


def _weather_effect(then: Outlook, weather: Dataset) -> Effect:
    """The earlier forecast, had it known the weather that followed."""
    # The weather's part of a forecast does not depend on the draws.
    settings = replace(then.job.settings, draws=2)
    informed, blind = (
        simulate_market(then.fitted, then.books, each, settings)
        for each in (weather, then.market.future.weather)
    )

    def part(market: Market, weights: FloatArray) -> FloatArray:
        return market.predict(weights).parts.get("weather", np.zeros(len(weights)))

    return lambda weights: part(informed, weights) - part(blind, weights)


def _difference(market: Market, other: Market) -> Effect:
    return lambda weights: _expected(market, weights) - _expected(other, weights)


def _no_effect(weights: FloatArray) -> FloatArray:
    return np.zeros(len(weights))


def _expected(market: Market, weights: FloatArray) -> FloatArray:
    expected = market.predict(weights).expected
    assert expected is not None
    return expected


def _moved_to(old: Book, new: Book) -> Book:
    """The earlier volumes and contracts, over today's windows. Both end at the same step."""
    count = len(new.windows.volume)
    legs = [
        leg._replace(amount=_last(leg.amount, count), price=_last(leg.price, count))
        for leg in old.legs
    ]
    flows = {name: flow[-count:] for name, flow in old.flows.items()}
    return _with_flows(new._replace(legs=tuple(legs)), flows)


def _last(values: Any, count: int) -> Any:
    return values[-count:] if isinstance(values, np.ndarray) else values


def _with_flows(book: Book, flows: Flows) -> Book:
    if not flows:
        return book
    windows = replace(book.windows, volume=flows[book.volume_flow])
    return book._replace(windows=with_legs(windows, book.legs, flows), flows=flows)
