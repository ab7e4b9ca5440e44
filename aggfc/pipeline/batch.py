"""The pipeline over many markets, series, methods and origins, as tasks that can run anywhere."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from aggfc.core import messages
from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset
from aggfc.core.spans import DAY, in_words
from aggfc.drivers.daily import known_at, scenario_from
from aggfc.errors import DataError
from aggfc.forwards.curve import Curve
from aggfc.methods.base import Fit, MethodOptions
from aggfc.methods.registry import METHODS
from aggfc.pipeline import advice, screening
from aggfc.pipeline.forecast import (
    Fitted,
    Forecast,
    fit_series,
    forecast_on,
    history_span,
    simulate_market,
)
from aggfc.pipeline.inputs import check_age, last_value_end
from aggfc.pipeline.job import Job, MarketJob, Site
from aggfc.pipeline.quotes import SHAPING_METHOD, curve_of
from aggfc.position.book import Book
from aggfc.position.pricing.market import Market
from aggfc.workers.parallel import run_tasks
from aggfc.workers.record import Record


class Task(NamedTuple):
    origin: int
    column: int
    method: str
    market: int = 0


class SiteForecast(NamedTuple):
    """A site's forecast, with what a total needs to know of its market."""

    site: str
    market: int
    forecast: Forecast
    base: FloatArray | None = None
    """Draws of each window's mean price. Only a market's first site has them, and `prices`."""
    prices: Dataset | None = None
    """Up to the origin."""
    is_earlier: bool = False
    """Whether it was made from the origin of `--since`, to be compared with."""


def fit_task(market: MarketJob, task: Task, keep: int = 0) -> Fitted:
    """The fit that a model holds for this task, or else a new one."""
    series, settings = market.inputs.prices.column(task.column), market.settings
    for each in market.stored:
        if each.method == task.method and each.prices.names == series.names:
            return each
    check_age(series, settings)
    method, wanted = METHODS[task.method], MethodOptions.of(settings).wants_weather
    weather = market.weather(task.origin) if wanted and method.uses_weather else None
    drivers = market.inputs.drivers if wanted and method.uses_drivers else None
    drivers = known_at(drivers, task.origin)
    fitted = fit_series(series, task.origin, weather, task.method, settings, keep, drivers)
    silence = task.origin - (last_value_end(fitted.prices) or task.origin)
    if silence >= DAY:
        messages.warn(f"the last price before the origin is {in_words(silence)} old.")
    advice.on_early_ends(weather.data if weather else None, drivers, task.origin - silence)
    return fitted


def open_books(market: MarketJob, task: Task, record: Record) -> list[tuple[Site, Book]]:
    """The sites that have windows to forecast at the task's origin, each with its book."""
    books = []
    for site in market.sites:
        with record.about(market.subjects(task.column, [site]), task.method, task.origin):
            books.append((site, market.book(site, task.origin)))
    return [(site, book) for site, book in books if book.windows.members]


def interval_task(market: MarketJob, task: Task, record: Record) -> list[SiteForecast]:
    with record.about(market.subjects(task.column), task.method, task.origin):
        data = market.inputs
        advice.on_future_weather(data.future_weather, data.weather_names, task.origin)
        return forecast_books(market, task, open_books(market, task, record), record)
    return []


def forecast_books(
    market: MarketJob, task: Task, books: list[tuple[Site, Book]], record: Record
) -> list[SiteForecast]:
    """Fit and simulate the market once, and price each of these books on its paths."""
    found: list[SiteForecast] = []
    if not books:
        return found
    sites, own_books = zip(*books, strict=True)
    with record.about(market.subjects(task.column, sites), task.method, task.origin):
        longest = max((book.windows for book in own_books), key=lambda windows: windows.stop)
        fitted, futures = simulated(market, task, own_books)
        if futures.curve:
            futures.curve.note_gaps(longest)
        label = (
            None
            if market.is_backtest
            else _review(market, fitted, longest.timeline.instant(longest.stop))
        )
        for site, book in books:
            with record.about(market.subjects(task.column, [site]), task.method, task.origin):
                result = _trimmed(forecast_on(futures, fitted, book, site.settings), site, label)
                leads = site.name and not found
                base = (futures.base_draws(book.windows), fitted.prices) if leads else ()
                found.append(SiteForecast(site.name, task.market, result, *base))
    return found


