import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.spans import DAY
from aggfc.covariates.price_like import screen_for_prices
from tests.support import BOUNDS, autoregression, heard, series

DAYS = np.arange(1200)
SEASON = np.cos(2 * np.pi * DAYS / 365.25)


def verdict(values, name="x", unit=""):
    data = Dataset(Timeline(0, DAY, "UTC", "UTC"), values[:, None], (name,), (unit,))
    found = screen_for_prices(data)
    return found.prices.get(name) or (f"doubt: {found.doubtful[name]}" if found.doubtful else "")


def walk(rng):
    return 30 * np.exp(np.cumsum(rng.normal(0, 0.03, len(DAYS))))


@pytest.mark.parametrize("seed", range(10))
def test_weather_without_a_telling_name_passes(seed):
    rng = np.random.default_rng(seed)
    temperature = 10 + 9 * SEASON + 3.5 * autoregression(rng, len(DAYS), 0.8)
    rain = np.maximum(autoregression(rng, len(DAYS), 0.3) - 0.4, 0) ** 2
    gappy = np.where(rng.random(len(DAYS)) < 0.3, np.nan, temperature)
    for values in (temperature, rain, gappy, 12 + 4 * SEASON, 0 * SEASON, np.nan * SEASON):
        assert [verdict(values[:days]) for days in (20, 200, 400, 1200)] == [""] * 4


@pytest.mark.parametrize("seed", range(5))
def test_a_price_is_known_by_its_behaviour_alone(seed):
    rng = np.random.default_rng(seed)
    fuel, noise = walk(rng), rng.standard_normal(len(DAYS))
    assert verdict(fuel) == "doubt: its moves last for months"
    assert verdict(np.where(DAYS % 7 < 5, fuel, np.nan)).startswith("it has values on trading")
    assert "last for months" in verdict(fuel * (1 + 0.15 * noise))
    assert "trading days" in verdict(np.where(DAYS % 7 < 5, fuel, np.nan)[:70])
    assert "working week" in verdict((50 - 12 * (DAYS % 7 == 3) + 5 * noise)[:365])


def test_names_and_units_settle_what_they_can():
    rng = np.random.default_rng(0)
    noise, drifting = rng.standard_normal(len(DAYS)), walk(rng)
    assert verdict(noise, "wind premium", "EUR/MWh") and verdict(noise, "coal", "USD")
    assert verdict(drifting, "ukraine_trade") and verdict(noise[:9], "BE price")
    assert not verdict(drifting, "HUF_temp", "HUF") and not verdict(drifting, "t2m", "°C")
    assert not verdict(noise - 5 * (DAYS % 7 == 3), "load forecast")


@pytest.mark.parametrize("method", ["adaptive", "clt"])
def test_a_neighbours_price_as_weather_changes_nothing_and_is_pointed_elsewhere(method):
    rng = np.random.default_rng(1)
    common = walk(rng) * (1 + 0.15 * autoregression(rng, len(DAYS), 0.5))
    prices = series(common + rng.standard_normal(len(DAYS)), step="D")
    wind = series(autoregression(rng, len(DAYS), 0.5), step="D", name="wind")
    prices -= 3 * wind
    options = {"method": method, "horizon": "13w", "draws": 200}
    table, said = heard(
        aggfc.interval, prices, wind.to_frame().assign(abroad_price=common), **options
    )
    pd.testing.assert_frame_equal(table[BOUNDS], aggfc.interval(prices, wind, **options)[BOUNDS])
    assert '"abroad_price" (it is named' in said and "belongs in --drivers" in said
    assert "used" not in said


def test_what_is_only_like_a_price_is_kept_with_a_warning():
    rng = np.random.default_rng(3)
    capacity = series(walk(rng), step="D", name="available")
    model, said = heard(aggfc.fit, 200 - 2 * capacity.rename("price"), capacity, method="clt")
    assert "are kept" in said and model.fits[0].fit.covariates == ("available",)


@pytest.mark.parametrize("name", ["outage", "price cap in force"])
def test_the_known_future_of_a_flag_counts(name):
    rng = np.random.default_rng(4)
    flag = series(np.arange(1214) // 45 % 3 == 0, step="D", name=name)
    prices = series(50 + rng.standard_normal(1200), step="D") + 40 * flag[:1200].to_numpy()
    points = []
    for state in (0, 1):
        coming = (0 * flag[1200:] + state).where(lambda own: own.index < own.index[-1], 1 - state)
        options = {"future_weather": coming, "horizon": "1w", "level": 80, "method": "clt"}
        table, said = heard(aggfc.interval, prices.rename("price"), flag[:1200], **options)
        points.append(table.point[0])
        assert "--drivers" not in said
    assert points == pytest.approx([50, 90], abs=2)


def test_only_what_precedes_the_origin_is_judged():
    rng = np.random.default_rng(2)
    column = np.where(DAYS < 400, 30 + rng.standard_normal(len(DAYS)), walk(rng))
    weather = series(column, step="D", name="x")
    options = {"method": "clt", "horizon": "1w"}
    assert "--drivers" in heard(aggfc.fit, weather + 9, weather, method="clt")[1]
    said = heard(aggfc.interval, weather + 9, weather, as_of="2025-01-01", **options)[1]
    assert "--drivers" not in said
