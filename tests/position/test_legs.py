"""Fees, shares and generation, each against what the same bill comes to by hand."""

import numpy as np
import pandas as pd
import pytest

import aggfc
from tests.position.positions import cold_market, flat, written
from tests.support import BOUNDS

MARKET = cold_market(420)
PLANT = (0.3 * cold_market(420, seed=1).load).clip(0).rename("output [MW]")
OPTIONS = {"period": "2025-03", "statistic": "sum", "level": 90, "draws": 400}
JANUARY = {"start": "2024-12-23", "end": "2024-12-23", "period": "2025-01"}


def row(**options):
    return aggfc.interval(MARKET.prices, **OPTIONS | options).iloc[0]


def test_a_fee_is_paid_on_what_is_taken_and_not_refunded_on_what_is_fed_in():
    profile = flat(10, "2025-03-01", "2025-04-01")
    profile.iloc[:100] = -4
    plain, charged = row(profile=profile), row(profile=profile, fee=35)
    assert charged.fee_cost == pytest.approx(644 * 10 * 35)
    np.testing.assert_allclose((charged[BOUNDS] - plain[BOUNDS]).tolist(), charged.fee_cost)


def test_a_fee_follows_an_uncertain_load():
    plain, charged = (row(load=MARKET.load, statistic="mean", **fee) for fee in ({}, {"fee": 35}))
    ends = [*BOUNDS, "expected"]
    np.testing.assert_allclose((charged[ends] - plain[ends]).tolist(), 35, rtol=1e-4)


@pytest.mark.parametrize("flow", ["load", "generation"])
@pytest.mark.parametrize("share", [100, 40])
def test_a_share_fixes_that_much_of_whatever_flows(tmp_path, flow, share):
    hedges = written(tmp_path, f"period,share,price\n2025,{share}%,55\n")
    plain, fixed = (row(**{flow: PLANT}, statistic="mean", **h) for h in ({}, {"hedges": hedges}))
    ends, open_share = [*BOUNDS, "expected"], 1 - share / 100
    wanted = open_share * plain[ends].astype(float) + (1 - open_share) * 55
    np.testing.assert_allclose(fixed[ends].tolist(), wanted, rtol=1e-4)
    assert fixed.hedged_share == pytest.approx(share)
    assert fixed.capture_rate == pytest.approx(plain.capture_rate, rel=1e-4)


def test_a_share_of_generation_may_be_written_as_a_sale(tmp_path):
    hedges = written(tmp_path, "period,side,share,price\n2025,sell,70%,55\n2025,buy,20%,55\n")
    assert row(generation=PLANT, hedges=hedges).hedged_share == pytest.approx(50)


def test_generation_alone_is_a_revenue_and_its_mean_is_the_price_earned():
    as_load, sold = row(load=PLANT), row(generation=PLANT)
    assert (sold.volume, sold.generation) == pytest.approx((-as_load.volume, as_load.volume))
    assert sold.expected == pytest.approx(-as_load.expected, rel=1e-4)
    assert sold.upper < 0 < row(generation=PLANT, statistic="mean").lower


def test_a_ppa_replaces_spot_purchases_by_its_own_price():
    alone, plant = row(load=MARKET.load), row(generation=PLANT)
    both = row(load=MARKET.load, generation=PLANT, ppa_price=65)
    assert both.volume == alone.volume
    assert both.ppa_cost == pytest.approx(65 * plant.generation)
    assert both.expected == pytest.approx(alone.expected + plant.expected + both.ppa_cost, rel=1e-5)


def test_a_backtest_scores_the_whole_bill(tmp_path):
    hedges = written(tmp_path, "period,share,price\n2025,25%,50\n")
    bill = {"load": MARKET.load, "generation": PLANT, "fee": 30, "ppa_price": 65, "hedges": hedges}
    found = aggfc.backtest(MARKET.prices, **OPTIONS | JANUARY | bill).iloc[0]
    load, plant, price = (each["2025-01"] for each in (MARKET.load, PLANT, MARKET.prices))
    by_hand = (0.75 * load - plant) * price + load * (30 + 0.25 * 50) + 65 * plant
    assert found.actual == pytest.approx(by_hand.sum())
    assert found.actual_volume == pytest.approx(load.sum())

    saved = tmp_path / "saved.csv"
    aggfc.interval(
        MARKET.prices, **OPTIONS | bill | {"period": "2025-01"}, as_of="2024-12-23", output=saved
    )
    assert aggfc.backtest(MARKET.prices, forecasts=saved, **bill).actual[0] == pytest.approx(
        found.actual
    )
    with pytest.raises(aggfc.DataError, match="--fee"):
        aggfc.backtest(MARKET.prices, forecasts=saved, **bill | {"fee": None})


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"fee": 3, "generation": PLANT}, "--load"),
        ({"ppa_price": 3, "load": PLANT}, "--generation"),
    ],
)
def test_a_price_without_its_volume_is_refused(options, remedy):
    with pytest.raises(aggfc.UsageError, match=f"Add {remedy}"):
        row(**options)


def test_daily_prices_cannot_value_an_hourly_shape(recwarn):
    daily = MARKET.prices.resample("D").mean()
    aggfc.interval(daily, load=pd.Series(5.0, MARKET.load.index, name="load [MW]"), **OPTIONS)
    assert not [each for each in recwarn if "daily" in str(each.message)]
    with pytest.warns(aggfc.AggfcWarning, match="prices are daily, but the load changes"):
        aggfc.interval(daily, load=MARKET.load, **OPTIONS)


@pytest.mark.parametrize(
    ("text", "share"),
    [
        ("period,share,price\n2025,-70%,55\n", 70),
        ("period,side,share,price\n2025,buy,20%,55\n", -20),
    ],
)
def test_the_side_of_a_plants_share_is_that_of_its_own_row(tmp_path, text, share):
    assert row(generation=PLANT, hedges=written(tmp_path, text)).hedged_share == pytest.approx(
        share
    )


def test_shares_of_a_plant_with_both_signs_need_a_side(tmp_path):
    hedges = written(tmp_path, "period,share,price\n2025-03,50%,55\n2025-12,-20%,55\n")
    with pytest.raises(aggfc.DataError, match='Add a column "side"'):
        row(generation=PLANT, hedges=hedges)


def test_a_fee_on_a_load_that_feeds_in_is_warned_of():
    with pytest.warns(aggfc.AggfcWarning, match="feeds in .* too low"):
        row(load=MARKET.load - 8, fee=40)
