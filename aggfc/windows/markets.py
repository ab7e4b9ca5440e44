"""What each market trades as its peak: the days, the hours, their clock and the holidays."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from aggfc.core.dataset import Dataset
from aggfc.covariates.calendar import holiday_days
from aggfc.reading.units import price_parts

_MONDAY, _THURSDAY, _SUNDAY = 0, 3, 6
_NEM_STATES = {
    "Australia/Sydney": "AU-NSW",
    "Australia/Melbourne": "AU-VIC",
    "Australia/Brisbane": "AU-QLD",
    "Australia/Adelaide": "AU-SA",
    "Australia/Hobart": "AU-TAS",
}
DEFAULT_NEM_STATE = "AU-NSW"


def nerc_holidays(year: int) -> list[int]:
    """North America's six off-peak days. They move from a Sunday, but not from a Saturday."""

    def first(weekday: int, start: date) -> date:
        return start + timedelta((weekday - start.weekday()) % 7)

    fixed = (date(year, 1, 1), date(year, 7, 4), date(year, 12, 25))
    days = [day + timedelta(day.weekday() == _SUNDAY) for day in fixed]
    memorial, labor = first(_MONDAY, date(year, 5, 25)), first(_MONDAY, date(year, 9, 1))
    days += [memorial, labor, first(_THURSDAY, date(year, 11, 22))]
    return np.array(days, "datetime64[D]").astype(np.int64).tolist()


def _japanese_holidays(year: int) -> list[int]:
    return holiday_days("JP", year, ("public", "bank"))


def _polish_holidays(year: int) -> list[int]:
    return holiday_days("PL", year)


class Market(NamedTuple):
    hours: str
    clock: str
    """That of its contracts."""
    zones: tuple[str, ...]
    """The local clocks that point to this market."""
    holidays: Callable[[int], list[int]] | None = None
    """A year's days without a peak, as days since 1970."""


def _on(clock: str, *others: str) -> tuple[str, tuple[str, ...]]:
    return clock, (clock, *others)


# docs/periods.md names the specifications.
MARKETS = {
    "pjm": Market(
        "Mon-Fri 07-23", *_on("America/New_York", "US/Eastern", "EST5EDT"), nerc_holidays
    ),
    "ercot": Market(
        "Mon-Fri 06-22", *_on("America/Chicago", "US/Central", "CST6CDT"), nerc_holidays
    ),
    "caiso": Market(
        "Mon-Sat 06-22", *_on("America/Los_Angeles", "US/Pacific", "PST8PDT"), nerc_holidays
    ),
    "gb": Market("Mon-Fri 07-19", *_on("Europe/London", "GB")),
    # Each state has its own holidays: see `nem_state`.
    "asx": Market("Mon-Fri 07-22", *_on("UTC+10:00", "UTC+10", "Etc/GMT-10", *_NEM_STATES)),
    "jepx": Market(
        "Mon-Fri 08-20", *_on("Asia/Tokyo", "Japan", "UTC+09:00", "UTC+9"), _japanese_holidays
    ),
    "tge": Market("Mon-Fri 07-22", *_on("Europe/Warsaw", "Poland"), _polish_holidays),
    # Romania trades on Central European time, an hour behind its own.
    "opcom": Market("Mon-Fri 06-22", "Europe/Brussels", ("Europe/Bucharest",)),
}
TWO_PEAKS = ("tge", "opcom")
"""EEX lists the continental peak for these countries too, so a quote's `peak` may be either."""
_CURRENCIES = {"PLN": "tge", "RON": "opcom", "lei": "opcom"}
_PORTALS = {"PJM": "pjm", "NYISO": "pjm", "ERCOT": "ercot", "CAISO": "caiso"}
_PORTALS |= {"AEMO": "asx", "JEPX": "jepx", "Elexon": "gb"}


def nem_state(holidays: str | None, zone: str) -> str | None:
    """The Australian state that `--holidays` names, or else the local clock."""
    if holidays and holidays.upper().startswith(("AU-", "AUS-")):
        return holidays
    return _NEM_STATES.get(zone)


def market_of(prices: Dataset) -> str | None:
    """The key of the market that the prices' portal, local clock or currency points to."""
    by_currency = _CURRENCIES.get(price_parts(prices.units[0])[0])
    return (
        _PORTALS.get(prices.source.portal) or market_by_clock(prices.timeline.zone) or by_currency
    )


def market_by_clock(zone: str) -> str | None:
    return next((key for key, market in MARKETS.items() if zone in market.zones), None)
