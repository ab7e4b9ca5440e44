"""Seeded series across both clock changes, for the layouts to write and read back."""

import random

import pandas as pd
import pytest

from tests.reading.samples import BERLIN, series

CHICAGO = "America/Chicago"
HOUR = pd.Timedelta(hours=1)
_CHANGES = {
    BERLIN: {"spring": ["2019-03-31", "2024-03-31"], "autumn": ["2021-10-31", "2024-10-27"]},
    CHICAGO: {"spring": ["2021-03-14", "2022-03-13"], "autumn": ["2021-11-07", "2024-11-03"]},
}
both_changes = pytest.mark.parametrize("season", ["spring", "autumn"])


def around(season, seed, step="1h", zone=BERLIN, days=None) -> pd.Series:
    """A few whole days, of which any one may be that of the change."""
    chance = random.Random(f"{season} {seed}")
    days = days or chance.randint(3, 6)
    change = pd.Timestamp(chance.choice(_CHANGES[zone][season]))
    start = change - pd.Timedelta(days=chance.randrange(days))
    return series(start, days, step, zone, chance.randrange(2**32))


def by_day(prices: pd.Series) -> list:
    return list(prices.groupby(prices.index.date))


def utc(time: pd.Timestamp) -> str:
    return f"{time.tz_convert('UTC'):%Y-%m-%dT%H:%M:%SZ}"


def as_csv(rows, delimiter=",") -> str:
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)
