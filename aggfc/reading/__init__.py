"""Files and pandas objects in, regular series out.

    cells/ (bytes to tables) -> time/ and values/ (what columns mean) -> series/ (one timeline)

`volumes/` chooses among the channels of a meter or a curve, and then takes the same way.
`deliveries/` reads tables whose rows are periods: quotes, hedges, plans and scenarios.

Every stage shares, in this order: `table` (named columns of cells), `patterns` (what a time or a
number looks like), `portals` (what a file cannot say itself), `units`, and `options` (the user's
overrides).
"""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from aggfc.core.dataset import Dataset
from aggfc.reading import portals
from aggfc.reading.cells import decoding, formats, frames, joining
from aggfc.reading.cells.containers import files_of
from aggfc.reading.options import ReadOptions, checked
from aggfc.reading.series import prices as _prices
from aggfc.reading.series import weather as _weather
from aggfc.reading.series.suspect import gaps
from aggfc.reading.series.trading_days import closed as closed_days
from aggfc.reading.table import Table
from aggfc.reading.values import choice
from aggfc.reading.volumes import series as _volumes

__all__ = [
    "ReadOptions",
    "closed_days",
    "files_of",
    "from_pandas",
    "gaps",
    "read_any",
    "read_prices",
    "read_volumes",
    "read_weather",
]


def read_prices(paths: Sequence[str], options: ReadOptions) -> Dataset:
    """One series from files, folders, globs or `-`; several if the options ask for them.

    Of several series, one that cannot be read is named in `source.failed`.
    """
    options = checked(options)
    return joining.read_joined(paths, options, lambda tables: _prices.from_tables(tables, options))


def read_weather(
    paths: Sequence[str],
    options: ReadOptions,
    prices: Dataset | None = None,
    history: Dataset | None = None,
) -> Dataset:
    """Every usable column, at the finest step among the files.

    For future weather, pass the past weather as `history`: columns then take its names.
    """
    options = checked(options)
    tables = formats.load(paths, options)
    with decoding.guess_named(tables, options):
        return _weather.from_tables(tables, options, prices, history)


def read_volumes(
    given: tuple[str, ...] | list | pd.Series | pd.DataFrame,
    options: ReadOptions,
    unit: str | None = None,
) -> _volumes.Volumes:
    """One series of energy or power, from a tuple of paths, a pandas object or a list of those.

    `unit` overrides the one that they state.
    """
    options = checked(replace(options, volumes=True, intermittent=True))
    if isinstance(given, tuple):
        return joining.read_joined(given, options, lambda t: _volumes.from_tables(t, options, unit))
    title = f"the {options.via.strip('-').removesuffix('-read') or 'volumes'}"
    return _volumes.from_tables(frames.read_frames(title, given), options, unit)


def read_any(paths: Sequence[str], options: ReadOptions) -> Dataset:
    """As weather if the files look like weather, and else as prices."""
    options = checked(options)

    def interpret(tables: list[Table]) -> Dataset:
        if all(choice.looks_like_weather(t, portals.identify(t, options.portal)) for t in tables):
            return _weather.from_tables(joining.apart(tables, options), options, label_sole=False)
        return _prices.from_tables(tables, options)

    return joining.read_joined(paths, options, interpret)


def from_pandas(
    data: pd.Series | pd.DataFrame | list,
    options: ReadOptions,
    *,
    weather: bool = False,
    prices: Dataset | None = None,
    history: Dataset | None = None,
) -> Dataset:
    """The same for a pandas object, whose times are its index or a column, or a list of them."""
    options = checked(options)
    if weather:
        tables = frames.read_frames("the weather data", data)
        return _weather.from_tables(tables, options, prices, history)
    return _prices.from_tables(frames.read_frames("the price data", data), options)
