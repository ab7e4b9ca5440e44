import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

import aggfc
from aggfc.position.load.level import _log_density
from aggfc.position.load.spells import fit_spells
from tests.position.positions import MEAN_HOURLY_COST, cold_market, flat, written
from tests.support import BOUNDS, autoregression, series

MARKET = cold_market(420)
COST = {"statistic": "sum", "level": 90, "draws": 400}


def cost(load, prices=MARKET.prices, **options):
    return aggfc.interval(prices, load=load, **COST | {"horizon": "4w"} | options)


def test_the_expected_cost_holds_the_covariance_of_load_and_price():
    premiums = []
    for seed in range(4):
        market = cold_market(728, seed)
        options = {"horizon": None, "period": "M+2", "draws": 1000}
        row = cost(market.load, market.prices, **options).iloc[0]
        price = aggfc.interval(market.prices, level=90, **options).expected[0]
        premiums.append((row.expected - price * row.volume) / row.steps)
    assert np.mean(premiums) == pytest.approx(MEAN_HOURLY_COST - 600, rel=0.2)


def test_a_backtest_is_cut_at_each_origin_and_scores_the_metered_cost():
    day, options = "2024-11-04", {"horizon": "2w", **COST}
    row = aggfc.backtest(MARKET.prices, load=MARKET.load, start=day, end=day, **options).iloc[0]
    weeks = slice(day, "2024-11-17")
    assert row.actual == pytest.approx((MARKET.load * MARKET.prices)[weeks].sum())
    assert row.actual_volume == pytest.approx(MARKET.load[weeks].sum())
    cut = cost(MARKET.load[:"2024-11-03"], MARKET.prices[:"2024-11-03"], horizon="2w").iloc[0]
    assert row[cut.index].tolist() == cut.tolist()


def test_saved_forecasts_are_scored_against_the_meter(tmp_path):
    cost(MARKET.load, as_of="2024-11-04", statistic="mean", output=tmp_path / "saved.csv")
    row = aggfc.backtest(MARKET.prices, forecasts=tmp_path / "saved.csv", load=MARKET.load).iloc[0]
    weeks = slice("2024-11-04", "2024-12-01")
    assert row.actual == pytest.approx(np.average(MARKET.prices[weeks], weights=MARKET.load[weeks]))
    with pytest.raises(aggfc.DataError, match="scored with it"):
        aggfc.backtest(MARKET.prices, forecasts=tmp_path / "saved.csv")


def test_one_year_of_solar_power_gives_its_seasons_and_dark_nights():
    def sun(times):
        summer = 0.55 - 0.45 * np.cos(2 * np.pi * (times.day_of_year + 10) / 365)
        return summer * np.maximum(np.cos((times.hour - 12) * np.pi / 12) - 0.3, 0)

    times = MARKET.prices.index[-365 * 24 :]
    clouds = np.repeat(np.random.default_rng(1).uniform(0.4, 1.6, 365), 24)
    solar = pd.Series(sun(times) * clouds, times, name="solar [MW]")
    rows = cost(solar, horizon=None, period="2025-06,2025-11")
    truth = [sum(sun(pd.date_range(*ends, freq="h"))) for ends in zip(rows.start, rows.end)]  # noqa: B905
    np.testing.assert_allclose(rows.volume, truth, rtol=0.15)
    assert (rows.volume_lower < truth).all()
    assert (rows.volume_upper < 1.6 * np.array(truth)).all()
    night = cost(solar, hours="22-04").iloc[0]
    assert night[["volume_upper", *BOUNDS]].tolist() == [0] * 4
    sold = cost(-solar, horizon=None, period="2025-06,2025-11")
    np.testing.assert_allclose(sold.expected, -rows.expected, rtol=0.03)


def test_a_yearly_closure_comes_again_but_an_outage_does_not():
    market = cold_market(1060)
    times, load = market.load.index, 10 + 0.3 * (market.load - 10)
    load[((times.month == 12) & (times.day >= 24)) | (times.day_of_year == 1)] *= 0.3
    load["2025-03-10":"2025-03-17"] *= 0.3
    weeks = "2026-12-24..2026-12-31,2027-03-10..2027-03-17"
    rows = cost(load, market.prices, horizon=None, period=weeks)
    np.testing.assert_allclose(rows.volume / rows.steps, [3, 10], atol=1.2)


