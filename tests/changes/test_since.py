"""`--since`: the earlier figure is that run's own, and each cause gets what it brought."""

import numpy as np
import pandas as pd
import pytest

import aggfc
from tests.position.positions import PRICE_PER_COLD, cold_market, flat, written
from tests.support import autoregression, series

MARKET = cold_market(420)
NOW, THEN = "2025-02-03", "2025-01-27"
OPTIONS = {"as_of": NOW, "since": "1w", "period": "2025-03", "level": 90, "draws": 600}
CAUSES = ["quotes", "drivers", "weather", "prices", "volume", "hedges"]
PROFILE = flat(10, "2025-01-01", "2026-01-01")


def table(prices=MARKET.prices, **options):
    return aggfc.interval(prices, **OPTIONS | options)


def changes(row, *moved):
    """The parts, which must add up, and be zero but for the prices' and those that `moved`."""
    parts = row[[f"change_{cause}" for cause in CAUSES]].astype(float).set_axis(CAUSES)
    assert row.previous + parts.sum() == pytest.approx(row.expected, rel=1e-9)
    assert not parts.drop(["prices", *moved]).any()
    return parts


def quotes(tmp_path, then, now):
    text = f"date,contract,price\n2025-01-24,2025-03,{then}\n2025-01-31,2025-03,{now}\n"
    return written(tmp_path, text, "quotes.csv")


@pytest.mark.parametrize("since", ["1w", THEN])
@pytest.mark.parametrize("position", [{}, {"load": MARKET.load, "weather": MARKET.weather}])
def test_previous_is_that_run_for_the_same_delivery(since, position):
    now = table(period="M+0,M+1", since=since, **position)
    then = table(period="2025-02,2025-03", as_of=THEN, since=None, **position)
    previous = now[["previous", "previous_lower", "previous_upper"]]
    np.testing.assert_allclose(previous, then[["expected", "lower", "upper"]], rtol=1e-12)
    plain = table(period="M+0,M+1", since=None, **position)
    pd.testing.assert_frame_equal(now[plain.columns], plain)
    assert (now.since == then.origin).all()
    changes(now.iloc[0], *(["weather", "volume"] if position else []))


def test_a_horizon_is_compared_over_the_same_days():
    then = table(period="2025-02-03..2025-02-16", as_of=THEN, since=None)
    assert table(period=None, horizon="2w").previous[0] == pytest.approx(then.expected[0])


def test_a_quote_gets_its_move_and_an_unchanged_one_nothing(tmp_path):
    parts = changes(table(forwards=quotes(tmp_path, 70, 58)).iloc[0], "quotes")
    assert -12 < parts.quotes < -7
    assert abs(parts.prices) < 2
    changes(table(forwards=quotes(tmp_path, 70, 70)).iloc[0])


def test_typed_quotes_and_undated_hedges_count_as_unchanged(tmp_path):
    hedges = written(tmp_path, "period,mw,price\nM+1,10,90\n")
    row = table(quote="M+1=90", profile=PROFILE, hedges=hedges).iloc[0]
    assert changes(row).prices == pytest.approx(0, abs=1e-9)
    assert row.previous == pytest.approx(90)
    assert table(quote="M+1=90").previous[0] > 78


def test_a_rise_in_gas_that_prices_followed_is_put_down_to_gas():
    rng = np.random.default_rng(0)
    gas = 30 * np.exp(np.cumsum(rng.normal(0, 0.02, 728)))
    gas[-7:] = 1.3 * gas[-8]
    days = pd.date_range("2023-01-02", periods=728, tz="UTC")
    prices = pd.Series(2 * gas + 2 * autoregression(rng, 728, 0.3), days, name="price")
    options = {"as_of": None, "period": "2025-02"}
    parts = changes(
        table(prices, drivers=pd.Series(gas, days, name="gas"), **options).iloc[0], "drivers"
    )
    assert parts.drivers == pytest.approx(0.6 * gas[-8], rel=0.35)
    assert abs(parts.prices) < 0.4 * parts.drivers
    gas[-7:] = gas[-8]
    changes(table(prices, drivers=pd.Series(gas, days, name="gas"), **options).iloc[0])


def test_a_cold_week_in_a_period_under_way_is_put_down_to_the_weather():
    week = slice("2025-01-13", "2025-01-19")
    prices, weather = MARKET.prices.copy(), MARKET.weather.copy()
    prices[week] += 2 * PRICE_PER_COLD
    weather[week] -= 2 * 4
    options = {"as_of": "2025-01-20", "period": "2025-01"}
    cold, usual = (
        changes(table(p, weather=w, **options).iloc[0], "weather")
        for p, w in ((prices, weather), (MARKET.prices, MARKET.weather))
    )
    assert cold.weather - usual.weather > 0.9 * 2 * PRICE_PER_COLD * 7 / 31
    assert abs(cold.prices - usual.prices) < 0.25 * (cold.weather - usual.weather)


