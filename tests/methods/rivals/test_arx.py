import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.arima.model import ARIMA

from aggfc.core.dataset import Dataset
from aggfc.covariates.terms import Terms
from aggfc.methods.rivals import arx
from aggfc.methods.rivals.arma import fit_arma, select_arma
from aggfc.methods.rivals.inputs import Inputs
from aggfc.methods.rivals.week import adjust
from tests.methods.rivals.rival_cases import fitted, history_of, means_of, predicted


def arma(ar, ma, steps, seed=0):
    shocks = np.random.default_rng(seed).standard_normal(steps)
    return lfilter([1, *ma], [1, *-np.array(ar)], shocks)


def test_estimates_match_the_exact_likelihood_of_statsmodels():
    covariate = arma([0.5], [], 2000, seed=1)
    values = 3 + 2 * covariate + arma([0.9, -0.3], [0.4], 2000)
    design = np.column_stack([np.ones(2000), covariate])
    ours = fit_arma(values, design, np.ones(2000, bool), 2, 1)
    oracle = ARIMA(values, covariate, order=(2, 0, 1)).fit().params[:-1]
    np.testing.assert_allclose([*ours.coefficients, *ours.ar, *ours.ma], oracle, atol=0.01)


def test_the_search_reaches_an_order_beyond_its_starts():
    values = arma([0.5, -0.3, 0.2, 0.4], [], 4000)
    model = select_arma(values, np.ones((4000, 1)), np.ones(4000, bool), 0.99)
    response = lfilter([1, *model.ma], [1, *-model.ar], np.eye(30)[0])
    truth = lfilter([1], [1, -0.5, 0.3, -0.2, -0.4], np.eye(30)[0])
    np.testing.assert_allclose(response, truth, atol=0.08)
    assert len(model.ar) >= 4


def test_explosive_prices_get_a_persistent_but_stationary_model():
    model = select_arma(arma([1.01], [], 600), np.ones((600, 1)), np.ones(600, bool), 0.99)
    assert 0.95 < model.slowest_decay < 1


@pytest.mark.parametrize(
    ("ar", "ma"), [([], []), ([0.8], []), ([], [0.5, 0.3]), ([1, -0.3], [0.4])]
)
def test_draws_have_the_mean_and_variance_of_the_kalman_forecast(ar, ma):
    values, shocks = arma(ar, ma, 400), arma([], [], 400)
    fit = arx.ArxFit(
        pattern=np.zeros(168),
        inputs=Inputs(Terms("UTC"), np.zeros(0), np.zeros(0)),
        intercept=10.0,
        coefficients=np.zeros(0),
        ar=np.array(ar),
        ma=np.array(ma),
        last_errors=values[::-1][: len(ar)],
        last_shocks=shocks[::-1][: len(ma)],
        shocks=np.array([-1.0, 1.0]),
        gap=0,
    )
    draws = predicted(fit, history_of(values), np.eye(6), draws=40_000).draws
    oracle = ARIMA(10 + values, order=(len(ar), 0, len(ma))).filter([10, *ar, *ma, 1])
    np.testing.assert_allclose(draws.mean(axis=0), oracle.forecast(6), atol=0.04)
    np.testing.assert_allclose(draws.std(axis=0), oracle.get_forecast(6).se_mean, rtol=0.02)


def test_the_forecast_carries_on_from_the_last_prices():
    history = history_of(40 + 5 * arma([1.1, -0.3], [0.5], 2000))
    fit, adjusted = fitted(arx, history, covariates="none"), adjust(history, "arx")
    model = ARIMA(
        adjusted.centre + adjusted.spread * adjusted.values, order=(len(fit.ar), 0, len(fit.ma))
    )
    oracle = model.filter([fit.intercept, *fit.ar, *fit.ma, 1]).forecast(4)
    prediction = predicted(fit, history, np.eye(4), draws=50_000)
    found = prediction.draws.mean(axis=0) - prediction.parts["season"]
    np.testing.assert_allclose(found, oracle, atol=0.2)


@pytest.mark.filterwarnings("ignore:there are only")
def test_known_weather_moves_the_forecast():
    temperature = arma([0.9], [], 3000, seed=1)
    history = history_of(40 - 2 * temperature + arma([0.5], [], 3000), temperature=temperature)
    warm = Dataset(history.timeline.starting_at(3000), np.full((168, 1), 4.0), ("temp",), ("",))
    prediction = predicted(fitted(arx, history), history, means_of(168), weather=warm)
    assert prediction.quantiles[1, 0] == pytest.approx(32, abs=0.5)
    assert prediction.parts["weather"][0] == pytest.approx(-2 * (4 - temperature.mean()), abs=0.5)
