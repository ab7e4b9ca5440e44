"""What the top level and a model pass on to a site never changes its money in silence."""

import numpy as np
import pytest

import aggfc
from tests.support import heard, series

RNG = np.random.default_rng(0)
PRICES = series(100 + RNG.normal(0, 5, 420), step="D", name="price [EUR/MWh]")
LOAD = series(10 + RNG.normal(0, 0.2, 420), step="D", name="load [MW]")
ASKED = {"period": "2025-04", "statistic": "sum", "level": 90, "draws": 200}


@pytest.fixture(scope="module")
def model():
    return aggfc.fit(PRICES, site={"a": {"load": LOAD}, "b": {"load": 2 * LOAD}})


@pytest.mark.parametrize(
    "other",
    [
        {"prices": (PRICES / 1000).rename("price [EUR/kWh]")},
        {"prices": (4 * PRICES).rename("price [PLN/MWh]"), "exchange_rate": 0.25},
    ],
)
def test_a_fee_does_not_pass_into_another_unit(other):
    sites = {"a": {"load": LOAD}, "b": {"load": LOAD} | other}
    with pytest.raises(aggfc.UsageError, match=r'"b" .* the fee of the top level does not fit'):
        aggfc.interval(PRICES, fee=40, site=sites, **ASKED)


def test_a_fee_beside_a_model_reaches_its_sites(model):
    total = aggfc.interval(model=model, fee=40, **ASKED).iloc[-1]
    assert total.fee_cost == pytest.approx(40 * 720 * 30, rel=0.02)


def test_a_total_of_fewer_sites_than_the_model_holds_is_named(model):
    assert "also holds b" in heard(aggfc.interval, model=model, site={"a": {}}, **ASKED)[1]


def test_a_reading_option_cannot_change_a_stored_meter(model):
    with pytest.raises(aggfc.AggfcError, match="Give --load too"):
        aggfc.interval(model=model, load_read="scale=0.3", **ASKED)


def test_a_meter_of_the_top_level_that_counts_twice_is_named():
    sites = {"works": {}, "park": {"generation": LOAD}}
    said = heard(aggfc.interval, PRICES, load=LOAD, site=sites, **ASKED)[1]
    assert "works, park have the same load" in said