def test_a_new_hedge_gets_its_price_less_the_expected_one(tmp_path):
    hedges = written(
        tmp_path, "traded,period,mw,price\n2024-12-01,2025,2,50\n2025-01-29,2025,3,90\n"
    )
    row = table(profile=PROFILE, hedges=hedges, statistic="sum").iloc[0]
    base = table().expected[0]
    assert changes(row, "hedges").hedges == pytest.approx(3 * 744 * (90 - base), rel=0.01)


def test_a_load_that_has_grown_shows_as_volume_and_a_silent_meter_as_nothing():
    load = MARKET.load.copy()
    load["2025-01-06":] *= 1.5
    options = {"load": load, "statistic": "sum", "since": "4w"}
    now, then = table(**options).iloc[0], table(**options | {"as_of": "2025-01-06", "since": None})
    wanted = (now.volume - then.volume[0]) * now.expected / now.volume
    assert wanted > 0.05 * now.expected
    assert changes(now, "volume").volume == pytest.approx(wanted, rel=0.03)
    changes(table(load=load[:"2025-01-20"], statistic="sum").iloc[0])


@pytest.mark.parametrize("statistic", ["sum", "mean"])
def test_sites_and_their_total(tmp_path, statistic):
    other = series(4 * MARKET.prices.to_numpy(), name="price [PLN/MWh]")
    sites = {
        "works": {"load": MARKET.load, "fee": 30, "forwards": quotes(tmp_path, 70, 58)},
        "abroad": {"prices": other, "profile": PROFILE, "exchange_rate": 0.25},
    }
    now = table(site=sites, statistic=statistic)
    then = table(site=sites, statistic=statistic, as_of=THEN, since=None)
    assert list(now.site) == ["works", "abroad", "total"]
    np.testing.assert_allclose(now[["previous", "previous_upper"]], then[["expected", "upper"]])
    changes(now.iloc[1])
    assert changes(now.iloc[2], "quotes", "volume").quotes < 0


def test_today_stands_when_the_earlier_forecast_cannot_be_made():
    with pytest.warns(aggfc.AggfcWarning, match="no comparison with 2025-01-06.*needs 8 weeks"):
        row = table(load=MARKET.load["2024-12-01":], since="4w", period="2025-W07").iloc[0]
    assert row.expected > 0
    assert row.filter(regex="previous|change").isna().all()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"since": "soon"}, "neither a length of time nor a date"),
        ({"since": "2025-03-01"}, "not before the origin"),
        ({"since": "5y"}, "more than 2 years"),
        ({"method": "naive"}, "naive cannot serve --since"),
    ],
)
def test_what_cannot_be_compared_is_refused(options, said):
    with pytest.raises(aggfc.UsageError, match=said):
        table(**options)


def test_saved_forecasts_are_scored_with_or_without_a_comparison(tmp_path):
    table(period="2025-W06", output=tmp_path / "a.csv")
    table(period="2025-W06", output=tmp_path / "b.csv", as_of=THEN, since=None)
    scores = aggfc.backtest(MARKET.prices, forecasts=tmp_path)
    assert scores.actual.tolist() == pytest.approx([MARKET.prices[NOW:"2025-02-09"].mean()] * 2)
    assert "since" not in scores


def test_a_model_has_no_earlier_fit():
    with pytest.raises(aggfc.UsageError, match="Give the files instead"):
        aggfc.interval(model=aggfc.fit(MARKET.prices), since="1w")


def test_a_quote_moves_only_what_is_still_to_be_delivered():
    """March began between the two origins and is no longer quoted. Only April moves."""
    noise = np.random.default_rng(1).normal(0, 5, 799)
    prices = series(100 + noise, "2023-01-01", "D", name="price [EUR/MWh]")
    rows = [("2025-02-21", "2025-03", 100), ("2025-02-21", "2025-04", 100)]

    def run(price):
        quotes = pd.DataFrame([*rows, ("2025-03-07", "2025-04", price)])
        quotes.columns = ["date", "contract", "price"]
        asked = {"period": "2025-03", "since": "2w", "level": 90, "draws": 400}
        return aggfc.interval(prices, forwards=quotes, **asked).iloc[0]

    moved, still = run(130), run(100)
    assert moved.change_quotes == pytest.approx(moved.expected - still.expected, rel=0.5)
