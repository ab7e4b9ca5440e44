"""What `interval` says of covariates that come too short or have no effect."""

import numpy as np
import pandas as pd
import pytest

import aggfc
from tests.support import BOUNDS, autoregression, heard, series

QUICK = {"method": "clt", "horizon": "2w", "level": 80, "penalty_rule": "1se"}


@pytest.fixture(scope="module")
def daily():
    """Up to the end of 2025. The wind moves the price, and the dew does not."""
    rng = np.random.default_rng(0)
    wind, dew, noise = (series(autoregression(rng, 731, 0.5), step="D") for _ in range(3))
    return 50 - 9 * wind + noise, wind.rename("wind"), dew.rename("dew")


def ahead(name, start="2026-01-01"):
    return series(np.linspace(0, 1, 9), start, "D", name=name)


def test_weather_that_stops_early_is_named_with_its_end(daily):
    prices, wind, _ = daily
    assert "warning" not in heard(aggfc.interval, prices, wind[:-5], **QUICK)[1]
    said = heard(aggfc.interval, prices, wind[:"2025-11-30"], **QUICK)[1]
    assert "warning: the weather ends at 2025-12-01 00:00, 4.4 weeks before the prices" in said


def test_a_driver_is_late_by_its_own_spacing(daily):
    prices, wind, dew = daily
    drivers = wind[:"2025-12-10"].rename("gas").to_frame().join(dew.rename("coal"), how="outer")
    said = heard(aggfc.fit, prices, drivers=drivers)[1]
    assert 'well before the prices: "gas" on 2025-12-10. ' in said
    monthly = wind[:"2025-11-30"].resample("MS").mean()
    assert "well before" not in heard(aggfc.fit, prices, drivers=monthly)[1]


def test_weather_that_the_fit_dropped_has_no_effect_and_that_is_said(daily):
    prices, wind, dew = daily
    assert "o effect" not in heard(aggfc.interval, prices, wind, **QUICK)[1]
    without, said = heard(aggfc.interval, prices, dew, **QUICK)
    assert "The fit of clt found no use for the weather" in said
    model = aggfc.fit(prices, dew, method="clt", penalty_rule="1se")
    table, said = heard(aggfc.interval, model=model, future_weather=ahead("dew"), **QUICK)
    assert "warning: --future-weather has no effect on clt" in said
    pd.testing.assert_frame_equal(table[BOUNDS], without[BOUNDS])


def test_future_weather_beyond_the_last_window_is_named(daily):
    late = ahead("wind", "2026-03-01")
    said = heard(aggfc.interval, *daily[:2], future_weather=late, **QUICK)[1]
    assert "starts after the last window" in said


def test_a_method_without_drivers_says_so_and_its_rows_carry_no_scenario(daily):
    options = {"drivers": daily[1], "future_drivers": ahead("wind"), "method": "naive"}
    table, said = heard(aggfc.interval, daily[0], horizon="1w", **options)
    assert "naive cannot use --drivers" in said and "has no effect on naive" in said
    assert set(table.scenario) == {""}


@pytest.mark.parametrize(
    ("days", "period", "is_said"),
    [(731, "Y+1", True), (730, "Y+1", False), (731, "Y+0,Y+1", False)],
)
def test_a_relative_period_that_skips_the_coming_one_is_pointed_out(daily, days, period, is_said):
    said = heard(aggfc.interval, daily[0][:days], period=period, draws=200)[1]
    assert ("so Y+1 is 2027. For the year 2026, ask for Y+0." in said) == is_said


def test_recent_prices_far_from_last_years_are_pointed_out_unless_there_are_quotes():
    values = np.append(np.full(703, 50.0), np.full(28, 100.0)) + np.tile([-1, 1], 366)[:731]
    prices, asked = series(values, step="D", name="price [EUR/MWh]"), {"draws": 200}
    said = heard(aggfc.interval, prices, period="2026", **asked)[1]
    year = values[-365:].mean()
    assert f"averaged 100 EUR/MWh in the last four weeks, against {year:.4g} in the last" in said
    for quiet in ({"period": "2026-01"}, {"period": "2026", "quote": "2026=70"}):
        assert "four weeks" not in heard(aggfc.interval, prices, **quiet, **asked)[1]
    assert "four weeks" not in heard(aggfc.interval, prices[:700], period="2026", **asked)[1]
