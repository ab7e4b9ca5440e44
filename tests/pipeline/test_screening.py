"""Stretches and values that look like faults of the feed."""

import numpy as np
import pytest

import aggfc
from tests.support import autoregression, heard, series

QUICK = {"method": "clt", "covariates": "none"}


def prices(count=24 * 200, step="h", seed=0):
    return series(50 + 9 * autoregression(np.random.default_rng(seed), count, 0.8), step=step)


def said(data, **options):
    return heard(aggfc.fit, data, **QUICK | options)[1]


@pytest.mark.parametrize(("step", "count"), [("15min", 9600), ("h", 2400), ("D", 100)])
def test_stretches_are_named_with_the_longest_first(step, count):
    data = prices(count, step)
    assert said(data) == ""
    data["2024-01-10":"2024-01-11"], data["2024-03-01":"2024-03-09"] = 0, 41.5
    assert (
        '"price" is 41.5 for 9 days from 2024-03-01 00:00; '
        '"price" is 0 for 2 days from 2024-01-10 00:00.'
    ) in said(data)


def test_only_the_fitted_history_counts_and_a_gap_hides_nothing():
    data = prices()
    data["2024-03-01":"2024-03-02"] = 0
    data["2024-03-01 20:00":"2024-03-02 03:00"] = np.nan
    assert "is 0 for 2 days" in said(data) and "is 0 for 2 days" in said(data, as_of="2024-03-04")
    assert "is 0" not in said(data, history="8w") + said(data, as_of="2024-03-01")


def test_a_backtest_names_each_stretch_once():
    data = prices()
    data["2024-02-01":"2024-02-03"] = data["2024-05-01":"2024-05-02"] = 0
    text = heard(aggfc.backtest, data, horizon="1w", every="4w", history="6w", **QUICK)[1]
    assert text.count("3 days from 2024-02-01") == text.count("2 days from 2024-05-01") == 1


@pytest.mark.parametrize("days", [slice("2024-03-01", "2024-03-09"), slice("2024-07-10", None)])
def test_prices_at_a_stated_limit_are_no_surprise(days):
    data = prices()
    data[days] = 180
    assert said(data).count("is 180") == 1
    assert said(data, cap=180) == ""


@pytest.mark.parametrize("seed", range(5))
def test_repeats_that_are_a_habit_pass_but_hide_no_fault(seed):
    daily = prices(364, "D", seed)
    hourly = prices(24 * 364, seed=seed)
    for data in (
        daily.round(),
        daily.where(daily.index.day_of_week < 5).ffill(),
        daily.reindex(hourly.index).ffill()[:-20],
        hourly.where(hourly.index.hour.isin(range(9, 16)), 0)[:-10],
    ):
        assert said(data) == ""
        data["2024-03-04":"2024-03-15"] = 0
        assert "is 0 for 12" in said(data)


def test_a_value_thousands_of_times_the_usual_is_named_and_a_real_spike_is_not():
    data = prices()
    data["2024-02-02 18:00"] = 17_500
    assert said(data) == ""
    data["2024-04-04 07:00"] = -123_456
    assert '"price" is -123,456 at 2024-04-04 07:00. That is over' in said(data)
    assert "That is over" not in said(data, floor=-123_456)


def test_a_spread_that_is_mostly_near_zero_has_no_huge_values():
    rng = np.random.default_rng(0)
    apart = rng.random(5000) < 0.3
    assert said(series(rng.standard_normal(5000) * np.where(apart, 30, 0.01))) == ""
