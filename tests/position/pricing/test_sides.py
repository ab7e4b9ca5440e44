import numpy as np
import pytest

import aggfc
from aggfc.position.pricing.sides import split_sides
from tests.support import BOUNDS, make_market, series

PRICES = make_market(weeks=20).prices


def cost(curve, **options):
    profile = series(curve, PRICES.index[-1] + PRICES.index.freq, name="load [MW]")
    options = {"statistic": "sum", "level": 90, "draws": 1000} | options
    return aggfc.interval(PRICES, profile=profile, **options).iloc[0]


def test_the_sides_of_any_weights_give_back_their_sums():
    rng = np.random.default_rng(0)
    weights = rng.normal(size=(6, 30)) + np.array([0, 9, -9, 0, 1, 0])[:, None]
    weights[3] = 0
    paths, divisor = rng.random((5, 30)), rng.normal(size=6)
    sides = split_sides(weights, divisor)
    assert (sides.weights >= 0).all()
    np.testing.assert_allclose(sides.weights.sum(axis=1), 1)
    np.testing.assert_allclose(sides.sums(paths @ sides.weights.T), paths @ weights.T / divisor)


@pytest.mark.parametrize("method", ["adaptive", "adj", "qtl"])
def test_selling_by_night_what_is_bought_by_day_costs_the_spread(method):
    hour = np.arange(168)
    peak = (hour < 120) & (hour % 24 >= 8) & (hour % 24 < 20)
    net = np.where(peak, 1, -60 / 108)
    row = cost(net, method=method)
    assert row.volume == pytest.approx(0, abs=1e-9)
    assert row.lower < 60 * 12 < row.upper
    assert row.upper - row.lower < cost(np.abs(net), method=method)[["lower", "upper"]].diff().upper
    with pytest.raises(aggfc.DataError, match=r"volume near zero.*--statistic sum"):
        cost(net, method=method, statistic="mean")


@pytest.mark.parametrize("method", ["adaptive", "qtl"])
def test_a_sale_mirrors_a_purchase(method):
    curve = 1.0 + np.arange(168) % 3
    bought, sold = (cost(sign * curve, method=method)[BOUNDS].astype(float) for sign in (1, -1))
    np.testing.assert_allclose(sold, -bought[["point", "upper", "lower"]])
    mean = cost(-curve, method=method, statistic="mean")[BOUNDS].astype(float)
    np.testing.assert_allclose(mean, bought / curve.sum())


def test_a_signed_cost_is_scored_as_the_direct_sum():
    curve = series(np.sin(np.arange(len(PRICES))), name="net [MW]")
    options = {"horizon": "1w", "start": "2024-04-01", "end": "2024-04-01", "draws": 200}
    rows = aggfc.backtest(PRICES, profile=curve, statistic="sum", **options)
    assert rows.actual[0] == pytest.approx((curve * PRICES)["2024-04-01":"2024-04-07"].sum())


def test_a_curve_may_be_plain_weights_but_not_in_an_unknown_unit():
    curve = series(1.0 + np.arange(168) % 3, PRICES.index[-1] + PRICES.index.freq)
    shares, power = (
        aggfc.interval(PRICES, profile=curve.rename(name), draws=200)
        for name in ("share [%]", "load [kW]")
    )
    np.testing.assert_allclose(shares[BOUNDS], power[BOUNDS])
    with pytest.raises(aggfc.DataError, match=r'row 1: .*unknown unit "GJ".*--profile-unit'):
        aggfc.interval(PRICES, profile=curve.rename("heat [GJ]"))
