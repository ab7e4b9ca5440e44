"""From Python's own objects to what the command line would give: text, and data set aside."""

import os
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import Any, TypeAlias

import pandas as pd

from aggfc.core.spans import UNITS
from aggfc.errors import UsageError
from aggfc.pipeline.model import Model
from aggfc.settings.options import OPTIONS
from aggfc.settings.sites import IN_MEMORY

File: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = File | pd.Series | pd.DataFrame | Iterable[File | pd.Series | pd.DataFrame]
Span: TypeAlias = str | timedelta
Time: TypeAlias = str | date | pd.Period
Delivery: TypeAlias = Time | int

DATA_OPTIONS = (
    *("prices", "weather", "future_weather", "drivers", "future_drivers", "forwards"),
    *("profile", "load", "generation", "hedges"),
)
_CALENDAR_NAMES = {"M": "%Y-%m", "Q-DEC": "%Y-Q%q", "Y-DEC": "%Y", "D": "%Y-%m-%d"}


def split(given: Mapping[Any, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options, with a mark in place of each pandas object or model; and those by option."""
    options: dict[str, Any] = {}
    frames: dict[str, Any] = {}
    for key, value in given.items():
        name = str(key).replace("-", "_")
        if name == "site" and isinstance(value, Mapping):
            sites = {n: split(t) if isinstance(t, Mapping) else (t, {}) for n, t in value.items()}
            options[name], frames[name] = ({n: s[at] for n, s in sites.items()} for at in (0, 1))
        elif _is_data(name, value):
            options[name] = IN_MEMORY
            frames[name] = list(value) if isinstance(value, tuple) else value
        else:
            options[name] = _as_text(name, value) if name in OPTIONS else value
    return options, frames


def _is_data(name: str, value: Any) -> bool:
    if name not in DATA_OPTIONS:
        return name == "model" and isinstance(value, Model)
    items = value if isinstance(value, list | tuple) else [value]
    kinds = {isinstance(each, pd.Series | pd.DataFrame) for each in items}
    if len(kinds) > 1:
        raise UsageError(f"{name} mixes file names with pandas objects. Give it only one kind.")
    return kinds == {True}


def _as_text(name: str, value: Any) -> Any:
    """Each Timedelta and Period as a user would type it. Other values stay as they are."""
    if isinstance(value, timedelta):
        return _span(name, value)
    if isinstance(value, pd.Period):
        if name in ("period", "quote"):
            return _delivery(value)
        return (value.end_time if name == "end" else value.start_time).strftime("%Y-%m-%dT%H:%M")
    if name == "quote" and isinstance(value, pd.Series):
        return value.rename(lambda key: _as_text(name, key))
    if name == "quote" and isinstance(value, Mapping):
        return {_as_text(name, key): _as_text(name, each) for key, each in value.items()}
    if isinstance(value, list | tuple | pd.PeriodIndex | pd.TimedeltaIndex):
        return [_as_text(name, each) for each in value]
    return value


def _span(name: str, length: timedelta) -> str:
    seconds = length.total_seconds()
    for unit in ("w", "d", "h", "min"):
        if seconds % UNITS[unit] == 0:
            return f"{seconds // UNITS[unit]:.0f}{unit}"
    raise UsageError(f"{name} must be a whole number of minutes, not {length}.")


def _delivery(period: pd.Period) -> str:
    """A fiscal year is named like a calendar year, so it goes by its dates."""
    if pattern := _CALENDAR_NAMES.get(period.freqstr):
        return period.strftime(pattern)
    start, end = period.start_time, (period + 1).start_time
    if start == start.normalize() and end == end.normalize():
        return f"{start:%Y-%m-%d}..{period.end_time:%Y-%m-%d}"
    return f"{start:%Y-%m-%dT%H:%M}..{end:%Y-%m-%dT%H:%M}"
