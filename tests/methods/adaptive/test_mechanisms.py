"""Each mechanism of the fit finds what was put into the prices. docs/formulas.md has them all."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.core.dataset import Timeline
from aggfc.core.spans import DAY
from aggfc.methods.adaptive.blocks import Blocks
from aggfc.methods.adaptive.level.candidates import fit_level
from aggfc.methods.adaptive.level.kalman import WALK
from aggfc.methods.adaptive.level.shift import LevelShift, recent_shift
from aggfc.methods.adaptive.seasonality import weekday_effects
from aggfc.methods.adaptive.transform import AsinhTransform, fit_transform, side_of_zero
from aggfc.methods.base import Future
from tests.support import BOUNDS, autoregression, series

pytestmark = pytest.mark.filterwarnings("ignore::aggfc.AggfcWarning")
DAYS = 1456
DAY_NUMBER = np.arange(DAYS)
WINTER = np.cos(2 * np.pi * (DAY_NUMBER - DAYS) / 365.25)
"""1 at the origin, and -1 half a year from it."""


def noise(seed=0, phi=0.5):
    return autoregression(np.random.default_rng(seed), DAYS, phi)


def daily(values, name="price"):
    return series(values, "2021-01-04", "D", name=name)


def fitted(values, weather=None):
    return aggfc.fit(daily(values), weather).fits[0].fit


def level_of(values):
    return fit_level(values, 0, np.zeros(len(values)))


def means_of(fit, first, stop):
    """Draws of the mean price over these days ahead."""
    weights = (np.arange(stop) >= first)[None] / (stop - first)
    future = Future(Timeline(0, DAY), weights, np.array([0.5]), 4000)
    return fit.predict(future, np.random.default_rng(0)).draws[:, 0]


def test_weekday_effects_are_found_and_those_of_noise_are_shrunk_away():
    weekend = np.array([2, 2, 2, 2, 2, -4, -6.0])
    np.testing.assert_allclose(
        weekday_effects(noise() + weekend[DAY_NUMBER % 7])[1], weekend, atol=0.4
    )
    spurious = [np.abs(weekday_effects(noise(seed, 0))[1]).mean() for seed in range(20)]
    assert np.mean(spurious) < 0.03


def test_dates_that_were_cheap_every_year_are_forecast_so():
    cheap = np.abs((DAY_NUMBER - DAYS - 50) % 365.25 - 3) <= 3
    fit = fitted(100 + 3 * noise() - 15 * cheap)
    assert means_of(fit, 51, 56).mean() < means_of(fit, 35, 42).mean() - 8


def test_the_yearly_cycle_is_forecast():
    fit = fitted(100 + 20 * WINTER + 3 * noise())
    assert np.median(means_of(fit, 168, 196)) == pytest.approx(80, abs=3)


def test_a_season_that_is_always_wilder_is_forecast_so():
    fit = fitted(100 + np.exp(1 - 0.6 * WINTER) * noise(phi=0))
    assert means_of(fit, 182, 183).std() > 2 * means_of(fit, 14, 15).std()


def test_recent_volatility_counts_now_and_fades():
    level = level_of(noise() * np.where(DAY_NUMBER < DAYS - 84, 1, 3))
    now, in_half_a_year, usual = level.shock_sd_ahead(np.array([0, 180, 1e5]))[:, 0] @ level.weight
    assert now > 1.4 * usual
    assert in_half_a_year - usual == pytest.approx((now - usual) / np.e)


def test_many_candidates_keep_weight_and_a_walk_is_measured_a_quarter_too_large():
    levels = [level_of(np.cumsum(0.2 * noise(seed, 0)) + noise(seed + 50)) for seed in range(12)]
    assert np.median([1 / (level.weight**2).sum() for level in levels]) > 5
    drift = np.mean([level.drift(91, usual=True) for level in levels])
    assert drift / (0.2 * 91**0.5) == pytest.approx(1.2, abs=0.12)


def test_heavy_tailed_errors_lower_the_degrees_of_freedom_and_normal_ones_meet_the_cap():
    rng = np.random.default_rng(0)
    heavy = level_of(np.repeat(rng.standard_t(1.5, DAYS // 7), 7) + 0.3 * noise())
    normal = [level_of(noise(seed)).degrees_of_freedom for seed in range(5)]
    # The volatility rests on about 18 errors, which leaves 1 / (1 / 10 + 1 / 18).
    assert heavy.degrees_of_freedom < 4 and max(normal) == pytest.approx(6.44, abs=0.01)


def test_an_outlier_leaves_the_level_and_comes_back_as_a_risk():
    calm = 100 + noise()
    dips = calm - 60 * (DAY_NUMBER % 20 == 13)
    draws = means_of(fitted(dips), 1, 2)
    assert np.median(draws) == pytest.approx(100, abs=1.5)
    assert (draws < 60).mean() == pytest.approx(1 / 20, abs=0.01)


def test_a_day_with_a_spike_does_not_move_the_walk():
    calm = 100 * np.exp(np.cumsum(0.04 * noise(1, 0)) + 0.05 * noise())
    spiked = np.append(calm[:-2], 4 * calm[-2:])
    before, after = (fitted(values).level for values in (calm, spiked))
    moved = after.state[WALK] @ after.weight - before.state[WALK] @ before.weight
    assert abs(moved) < 0.08


def test_spikes_are_replayed_more_often_if_recent_or_of_the_season_and_may_be_worse():
    def spikes_on(days):
        return fitted(100 + noise() + 1000 * np.isin(DAY_NUMBER, days)).spikes

    year = Blocks(np.arange(0, 365, 7))
    old, recent = (spikes_on([day]).expected(year) for day in (DAYS - 1092, DAYS - 364))
    assert recent.mean() == pytest.approx(4 * old.mean(), rel=0.02)
    assert recent[:4].mean() == pytest.approx(np.exp(0.6) * recent[24:28].mean(), rel=0.05)
    draws = means_of(fitted(100 + noise() + 1000 * (DAY_NUMBER % 10 == 0)), 0, 364)
    low, high = np.quantile(draws - 100, [0.16, 0.84])
    assert high / low > 2.5


def test_a_week_that_collapses_to_zero_is_measured_against_the_usual_level():
    values = np.where(DAY_NUMBER // 7 == 100, 0.0, 100)
    _, scaled, _ = fit_transform(values, values, 1)
    assert scaled[0] - scaled[700] == pytest.approx(100 / np.hypot(50, 100))


def test_the_scale_is_near_linear_for_a_spread_and_straight_beyond_the_past():
    spread, prices = 10 * noise(), 100 + noise()
    assert np.abs(fit_transform(spread, spread, 0)[1]).max() < 0.5
    transform = fit_transform(prices, prices, 1)[0]
    steps = np.diff(transform.price_at(np.array([1.0, 1.5, 2, 3, 3.5, 4]))[0])
    assert steps[1] > 1.4 * steps[0] and steps[4] == pytest.approx(steps[3])


def test_a_shift_is_likelier_and_lasts_longer_the_longer_it_has_lasted():
    with pytest.warns(aggfc.AggfcWarning, match="for 7 days"):
        shift = recent_shift(np.append(0.01 * noise(), np.ones(7)))
    assert shift.chance(np.array([0, 49])) == pytest.approx([0.5, 0.25], rel=0.01)
    draws = means_of(fitted(np.append(50 + noise()[7:], np.full(7, 100))), 49, 56)
    assert (draws > 90).mean() > 0.15


def test_a_jump_that_cannot_last_leaves_the_paths_alone():
    fit = fitted(np.append(50 * np.exp(0.3 * noise(phi=0.98)[1:]), 50_000))
    assert fit.shift.level > fit.transform.linear_beyond and fit.shift.probability == 0
    without = replace(fit, shift=LevelShift())
    np.testing.assert_array_equal(means_of(fit, 350, 700), means_of(without, 350, 700))


@pytest.fixture(scope="module")
def windy():
    """Wind that varies most half a year from the origin, and the prices that it moves."""
    wind = np.exp(-0.6 * WINTER) * noise(1, 0.7)
    return 100 - 4 * wind + noise(), wind


def test_the_weathers_shocks_have_its_seasons_and_are_a_third_larger_than_measured(windy):
    prices, wind = windy
    fit = fitted(prices, daily(wind, "wind"))
    assert means_of(fit, 182, 183).std() > 1.7 * means_of(fit, 14, 15).std()
    size = fit.weather.shock_sd / np.sqrt(1 - fit.weather.persistence**2)
    assert size * np.hypot(50, 100) == pytest.approx(1.33 * 4, rel=0.12)


def test_the_weathers_strength_follows_the_last_months():
    wind = noise(1, 0.7)
    prices = 100 - np.where(DAY_NUMBER < DAYS - 100, 2, 6) * wind + noise()
    weather = fitted(prices, daily(wind, "wind")).weather
    assert -weather.coefficients[0] / weather.normals.scale[0] * np.hypot(50, 100) > 4


def test_a_weather_station_that_moved_is_not_taken_for_weather(windy):
    prices, wind = windy
    moved = wind + 2 * (DAY_NUMBER > DAYS - 400)
    true, other = (means_of(fitted(prices, daily(w, "wind")), 28, 56) for w in (wind, moved))
    assert np.median(other) == pytest.approx(np.median(true), abs=1.5)


def test_no_jump_as_negative_prices_grow():
    rng = np.random.default_rng(0)
    base = np.repeat(80 * np.exp(0.3 * noise(1, 0.99) + 0.15 * noise()), 24)
    sunny = np.tile(np.arange(24) // 3 == 4, DAYS) & np.repeat(rng.random(DAYS) < 0.5, 24)

    def with_share(share):
        return np.where(sunny, -share * base[~sunny].sum() / sunny.sum(), base)

    sides = [side_of_zero(with_share(share), 24) for share in np.linspace(0, 0.5, 26)]
    assert (sides[0], sides[-1]) == (1, 0) and np.abs(np.diff(sides)).max() < 0.07
    for edge in (0.1, 0.4):
        below, above = (
            aggfc.interval(series(with_share(edge + by)), horizon="1y", quote={"2028": 70})
            for by in (-2e-4, 2e-4)
        )
        np.testing.assert_allclose(below[BOUNDS], above[BOUNDS], rtol=0.03)


def test_the_inverse_goes_from_a_price_to_a_spread_in_a_straight_line():
    centre, departure = np.array([1.0]), np.array([-1.5])
    spread, between, price = (
        AsinhTransform(1, 9, side).inverse(centre, departure)[0] for side in (0, 0.3, 1)
    )
    assert spread == pytest.approx(np.sinh(-0.5)) and price > 0
    assert between == pytest.approx(0.7 * spread + 0.3 * price)


def test_a_shift_comes_in_gradually():
    calm = np.tile([-1.0, 1], 50)
    chances = [
        recent_shift(np.append(calm, np.full(14, step))).probability
        for step in np.arange(6, 15, 0.25)
    ]
    assert chances[0] == 0 and chances[-1] > 0.6 and np.diff(chances).max() < 0.1


def test_weekly_runs_do_not_alternate():
    """Old weeks are filtered in pairs, and each week's run must pair them the same way."""
    prices = daily(100 + np.append(np.repeat(noise(2, 0)[:208], 7) * 6 + noise(), noise(3)[:63]))
    origins = pd.date_range(end=prices.index[-1], periods=8, freq="W-MON")
    levels = [aggfc.fit(prices, as_of=origin).fits[0].fit.level for origin in origins]
    drift = np.log([level.drift(365, usual=True) for level in levels])
    assert abs(drift[::2].mean() - drift[1::2].mean()) < 0.02


