"""Time zones, and the two ways to count seconds since 1970.

An *instant* is UTC seconds. A *wall* time is what the local clock shows, counted as if it were UTC.
"""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from aggfc.core.arrays import IntArray
from aggfc.core.spans import DAY, WEEK, Span
from aggfc.errors import UsageError

_EPOCH = datetime(1970, 1, 1)
_FIRST_MONDAY = 4 * DAY


def now() -> int:
    """The present instant. Nothing else reads the system's clock, so that tests can fix it."""
    return int(datetime.now(UTC).timestamp())


@cache
def get_zone(name: str) -> tzinfo:
    """An IANA zone such as `Europe/Berlin`, `UTC`, or a fixed offset such as `UTC+10:00`."""
    if name.upper() == "UTC":
        return UTC
    if fixed := re.fullmatch(r"(?:UTC|GMT)?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", name.upper()):
        offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return timezone(-offset if fixed[1] == "-" else offset)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise UsageError(
            f'"{name}" is not a time zone. Use a name such as Europe/Berlin, '
            "UTC, or a fixed offset such as UTC+10."
        ) from None


def to_index(instants: IntArray, zone: str = "UTC") -> pd.DatetimeIndex:
    return pd.DatetimeIndex(instants.astype("datetime64[s]"), tz=UTC).tz_convert(get_zone(zone))


def to_wall(instants: IntArray, zone: str) -> IntArray:
    if zone == "UTC":
        return instants
    return to_index(instants, zone).tz_localize(None).to_numpy().astype(np.int64)


def from_wall(wall: IntArray, zone: str) -> IntArray:
    """A time that comes twice means the first; one that the clock skips, the end of the skip."""
    if zone == "UTC":
        return wall
    local = pd.DatetimeIndex(wall.astype("datetime64[s]")).tz_localize(
        get_zone(zone), ambiguous=np.ones(len(wall), bool), nonexistent="shift_forward"
    )
    return local.tz_convert(None).to_numpy().astype(np.int64)


def wall_datetime(instant: int, zone: str) -> datetime:
    """What the local clock shows at an instant."""
    return datetime.fromtimestamp(instant, get_zone(zone)).replace(tzinfo=None)


def instant_of(time: datetime, zone: str) -> int:
    """The instant of a time, which is on the local clock unless it has its own offset."""
    if time.tzinfo is not None:
        return int(time.timestamp())
    return int(from_wall(np.array([int((time - _EPOCH).total_seconds())]), zone)[0])


def parse_time(text: str, option: str) -> datetime:
    """An ISO 8601 time given in an option."""
    try:
        time = datetime.fromisoformat(text.strip())
    except ValueError:
        time = datetime.min
    if not 1700 <= time.year <= 2200:
        raise UsageError(
            f'{option} "{text}" is not a time from 1700 to 2200. Write 2027-01-04, '
            '"2027-01-04 06:00" or 2027-01-04T06:00+01:00.'
        )
    return time


def shift(instant: int, span: Span, zone: str, times: int = 1) -> int:
    """The instant a span later, or with `times=-1` earlier."""
    steady = zone if span.on_wall_clock else "UTC"
    return int(from_wall(to_wall(np.array([instant]), steady) + times * span.seconds, steady)[0])


def show(instant: int, zone: str) -> str:
    """An instant as messages write it: on the local clock, to the minute."""
    return f"{wall_datetime(instant, zone):%Y-%m-%d %H:%M}"


def second_of_week(wall: IntArray) -> IntArray:
    """Seconds since Monday 00:00."""
    return (wall - _FIRST_MONDAY) % WEEK
