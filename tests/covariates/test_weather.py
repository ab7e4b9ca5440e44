import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.core.dataset import Timeline
from aggfc.covariates import terms
from aggfc.covariates.calendar import is_holiday
from aggfc.covariates.past import PastWeather
from aggfc.covariates.weather import group_means, no_finer_than, slot_of_year, variable_of
from aggfc.reading import ReadOptions, from_pandas
from tests.support import BOUNDS, autoregression, series

QUICK = {"method": "clt", "horizon": "1w", "level": 90}


def test_group_means_agree_with_pandas():
    rng = np.random.default_rng(0)
    groups = np.repeat(np.arange(700), rng.choice([0, 3, 3, 3, 5], 700))
    values = np.where(rng.random((len(groups), 2)) < 0.3, np.nan, rng.random((len(groups), 2)))
    expected = pd.DataFrame(values).groupby(groups).mean().reindex(range(700))
    np.testing.assert_allclose(group_means(values, groups, 700), expected)


def test_normals_are_the_mean_of_that_hour_in_earlier_years():
    values = series(np.random.default_rng(1).normal(10, 3, 24 * 1096), "2022-01-01")
    values["2023-07-04 05:00"], values["2022-03-01 00:00"] = 1e6, np.nan
    data = from_pandas(values, ReadOptions(), weather=True)
    normals = PastWeather(data, data.end).normals
    for hour, years in (("07-04 05", [2022, 2024]), ("03-01 00", [2023, 2024])):
        instant = np.array([int(pd.Timestamp(f"2025-{hour}:00Z").timestamp())])
        expected = np.mean([values[f"{year}-{hour}:00"] for year in years])
        assert normals[slot_of_year(instant, 3600, "UTC")].item() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "variable"),
    [("hamburg_wind_ms", "wind_ms"), ("temp_berlin", "temp"), ("wind12", "wind"), ("7_T", "T")],
)
def test_variable_of(name, variable):
    assert variable_of(name) == variable


def test_holidays_by_country_and_region():
    wall = np.array(["2026-10-03T12", "2026-01-06T00", "2026-01-07T00"], "M8[s]").astype(int)
    assert is_holiday(wall, "DE").tolist() == [True, False, False]
    assert is_holiday(wall, "de-by").tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("covariates", "count"), [("none", 0), ("calendar", 170), ("summed", 172), ("all", 173)]
)
def test_the_four_sets_of_covariates(market, covariates, count):
    model = aggfc.fit(market.prices, market.weather, method="qtl", covariates=covariates)
    assert f"of {count} kept" in model.describe()["qtl on price"]["Covariates"]


def test_known_weather_is_used_until_it_ends_and_the_mean_after_it(market):
    start = market.prices.index[-1] + pd.Timedelta(hours=1)
    normal = market.weather.shift(366, freq="D")[start:].iloc[:96]
    options = QUICK | {"estimator": "ols", "horizon": None, "period": "D+0..D+4"}
    usual, windy = (
        aggfc.interval(market.prices, market.weather, future_weather=known, **options).point
        for known in (normal, normal + np.array([2, 2, 0]))
    )
    np.testing.assert_allclose(windy - usual, [-6, -6, -6, -6, 0], atol=0.3)
    assert usual[4] == aggfc.interval(market.prices, market.weather, **options).point[4]


def test_future_weather_must_match_and_be_in_the_future(market):
    with pytest.raises(aggfc.DataError, match="same column names"):
        other = market.weather.add_prefix("x")
        aggfc.interval(market.prices, market.weather, future_weather=other, **QUICK)
    with pytest.raises(aggfc.DataError, match="before the forecast starts"):
        aggfc.interval(market.prices, market.weather, future_weather=market.weather, **QUICK)


def test_constant_duplicate_and_empty_columns_change_nothing(market):
    cluttered = market.weather.assign(flat=1.0, twin=market.weather.north_wind, empty=np.nan)
    plain, other = (aggfc.interval(market.prices, w, **QUICK) for w in (market.weather, cluttered))
    np.testing.assert_allclose(other[BOUNDS], plain[BOUNDS], rtol=1e-8)


def test_under_a_year_of_weather_works_with_a_warning(market):
    with pytest.warns(aggfc.AggfcWarning, match="only 20 weeks of weather"):
        row = aggfc.interval(market.prices[-3360:], market.weather[-3360:], **QUICK).iloc[0]
    assert row.point == pytest.approx(market.prices[-3360:].mean(), abs=0.5)


@pytest.mark.parametrize(("price_step", "weather_step"), [("15min", "h"), ("D", "h"), ("h", "D")])
def test_weather_is_brought_to_the_step_of_the_prices(price_step, weather_step):
    count = pd.Timedelta(days=380) // pd.Timedelta(f"1{weather_step}")
    wind = series(
        autoregression(np.random.default_rng(2), count, 0.8), step=weather_step, name="wind"
    )
    prices = (50 - 3 * wind.resample(price_step).mean().ffill()).rename("price")[:"2025-01-10"]
    model = aggfc.fit(prices, wind.to_frame(), method="qtl", estimator="ols", history="60d")
    assert model.fits[0].fit.regression.coefficients[-1] == pytest.approx(-3)


def test_rows_made_on_demand_give_the_same_forecast(market, monkeypatch):
    whole = aggfc.interval(market.prices, market.weather, **QUICK)
    monkeypatch.setattr(terms, "_LARGEST_WHOLE_MATRIX", 10)
    np.testing.assert_allclose(
        aggfc.interval(market.prices, market.weather, **QUICK)[BOUNDS], whole[BOUNDS]
    )


def test_a_few_hours_of_weather_do_not_stand_for_a_whole_day():
    hourly = from_pandas(series(np.arange(51) % 24), ReadOptions(), weather=True)
    daily = no_finer_than(hourly, Timeline(hourly.timeline.start, 86400))
    np.testing.assert_array_equal(daily.values[:, 0], [11.5, 11.5, np.nan])
