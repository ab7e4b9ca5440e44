import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.core.dataset import Timeline
from aggfc.reading.deliveries.grammar.hours import weekly_mask
from aggfc.settings.options import Settings
from aggfc.windows.build import build_windows
from tests.support import BOUNDS, make_market, series

BERLIN = "Europe/Berlin"


def windows(origin="2026-12-21", step=3600, **options):
    start = int(pd.Timestamp(origin, tz=BERLIN).timestamp())
    timeline = Timeline(start, step, BERLIN, BERLIN if step == 86400 else "UTC")
    return build_windows(Settings(**{k: (v,) for k, v in options.items()}), timeline)


@pytest.mark.parametrize(
    ("period", "hours"),
    [
        ("2027-01", 744),
        ("2027-03", 743),
        ("2027-10", 745),
        ("2028-02", 696),
        ("2028-02-29", 24),
        ("2027-03-28", 23),
        ("2027-10-31", 25),
        ("2027-Q1", 2159),
        ("2028-Q1", 2183),
        ("2027-q4", 2209),
        ("2027-W12", 167),
        ("2026-W53", 168),
        ("2027", 8760),
        ("2028", 8784),
        ("2027-03-20..2027-03-29", 239),
    ],
)
def test_hours_of_a_period(period, hours):
    assert windows(period=period).steps.tolist() == [hours]
    assert windows(period=period, step=900).steps.tolist() == [4 * hours]
    assert windows(period=period, step=86400).steps.tolist() == [round(hours / 24)]


def test_peak_hours_are_twelve_on_each_weekday():
    assert windows(period="2027-03", hours="peak,offpeak").steps.tolist() == [23 * 12, 743 - 276]
    assert windows(period="2028-02", hours="peak").steps.tolist() == [21 * 12]
    weights = windows(period="2027-03-29", hours="peak").future[0]
    local = pd.date_range("2026-12-21", periods=len(weights), freq="h", tz=BERLIN)[weights > 0]
    assert local.hour.tolist() == list(range(8, 20))


def test_weeks_follow_the_local_clock_and_hours_do_not():
    assert windows("2027-03-22", horizon="1w").steps.tolist() == [167]
    assert windows("2027-03-22", horizon="168h").steps.tolist() == [168]


@pytest.mark.parametrize(
    ("period", "names"),
    [
        ("M+0..M+2", ["2026-12", "2027-01", "2027-02"]),
        ("W+1..W+2", ["2026-W53", "2027-W01"]),
        ("Q+1", ["2027-Q1"]),
        ("Y+1", ["2027"]),
        ("D+1", ["2026-12-24"]),
        ("2027-11..2028-01", ["2027-11", "2027-12", "2028-01"]),
    ],
)
def test_relative_periods_and_ranges(period, names):
    members = windows("2026-12-23 14:00", period=period).members
    assert [window.stretch.name for window in members] == names


@pytest.mark.parametrize(
    ("label", "count"),
    [
        ("Mon-Sat 06-22", 96),
        ("Sat, Sun", 48),
        ("22:00-06:00", 56),
        ("Fri-Mon 0-24", 96),
        ("offpeak 08-09", 2),
    ],
)
def test_own_hours(label, count):
    assert weekly_mask(label).sum() == count


@pytest.mark.parametrize(
    "options",
    [
        {"period": "2027-13"},
        {"period": "2027-W54"},
        {"period": "M+2..M+1"},
        {"period": "M+1..W+9"},
        {"period": "2100"},
        {"period": "Y+9999"},
        {"horizon": "0w"},
        {"horizon": "1d..2w"},
        {"horizon": "9999w"},
        {"horizon": "1h..9000h"},
        {"horizon": "90min"},
        {"hours": "8-25"},
        {"hours": "Sat peak"},
        {"hours": "peak", "step": 86400},
    ],
)
def test_impossible_windows_are_refused(options):
    with pytest.raises(aggfc.UsageError):
        windows(**options)


def test_a_period_that_is_over_is_refused():
    with pytest.raises(aggfc.DataError, match="is over by the origin"):
        windows(period="2026-11")


def test_a_period_under_way_adds_the_known_prices(market):
    options = {"method": "qtl", "as_of": "2025-02-11", "level": 90}
    month = aggfc.interval(market.prices, period="M+0", **options)
    rest = aggfc.interval(market.prices, horizon="18d", **options)
    known = market.prices["2025-02-01":"2025-02-10"].mean()
    np.testing.assert_allclose(month[BOUNDS], (10 * known + 18 * rest[BOUNDS]) / 28)
    assert month.steps[0] == 28 * 24