def simulated(market: MarketJob, task: Task, books: Sequence[Book]) -> tuple[Fitted, Market]:
    """The task's fit, and the futures that it gives for its books. The latest are kept."""

    def make() -> tuple[Fitted, Market]:
        data, settings = market.inputs, market.settings
        fitted = fit_task(market, task, keep=max(book.windows.past.shape[1] for book in books))
        scenario = scenario_from(data.scenario, task.origin) if data.scenario else None
        curve = _curve(market, task, fitted)
        return fitted, simulate_market(
            fitted, books, data.future_weather, settings, scenario, curve
        )

    return market.once_per_origin("futures", task, make)


def _review(market: MarketJob, fitted: Fitted, end: int) -> str | None:
    """Warn of inputs that have no effect up to the instant `end`. Returns the scenario's label."""
    data = market.inputs
    advice.on_idle_covariates(fitted, data, market.settings, end)
    return advice.on_scenario(fitted, data.scenario, end) if data.scenario else None


def _trimmed(result: Forecast, site: Site, scenario: str | None) -> Forecast:
    """With the columns that the site's inputs call for, and only the draws that are needed."""
    if scenario is not None:
        result.rows["scenario"] = np.full(len(result.rows["level"]), scenario, object)
    for name, given in (("quotes", site.inputs.forwards), ("drivers", site.inputs.driver_units)):
        if not given:
            result.rows.pop(f"{name}_part", None)
    draws = result.draws if site.settings.save_draws else None
    return result._replace(draws=draws, joint=result.joint if site.name else None)


def _curve(market: MarketJob, task: Task, fitted: Fitted) -> Curve | None:
    forwards, holidays = market.inputs.forwards, market.settings.holidays
    if forwards is None:
        return None

    def shaper() -> Fit | None:
        """The fit that shapes this series' curve. None if its history is too short for one."""
        if fitted.method == SHAPING_METHOD:
            return fitted.fit
        with messages.collect(), suppress(DataError):
            return fit_task(market, task._replace(method=SHAPING_METHOD)).fit
        return None

    key = task.origin, task.column
    return market.once_per_origin(
        "curve", key, lambda: curve_of(forwards, fitted.prices, shaper(), holidays)
    )


TaskFunction = Callable[[MarketJob, Task, Record], list[Any]]
"""Returns what worked, and leaves in the record what failed."""


def _attempt(shared: tuple[TaskFunction, Job], task: Task) -> tuple[list[Any], Record]:
    function, job = shared
    record = Record.of(job.settings)
    return function(job.markets[task.market], task, record), record


def run_batch(
    function: TaskFunction,
    job: Job,
    rounds: Sequence[Sequence[Task]],
    finish: Callable[[list[Any], Record], list[Any]] = lambda results, record: results,
) -> tuple[list[Any], Record]:
    """The results, and the record of what failed. If nothing worked, that ends the run.

    `finish` gets the results of each round as soon as it is done, so that its draws can be freed.
    """
    tasks, record, results = [task for each in rounds for task in each], Record.of(job.settings), []
    for at, market in enumerate(job.markets):
        own = [task for task in tasks if task.market == at and not market.stored]
        screening.name_suspects(
            market.inputs.prices, _histories(market, own), market.settings.limits
        )
    outcomes = run_tasks(_attempt, (function, job), tasks, job.settings)
    for each in rounds:
        found = []
        for result, own_record in islice(outcomes, len(each)):
            found += result
            record.extend(own_record)
        results += finish(found, record)
    # Running the tasks to their end closes the workers.
    next(outcomes, None)
    record.relay(len(job.settings.site) or len(job.sites[0].inputs.prices.names), len(rounds))
    has_failed = bool(record.failures) and not results
    record.failures[:0] = job.unread
    if has_failed:
        raise record.fatal(job.zone)
    return results, record


def _histories(market: MarketJob, tasks: Sequence[Task]) -> dict[int, tuple[int, int]]:
    """By column, the instants between which its prices are fitted."""
    spans: dict[int, tuple[int, int]] = {}
    for origin, column, method, _ in tasks:
        start = origin - history_span(method, market.settings.history)
        first, last = spans.get(column, (start, origin))
        spans[column] = min(first, start), max(last, origin)
    return spans
