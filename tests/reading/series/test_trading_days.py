"""Weekends and holidays in a series of trading days are no gaps; anything longer still is."""

import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.core.spans import in_per_cent
from aggfc.pipeline.result import describe_dataset
from tests.reading.samples import BERLIN, heard, save, series, text

DAYS = series("2023-01-02", 728, "D", BERLIN)
HOLIDAYS = ["04-07", "04-10", "05-01", "12-24", "12-25", "12-26", "01-01"]
TRADED = DAYS[(DAYS.index.day_of_week < 5) & ~DAYS.index.strftime("%m-%d").isin(HOLIDAYS)]


def reading(folder, prices, row="{t:%Y-%m-%d},{v}", **options):
    return heard(save(folder, text(prices, row=row)), **options)


@pytest.mark.parametrize("options", [{}, {"tz": BERLIN}, {"tz": "America/Chicago"}])
@pytest.mark.parametrize("row", ["{t:%Y-%m-%d},{v}", "{t:%Y-%m-%d} 17:30,{v}", "{t},{v}"])
def test_nothing_is_said_of_closed_days(tmp_path, row, options):
    dataset, warnings, notes = reading(tmp_path, TRADED, row, **options)
    assert (warnings, notes) == ("", "")
    assert np.count_nonzero(~np.isnan(dataset.values)) == len(TRADED)
    assert describe_dataset(dataset)["Gaps"] == "none, but for weekends and holidays"


def test_two_missing_weeks_are_a_gap(tmp_path):
    dataset, warnings, _ = reading(tmp_path, TRADED.drop(TRADED["2023-06-05":"2023-06-16"].index))
    assert "16 steps missing in 1 gap; the longest is 16 days from 2023-06-03" in warnings
    assert describe_dataset(dataset)["Gaps"].startswith("16 steps in 1 gap")


@pytest.mark.parametrize("days", [DAYS, TRADED], ids=["every day", "trading days"])
def test_a_series_full_of_holes_is_still_warned_of(tmp_path, days):
    assert "missing" in reading(tmp_path, days.sample(frac=0.7, random_state=0).sort_index())[1]


def test_hourly_prices_without_weekends_have_gaps(tmp_path):
    prices = series(days=20)
    assert "missing" in reading(tmp_path, prices[prices.index.day_of_week < 5], "{t},{v}")[1]


@pytest.mark.filterwarnings("error")
def test_a_forecast_from_trading_days_warns_of_nothing():
    walk = pd.Series(30 + np.cumsum(TRADED.to_numpy() - 400) / 2000, TRADED.index, name="gas")
    assert len(aggfc.interval(walk, horizon="4w", level=90)) == 1


@pytest.mark.parametrize(
    ("share", "shown"),
    [(0, "0%"), (0.00042, "0.042%"), (0.05, "5%"), (0.123, "12%"), (0.997, "99.7%"), (1, "100%")],
)
def test_a_share_in_per_cent(share, shown):
    assert in_per_cent(share) == shown
