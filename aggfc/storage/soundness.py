"""Tell a model that a fit could have made from one whose contents are impossible.

Neither check knows any method's fields. A file with a digest must match it; one without must have
possible times and sizes, and give a forecast.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from aggfc.core import clock, limits, messages
from aggfc.core.dataset import Dataset, Timeline
from aggfc.errors import DataError
from aggfc.pipeline.forecast import Fitted, forecast
from aggfc.pipeline.model import Model
from aggfc.position.book import Book
from aggfc.settings.options import Settings
from aggfc.windows.build import build_windows

_TRIAL = Settings(horizon=("1d", "2d"), draws=200)


def digest(stored: Any, arrays: Iterable[bytes]) -> str:
    """Of a model's JSON, however that is laid out, and of its arrays."""
    found = hashlib.sha256(json.dumps(stored, sort_keys=True).encode())
    for content in arrays:
        found.update(len(content).to_bytes(8, "little"))
        found.update(content)
    return found.hexdigest()


def check_contents(model: Model) -> None:
    """Raises ValueError, or whatever error a trial forecast runs into."""
    for part in _parts(model):
        if isinstance(part, Timeline):
            _check_timeline(part)
        elif isinstance(part, Dataset):
            _check_columns(part)
    for fitted in model.fits:
        _try(fitted)


def _parts(value: Any) -> Iterator[Any]:
    yield value
    if is_dataclass(value):
        value = tuple(getattr(value, field.name) for field in fields(value))
    if isinstance(value, tuple):
        for item in value:
            yield from _parts(item)


def _check_timeline(timeline: Timeline) -> None:
    if not limits.SHORTEST_STEP <= timeline.step <= limits.LONGEST_STEP:
        raise ValueError(f"it has a step of {timeline.step} seconds")
    for zone in (timeline.zone, timeline.step_zone):
        year = clock.wall_datetime(timeline.start, zone).year
        if not limits.FIRST_YEAR <= year <= limits.LAST_YEAR:
            raise ValueError(f"it starts in the year {year}")


def _check_columns(data: Dataset) -> None:
    if not data.values.shape[1:] == (len(data.names),) == (len(data.units),):
        raise ValueError("its values do not match their names")


def _try(fitted: Fitted) -> None:
    prices = fitted.prices
    if not 0 <= fitted.first < len(prices) or np.isnan(prices.values[fitted.first, 0]):
        raise ValueError("its history starts outside its prices")
    windows = build_windows(_TRIAL, prices.timeline.starting_at(len(prices)))
    with messages.collect(), np.errstate(all="ignore"):
        fitted.fit.describe()
        # A sound fit may refuse a window, as too long for its history.
        with suppress(DataError):
            forecast(fitted, Book(windows), None, _TRIAL)
