"""Drivers in adj, qtl and clt, on a market whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import aggfc
from aggfc.methods.paper.kernel import blurred_quantiles
from tests.support import BOUNDS, heard, series

pytestmark = pytest.mark.filterwarnings("ignore::aggfc.AggfcWarning")
EACH = pytest.mark.parametrize("method", ["adj", "qtl", "clt"])
ASKED = {"horizon": "8w", "level": 90, "draws": 4000}
DAYS = 56


def market(seed=0):
    """Up to the end of 2025: 20 + 2 gas + 0.5 carbon, both random walks with daily moves of 1."""
    rng = np.random.default_rng(seed)
    walks = 100 + rng.standard_normal((731, 2)).cumsum(axis=0)
    prices = series(20 + walks @ [2, 0.5] + 3 * rng.standard_normal(731), step="D")
    return prices, pd.DataFrame(walks, prices.index, ["gas [EUR/MWh]", "carbon"])


def half_width(squared_effects):
    """At 90%, for the mean of a random walk and of the noise."""
    walk = (DAYS + 1) * (2 * DAYS + 1) / (6 * DAYS)
    return norm.ppf(0.95) * np.sqrt(squared_effects * walk + 9 / DAYS)


@EACH
def test_the_interval_holds_the_drivers_own_uncertainty(method):
    prices, drivers = market()
    row = aggfc.interval(prices, drivers=drivers, method=method, **ASKED).iloc[0]
    assert row.point == pytest.approx(20 + drivers.iloc[-1] @ [2, 0.5], abs=1.5)
    assert (row.upper - row.lower) / 2 == pytest.approx(half_width(4.25), rel=0.1)


@EACH
def test_a_scenario_moves_the_point_and_takes_only_its_own_share_of_the_width(method):
    prices, drivers = market()
    last = drivers.iloc[-1]
    dear = series(np.full(DAYS, last.iloc[0] + 20), "2026-01-01", "D", name="gas")
    options = {"drivers": drivers, "future_drivers": dear, "method": method, "explain": True}
    row = aggfc.interval(prices, **options, **ASKED).iloc[0]
    assert row.point == pytest.approx(20 + last @ [2, 0.5] + 40, abs=2)
    assert (row.upper - row.lower) / 2 == pytest.approx(half_width(0.25), rel=0.2)
    assert row.scenario == f"gas [EUR/MWh] at {dear.mean():.4g} on average"
    above_usual = (last - drivers[-365:].mean()) @ [2, 0.5] + 40
    assert row.drivers_part == pytest.approx(above_usual, abs=2)


def test_the_stated_coverage_holds_with_far_narrower_intervals():
    options = {"method": "clt", "estimator": "ols", "level": 80, "start": "2025-01-01"}
    options |= {"horizon": "2w", "every": "2w"}
    markets = [market(seed) for seed in range(3)]
    tables = [aggfc.backtest(prices, drivers=drivers, **options) for prices, drivers in markets]
    assert 0.7 < pd.concat(tables).covered.mean() < 0.9
    assert tables[0].winkler.mean() < aggfc.backtest(markets[0][0], **options).winkler.mean() / 2


def test_draws_match_the_bounds_and_add_up_and_a_model_gives_the_same(tmp_path):
    prices, drivers = market()
    drivers.iloc[-3:, 1] = np.nan
    model = aggfc.fit(prices, drivers=drivers, method="adj", output=tmp_path / "m")
    words = model.describe()["adj on price"]["Drivers"].split()
    assert words[:5] == ["1", "EUR/MWh", "of", "gas", "adds"] and 1.9 < float(words[5]) < 2.1
    asked = {"period": "2026-01..2026-03,2026-Q1", "statistic": "sum", "level": 90, "draws": 4000}
    table = aggfc.interval(model=tmp_path / "m", save_draws=tmp_path / "d.parquet", **asked)
    direct = aggfc.interval(prices, drivers=drivers, method="adj", **asked)
    pd.testing.assert_frame_equal(table[BOUNDS], direct[BOUNDS])
    draws = pd.read_parquet(tmp_path / "d.parquet")[table.horizon]
    np.testing.assert_allclose(draws.iloc[:, :3].sum(axis=1), draws["2026-Q1"], rtol=1e-5)
    widths = draws.quantile(0.95) - draws.quantile(0.05)
    np.testing.assert_allclose(widths, table.upper - table.lower, rtol=0.06)


def test_a_neighbours_weekly_pattern_goes_on():
    gas = market()[1].iloc[:, 0]
    abroad = (gas - 30 * (gas.index.day_of_week == 6)).rename("abroad")
    prices = abroad.rename("price") + np.random.default_rng(1).standard_normal(731)
    table = aggfc.interval(prices, drivers=abroad, method="clt", period="2026-03-07,2026-03-08")
    assert table.point.iloc[0] - table.point.iloc[-1] == pytest.approx(30, abs=1)


def test_hours_take_the_value_of_their_local_day():
    gas = market()[1].iloc[-60:, 0].tz_localize(None).tz_localize("Asia/Tokyo")
    prices = (3 * gas).resample("h").ffill().rename("price")
    prices += 0.01 * np.random.default_rng(0).standard_normal(len(prices))
    fit = aggfc.fit(prices[:-1], drivers=gas, method="clt", estimator="ols").fits[0].fit
    assert fit.regression.drivers.coefficients == pytest.approx(3, abs=0.01)


def test_a_driver_that_is_too_short_or_constant_is_named_and_changes_nothing():
    prices, drivers = market()
    drivers = drivers.assign(carbon=5.0)
    drivers.iloc[:-100, 0] = np.nan
    table, said = heard(aggfc.interval, prices, drivers=drivers, method="qtl", **ASKED)
    assert "last quarter of the history: gas [EUR/MWh], carbon." in said
    pd.testing.assert_frame_equal(
        table[BOUNDS], aggfc.interval(prices, method="qtl", **ASKED)[BOUNDS]
    )


def test_a_blurred_normal_sample_is_a_wider_normal():
    sample, shares = norm.ppf((np.arange(5000) + 0.5) / 5000, 7, 3), np.array([0.01, 0.5, 0.9])
    np.testing.assert_allclose(
        blurred_quantiles(sample, shares, 4), norm.ppf(shares, 7, 5), atol=0.01
    )
