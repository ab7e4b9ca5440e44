"""The total of several sites, against what each gives alone and against closed forms."""

import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.spans import DAY, WEEK
from aggfc.sites.dependence import price_correlations, weekly_prices
from tests.sites.conftest import DAYS, daily_prices, flat, meter
from tests.support import BOUNDS, autoregression, heard

COST = {"period": "2027-01", "statistic": "sum", "level": 90, "draws": 2000}
HOME = daily_prices(0)


def by_site(prices=None, **options):
    return aggfc.interval(prices, **COST | options).set_index("site")


def width(rows):
    return rows.upper - rows.lower


def test_sites_in_one_market_net_out_like_one_position():
    rows = by_site(HOME, site={"a": {"profile": flat(10)}, "b": {"profile": flat(-4)}})
    alone = aggfc.interval(HOME, profile=flat(6), **COST).iloc[0]
    figures = [*BOUNDS, "expected", "volume"]
    np.testing.assert_allclose(
        *(each[figures].astype(float) for each in (rows.loc["total"], alone)), rtol=0.01
    )
    np.testing.assert_allclose(rows.risk_share, [1000 / 6, -400 / 6, 100], rtol=1e-4)


def test_each_site_keeps_the_interval_that_it_has_alone():
    sites = {
        "a": {"prices": HOME, "load": meter(1)},
        "b": {"prices": daily_prices(1), "profile": flat(2)},
    }
    rows = by_site(site=sites)
    for name, options in sites.items():
        alone = aggfc.interval(**options, **COST).iloc[0]
        np.testing.assert_allclose(
            rows.loc[name, BOUNDS].astype(float), alone[BOUNDS].astype(float)
        )


@pytest.mark.parametrize("sign", [1, -1], ids=["sum", "spread"])
@pytest.mark.parametrize("correlation", [0, 0.9])
def test_the_width_of_a_total_follows_the_true_correlation(correlation, sign):
    abroad = {"prices": daily_prices(1, correlation), "profile": flat(10 * sign)}
    a, b, total = width(by_site(site={"a": {"prices": HOME, "profile": flat(10)}, "b": abroad}))
    assert total == pytest.approx(np.sqrt(a**2 + b**2 + 2 * sign * correlation * a * b), rel=0.15)


def test_the_same_prices_under_two_fits_still_cancel():
    sites = {"a": {"profile": flat(10)}, "b": {"prices": HOME.copy(), "profile": flat(-10)}}
    rows = by_site(HOME, site=sites, period="W+1..W+12")
    assert (width(rows.loc["total"]).to_numpy() < 0.02 * width(rows.loc["a"]).to_numpy()).all()


def test_shared_seasons_are_no_dependence_and_lasting_moves_count_far_ahead():
    rng, count = np.random.default_rng(3), len(DAYS)
    season, lasting = (
        0.5 * np.sin(2 * np.pi * np.arange(count) / 365.25),
        autoregression(rng, count, 0.995),
    )

    def found(shared):
        values = (60 * np.exp(shared + 0.15 * autoregression(rng, count, 0.7)) for _ in "ab")
        markets = (Dataset(Timeline(0, DAY), each[:, None], ("p",), ("",)) for each in values)
        return price_correlations(
            np.array(list(map(weekly_prices, markets))), np.array([1, 26]) * WEEK
        )[:, 0, 1]

    assert abs(found(season)[0]) < 0.2 and found(season)[1] < 0.6
    near, far = found(0.3 * lasting)
    assert near < 0.4 and far > 0.8


def test_a_saved_draw_is_one_future_over_sites_and_windows(tmp_path):
    sites = {
        "a": {"prices": HOME, "load": meter(1)},
        "b": {"prices": 4 * daily_prices(1, 0.8), "profile": flat(5), "exchange_rate": 0.25},
    }
    rows = by_site(site=sites, period="2027-01..2027-03,2027-Q1", save_draws=tmp_path / "d.parquet")
    draws = {
        name: each.iloc[:, 3:-1].to_numpy()
        for name, each in pd.read_parquet(tmp_path / "d.parquet").groupby("site")
    }
    np.testing.assert_allclose(draws["a"] + draws["b"], draws["total"], rtol=1e-6)
    np.testing.assert_allclose(draws["total"][:, :3].sum(axis=1), draws["total"][:, 3], rtol=2e-3)
    total = rows.loc["total"]
    np.testing.assert_allclose(
        np.quantile(draws["total"], [0.5, 0.05, 0.95], 0).T, total[BOUNDS], rtol=0.04
    )


