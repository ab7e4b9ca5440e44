"""Volumes that move with the price and with each other, where the truth is known."""

import numpy as np
import pytest

import aggfc
from aggfc.position.load.spells import spell_root
from aggfc.position.pricing.joint import normals_of, price_shocks
from aggfc.position.pricing.link import SIGNATURE_DAYS
from tests.position.positions import flat
from tests.support import autoregression, series

OPTIONS = {"period": "M+2", "level": 90, "draws": 1000}


def windy_market(seed, days=1092):
    """Output and price depart by 30% and -20% for each unit of wind, so it earns 1 - 0.06."""
    rng = np.random.default_rng(seed)
    wind = np.repeat(autoregression(rng, days, 0.7), 24)
    price = 80 * (1 - 0.2 * wind) + 4 * autoregression(rng, len(wind), 0.9)
    output = 5 * (1 + 0.3 * wind).clip(0)
    return series(price, name="price [EUR/MWh]"), series(output, name="wind [MW]")


def test_wind_earns_less_than_base_by_its_covariance_with_the_price():
    prices, wind = windy_market(0)
    options = OPTIONS | {"period": "Y+1", "quote": "Y+1=120", "statistic": "sum"}
    row = aggfc.interval(prices, generation=wind, **options).iloc[0]
    assert row.capture_rate == pytest.approx(0.94, abs=0.015)
    assert row.forward / row.volume / 120 == pytest.approx(0.94, abs=0.015)
    base = aggfc.interval(prices, **options | {"statistic": "mean"}).expected[0]
    assert row.expected / row.volume / base == pytest.approx(row.capture_rate, abs=0.01)


def test_even_power_captures_the_base_price_and_peak_hours_their_own():
    prices = series(np.tile(np.repeat([40.0, 70, 40], [8, 12, 4]), 400), name="price [EUR/MWh]")
    rows = aggfc.interval(
        prices, profile=flat(3, "2025-01-01", "2026-01-01"), hours=["base", "peak"], **OPTIONS
    )
    np.testing.assert_allclose(rows.capture_rate, [1, 70 / 55], rtol=1e-3)


def test_a_price_near_zero_has_no_capture_rate():
    prices, wind = windy_market(0, 420)
    assert np.isnan(aggfc.interval(prices - 80, load=wind, **OPTIONS).capture_rate[0])


def test_a_windy_month_is_a_cheap_one_so_revenue_varies_less_than_its_parts():
    prices, wind = windy_market(1, 728)
    unrelated, options = windy_market(2, 728)[1], OPTIONS | {"statistic": "sum"}
    linked, apart = (aggfc.interval(prices, load=w, **options).iloc[0] for w in (wind, unrelated))
    assert linked.upper - linked.lower < 0.85 * (apart.upper - apart.lower)


@pytest.mark.parametrize("method", ["adaptive", "adj"])
def test_opposite_positions_in_one_market_cancel_in_every_draw(method):
    prices, curve = windy_market(3, 400)[0], flat(1, "2025-01-01", "2026-01-01")
    curve[curve.index.hour < 9] = 4
    sites = {"a": {"profile": curve}, "b": {"profile": 5 - curve}, "c": {"profile": 0 * curve - 5}}
    rows = aggfc.interval(prices, site=sites, method=method, statistic="sum", **OPTIONS)
    width = (rows.upper - rows.lower).set_axis(rows.site)
    assert width["total"] < 1e-3 * width["c"]


def test_meters_move_together_as_far_as_they_did():
    prices, (one, other) = windy_market(4, 420)[0], (windy_market(s, 420)[1] for s in (5, 6))

    def share_of_added_widths(second):
        sites = {"a": {"load": one}, "b": {"load": second}}
        rows = aggfc.interval(prices, site=sites, statistic="sum", **OPTIONS)
        widths = (rows.volume_upper - rows.volume_lower).to_numpy()
        return widths[2] / widths[:2].sum()

    assert share_of_added_widths(2 * one) == pytest.approx(1, abs=0.01)
    assert share_of_added_widths(other) == pytest.approx(0.5**0.5, abs=0.1)


def test_pools_of_normals_correlate_as_their_signatures_do():
    one, noise = np.random.default_rng(0).normal(size=(2, SIGNATURE_DAYS))
    other = 0.6 * one + 0.8 * noise
    found = np.corrcoef(normals_of(one), normals_of(7 * other))[0, 1]
    assert found == pytest.approx(np.corrcoef(one, other)[0, 1], abs=0.04)


def test_the_news_in_a_random_walk_are_its_steps():
    steps = np.random.default_rng(0).normal(size=(6, 4000))
    found = price_shocks((100 + steps.cumsum(axis=0)).astype(np.float32))
    np.testing.assert_allclose(found @ steps.T / 4000, np.eye(6), atol=0.06)


def test_spells_by_block_have_the_law_of_single_days():
    rng, weights = np.random.default_rng(0), np.repeat(np.eye(3), [1, 7, 3], axis=1)
    days = np.zeros((14, 100_000))
    for day in range(1, 14):
        days[day] = 0.8 * days[day - 1] + 0.6 * rng.standard_normal(100_000)
    root = spell_root(weights, 0.8, days_unseen=2)
    np.testing.assert_allclose(root @ root.T, np.cov(weights @ days[3:]), rtol=0.04)
