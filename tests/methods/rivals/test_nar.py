from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.stattools import levinson_durbin

from aggfc.core.spans import DAY, MINUTE
from aggfc.covariates.terms import Terms
from aggfc.methods.rivals import nar, network
from aggfc.methods.rivals.inputs import Inputs
from tests.methods.rivals.rival_cases import fitted, history_of, means_of, predicted

WEEK_OF_ZEROS = history_of(np.zeros(168))


@pytest.fixture(autouse=True)
def few_networks(monkeypatch):
    monkeypatch.setattr(network, "NETWORKS", 3)


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


def made_up_fit():
    """Three lags and the weekend, with no shocks."""
    weights = noise(7, 6)
    return nar.NarFit(
        pattern=np.zeros(168),
        centre=30.0,
        spread=2.0,
        inputs=Inputs(Terms("UTC", weekend=True), np.zeros(2), np.ones(2)),
        network=network.Network(0.3 * weights[:6, :5], weights[:6, 5], 0.5 * weights[6], 0.1),
        last_blocks=np.array([1.0, -2.0, 0.5]),
        shocks=np.zeros(1),
        ripples=np.zeros((1, 1)),
        lowest=-10.0,
        highest=10.0,
        gap=0,
    )


def test_lags_minimise_the_aic_of_statsmodels_autoregressions():
    values = lfilter([1], [1, -0.5, 0, 0, 0, 0, 0, -0.2], noise(1000))
    variances = levinson_durbin(values, 30)[3][1:]
    expected = 1 + np.argmin(1000 * np.log(variances) + 2 * np.arange(1, 31))
    assert network.choose_lags(values) == expected >= 7


def test_the_networks_learn_a_curve_from_the_rows_that_have_weight():
    rows = noise(600, 4).clip(-2, 2)
    curve, recent = np.abs(rows[:, 0]), np.arange(600) >= 300
    targets, weights = np.where(recent, curve, -curve), np.where(recent, 1, 0.005)
    learnt = network.train(rows, targets, weights, np.random.default_rng(1))
    assert np.abs(learnt(rows) - curve).mean() < 0.15


def test_paths_match_a_plain_recursion():
    fit = made_up_fit()
    path = list(fit.last_blocks)
    for hour in range(600):
        day = hour // 24 % 7
        path.append(fit.network(np.array([[*path[-3:], day == 5, day == 6]]))[0])
    draws = predicted(fit, WEEK_OF_ZEROS, np.eye(600), draws=300).draws
    np.testing.assert_allclose(draws, np.tile(30 + 2 * np.array(path[3:]), (300, 1)), atol=1e-4)


def test_runaway_paths_are_held_back_with_a_warning():
    fit = made_up_fit()
    fit = replace(fit, network=replace(fit.network, bias=1000.0))
    with pytest.warns(UserWarning, match="400 of nar's 400 paths"):
        assert predicted(fit, WEEK_OF_ZEROS, means_of(10)).draws.max() == pytest.approx(50)


def test_decay_lets_the_recent_dynamics_count():
    shocks = noise(900)
    values = np.append(lfilter([1], [1, 0.8], shocks[:700]), lfilter([1], [1, -0.8], shocks[700:]))
    history = history_of(values, DAY)

    def slope(**settings):
        fit = fitted(nar, history, covariates="none", **settings)
        rows = np.zeros((2, len(fit.last_blocks)))
        rows[:, -1] = -0.5, 0.5
        return np.diff(fit.network(rows))[0]

    assert slope(nar_decay=0.8, decay_per="1w") > 0.3
    assert slope(nar_decay=1.0) < slope(nar_decay=0.8, decay_per="1w") - 0.3


def test_steps_within_an_hour_keep_their_noise():
    history = history_of(noise(20 * 672), 15 * MINUTE)
    draws = predicted(fitted(nar, history), history, means_of(1, 4), draws=4000).draws
    np.testing.assert_allclose(draws.std(axis=0), [1, 0.5], rtol=0.1)


def test_a_short_history_does_not_shrink_the_shocks_to_nothing():
    history = history_of(noise(35), DAY)
    assert fitted(nar, history).shocks.std() > 0.6
