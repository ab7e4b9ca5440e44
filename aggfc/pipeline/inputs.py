"""Gather a run's data, from the files that its settings name or from pandas objects."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

import numpy as np

from aggfc import reading
from aggfc.core import clock
from aggfc.core.dataset import Dataset
from aggfc.core.messages import collect, note
from aggfc.core.spans import in_words, parse_span
from aggfc.covariates.weather import no_finer_than
from aggfc.drivers.daily import load_drivers, load_scenario, review_scenario
from aggfc.errors import DataError, StaleDataError, UsageError
from aggfc.forwards.quotes import Forwards
from aggfc.pipeline import quotes
from aggfc.position.book import Position
from aggfc.position.files import read_position
from aggfc.reading import ReadOptions
from aggfc.settings.config import TYPES, checked_value
from aggfc.settings.options import InputSettings, Settings, flag

Frames = Mapping[str, Any]
"""Pandas objects that stand in for files, under the name of the option."""

READ_OPTIONS = tuple(each.name for each in fields(ReadOptions) if each.name in TYPES)
_SCALABLE = ("load_read", "generation_read")
_OF_DELIVERIES = ("forwards_read", "hedges_read", "profile_read", "drivers_read")
_WORD_KEYS = ("ignore", "means")


@dataclass(frozen=True)
class Inputs:
    prices: Dataset
    weather: Dataset | None = None
    future_weather: Dataset | None = None
    position: Position = field(default_factory=Position)
    weather_names: tuple[str, ...] = ()
    """Of the past weather, or of that which a model was fitted on."""
    drivers: Dataset | None = None
    driver_units: dict[str, str] = field(default_factory=dict)
    """By name, likewise."""
    scenario: Dataset | None = None
    """For the drivers."""
    forwards: Forwards | None = None


def price_options(settings: InputSettings) -> ReadOptions:
    given = {name: getattr(settings, name) for name in READ_OPTIONS}
    return ReadOptions(**given, limits=settings.limits)


def load_prices(settings: InputSettings, frames: Frames) -> Dataset:
    origin = None if settings.as_of is None else clock.parse_time(settings.as_of, "--as-of")
    options = replace(price_options(settings), before=origin)
    if "prices" in frames:
        return reading.from_pandas(frames["prices"], options)
    if not settings.prices:
        raise UsageError("no prices were given. Name a file, as in: aggfc interval prices.csv")
    return reading.read_prices(settings.prices, options)


def load_weather(
    name: str,
    settings: InputSettings,
    frames: Frames,
    prices: Dataset | None = None,
    history: Dataset | None = None,
) -> Dataset | None:
    """`name` is `weather`, or `future_weather` with the past weather as `history`."""
    options = side_options(settings, "weather_read", settings.tz)
    if name == "weather" and prices is not None:
        with collect():
            options = replace(options, before=as_of(settings, prices))
    if name in frames:
        data = frames[name]
        return reading.from_pandas(data, options, weather=True, prices=prices, history=history)
    paths = getattr(settings, name)
    return reading.read_weather(paths, options, prices, history) if paths else None


def load_inputs(
    settings: InputSettings, frames: Frames, prices: Dataset, fitted_weather: tuple[str, ...] = ()
) -> Inputs:
    """The weather that goes with the prices, on steps no shorter than theirs.

    With a model there is no past weather, only the names of its series in `fitted_weather`.
    """
    history = weather = load_weather("weather", settings, frames, prices)
    if count := len(fitted_weather):
        history = replace(
            prices, values=np.empty((0, count)), names=fitted_weather, units=("",) * count
        )
    future = load_weather("future_weather", settings, frames, prices, history)
    weather, future = (no_finer_than(w, prices.timeline) if w else None for w in (weather, future))
    if settings.realised_weather:
        if weather is None:
            raise UsageError("--realised-weather needs --weather.")
        future = weather
    return Inputs(prices, weather, future, weather_names=() if history is None else history.names)


def load_position(
    settings: InputSettings, frames: Frames, prices: Dataset, held: Position
) -> Position:
    """`held` is a model's position, in which each option that is given replaces its own part."""
    with collect():
        cut = as_of(settings, prices)
    zone = prices.timeline.zone if prices.source.has_zone else None
    return read_position(
        settings, frames, partial(side_options, settings, zone=zone), prices, cut, held
    )


