"""What all four rivals promise, and the parts that they share."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from aggfc.core.spans import DAY, HOUR, MINUTE, WEEK
from aggfc.errors import DataError
from aggfc.methods.base import MethodOptions
from aggfc.methods.rivals import arx, ets, nar, network, rbs
from aggfc.methods.rivals.gaps import fill_gaps
from aggfc.methods.rivals.inputs import choose_inputs
from aggfc.methods.rivals.week import adjust
from aggfc.settings.options import Settings
from tests.methods.rivals.rival_cases import MONDAY, fitted, history_of, means_of, predicted

# Networks fitted to a few weeks can let paths run away, and say so.
pytestmark = pytest.mark.filterwarnings("ignore:.*were held back")

SIMULATING = [ets, arx, nar]
ALL = [rbs, *SIMULATING]


@pytest.fixture(autouse=True)
def few_networks(monkeypatch):
    monkeypatch.setattr(network, "NETWORKS", 2)


def noise(steps, seed=0):
    return lfilter([1], [1, -0.6], np.random.default_rng(seed).standard_normal(steps))


def quantiles(method, history, weights):
    return predicted(fitted(method, history), history, weights).quantiles


@pytest.mark.parametrize("method", ALL)
@pytest.mark.parametrize("step", [5 * MINUTE, 25 * MINUTE, HOUR, 5 * HOUR, DAY])
def test_two_weeks_with_gaps_and_a_clock_change_suffice(method, step):
    steps = -(-2 * WEEK // step)
    values = noise(steps) - 20
    values[steps // 3 : steps // 3 + steps // 14] = values[-(steps // 14) :] = np.nan
    history = history_of(values, step, "Europe/Berlin", MONDAY + 11 * WEEK - HOUR)
    fit = fitted(method, history)
    lower, median, upper = predicted(fit, history, means_of(steps // 2)).quantiles[:, 0]
    assert -40 < lower < median < upper < 0
    assert all(fit.describe().values())


@pytest.mark.parametrize("method", ALL)
@pytest.mark.parametrize("price", [0.0, -7.3])
def test_constant_prices_are_forecast_exactly(method, price):
    values = np.full(400, price)
    values[50:60] = np.nan
    np.testing.assert_allclose(quantiles(method, history_of(values), means_of(1, 100)), price)


@pytest.mark.parametrize("method", ALL)
def test_results_repeat_and_follow_a_change_of_unit(method):
    history, weights = history_of(30 + noise(600)), means_of(24, 168)
    plain = quantiles(method, history, weights)
    assert plain.tobytes() == quantiles(method, history, weights).tobytes()
    for factor in (1e-6, 1234.5):
        scaled = quantiles(method, replace(history, values=factor * history.values), weights)
        np.testing.assert_allclose(scaled / factor, plain, rtol=1e-6)


@pytest.mark.parametrize("method", ALL)
def test_a_history_of_gaps_is_refused(method):
    values = np.full(400, np.nan)
    values[:5] = 1
    with pytest.raises(DataError, match="Supply more prices"):
        fitted(method, history_of(values))


@pytest.mark.parametrize("method", SIMULATING)
@pytest.mark.parametrize("step", [30 * MINUTE, HOUR])
def test_draws_are_joint_and_do_not_depend_on_other_windows(method, step):
    history = history_of(noise(800), step)
    fit = fitted(method, history)
    first, both, longer = means_of(7, 14, 600)
    draws = predicted(fit, history, np.array([first, 2 * both - first, both, longer])).draws
    assert draws.shape == (400, 4)
    np.testing.assert_allclose(draws[:, :2].mean(axis=1), draws[:, 2], atol=1e-9)
    np.testing.assert_allclose(predicted(fit, history, means_of(7)).draws, draws[:, :1], atol=1e-6)


@pytest.mark.parametrize("method", SIMULATING)
def test_a_gap_at_the_end_is_simulated_through(method):
    history = history_of(noise(600))
    fit = fitted(method, history)
    skipping = predicted(fit, history, np.pad(means_of(5), ((0, 0), (30, 0))))
    later = history_of(np.append(history.values, np.full(30, np.nan)))
    assert fitted(method, later).gap == 30
    stale = predicted(replace(fit, gap=30), later, means_of(5))
    np.testing.assert_allclose(stale.draws, skipping.draws, atol=1e-6)


@pytest.mark.parametrize("method", SIMULATING)
@pytest.mark.parametrize("weeks", [3, 6], ids=["change ahead", "change behind"])
def test_the_weekly_pattern_follows_the_local_clock(method, weeks):
    steps = weeks * 168
    history = history_of(np.zeros(steps), zone="Europe/Berlin", start=MONDAY + 9 * WEEK)
    truth = 50.0 * (history.timeline.wall(0, steps + 336) % DAY == 8 * HOUR)
    history = replace(history, values=truth[:steps] + 0.1 * noise(steps))
    prediction = predicted(fitted(method, history), history, np.eye(336))
    np.testing.assert_allclose(prediction.quantiles[1], truth[steps:], atol=1)
    np.testing.assert_allclose(prediction.parts["season"], truth[steps:] - 50 / 24, atol=1)


def test_a_spike_stays_out_of_the_weekly_pattern():
    wave = 10 * np.sin(2 * np.pi * np.arange(168) / 24)
    values = np.tile(wave, 10) + 0.2 * noise(1680)
    values[800] += 300
    np.testing.assert_allclose(adjust(history_of(values), "ets").pattern, wave, atol=1)


def test_gaps_get_a_line_between_the_levels_around_them():
    values = np.array([9, 1, 3, np.nan, np.nan, 10, 6, np.nan])
    np.testing.assert_allclose(fill_gaps(values, np.zeros(8, int)), [9, 1, 3, 4, 6, 10, 6, 6])


def test_gaps_keep_the_pattern_of_their_slots():
    whole = np.tile([1.0, 5, 2], 4)
    values = np.where(np.isin(np.arange(12), [4, 5, 11]), np.nan, whole)
    np.testing.assert_allclose(fill_gaps(values, np.arange(12) % 3), whole)


@pytest.mark.filterwarnings("ignore:there are only")
@pytest.mark.parametrize(
    ("covariates", "names"),
    [
        ("none", []),
        ("calendar", ["Saturday", "Sunday", "public holiday"]),
        ("all", ["Saturday", "Sunday", "public holiday", "sum of temp"]),
    ],
)
def test_the_covariates_follow_the_settings(covariates, names):
    history = history_of(noise(400), temperature=noise(400, seed=1))
    settings = MethodOptions.of(Settings(covariates=covariates, holidays="DE"))
    inputs, rows = choose_inputs(history, adjust(history, "arx"), settings)
    assert inputs.terms.names == names
    np.testing.assert_allclose(rows.std(axis=0), np.ones(len(names)))


@pytest.mark.filterwarnings("ignore:there are only")
def test_weather_is_left_out_of_a_tiny_history():
    history = history_of(noise(14), DAY, temperature=noise(14, seed=1))
    with pytest.warns(UserWarning, match="weather is left out"):
        assert fitted(arx, history).inputs.terms.weather is None
