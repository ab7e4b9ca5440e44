import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import norm
from statsmodels.tsa.holtwinters import SimpleExpSmoothing

from aggfc.core.spans import MINUTE
from aggfc.methods.rivals import ets
from tests.methods.rivals.rival_cases import fitted, history_of, means_of, predicted


def local_level(steps):
    shocks = np.random.default_rng(3).standard_normal(steps)
    return 5 + shocks + 0.3 * (shocks.cumsum() - shocks)


def test_one_step_smoothing_matches_statsmodels():
    values = local_level(500)
    smoothing, levels = ets.smooth(values, np.ones(500, bool), 1)
    oracle = SimpleExpSmoothing(values, initialization_method="estimated").fit()
    assert smoothing == pytest.approx(oracle.params["smoothing_level"], abs=1e-3)
    np.testing.assert_allclose(levels[:-1], oracle.fittedvalues, atol=1e-2)


def test_smoothing_minimises_the_mean_of_the_h_step_errors_of_known_values():
    values, known = local_level(200), np.arange(200) % 9 != 4

    def loss(parameters):
        smoothing, *levels = parameters
        for value in values[:-1]:
            levels.append(levels[-1] + smoothing * (value - levels[-1]))
        errors = [(values[h:] - levels[: 200 - h])[known[h:]] for h in range(6)]
        return np.mean([np.mean(each**2) for each in errors])

    smoothing, levels = ets.smooth(values, known, 6)
    oracle = minimize(loss, [0.5, 5], bounds=[(0, 1), (None, None)]).x
    np.testing.assert_allclose([smoothing, levels[0]], oracle, atol=1e-3)


@pytest.mark.parametrize("gap", [0, 50])
def test_intervals_match_the_gaussian_closed_form(gap):
    shocks = 2 * norm.ppf((np.arange(5000) + 0.5) / 5000)
    fit = ets.EtsFit(np.zeros(168), 0.2, 0.0, 40.0, shocks, gap)
    prediction = predicted(fit, history_of(np.zeros(336)), means_of(1, 100), draws=20_000)
    for steps, found in zip((1, 100), prediction.quantiles.T, strict=True):
        variance = gap * 0.2**2 + np.sum((1 + 0.2 * np.arange(steps)) ** 2) / steps**2
        scores = (found - 40) / (2 * np.sqrt(variance))
        np.testing.assert_allclose(scores, norm.ppf([0.05, 0.5, 0.95]), atol=0.05)


def test_the_same_prices_in_quarter_hours_give_about_the_same_interval():
    values = local_level(2000) + 5 * np.random.default_rng(4).standard_normal(2000)
    hours, quarters = history_of(values), history_of(np.repeat(values, 4), 15 * MINUTE)
    coarse = predicted(fitted(ets, hours), hours, means_of(168), draws=4000).quantiles
    fine = predicted(fitted(ets, quarters), quarters, means_of(672), draws=4000).quantiles
    assert np.ptp(fine) == pytest.approx(np.ptp(coarse), rel=0.15)