def with_drivers(
    data: Inputs, settings: InputSettings, frames: Frames, fitted: dict[str, str] | None = None
) -> Inputs:
    """With a model there are no past drivers, only their names and units in `fitted`."""
    zone, units = data.prices.timeline.zone, fitted or {}
    options = side_options(settings, "drivers_read", zone if data.prices.source.has_zone else None)
    if settings.drivers and fitted is None:
        drivers = load_drivers(frames.get("drivers", settings.drivers), options, zone)
        units = dict(zip(drivers.names, drivers.units, strict=True))
        data = replace(data, drivers=drivers, driver_units=units)
    if not settings.future_drivers:
        return data
    if not units:
        raise UsageError("--future-drivers needs --drivers, or a model that was fitted with them.")
    # What picks the past drivers from their files need not be in the scenario's.
    options = replace(options, column=(), where=())
    given = frames.get("future_drivers", settings.future_drivers)
    scenario = load_scenario(given, options, zone, units)
    if data.drivers:
        review_scenario(scenario, data.drivers)
    return replace(data, scenario=scenario)


def load_forwards(
    settings: Settings, frames: Frames, prices: Dataset | None, cut: int | None = None
) -> Forwards | None:
    """`cut` is an origin that was set on purpose: no later quote counts."""
    zone = prices.timeline.zone if prices else settings.tz or "UTC"
    options = side_options(settings, "forwards_read", zone)
    forwards = quotes.load_forwards(settings, frames.get("forwards"), options, prices)
    if forwards is None:
        return None
    quotes.check_age(forwards, settings, cut, zone)
    return replace(forwards, live=cut is None)


def side_options(settings: InputSettings, option: str, zone: str | None) -> ReadOptions:
    """Reading options given as KEY=VALUE, for a file other than the prices."""
    options = ReadOptions(tz=zone, via=flag(option))
    known = [name for name in READ_OPTIONS if TYPES[name] is not bool]
    known += ["scale"] * (option in _SCALABLE) + [*_WORD_KEYS] * (option in _OF_DELIVERIES)
    for entry in getattr(settings, option):
        key, equals, text = entry.partition("=")
        name = key.strip().replace("-", "_")
        if not equals or name not in known:
            keys = ", ".join(flag(each)[2:] for each in known)
            raise UsageError(f'{flag(option)} "{entry}" must be KEY=VALUE, with one of: {keys}.')
        if name == "scale":
            options = replace(options, scale=_scale(text, f"{flag(option)} {key}"))
            continue
        value = (
            (text,) if name in _WORD_KEYS else checked_value(name, text, f"{flag(option)} {key}")
        )
        if isinstance(value, tuple):
            value = getattr(options, name) + value
        options = replace(options, **{name: value})
    return options


def _scale(text: str, where: str) -> float:
    with suppress(ValueError):
        if 0 < abs(scale := float(text)) < math.inf:
            return scale
    raise UsageError(f'{where} must be a number other than 0, such as 0.3, not "{text}".')


def last_value_end(series: Dataset, before: int | None = None) -> int | None:
    """The instant at which the last step with a value ends, of those that start before `before`."""
    stop = len(series) if before is None else series.timeline.position(before)
    present = np.flatnonzero(~np.isnan(series.rows(0, stop).values).all(axis=1))
    return series.timeline.instant(int(present[-1]) + 1) if len(present) else None


def as_of(settings: InputSettings, prices: Dataset) -> int | None:
    """The instant of `--as-of`, moved on to the start of a step."""
    if settings.as_of is None:
        return None
    timeline = prices.timeline
    instant = clock.instant_of(clock.parse_time(settings.as_of, "--as-of"), timeline.zone)
    origin = timeline.instant(timeline.position(instant))
    if origin != instant:
        note(f"--as-of lies within a step; the origin is {clock.show(origin, timeline.zone)}.")
    return origin


def check_age(prices: Dataset, settings: InputSettings) -> None:
    """Age is counted up to `--as-of` where that is given, and otherwise up to now."""
    if settings.max_age is None:
        return
    origin = as_of(settings, prices)
    end = last_value_end(prices, origin)
    if end is None:
        raise DataError("no price precedes --as-of. Choose a later time.")
    age = (clock.now() if origin is None else origin) - end
    if age > parse_span(settings.max_age).seconds:
        raise StaleDataError(
            f"the prices end at {clock.show(end, prices.timeline.zone)}, {in_words(age)} ago, and "
            f"--max-age allows {settings.max_age}. Check the feed that fills them."
        )