@pytest.mark.parametrize(("given", "phi"), [("weather", 0.7), ("drivers", 0.995)])
def test_weather_and_drivers_come_in_gradually(given, phi):
    """Halving the range finds the effect at which the cause is first kept, and it is still tiny."""
    cause, (low, high) = noise(1, phi), (0, 8)

    def found(effect):
        prices = daily(100 + 4 * noise(4) + effect * cause)
        fit = aggfc.fit(prices, **{given: daily(20 + cause, "cause")}).fits[0].fit
        if fit.drivers:
            return fit.drivers.index.coefficients[0] * fit.transform.scale
        return fit.weather.coefficients[0] * np.hypot(50, 100) if fit.weather else 0

    for _ in range(9):
        middle = (low + high) / 2
        low, high = (low, middle) if found(middle) else (middle, high)
    assert low > 0 and 0 < found(high) < 0.15 * high


@pytest.mark.parametrize("seed", range(3))
def test_a_weak_driver_is_found_beside_a_strong_yearly_cycle(seed):
    gas = 30 + np.cumsum(0.15 * noise(10 + seed, 0))
    prices = daily(40 + 2 * gas + 25 * WINTER + 3 * noise(seed))
    fit = aggfc.fit(prices, drivers=daily(gas, "gas")).fits[0].fit
    assert fit.drivers.index.coefficients * fit.transform.scale == pytest.approx([2], rel=0.3)
