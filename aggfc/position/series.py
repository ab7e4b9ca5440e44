"""A curve or a meter file as one series of volumes, with its unit."""

import re
from dataclasses import replace
from typing import Any

from aggfc.core.dataset import Dataset
from aggfc.core.messages import warn
from aggfc.core.spans import listed
from aggfc.errors import DataError
from aggfc.reading import read_volumes, units
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import quoted
from aggfc.reading.volumes.series import Volumes
from aggfc.windows.profile import as_power

_NO_DIMENSION = re.compile(r"%|percent|-|1|p\.?u\.?|share|weight", re.IGNORECASE)
"""Such a profile is a set of weights, whose size does not bear on a mean price."""


def read_series(
    given: Any, option: str, options: ReadOptions, unit: str | None
) -> tuple[Volumes, str]:
    """From a tuple of paths, a pandas object or a list of those.

    The unit is one of energy or power, or empty if nothing names one.
    """
    series = read_volumes(given, replace(options, via=f"--{option}-read"), unit)
    (unit,) = series.units
    if option == "profile" and _NO_DIMENSION.fullmatch(unit):
        unit = ""
    if unit and not units.is_volume(unit):
        raise DataError(
            f"{series.at(0)}: {quoted(series.names[0])} has the unknown unit {quoted(unit)}. "
            f"Convert it to MW, kW, MWh or kWh, or name the right one with --{option}-unit."
        )
    return series, unit


def in_power(series: Dataset, unit: str, option: str, price_unit: str) -> Dataset:
    """The series in MW, or in kW for prices per kWh. With no unit, it is taken to be in MW."""
    if not unit:
        warn(
            f"{listed(series.source.files, 1)} names no unit, and is taken to be in MW. Say which "
            f"it is with --{option}-unit."
        )
    plain = Dataset(series.timeline, series.values, series.names, series.units, series.source)
    return as_power(plain, unit or "MW", price_unit)
