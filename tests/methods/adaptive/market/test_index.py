"""Drivers: what is kept, and what a scenario does."""

import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.methods.adaptive.level.candidates import fit_level
from tests.support import BOUNDS, autoregression, heard, series

pytestmark = pytest.mark.filterwarnings("ignore::aggfc.AggfcWarning")
DAYS = 1461


def fuel(rng, level, days=DAYS, volatility=0.02):
    return series(level * np.exp(np.cumsum(rng.normal(0, volatility, days))), "2022-01-01", "D")


def economy(seed, days=DAYS):
    """Power is 20 + 1.9 gas + 0.4 carbon, and has nothing to do with coal."""
    rng = np.random.default_rng(seed)
    fuels = pd.DataFrame(
        {
            "gas [EUR/MWh]": fuel(rng, 35, days),
            "carbon [EUR/t]": fuel(rng, 140, days),
            "coal [USD/t]": fuel(rng, 100, days),
        }
    )
    prices = 20 + fuels @ [1.9, 0.4, 0] + 2 * autoregression(rng, days, 0.6)
    return prices.rename("price"), fuels[fuels.index.day_of_week < 5]


def scenario(value, first="2026-01-01", last="2026-12-31", name="gas [EUR/MWh]"):
    return pd.DataFrame({name: value}, pd.date_range(first, last, tz="UTC"))


@pytest.fixture(scope="module")
def fitted():
    prices, fuels = economy(0)
    return aggfc.fit(prices, drivers=fuels), fuels.iloc[-1]


def ask(model, period="2026-Q2", **options):
    return aggfc.interval(model=model, period=period, level=90, **options).iloc[0]


def test_the_true_drivers_are_kept_with_their_true_effects(fitted):
    fit = fitted[0].fits[0].fit
    effects = fit.drivers.index.coefficients * fit.transform.scale
    assert [name.split()[0] for name in fit.covariates] == ["gas", "carbon"]
    np.testing.assert_allclose(effects, [1.9, 0.4], atol=0.08)
    assert f"1 EUR/MWh of gas adds {effects[0]:.3g}" in fit.describe()["Drivers"]


def test_unrelated_trends_are_seldom_kept():
    kept = []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        prices = fuel(rng, 80) + 6 * autoregression(rng, DAYS, 0.6)
        kept.append(
            bool(aggfc.fit(prices, drivers=fuel(rng, 30).rename("gas")).fits[0].fit.drivers)
        )
    assert sum(kept) <= 4


def test_a_scenario_passes_through_and_removes_only_its_own_uncertainty(fitted):
    model, last = fitted
    gas, carbon = last.iloc[:2]
    free, same, dear = ask(model), *(ask(model, future_drivers=scenario(k * gas)) for k in (1, 2))
    both = ask(model, future_drivers=scenario(gas).assign(**{"carbon [EUR/t]": carbon}))
    assert dear.point - same.point == pytest.approx(1.9 * gas, rel=0.12)
    assert both.point == pytest.approx(20 + 1.9 * gas + 0.4 * carbon, rel=0.04)
    widths = [row.upper - row.lower for row in (free, same, both)]
    assert widths[0] > 1.05 * widths[1] and widths[1] > 2 * widths[2]


def test_quotes_do_not_undo_a_scenario(fitted):
    model, last = fitted
    quote = {"2026-Q2": float(ask(model).expected)}
    alone, quoted = (
        ask(model, future_drivers=scenario(4 * last.iloc[0]), quote=q) for q in ({}, quote)
    )
    assert alone.point == pytest.approx(20 + 4 * 1.9 * last.iloc[0] + 0.4 * last.iloc[1], rel=0.08)
    assert quoted.point == pytest.approx(alone.point, rel=0.03)


def test_a_scenario_and_quotes_that_agree_count_once(fitted):
    model, last = fitted
    known = scenario(2 * last.iloc[0]).assign(**{"carbon [EUR/t]": last.iloc[1]})
    alone = ask(model, future_drivers=known)
    both = ask(model, future_drivers=known, quote={"2026-Q2": float(alone.expected)})
    assert both.point == pytest.approx(alone.point, rel=0.03)