def test_a_constant_meter_is_a_flat_profile(tmp_path):
    hedges = written(tmp_path, "period,mw,price\n2025,10,60\n")
    row = cost(flat(10, "2024-01-01", "2025-02-24"), hedges=hedges).iloc[0]
    assert row[BOUNDS].tolist() == pytest.approx([672 * 10 * 60] * 3, rel=1e-9)


def test_known_weather_moves_the_volume_and_narrows_it():
    usual = cost(MARKET.load, weather=MARKET.weather, horizon="1w").iloc[0]
    frost = series(np.full(168, 2), MARKET.prices.index[-1].ceil("D"), name="temperature")
    row = cost(MARKET.load, weather=MARKET.weather, future_weather=frost, horizon="1w").iloc[0]
    assert row.volume == pytest.approx(168 * 14, rel=0.05)
    assert row.volume_upper - row.volume_lower < (usual.volume_upper - usual.volume_lower) / 2


def test_a_period_under_way_counts_what_was_metered():
    options = {"horizon": None, "period": "2024-11", "as_of": "2024-11-30 23:00"}
    row = cost(MARKET.load, **options).iloc[0]
    assert row.expected == pytest.approx((MARKET.load * MARKET.prices)["2024-11"].sum(), rel=1e-3)
    with pytest.warns(aggfc.AggfcWarning, match=r"meter lacks 6\.5% of it"):
        late = cost(MARKET.load[:"2024-11-28"], **options).iloc[0]
    assert late.volume == pytest.approx(row.volume, rel=0.03)


def test_a_model_gives_the_same_cost():
    model = aggfc.fit(MARKET.prices, holidays="DE")
    stored = aggfc.interval(model=model, load=MARKET.load, horizon="4w", **COST)
    pd.testing.assert_frame_equal(stored, cost(MARKET.load, holidays="DE"))


def test_a_net_load_near_zero_has_a_cost_but_no_mean_price():
    row = cost(MARKET.load - 10).iloc[0]
    assert row.volume_lower < 0 < row.volume_upper
    with pytest.raises(aggfc.DataError, match=r"volume near zero.*--statistic sum"):
        cost(MARKET.load - 9.5, statistic="mean")


def test_what_a_load_needs_is_said():
    with pytest.raises(aggfc.DataError, match=r"needs 8 weeks of readings.*has 5 weeks"):
        cost(MARKET.load[-5 * 168 :])
    with pytest.warns(aggfc.AggfcWarning, match="other seasons is a guess"):
        cost(MARKET.load[-10 * 168 :], horizon="13w")
    with pytest.warns(aggfc.AggfcWarning, match="lacks 28% of its readings"):
        cost(MARKET.load[MARKET.load.index.day_of_week < 5])
    with pytest.warns(aggfc.AggfcWarning, match="6 weeks before the origin"):
        cost(MARKET.load[: -6 * 168])
    with pytest.raises(aggfc.UsageError, match=r"adj cannot serve --load\. These can: adaptive"):
        cost(MARKET.load, method="adj")


def test_spells_find_a_known_autoregression():
    daily = 3 * autoregression(np.random.default_rng(0), 7 * 400, 0.7)
    spells = fit_spells(daily, np.arange(-400, 0))
    assert spells.persistence == pytest.approx(0.7, abs=0.06)
    assert spells.sd.mean() == pytest.approx(3, rel=0.07)
    days = spells.persistence ** np.abs(np.arange(14)[:, None] - np.arange(14))
    by_week = days.reshape(2, 7, 2, 7).mean(axis=(1, 3)) * np.outer(spells.sd[:2], spells.sd[:2])
    np.testing.assert_allclose(spells.weekly_covariance()[:2, :2], by_week)


def test_the_marginal_likelihood_is_scipys():
    rng = np.random.default_rng(0)
    root, values = rng.normal(size=(9, 20)), rng.normal(size=9)
    density = multivariate_normal(cov=root @ root.T).logpdf(values) + 4.5 * np.log(2 * np.pi)
    assert _log_density(values, root @ root.T) == pytest.approx(density)
