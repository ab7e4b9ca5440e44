"""Rows after the origin never change how the earlier ones are read."""

import pandas as pd
import pytest

import aggfc
from tests.position.positions import cold_market
from tests.support import BOUNDS, heard

MARKET = cold_market(170)
ORIGIN, CHANGE = pd.Timestamp("2024-04-29", tz="UTC"), pd.Timestamp("2024-05-13", tz="UTC")
ASKED = {"horizon": "1w", "hours": "08-12", "level": 90, "draws": 200}


def daily_from_the_change(series):
    return pd.concat([series[series.index < CHANGE], series[CHANGE:].resample("D").mean()])


def forecast(prices, **options):
    return heard(aggfc.interval, prices, **ASKED, **options)[0][BOUNDS].to_numpy()


def test_a_meter_that_turns_daily_is_hourly_before_that_also_in_a_backtest():
    load = daily_from_the_change(MARKET.load)
    cut = forecast(MARKET.prices[MARKET.prices.index < ORIGIN], load=load[load.index < ORIGIN])
    assert forecast(MARKET.prices, load=load, as_of=ORIGIN) == pytest.approx(cut)
    tested = heard(aggfc.backtest, MARKET.prices, load=load, start=ORIGIN, end=ORIGIN, **ASKED)[0]
    assert tested[BOUNDS].to_numpy() == pytest.approx(cut)


def test_prices_that_turn_daily_are_hourly_before_that():
    prices = daily_from_the_change(MARKET.prices)
    assert forecast(prices, as_of=ORIGIN) == pytest.approx(forecast(prices[prices.index < ORIGIN]))


def test_weather_that_turns_hourly_is_daily_before_that():
    hourly = (20 - MARKET.load).rename("temperature")
    weather = pd.concat([hourly[hourly.index < CHANGE].resample("D").mean(), hourly[CHANGE:]])
    cut = forecast(MARKET.prices, weather=weather[weather.index < ORIGIN], as_of=ORIGIN)
    assert forecast(MARKET.prices, weather=weather, as_of=ORIGIN) == pytest.approx(cut)


def test_an_origin_within_a_step_keeps_all_of_that_step():
    fine = MARKET.prices["2024-04-01":].resample("15min").interpolate()
    prices = pd.concat([MARKET.prices[:"2024-03-31"], fine])
    within = forecast(prices, as_of=ORIGIN - pd.Timedelta("40min"))
    assert within == pytest.approx(forecast(prices, as_of=ORIGIN))
