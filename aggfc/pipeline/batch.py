"""The pipeline over many series, methods and origins. One that fails does not stop the others."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from aggfc.core import clock, messages
from aggfc.core.dataset import Dataset
from aggfc.core.messages import Message
from aggfc.core.spans import DAY, in_words
from aggfc.covariates.past import PastWeather, screened_weather
from aggfc.drivers.daily import known_at, scenario_from
from aggfc.errors import AggfcError, DataError, StaleDataError
from aggfc.forwards.curve import Curve
from aggfc.methods.base import Fit, MethodOptions
from aggfc.methods.registry import METHODS
from aggfc.pipeline import advice, screening
from aggfc.pipeline.forecast import Fitted, Forecast, fit_series, forecast, history_span
from aggfc.pipeline.inputs import Inputs, as_of, check_age, last_value_end
from aggfc.pipeline.quotes import SHAPING_METHOD, curve_of
from aggfc.position.book import Book, Scene, open_book
from aggfc.settings.options import Settings
from aggfc.windows.hours import Calendar
from aggfc.workers.parallel import run_tasks


class Task(NamedTuple):
    origin: int
    column: int
    method: str


class Failure(NamedTuple):
    series: str
    method: str
    origin: int | None
    error: AggfcError


@dataclass
class Job:
    """What the tasks of a run share."""

    inputs: Inputs
    settings: Settings
    is_backtest: bool = False
    stored: Sequence[Fitted] = ()
    """The fits of a model, where the run has one."""
    _latest: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)

    def _once_per_origin(self, kind: str, origin: Hashable, make: Callable[[], Any]) -> Any:
        """Tasks come sorted by origin, so keeping the latest is enough and memory stays flat."""
        held = self._latest.get(kind)
        if held is None or held[0] != origin:
            held = self._latest[kind] = (origin, make())
        return held[1]

    def weather(self, origin: int) -> PastWeather | None:
        data = self.inputs.weather
        if data is None:
            return None
        past, refused = self._once_per_origin(
            "weather", origin, lambda: screened_weather(data, origin)
        )
        advice.on_price_like(refused)
        return past

    def book(self, origin: int) -> Book:
        def make() -> Book:
            data, timeline = self.inputs, self.inputs.prices.timeline
            scene = Scene(
                timeline.starting_at(timeline.position(origin)),
                Calendar(self.settings.holidays, data.prices.source.has_zone),
                self.is_backtest,
                self.weather(origin),
                data.future_weather,
            )
            return open_book(data.position, self.settings, scene)

        return self._once_per_origin("book", origin, make)

    def curve(self, fitted: Fitted) -> Curve | None:
        forwards = self.inputs.forwards
        if forwards is None:
            return None
        return self._once_per_origin(
            "curve",
            (fitted.origin, fitted.prices.names),
            lambda: curve_of(forwards, fitted.prices, self._shaper(fitted), self.settings.holidays),
        )

    def _shaper(self, fitted: Fitted) -> Fit | None:
        """The fit that shapes this series' curve. None if its history is too short for one."""
        for each in (fitted, *self.stored):
            if each.method == SHAPING_METHOD and each.prices.names == fitted.prices.names:
                return each.fit
        column = self.inputs.prices.names.index(fitted.prices.names[0])
        with messages.collect(), suppress(DataError):
            return fit_task(self, Task(fitted.origin, column, SHAPING_METHOD)).fit
        return None


def fit_task(job: Job, task: Task, keep: int = 0) -> Fitted:
    series = job.inputs.prices.column(task.column)
    check_age(series, job.settings)
    method, wanted = METHODS[task.method], MethodOptions.of(job.settings).wants_weather
    weather = job.weather(task.origin) if wanted and method.uses_weather else None
    drivers = known_at(job.inputs.drivers, task.origin) if wanted and method.uses_drivers else None
    fitted = fit_series(series, task.origin, weather, task.method, job.settings, keep, drivers)
    silence = task.origin - (last_value_end(fitted.prices) or task.origin)
    if silence >= DAY:
        messages.warn(f"the last price before the origin is {in_words(silence)} old.")
    advice.on_early_ends(weather.data if weather else None, drivers, task.origin - silence)
    return fitted