def test_beside_a_scenario_quotes_are_held_against_paths_within_the_cap():
    prices, fuels = economy(0)
    # Turned round in time, this history ends at its highest price, so the cap binds on many paths.
    days = len(prices) - prices.argmax()
    prices, fuels = (
        each.reindex(prices.index).ffill()[::-1][:days].set_axis(prices.index[-days:])
        for each in (prices, fuels)
    )
    model = aggfc.fit(prices, drivers=fuels, cap=prices.max())
    asked = {"period": "2027", "quote": {"2027": 0.7 * prices.max()}}
    over_soon = scenario(fuels.iloc[-1, 0], "2026-01-01", "2026-01-02")
    alone, both = ask(model, **asked), ask(model, **asked, future_drivers=over_soon)
    assert model.fits[0].fit.covariates
    assert both.expected == pytest.approx(alone.expected, rel=0.02)


def test_a_bad_tick_on_the_last_friday_is_passed_over():
    prices, fuels = economy(2)
    spoilt = fuels.copy()
    spoilt.loc["2025-12-26"] *= 3
    options = {"as_of": "2025-12-29", "period": "Q+1"}
    plain, other = (aggfc.interval(prices, drivers=d, **options).point[0] for d in (fuels, spoilt))
    assert other == pytest.approx(plain, rel=0.02)


def test_before_and_after_a_scenario_the_driver_is_open(fitted):
    model, last = fitted
    known = scenario(last.iloc[0], "2026-04-01", "2026-06-30")
    known["carbon [EUR/t]"] = last.iloc[1]
    shares = {}
    for period in ("2026-Q1", "2026-Q2", "2026-Q4"):
        free, given = ask(model, period), ask(model, period, future_drivers=known)
        shares[period] = (given.upper - given.lower) / (free.upper - free.lower)
    assert shares["2026-Q1"] > 0.95 and shares["2026-Q2"] < 0.45 < shares["2026-Q4"] < 0.85


def test_the_drivers_own_uncertainty_stays_in_the_interval():
    hits = []
    for seed in range(50):
        prices, fuels = economy(seed, 819)
        origin = str(prices.index[728].date())
        options = {"start": origin, "end": origin, "horizon": "13w", "level": 80, "draws": 400}
        hits.append(aggfc.backtest(prices, drivers=fuels, **options).covered.item())
    assert 0.7 <= np.mean(hits) <= 0.96


def test_a_driver_that_is_too_short_or_has_stopped_is_named_and_changes_nothing():
    prices, fuels = economy(1)
    for part in (fuels["2025-10":], fuels[:"2025-11"]):
        table, said = heard(aggfc.interval, prices, drivers=part, period="Q+1")
        assert "drivers are left out" in said
        pd.testing.assert_frame_equal(table[BOUNDS], aggfc.interval(prices, period="Q+1")[BOUNDS])


def test_weak_evidence_gives_a_driver_only_part_of_its_effect(monkeypatch):
    monkeypatch.setattr("aggfc.methods.adaptive.market.index.standard_errors_gained", lambda *_: 1)
    prices, fuels = economy(0)
    fit = aggfc.fit(prices, drivers=fuels).fits[0].fit
    assert fit.drivers.index.coefficients[0] * fit.transform.scale == pytest.approx(0.95, abs=0.05)


def test_unrelated_fuels_are_seldom_kept_beside_the_true_one():
    counts = []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        fuels = pd.DataFrame(
            {name: fuel(rng, 35) for name in ("gas", "oil", "coal", "wood", "peat")}
        )
        prices = (20 + 2 * fuels.gas + 8 * autoregression(rng, DAYS, 0.8)).rename("price")
        counts.append(len(aggfc.fit(prices, drivers=fuels).fits[0].fit.covariates))
    assert min(counts) == 1 and np.mean(counts) < 2


def test_a_smooth_index_may_be_all_random_walk():
    level = fit_level(np.cumsum(np.random.default_rng(0).normal(0, 0.02, 1456)), 0, None)
    assert level.drift(365, usual=True) == pytest.approx(1.2 * 0.02 * 365**0.5, rel=0.1)
