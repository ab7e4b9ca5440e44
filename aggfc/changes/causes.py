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
from aggfc.methods.base import MethodOptions
from aggfc.methods.registry import METHODS
from aggfc.pipeline.batch import Task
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
    books: list[tuple[Site, Book]]
    fitted: Fitted
    market: Market


Effect = Callable[[FloatArray], FloatArray]
"""From weights over the future steps, a row per window, to the change in their expected sums."""


def split_changes(then: Outlook, now: Outlook) -> dict[str, dict[str, FloatArray]]:
    """By site and cause, the change in each window's `expected`."""
    of_quotes, of_drivers = _quotes_effect(then, now), _drivers_effect(then, now)
    weather, of_weather = _weather_effect(then, now)
    today, changes = {site.name: book for site, book in now.books}, {}
    for site, old in then.books:
        new, statistic = today[site.name], site.settings.statistic
        past_prices = now.market.for_volumes.past if new.loads else None
        premiums = {
            name: find_link(load, past_prices).premium[load.ahead.day // 7]
            for name, load in new.loads.items()
            if past_prices
        }
        held = _moved_to(old, new)
        flows, position = held.flows, site.inputs.position
        if weather and any(load.fit.weather for load in old.loads.values()):
            scene = then.job.scene(then.task.origin)._replace(future_weather=weather)
            position = replace(position, fits={name: load.fit for name, load in old.loads.items()})
            flows = _moved_to(
                open_book(position, site.settings, scene, old.windows.members), new
            ).flows
        has_readings = any(meter.end > then.task.origin for meter in position.meters.values())
        steps = [
            held,
            _with_flows(held, flows),
            _with_flows(held, new.flows if has_readings else flows),
        ]
        steps += [_with_flows(held, new.flows), new]
        weights = [_weights(book, premiums, statistic) for book in steps]
        known = [known_sums(now.market.prices, b.windows) / _divisor(b, statistic) for b in steps]
        renewed = np.diff(known, axis=0)
        if (differences := np.diff(weights, axis=0)).any():
            expected = _expected(now.market, np.concatenate(differences))
            renewed += expected.reshape(renewed.shape)
        old_weights = _weights(old, premiums, statistic)
        changes[site.name] = {
            "quotes": of_quotes(old_weights),
            "drivers": of_drivers(weights[0]),
            "weather": of_weather(old_weights) + renewed[0],
            "volume": renewed[1],
            "hedges": renewed[3],
        }
    return changes


def _quotes_effect(then: Outlook, now: Outlook) -> Effect:
    """The earlier forecast, had it known today's quotes."""
    old, new, settings = then.job.inputs.forwards, now.job.inputs.forwards, then.job.settings
    if not (old and new and METHODS[then.task.method].uses_quotes):
        return _no_effect
    future = then.market.future
    moved = with_later_quotes(old, new, future.timeline, now.market.future.timeline)
    if moved is None:
        return _no_effect
    curve = curve_of(moved, then.fitted.prices, then.fitted.fit, settings.holidays)
    if curve and then.market.curve:
        curve = curve._replace(quotes=then.market.curve.quotes)
    books = [book for _, book in then.books]
    market = simulate_market(then.fitted, books, future.weather, settings, future.drivers, curve)
    return _difference(market, then.market)


def _drivers_effect(then: Outlook, now: Outlook) -> Effect:
    """Today's forecast without the newer prices: with the drivers' moves, less without them."""
    data, settings, task = now.job.inputs, replace(now.job.settings, draws=_DRAWS), now.task
    drivers = known_at(data.drivers, task.origin)
    is_used = METHODS[task.method].uses_drivers and MethodOptions.of(settings).wants_weather
    if not (drivers and is_used and (still := standing_still(drivers, then.task.origin))):
        return _no_effect
    prices = data.prices.column(task.column).before(then.task.origin)
    scenario = scenario_from(data.scenario, task.origin) if data.scenario else None
    books = [book for _, book in now.books]
    fits = (
        fit_series(prices, task.origin, None, task.method, settings, drivers=each)
        for each in (drivers, still)
    )
    return _difference(
        *(simulate_market(fit, books, None, settings, scenario, now.market.curve) for fit in fits)
    )


def _weather_effect(then: Outlook, now: Outlook) -> tuple[Dataset | None, Effect]:
    """The weather that has come since, and what the earlier forecast would have made of it."""
    data, known = then.job.inputs, then.market.future.weather
    origins = then.task.origin, now.task.origin
    weather = with_later_weather(data.weather, known, *origins) if data.weather else None
    if weather is None:
        return None, _no_effect
    # The weather's part of a forecast does not depend on the draws.
    settings, books = replace(then.job.settings, draws=2), [book for _, book in then.books]
    informed, blind = (
        simulate_market(then.fitted, books, each, settings) for each in (weather, known)
    )

    def part(market: Market, weights: FloatArray) -> FloatArray:
        return market.predict(weights).parts.get("weather", np.zeros(len(weights)))

    return weather, lambda weights: part(informed, weights) - part(blind, weights)


def _difference(market: Market, other: Market) -> Effect:
    return lambda weights: _expected(market, weights) - _expected(other, weights)


def _no_effect(weights: FloatArray) -> FloatArray:
    return np.zeros(len(weights))


def _expected(market: Market, weights: FloatArray) -> FloatArray:
    expected = market.predict(weights).expected
    assert expected is not None
    return expected


def _weights(book: Book, premiums: dict[str, FloatArray], statistic: str) -> FloatArray:
    """Those with which the expected cost follows from the expected prices to come.

    `premiums` has each meter's premium for the last of the book's steps.
    """
    windows = book.windows
    weights, ahead = windows.future, slice(-windows.first, None)
    for name, premium in premiums.items():
        at_spot = (per_unit(book.legs, book.flows, name)[0] * np.abs(book.flows[name]))[ahead]
        premium = np.pad(premium, (windows.stop - len(premium), 0), "edge")
        weights = weights + windows.inside[:, ahead] * (at_spot * premium)
    return weights / _divisor(book, statistic)[:, None]


def _divisor(book: Book, statistic: str) -> FloatArray:
    totals = book.windows.totals
    return totals if statistic == "mean" else np.ones(len(totals))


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