def interval_task(job: Job, task: Task | Fitted) -> Forecast:
    """The forecast of a stored fit, or of one that is made here and not kept."""
    book = job.book(task.origin)
    windows = book.windows
    fitted = task if isinstance(task, Fitted) else fit_task(job, task, keep=windows.past.shape[1])
    scenario = scenario_from(job.inputs.scenario, task.origin) if job.inputs.scenario else None
    if curve := job.curve(fitted):
        curve.note_gaps(windows)
    result = forecast(fitted, book, job.inputs.future_weather, job.settings, scenario, curve)
    if not job.is_backtest:
        end = windows.timeline.instant(windows.future.shape[1])
        advice.on_idle_covariates(fitted, job.inputs, job.settings, end)
        if job.inputs.scenario:
            label = advice.on_scenario(fitted, job.inputs.scenario, end)
            result.rows["scenario"] = np.full(len(result.rows["level"]), label, object)
    for name, given in (("quotes", job.inputs.forwards), ("drivers", job.inputs.driver_units)):
        if not given:
            result.rows.pop(f"{name}_part", None)
    return result if job.settings.save_draws else result._replace(draws=None, joint=None)


def tasks_at_origin(job: Job) -> list[Task]:
    """Each series starts at `--as-of`, or else just after its own last value."""
    prices, given = job.inputs.prices, as_of(job.settings, job.inputs.prices)
    tasks = []
    for column in range(len(prices.names)):
        origin = given if given is not None else last_value_end(prices.column(column)) or prices.end
        tasks += [Task(origin, column, method) for method in job.settings.methods]
    return tasks


class _Attempt(NamedTuple):
    function: Callable[[Job, Any], Any]
    job: Job


def _attempt(shared: _Attempt, task: Task | Fitted) -> tuple[Any, list[Message]]:
    """The task's result or its error, and what it had to say."""
    with messages.collect() as said:
        try:
            return shared.function(shared.job, task), said
        except (DataError, StaleDataError) as error:
            return error.with_traceback(None), said
        except (ArithmeticError, np.linalg.LinAlgError) as error:
            if shared.job.settings.debug:
                raise
            return DataError(f"{task.method} broke down: {error}. Try another --method."), said


def unreadable(prices: Dataset) -> list[Failure]:
    failed = prices.source.failed
    return [Failure(name, "", None, DataError(cause)) for name, cause in failed.items()]


def run_batch(
    function: Callable[[Job, Any], Any], job: Job, tasks: Sequence[Task | Fitted]
) -> tuple[list[Any], list[Failure]]:
    """The results of the tasks that worked, and the failures. If none worked, the last error."""
    prices = job.inputs.prices
    results, heard = [], []
    failures = unreadable(prices)
    screening.name_suspects(prices, _histories(job, tasks), job.settings)
    outcomes = run_tasks(_attempt, _Attempt(function, job), tasks, job.settings)
    for (outcome, said), task in zip(outcomes, tasks, strict=True):
        series = prices.names[task.column] if isinstance(task, Task) else task.prices.names[0]
        heard += [(message, series, task.origin) for message in said]
        if isinstance(outcome, AggfcError):
            failures.append(Failure(series, task.method, task.origin, outcome))
        else:
            results.append(outcome)
    _relay(heard, len(prices.names), len({task.origin for task in tasks}) if job.is_backtest else 1)
    if not results:
        raise failures[-1].error
    return results, failures


def _histories(job: Job, tasks: Sequence[Task | Fitted]) -> dict[int, tuple[int, int]]:
    """By column, the instants between which its prices are fitted."""
    spans: dict[int, tuple[int, int]] = {}
    for origin, column, method in (task for task in tasks if isinstance(task, Task)):
        start = origin - history_span(method, job.settings)
        first, last = spans.get(column, (start, origin))
        spans[column] = min(first, start), max(last, origin)
    return spans


def _relay(heard: Iterable[tuple[Message, str, int]], series_count: int, origins: int) -> None:
    """Say each thing once, however many tasks said it with other figures."""
    groups: dict[str, list[tuple[Message, str, int]]] = {}
    for entry in heard:
        groups.setdefault(re.sub(r"[\d.,]+( (hour|day|week)s?)?", "", entry[0].text), []).append(
            entry
        )
    for group in groups.values():
        (kind, text), series, _ = group[0]
        names, times = {entry[1] for entry in group}, {entry[2] for entry in group}
        if len(names) < series_count:
            others = f" and {len(names) - 1} more series" if len(names) > 1 else ""
            text = f"{series}{others}: {text}"
        if origins > 1:
            text += f" (Said at {len(times)} of {origins} origins; the figures are the first's.)"
        messages.send(Message(kind, text))


def describe_failures(failures: list[Failure], zone: str) -> list[str]:
    """A line for each series and method that failed."""
    counts = Counter((failure.series, failure.method) for failure in failures)
    lines: dict[tuple[str, str], str] = {}
    for series, method, origin, error in failures:
        count = counts[series, method]
        if origin is None:
            what = "could not be read"
        else:
            times = f"{count} origins, first at " if count > 1 else ""
            what = f"has no {method} forecast at {times}{clock.show(origin, zone)}"
        lines.setdefault((series, method), f'"{series}" {what}: {error}')
    return list(lines.values())
