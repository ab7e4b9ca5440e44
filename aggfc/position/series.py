"""A curve or a meter file as one series of volumes, with its unit."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from aggfc import reading
from aggfc.core import messages
from aggfc.core.dataset import Dataset
from aggfc.errors import DataError, UsageError
from aggfc.reading import units
from aggfc.reading.cells import formats, frames
from aggfc.reading.options import ReadOptions, checked
from aggfc.reading.series import prices, selection
from aggfc.reading.series.pieces import cut
from aggfc.reading.series.understand import understand
from aggfc.reading.table import Table, quoted

_NO_DIMENSION = re.compile(r"%|percent|-|1|p\.?u\.?|share|weight", re.IGNORECASE)
"""Such a profile is a set of weights, whose size does not bear on a mean price."""


def read_series(
    given: Any, option: str, options: ReadOptions, unit: str | None
) -> tuple[Dataset, str]:
    """From a tuple of paths, a pandas object or a list of tables.

    The unit is empty if nothing names one.
    """
    options = checked(replace(options, volumes=True, intermittent=True))
    if isinstance(given, tuple):
        series = reading.read_prices(given, options)
    else:
        series = prices.from_tables(_tables(given, option, options), options)
    if len(series.names) > 1:
        raise UsageError(f"a {option} is one curve. Choose it with --{option}-read column=NAME.")
    unit = unit or series.units[0] or bracketed_unit(series.names[0])
    if option == "profile" and _NO_DIMENSION.fullmatch(unit):
        unit = ""
    if unit and not units.is_volume(unit):
        raise DataError(
            f"{place_of(given, option, options, series, 0)}: {quoted(series.names[0])} has the "
            f"unknown unit {quoted(unit)}. Convert it to MW, kW, MWh or kWh, or name the right one "
            f"with --{option}-unit."
        )
    return series, unit


def bracketed_unit(name: str) -> str:
    """What stands where a unit would, whether or not it is a known one."""
    found = re.search(r"\[(.+?)\]|\((\w*(?:Wh|J|therms?|btu|m3|m³))\)", name, re.IGNORECASE)
    return found[1] or found[2] if found else ""


def is_piped(given: Any) -> bool:
    """Standard input cannot be read a second time."""
    return isinstance(given, tuple) and "-" in given


def place_of(given: Any, option: str, options: ReadOptions, series: Dataset, step: int) -> str:
    """The file and line of a step. A series keeps neither, so its files are read again."""
    options, instant = checked(replace(options, volumes=True)), series.timeline.instant(step)
    if is_piped(given):
        return "standard input"
    with messages.collect():
        tables = understand(_tables(given, option, options), options)
        pieces = cut([s for table in tables for s in selection.of_prices(table, options)], options)
    return min(
        (piece.instants[at], piece.table.at(piece.rows[at]))
        for piece in pieces
        if (at := np.searchsorted(piece.instants, instant)) < len(piece.instants)
    )[1]


def _tables(given: Any, option: str, options: ReadOptions) -> list[Table]:
    if isinstance(given, tuple):
        return formats.load(given, options)
    if isinstance(given, list):
        return given
    return [frames.read_frame(f"the {option}", given)]
