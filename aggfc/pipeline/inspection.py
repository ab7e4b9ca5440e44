"""The verb `inspect`: each input as it was understood, with nothing fitted or filled in."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from aggfc import reading
from aggfc.core import clock
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.spans import DAY, HOUR, YEAR, in_words
from aggfc.errors import DataError
from aggfc.forwards.describe import describe_quotes, quotes_table
from aggfc.forwards.files import QUOTES, are_quotes, quotes_of
from aggfc.forwards.quotes import Forwards
from aggfc.pipeline import inputs, quotes
from aggfc.pipeline.inputs import Frames
from aggfc.pipeline.result import Result, describe_dataset
from aggfc.position.blocks import quarter_hours
from aggfc.position.files import read_profile
from aggfc.position.hedge_table import describe_hedges, hedges_table, read_hedges
from aggfc.position.load.meter import read_meter
from aggfc.reading import gaps
from aggfc.reading.deliveries.files import series_or_deliveries
from aggfc.reading.options import ReadOptions
from aggfc.settings.options import InputSettings, Settings
from aggfc.windows.hours import Calendar
from aggfc.windows.profile import in_unit_of_prices, step_hours
from aggfc.workers.record import describe_failures, unreadable


class Shown(NamedTuple):
    """One input as a table, and in words by kind and topic."""

    table: pd.DataFrame
    facts: dict[str, dict[str, str]]
    prices: Dataset | None = None
    error: DataError | None = None


def inspect(settings: Settings, frames: Frames) -> Result:
    """The facts of every input that is named, and the table of the first: prices, if given."""
    first = _prices(settings, frames) if settings.prices else None
    prices = first.prices if first else None
    found = [first] if first else []
    if forwards := inputs.load_forwards(settings, frames, prices):
        found.append(_quotes(forwards))
    readers = {"hedges": _hedges, "load": _meter, "generation": _meter, "profile": _profile}
    readers |= {"drivers": _drivers, "weather": _weather}
    for option, read in readers.items():
        found += [read(option, settings, frames, prices)] if getattr(settings, option) else []
    table, _, _, error = found[0] if found else _prices(settings, frames)
    facts = {kind: topics for shown in found for kind, topics in shown.facts.items()}
    origin = prices.end if prices else None
    return Result("inspect", settings, table, prices, facts, origin, error=error)


def _prices(settings: InputSettings, frames: Frames) -> Shown:
    """Files that are given as prices may also turn out to be weather or quotes."""
    if "prices" in frames or not settings.prices:
        data = inputs.load_prices(settings, frames)
    else:
        options = inputs.price_options(settings)
        read = partial(reading.read_any, options=options)
        found = series_or_deliveries(settings.prices, QUOTES, options, read, are_quotes)
        if not isinstance(found, Dataset):
            forwards = quotes_of(found)
            quotes.check_age(forwards, settings, None, settings.tz or "UTC")
            return _quotes(forwards)
        data = found
    inputs.check_age(data, settings)
    facts = {"Data": describe_dataset(data) | data.source.details}
    lost = describe_failures(unreadable(data), data.timeline.zone)
    error = DataError("\n".join(lost)) if lost else None
    table = data.to_frame().reset_index(allow_duplicates=True)
    return Shown(table, facts, data, error)


def _quotes(forwards: Forwards) -> Shown:
    facts = {"Quotes": describe_quotes(forwards)}
    return Shown(quotes_table(forwards), facts)


def _hedges(option: str, settings: InputSettings, frames: Frames, prices: Dataset | None) -> Shown:
    """A row for each hedge, with its hours, its side and its MWh."""
    unit = prices.units[0] if prices else ""
    given, options = frames.get(option, settings.hedges), _options(option, settings, prices)
    of_output = bool(settings.generation) and not (settings.load or settings.profile)
    book = read_hedges(given, options, unit, of_output)
    timeline, calendar = _clock(settings, prices)
    table = hedges_table(book.hedges, timeline.start, timeline.zone, calendar, unit)
    facts = {"Hedges": book.facts | describe_hedges(table)}
    return Shown(table, facts)


def _meter(option: str, settings: InputSettings, frames: Frames, prices: Dataset | None) -> Shown:
    given, unit = frames.get(option, getattr(settings, option)), getattr(settings, f"{option}_unit")
    power = read_meter(given, _options(option, settings, prices), unit, prices, None, option)
    return _energy(option, power, describe_dataset(power) | power.source.details)


def _profile(option: str, settings: InputSettings, frames: Frames, prices: Dataset | None) -> Shown:
    given, options = frames.get(option, (settings.profile,)), _options(option, settings, prices)
    found = read_profile(given, options, settings.profile_unit, "")
    if isinstance(found, Dataset):
        return _energy(option, found, describe_dataset(found) | found.source.details)
    power = replace(found.spread(*_clock(settings, prices), None), units=("MW",))
    return _energy(option, power, found.describe())


def _energy(option: str, power: Dataset, facts: dict[str, str]) -> Shown:
    """A row for each step, with its energy in MWh."""
    hours = step_hours(power.timeline, 0, len(power))
    mwh = power.values[:, 0] * in_unit_of_prices(power.units[0], "") * hours
    # Short gaps count as time without use, as some portals leave a solar plant's nights empty.
    absent = (hours[first:stop].sum() for first, stop in gaps(mwh))
    total, covered = np.nansum(mwh), (hours.sum() - sum(h for h in absent if h >= 24)) * HOUR
    yearly = total * YEAR / covered
    energy = f"{total:,.7g} MWh in {in_words(covered)}, which is {yearly:,.7g} MWh a year"
    table = replace(power, values=mwh[:, None], names=("mwh",)).to_frame().reset_index()
    return Shown(table, {option.title(): facts | {"Energy": energy}})


def _drivers(option: str, settings: InputSettings, frames: Frames, prices: Dataset | None) -> Shown:
    """The past values, and the scenario if there is one."""
    stand_in = Dataset(_clock(settings, prices)[0], np.empty((0, 1)), ("",), ("",))
    data = inputs.with_drivers(inputs.Inputs(prices or stand_in), settings, frames)
    return _datasets({"Drivers": data.drivers, "Scenario": data.scenario})


def _weather(option: str, settings: InputSettings, frames: Frames, prices: Dataset | None) -> Shown:
    past = inputs.load_weather(option, settings, frames, prices)
    future = inputs.load_weather("future_weather", settings, frames, prices, past)
    return _datasets({"Weather": past, "Future weather": future})


def _datasets(kinds: dict[str, Dataset | None]) -> Shown:
    given = {kind: data for kind, data in kinds.items() if data is not None}
    table = next(iter(given.values())).to_frame().reset_index(allow_duplicates=True)
    facts = {kind: describe_dataset(data) for kind, data in given.items()}
    return Shown(table, facts)


def _options(option: str, settings: InputSettings, prices: Dataset | None) -> ReadOptions:
    zone = prices.timeline.zone if prices and prices.source.has_zone else settings.tz
    return inputs.side_options(settings, f"{option}_read", zone)


def _clock(settings: InputSettings, prices: Dataset | None) -> tuple[Timeline, Calendar]:
    """Quarter hours from the end of the prices, or else from today, on the local clock."""
    zone = prices.timeline.zone if prices else settings.tz or "UTC"
    start = prices.end if prices else clock.now() // DAY * DAY
    has_zone = prices.source.has_zone if prices else bool(settings.tz)
    return quarter_hours(start, zone), Calendar(settings.holidays, has_zone)
