"""Load a run's forward quotes, check their age, and build their curve from a fit."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from aggfc.core import clock
from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.messages import warn
from aggfc.core.spans import DAY, in_words, listed, parse_span
from aggfc.errors import DataError, StaleDataError
from aggfc.forwards.curve import Curve, build_curve
from aggfc.forwards.files import read_quotes
from aggfc.forwards.quotes import NO_QUOTES, Forwards, parse_typed
from aggfc.methods.base import Fit
from aggfc.methods.registry import METHODS
from aggfc.reading import ReadOptions
from aggfc.reading.deliveries.grammar.periods import to_date
from aggfc.settings.options import InputSettings, Settings
from aggfc.windows.hours import Calendar, hour_labels
from aggfc.windows.markets import TWO_PEAKS, market_of

SHAPING_METHOD = "adaptive"
"""Its seasons and hours shape the curve, so that `forward` is the same in every method's rows."""


def load_forwards(
    settings: Settings, frame: Any, options: ReadOptions, prices: Dataset | None
) -> Forwards | None:
    """`frame` is a pandas object that stands in for the files, or None."""
    typed = parse_typed(settings.quote)
    market = _own_market(settings.hours, prices) if prices else None
    if not settings.forwards:
        return Forwards(NO_QUOTES, typed, market=market) if typed else None
    given = settings.forwards if frame is None else frame
    read = read_quotes(given, options, prices.units[0] if prices else "")
    return replace(read, undated=read.undated + typed, market=market)


def _own_market(hours: tuple[str, ...], prices: Dataset) -> str | None:
    """A run that asks for a plain peak gets quotes of just those hours."""
    if {"peak", "offpeak"} & set(hour_labels(hours, False)):
        return None
    market = market_of(prices)
    return None if market in TWO_PEAKS else market


def for_backtest(forwards: Forwards) -> Forwards:
    if forwards.undated:
        raise DataError(
            f"some quotes ({listed(name for name, _ in forwards.undated)}) have no date, so a "
            "backtest cannot tell when they were known. Add a column of dates to --forwards."
        )
    return replace(forwards, live=False)


def check_age(forwards: Forwards, settings: InputSettings, origin: int | None, zone: str) -> None:
    """A quote ages from the end of its day, up to `origin` where that is given, or else to now."""
    files = forwards.facts.get("Files")
    if settings.max_age is None or not files:
        return
    if not len(forwards.dated):
        warn(f"the quotes in {files} have no dates, so --max-age cannot tell how old they are.")
        return
    now = int(clock.to_wall(np.array([clock.now() if origin is None else origin]), zone)[0])
    known = forwards.dated if origin is None else forwards.dated.before(now // DAY)
    if not len(known):
        raise DataError("no quote precedes --as-of. Choose a later time, or leave out --forwards.")
    age = now - (known.quoted[-1] + 1) * DAY
    if age > parse_span(settings.max_age).seconds:
        raise StaleDataError(
            f"the quotes end on {to_date(known.quoted[-1])}, {in_words(age)} ago, and --max-age "
            f"allows {settings.max_age}. Check the feed that fills {files}."
        )


def warn_of_misfits(methods: Iterable[str], prices: Dataset) -> None:
    if unable := [name for name in methods if not METHODS[name].uses_quotes]:
        able = listed(name for name, method in METHODS.items() if method.uses_quotes)
        warn(
            f"{listed(unable, 9)} cannot use quotes. They only appear in the column forward. "
            f"These can: {able}."
        )
    if len(prices.names) > 1:
        warn(
            f"the same quotes are taken for every series ({listed(prices.names)}). If they are "
            "those of one market, choose its series with --column."
        )


def curve_of(
    forwards: Forwards, prices: Dataset, fit: Fit | None, holidays: str | None
) -> Curve | None:
    """`prices` end at the origin. Without a fit, the shape is flat."""

    def flat(_: Timeline, steps: int) -> FloatArray:
        return np.full(steps, np.nanmean(prices.values))

    shape = getattr(fit, "expected_prices", flat)
    return build_curve(forwards, prices, shape, Calendar(holidays, prices.source.has_zone))