def test_other_money_and_other_units_of_energy_come_to_the_same_rows():
    options = {"statistic": "mean", "above": 65, "explain": True}
    same = {"prices": daily_prices(1, 0.5), "profile": flat(5), "fee": 8, "quote": "2027-01=70"}
    cents = same | {"prices": (same["prices"] / 10).rename("price [ct/kWh]"), "exchange_rate": 0.01}
    cents |= {"fee": 0.8, "quote": "2027-01=7"}
    plain, converted = (
        by_site(
            site={"a": {"prices": HOME, "profile": flat(10)}, "b": other}, **options
        ).select_dtypes("number")
        for other in (same, cents)
    )
    pd.testing.assert_frame_equal(plain, converted, rtol=2e-3, atol=2e-3)
    assert plain.expected["total"] == pytest.approx(
        (2 * plain.expected["a"] + plain.expected["b"]) / 3
    )
    assert plain.filter(like="_part").loc["total"].sum() == pytest.approx(plain.point["total"])


def test_a_band_for_all_windows_is_wider():
    sites = {
        name: {"prices": daily_prices(seed), "profile": flat(5)} for seed, name in enumerate("ab")
    }
    single, band = (
        by_site(site=sites, period="M+1..M+6", simultaneous=on).loc["total"] for on in (False, True)
    )
    assert (width(band).to_numpy() > 1.15 * width(single).to_numpy()).all()


def test_markets_that_end_on_different_days_share_the_latest_origin():
    sites = {
        "a": {"prices": HOME[:"2026-11-28"], "profile": flat(1)},
        "b": {"prices": daily_prices(1), "profile": flat(1)},
    }
    rows, said = heard(by_site, site=sites, period="M+1")
    assert set(rows.period) == {"2027-01"} and rows.origin.nunique() == 1
    assert "warning: a: the last price before the origin is" in said


@pytest.mark.parametrize(
    ("other", "options", "error", "said"),
    [
        ({"prices": daily_prices(1, unit="PLN/MWh")}, {}, aggfc.UsageError, "Add an exchange-rate"),
        ({"profile": None}, {}, aggfc.UsageError, 'for the site "b": there is no volume'),
        ({"tz": "Mars"}, {}, aggfc.UsageError, 'for the site "b": "Mars" is not a time zone'),
        ({}, {"method": "qtl"}, aggfc.UsageError, "qtl cannot serve sites"),
    ],
)
def test_what_cannot_be_added_is_refused(other, options, error, said):
    with pytest.raises(error, match=said):
        by_site(
            HOME, site={"a": {"profile": flat(1)}, "b": {"profile": flat(1)} | other}, **options
        )


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"statistic": "mean"}, "over all sites, 2027-01 has a volume near zero"),
        ({"period": None}, "not the same at every site"),
    ],
)
def test_a_total_that_means_nothing_is_left_out(options, said):
    sites = {
        "a": {"profile": flat(5)},
        "b": {"profile": pd.DataFrame({"period": ["2027-01"], "mw": -5})},
    }
    with pytest.warns(aggfc.AggfcWarning, match=said):
        assert list(by_site(HOME, site=sites, **options).index) == ["a", "b"]


def test_defaults_that_count_twice_or_in_two_markets_are_named():
    hedges = pd.DataFrame({"period": ["2027"], "mw": 1, "price": 60})
    sites = {name: {"prices": daily_prices(seed)} for seed, name in enumerate("ab")}
    _, said = heard(
        by_site, site=sites, profile=flat(2), hedges=hedges, quote="2027-01=61", ppa_price=50
    )
    assert "the sites a, b have the same hedges" in said and "but the same quotes" in said


@pytest.mark.parametrize("abroad", [False, True], ids=["one market", "two markets"])
def test_loads_that_moved_together_go_on_doing_so(abroad):
    def added_share(partner):
        sites = {
            "a": {"prices": HOME, "load": meter(1)},
            "b": {"prices": daily_prices(5) if abroad else HOME, "load": partner},
        }
        rows = by_site(site=sites)
        a, b, total = rows.volume_upper - rows.volume_lower
        return total / (a + b)

    assert added_share(meter(1) + 0.2 * meter(2)) > 0.9
    assert 0.6 < added_share(meter(2)) < 0.82


@pytest.mark.parametrize("statistic", ["sum", "mean"])
def test_a_plant_counts_the_same_in_a_site_of_its_own(statistic):
    hedges = pd.DataFrame({"period": ["2027"], "mw": 1, "price": 55})
    works, park = (
        {"load": meter(1), "fee": 20, "hedges": hedges},
        {"generation": meter(2, 3), "ppa_price": 40},
    )
    apart = by_site(HOME, site={"works": works, "park": park}, statistic=statistic).loc["total"]
    together = aggfc.interval(HOME, **works, **park, **COST | {"statistic": statistic}).iloc[0]
    figures = [*BOUNDS, "expected", "volume", "volume_upper", "open_volume", "hedged_share"]
    np.testing.assert_allclose(
        apart[figures].astype(float), together[figures].astype(float), rtol=0.01
    )