def test_gaps_in_a_period_under_way_are_reported(market):
    prices = market.prices.drop(market.prices["2025-02-03"].index)
    with pytest.warns(aggfc.AggfcWarning) as caught:
        aggfc.interval(prices, method="qtl", as_of="2025-02-11", period="M+0")
    assert any("10.0% of its past has no price" in str(each.message) for each in caught)


def test_a_period_with_nothing_left_to_come_is_exact(market):
    row = aggfc.interval(market.prices, as_of="2025-02-15", period="W+0", hours="peak")
    known = market.prices["2025-02-10":"2025-02-14"].between_time("08:00", "19:00").mean()
    np.testing.assert_allclose(row[BOUNDS], known)


@pytest.mark.parametrize(
    ("step", "unit", "megawatt_hours"),
    [("15min", "MW", 0.25), ("15min", "MWh", 1), ("h", "kW", 0.001), ("2h", "MW", 2)],
)
def test_cost_of_a_profile_equals_the_direct_sum(step, unit, megawatt_hours):
    prices = make_market(weeks=20, tz=BERLIN).prices
    times = pd.date_range("2024-03-25", "2024-04-15", freq=step, tz=BERLIN)
    load = pd.Series(
        np.random.default_rng(0).uniform(1, 9, len(times)), times, name=f"load [{unit}]"
    )
    quarters = pd.date_range("2024-03-25", "2024-04-08", freq="15min", tz=BERLIN, inclusive="left")
    energy = load.reindex(quarters, method="ffill") * megawatt_hours
    energy *= pd.Timedelta("15min") / (times[1] - times[0])
    cost = (energy * prices.reindex(quarters, method="ffill")).sum()
    options = {"profile": load, "horizon": "2w", "start": "2024-03-25", "end": "2024-03-25"}
    total, mean = (aggfc.backtest(prices, statistic=s, **options).iloc[0] for s in ("sum", "mean"))
    assert total.actual == pytest.approx(cost)
    assert total.volume == pytest.approx(energy.sum())
    assert mean.actual == pytest.approx(cost / energy.sum())
    np.testing.assert_allclose(
        total[BOUNDS].astype(float), mean[BOUNDS].astype(float) * energy.sum()
    )


def test_megawatts_at_fifteen_minutes_are_not_megawatt_hours():
    prices = series(np.full(96 * 21, 80), step="15min", name="price [EUR/MWh]")
    load = series(np.full(96, 2), "2024-01-22", "15min", name="load [MW]")
    with pytest.warns(aggfc.AggfcWarning):
        row = aggfc.interval(prices, profile=load, statistic="sum").iloc[0]
    assert row.point == pytest.approx(80 * 2 * 24)


def test_a_profile_must_cover_the_window(market):
    load = series(np.ones(24), "2025-02-24")
    with pytest.raises(aggfc.DataError, match="needs the profile at 2025-02-25 00:00"):
        aggfc.interval(market.prices, profile=load, horizon="1w")


def test_a_missing_weekend_of_a_period_under_way_is_filled_like_a_weekend():
    times = series(np.zeros(24 * 88)).index
    prices = series(np.where(times.day_of_week < 5, 50, 20))
    options = {"method": "qtl", "period": "M+0", "estimator": "ols"}
    with pytest.warns(aggfc.AggfcWarning):
        row = aggfc.interval(prices.drop(prices["2024-03-09":"2024-03-10"].index), **options)
    assert row.point[0] == pytest.approx((21 * 50 + 10 * 20) / 31)


def test_hours_that_never_have_a_price_are_warned_of(market):
    weekdays = market.prices[market.prices.index.day_of_week < 5]
    with pytest.warns(aggfc.AggfcWarning, match="29% of the week has had no price"):
        aggfc.interval(weekdays, horizon="4w")


def test_a_period_under_way_keeps_its_prices_beyond_the_history(market):
    options = {"method": "qtl", "history": "4w", "level": 90}
    whole = aggfc.interval(market.prices, period="2024-01-01..2025-02-24", **options)
    day = aggfc.interval(market.prices, horizon="1d", **options)
    np.testing.assert_allclose(whole[BOUNDS], (420 * market.prices.mean() + day[BOUNDS]) / 421)
