"""The fixed part of an experiment: the design, its factorisation and the true coefficients."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from aggfc.core import limits
from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.spans import HOUR
from aggfc.covariates.calendar import fourier_terms
from aggfc.covariates.past import PastWeather
from aggfc.covariates.weather import no_finer_than
from aggfc.errors import DataError, UsageError
from aggfc.methods.base import Future
from aggfc.pipeline.forecast import generator, level_probabilities
from aggfc.regression.design import Design
from aggfc.settings.options import Settings
from aggfc.simulation.weather import station_weather
from aggfc.windows.periods import horizon_spans

_MONDAY_2013_01_07 = 1_357_516_800


class _Size(NamedTuple):
    n: int
    p: int
    period: int
    """In hours; also the number of periodic covariates."""
    horizon: str


_SIZES = {"low": _Size(8736, 319, 168, "1w..4w"), "high": _Size(336, 487, 336, "1d..4d")}


@dataclass(frozen=True)
class Scenario:
    name: str
    n: int
    matrix: FloatArray
    """The covariates over the history and the longest horizon."""
    weather: Dataset
    future: Future
    settings: Settings

    @cached_property
    def design(self) -> Design:
        return Design(self.matrix[: self.n], folds=self.settings.folds)

    @cached_property
    def past_weather(self) -> PastWeather:
        return PastWeather(self.weather, self.future.timeline.start)

    def signal(self, sparsity: int) -> FloatArray:
        """x'b. A sparser b is a denser one with more of its entries set to zero."""
        rng, width = generator(self.settings.seed, self.name, "coefficients"), self.matrix.shape[1]
        order, uniform = rng.permutation(width), rng.uniform(-1, 1, width)
        values = uniform if self.settings.coefficients == "uniform" else np.tan(np.pi / 2 * uniform)
        return self.matrix @ np.where(order >= round(width * sparsity / 100), values, 0)


def make_scenario(name: str, settings: Settings, weather: Dataset | None) -> Scenario:
    size = _SIZES[name]
    n, p = settings.n or size.n, settings.p or size.p
    spans = horizon_spans(settings.horizon or (size.horizon,))
    if any(span.seconds % HOUR for span in spans):
        raise UsageError("simulate works in hours. Give --horizon in whole hours, days or weeks.")
    steps = np.unique([span.seconds // HOUR for span in spans])
    hours = n + int(steps[-1])
    if hours * max(p, len(steps)) > limits.WINDOW_CELLS:
        raise UsageError(f"the design is over {limits.WINDOW_CELLS:,} values. Lower --n or --p.")
    harmonics = min(size.period // 2, p * size.period // size.p // 2)
    count = p - 2 * harmonics
    if weather is None:
        timeline = Timeline(_MONDAY_2013_01_07, HOUR)
        rng = generator(settings.seed, name, "weather")
        values, names = station_weather(timeline.instants(0, hours), count, rng)
        weather = Dataset(timeline, values, names, ("",) * count)
    else:
        weather = _given_weather(weather, hours, count, exactly=settings.p is not None)
    # Standardised, so that the strength of the signal does not hang on the weather's units.
    centred = weather.values - weather.values.mean(axis=0)
    weather = replace(
        weather, values=centred / np.where(centred.any(axis=0), centred.std(axis=0), 1)
    )
    periodic = fourier_terms(np.arange(hours) % size.period / size.period, harmonics)
    weights = (np.arange(steps[-1]) < steps[:, None]) / steps[:, None]
    probabilities = level_probabilities(settings.level)
    future = Future(
        weather.timeline.starting_at(n), weights, probabilities, settings.draws, weather
    )
    return Scenario(name, n, np.hstack([periodic, weather.values]), weather, future, settings)


def _given_weather(weather: Dataset, hours: int, count: int, *, exactly: bool) -> Dataset:
    """The first hours of the first `count` series that are 90% complete, with gaps bridged."""
    weather = no_finer_than(weather, Timeline(weather.timeline.start, HOUR)).rows(0, hours)
    if weather.timeline.step != HOUR or len(weather) < hours:
        raise DataError(
            f"simulate needs {hours:,} hours of hourly weather. Supply more, or lower --n."
        )
    usable = np.flatnonzero(np.isnan(weather.values).mean(axis=0) <= 0.1)[:count]
    if len(usable) < (count if exactly else 1):
        raise DataError(
            f"the weather has {len(usable)} series that are 90% complete, not {count}. "
            "Supply more, or lower --p."
        )
    values, times = weather.values[:, usable], np.arange(hours)
    for column in values.T:
        column[:] = np.interp(times, times[~np.isnan(column)], column[~np.isnan(column)])
    names = tuple(weather.names[index] for index in usable)
    return Dataset(weather.timeline, values, names, ("",) * len(names))
