"""The verb `inspect`: each input as it was understood, with nothing fitted or filled in."""

from dataclasses import replace

import numpy as np

from aggfc.core.dataset import Dataset
from aggfc.core.spans import HOUR, YEAR, in_words
from aggfc.errors import DataError
from aggfc.forwards.describe import describe_quotes, quotes_table
from aggfc.forwards.quotes import Forwards
from aggfc.forwards.reading.files import read_if_quotes
from aggfc.pipeline import inputs, quotes
from aggfc.pipeline.inputs import Frames
from aggfc.pipeline.result import Result, describe_dataset
from aggfc.position.load.meter import read_meter
from aggfc.settings.options import Settings
from aggfc.windows.profile import in_unit_of_prices, step_hours
from aggfc.workers.record import describe_failures, unreadable

_METERS = ("load", "generation")
"""The options that name a meter."""


def inspect(settings: Settings, frames: Frames) -> Result:
    """The facts of every input that is named, and the table of the first: prices, if given."""
    first = _prices(settings, frames) if settings.prices else None
    prices = first.prices if first else None
    found = [first] if first else []
    if forwards := inputs.load_forwards(settings, frames, prices):
        found.append(_quotes(settings, forwards))
    found += [_meter(name, settings, frames, prices) for name in _METERS if getattr(settings, name)]
    facts = {kind: topics for result in found for kind, topics in result.inputs.items()}
    return replace(found[0], inputs=facts) if found else _prices(settings, frames)


def _prices(settings: Settings, frames: Frames) -> Result:
    try:
        data = inputs.load_prices(settings, frames, or_weather=True)
    except DataError:
        # Standard input cannot be read a second time.
        again = "-" not in settings.prices and "prices" not in frames
        if again and (forwards := read_if_quotes(settings.prices, inputs.price_options(settings))):
            quotes.check_age(forwards, settings, None, settings.tz or "UTC")
            return _quotes(settings, forwards)
        raise
    inputs.check_age(data, settings)
    facts = {"Data": describe_dataset(data) | data.source.details}
    lost = describe_failures(unreadable(data), data.timeline.zone)
    error = DataError("\n".join(lost)) if lost else None
    table = data.to_frame().reset_index(allow_duplicates=True)
    return Result("inspect", settings, table, data, facts, data.end, error=error)


def _quotes(settings: Settings, forwards: Forwards) -> Result:
    facts = {"Quotes": describe_quotes(forwards)}
    return Result("inspect", settings, quotes_table(forwards), inputs=facts)


def _meter(option: str, settings: Settings, frames: Frames, prices: Dataset | None) -> Result:
    """A row for each step of the meter, with its energy in MWh."""
    zone = prices.timeline.zone if prices and prices.source.has_zone else settings.tz
    options = inputs.side_options(settings, f"{option}_read", zone)
    given, unit = frames.get(option, getattr(settings, option)), getattr(settings, f"{option}_unit")
    power = read_meter(given, options, unit, prices, None, option)
    hours = step_hours(power.timeline, 0, len(power))
    mwh = power.values[:, 0] * in_unit_of_prices(power.units[0], "") * hours
    total, metered = np.nansum(mwh), hours[~np.isnan(mwh)].sum() * HOUR
    energy = (
        f"{total:,.6g} MWh in {in_words(metered)} of readings, which is "
        f"{total * YEAR / metered:,.6g} MWh a year"
    )
    facts = describe_dataset(power) | {"Energy": energy} | power.source.details
    table = replace(power, values=mwh[:, None], names=("mwh",)).to_frame().reset_index()
    return Result("inspect", settings, table, inputs={option.title(): facts})
