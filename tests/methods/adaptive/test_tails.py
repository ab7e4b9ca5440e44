"""Long averages: tails that can happen, crises that end and spikes that come back."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.core.dataset import Timeline
from aggfc.core.spans import DAY
from aggfc.methods.adaptive.transform import AsinhTransform, side_of_zero
from aggfc.methods.base import Future
from tests.support import BOUNDS, ROOT, autoregression, series

pytestmark = pytest.mark.filterwarnings("ignore::aggfc.AggfcWarning")
DAYS = 1456


def market(seed=0, days=DAYS, drift=0.15):
    rng = np.random.default_rng(seed)
    return 60 * np.exp(
        drift * autoregression(rng, days, 0.99) + 0.15 * autoregression(rng, days, 0.6)
    )


def daily(values):
    return series(values, "2021-01-04", "D")


def next_year(values, **options):
    return aggfc.interval(daily(values), horizon="1y", level=90, **options).iloc[0]


def draws_of(values, days=730, count=4000):
    """The means of the last 365 of so many days."""
    fit = aggfc.fit(daily(values)).fits[0].fit
    weights = (np.arange(days) >= days - 365)[None] / 365
    future = Future(Timeline(0, DAY), weights, np.array([0.5]), count)
    return fit.predict(future, np.random.default_rng(0)).draws[:, 0]


def after_a_crisis(seed=0):
    """Six times as dear and far wilder for a year, which ended 14 months ago."""
    rng, crisis = np.random.default_rng(seed), np.exp(-(((np.arange(DAYS) - 800) / 150) ** 2))
    wild = crisis * (1.8 + 0.4 * autoregression(rng, DAYS, 0.95))
    return market(seed) * np.exp(wild) - 90 * (rng.random(DAYS) < 0.01)


def test_towards_zero_a_price_falls_in_proportion_and_without_a_kink():
    transform, centre = AsinhTransform(40, 9, 1), np.full(4, np.arcsinh(2))
    price, _ = transform.inverse(centre, np.array([-1, -0.5, -1e-4, 1e-4]))
    assert price[0] / price[1] == pytest.approx(price[1] / 2) and price[0] > 0
    assert 2 - price[2] == pytest.approx(price[3] - 2, rel=1e-3)


def test_only_a_series_that_keeps_its_sign_is_held_to_it():
    prices = after_a_crisis()
    assert (prices < 0).any() and (side_of_zero(prices, 1), side_of_zero(-prices, 1)) == (1, -1)
    assert side_of_zero(prices - market(1), 1) == side_of_zero(0 * prices, 1) == 0


def test_no_draw_of_a_years_mean_is_absurd():
    draws = draws_of(after_a_crisis())
    assert 0.05 * 60 < draws.min() < draws.max() < 25 * 60


def test_single_days_and_spreads_still_cross_zero():
    rng = np.random.default_rng(1)
    assert (
        aggfc.interval(daily(20 + 14 * rng.normal(size=DAYS)), horizon="1d", level=95).lower[0] < 0
    )
    spread = next_year(3 + 8 * autoregression(rng, DAYS, 0.99) + rng.normal(size=DAYS))
    assert spread.lower < 0 < spread.upper


@pytest.mark.parametrize("factor", [-1, 1e-6, 1e6])
def test_rescaling_the_prices_rescales_a_year(factor):
    prices = after_a_crisis() + 900 * (np.arange(DAYS) % 97 == 0)
    plain, scaled = next_year(prices), next_year(factor * prices)
    wanted = factor * plain[["point", *(["lower", "upper"] if factor > 0 else ["upper", "lower"])]]
    # A mirrored series meets the random numbers the other way round.
    np.testing.assert_allclose(
        list(scaled[BOUNDS]), list(wanted), rtol=1e-4 if factor > 0 else 0.06
    )


def test_a_crisis_that_ended_leaves_a_range_to_budget_on_and_room_for_the_next():
    for seed in range(3):
        prices = after_a_crisis(seed)
        row, now = next_year(prices), prices[-91:].mean()
        assert 0.4 * now < row.lower < now and 1.3 * now < row.upper < 2.8 * now
        assert row.expected > row.point


def test_a_level_far_above_its_past_may_return():
    prices = market(2) * np.exp(1.5 * np.clip((np.arange(DAYS) - 1150) / 200, 0, 1))
    draws, now = draws_of(prices), prices[-28:].mean()
    assert np.quantile(draws, 0.2) < 0.6 * now and np.quantile(draws, 0.9) > now


def test_a_steady_load_meets_no_crisis():
    rng = np.random.default_rng(3)
    row = next_year(1000 + 40 * autoregression(rng, DAYS, 0.7))
    assert 950 < row.lower < 1000 < row.upper < 1050


def test_one_windless_day_hardly_moves_next_quarter():
    calm = market(4)
    windless = np.append(calm[:-1], 4 * calm[-1])
    before, after = (aggfc.interval(daily(v), period="Q+1", level=90) for v in (calm, windless))
    np.testing.assert_allclose(after[BOUNDS], before[BOUNDS], rtol=0.12)


def test_two_windless_days_raise_next_week_and_hardly_next_year():
    calm = market(4, drift=0.6)
    windless = np.append(calm[:-2], 3.5 * calm[-2:])
    before, after = (aggfc.interval(daily(v), period="W+1,Q+4", level=90) for v in (calm, windless))
    assert after.upper[0] > 1.1 * before.upper[0]
    assert after.point[1] == pytest.approx(before.point[1], rel=0.05)


def test_after_weeks_of_negative_prices_the_next_is_open():
    prices = np.append(market(9)[:-21], np.random.default_rng(9).normal(-20, 5, 21))
    table = aggfc.interval(daily(prices), period="W+1,Q+2", level=90)
    assert table.lower[0] < -10 and table.upper[0] - table.lower[0] > 10
    assert table.lower[1] > -0.1 and table.point[1] > 20


def test_a_series_that_is_mostly_zero_may_stay_zero():
    rng = np.random.default_rng(10)
    rare = (rng.random(800) < 0.08) * rng.uniform(10, 60, 800)
    row = aggfc.interval(daily(rare), horizon="1d", level=90).iloc[0]
    assert row.lower == pytest.approx(0, abs=1e-6) and row.point < 0.05


def with_scarcity(seed, days=DAYS):
    rng = np.random.default_rng(100 + seed)
    return market(seed, days) + (rng.random(days) < 8 / 365) * rng.uniform(200, 2500, days)


def test_scarcity_is_covered_and_is_part_of_the_expected_price():
    prices = pd.DataFrame({f"s{n}": daily(with_scarcity(n, DAYS + 91)) for n in range(80)})
    origin = str(prices.index[DAYS].date())
    options = {"horizon": "4w,13w", "draws": 600, "all_columns": True}
    table = aggfc.backtest(prices, start=origin, end=origin, **options)
    covered = 100 * table.groupby("level").covered.mean()
    assert 72 < covered[80] < 90 and 84 < covered[90] < 97
    assert table.expected.mean() == pytest.approx(60 * np.exp(0.15**2) + 8 / 365 * 1350, rel=0.08)


def test_spikes_fall_on_the_hours_in_which_they_came():
    rng = np.random.default_rng(5)
    prices = series(50 + rng.normal(0, 3, 24 * 728))
    evenings = np.repeat(rng.random(728) < 0.05, 24) & (prices.index.hour == 18)
    prices += 9000 * evenings
    night, evening = (
        aggfc.interval(prices, horizon="13w", hours=hours, level=90).iloc[0]
        for hours in ("00-06", "18-19")
    )
    assert night.expected == pytest.approx(50, abs=6) and night.upper < 75
    assert evening.expected == pytest.approx(50 + 0.05 * 9000, rel=0.3)


def test_a_past_storm_widens_the_interval_and_leaves_the_level():
    calm = market(6)
    stormy = calm * np.where((np.arange(DAYS) >= 1100) & (np.arange(DAYS) < 1105), 100, 1)
    before, after = next_year(calm), next_year(stormy)
    assert after.upper > 1.3 * before.upper
    assert after.lower == pytest.approx(before.lower, rel=0.1)


@pytest.mark.parametrize("days", [5, 18])
def test_a_storm_this_week_is_not_next_years_level(days):
    calm = market(7)
    stormy = np.append(calm[:-days], np.full(days, 9000))
    before, after = (
        aggfc.interval(daily(v), period="Q+2", level=80).iloc[0] for v in (calm, stormy)
    )
    assert after.point == pytest.approx(before.point, rel=0.25) and after.upper < 80 * days


def test_weeks_in_one_go_give_what_single_days_give():
    fit = aggfc.fit(daily(with_scarcity(8))).fits[0].fit
    day = np.arange(120)
    weights = np.array([day < 3, (day >= 10) & (day < 41), (day > 50) & (day % 7 < 5)], float)
    weights /= weights.sum(axis=1, keepdims=True)
    future = Future(Timeline(0, DAY), weights, np.array([0.1, 0.5, 0.9]), 20_000)
    blocks = fit.predict(replace(future, weights=weights[:2]), np.random.default_rng(0))
    days = fit.paths(future, day, np.random.default_rng(1))
    by_day = days.predict(weights)
    np.testing.assert_allclose(blocks.quantiles, by_day.quantiles[:, :2], rtol=0.025)
    np.testing.assert_allclose(weights @ days.prices[:120], by_day.draws.T, rtol=1e-4)
    weeks = fit.paths(replace(future, weights=weights[:2]), day[:0], np.random.default_rng(2))
    np.testing.assert_allclose(weeks.predict(weights).expected, by_day.expected, rtol=0.005)


def test_a_model_of_format_1_gets_the_corrected_tails():
    model = aggfc.load_model(ROOT / "tests" / "fixtures" / "format-1.model")
    fit = model.fits[0].fit
    assert fit.transform.side == 1 and fit.long_run.crises_per_year == 0 and fit.spikes is None
    wild = replace(fit, level=replace(fit.level, volatility_usual=30 * fit.level.volatility_usual))
    future = Future(Timeline(0, DAY), np.full((1, 364), 1 / 364), np.array([0.5]), 2000)
    assert 0 < wild.predict(future, np.random.default_rng(0)).draws.min() < 25
