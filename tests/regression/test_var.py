import numpy as np
import pytest
from statsmodels.tsa.api import VAR

from aggfc.regression.var import VectorAutoregression, fit_var

LAGS = np.array([[[0.4, 0.1], [-3.0, -0.3]], [[-0.3, 0.0], [2.0, 0.2]]])
MODEL = VectorAutoregression(LAGS, np.array([[1.0, 6.0], [6.0, 100.0]]))
RECENT = np.array([[30.0, 80.0], [32.0, 70.0], [31.0, 90.0]])
EFFECTS = np.array([2.0, 0.4])
WEIGHTS = np.array([np.full(12, 1 / 12), np.arange(12) == 2, (np.arange(12) > 7) / 4])


def simulated(rng, paths, known):
    """Steps by paths by series. A known first series moves the second by 6 / 1 per unit."""
    levels = [np.tile(row, (paths, 1)) for row in RECENT]
    for first in known:
        changes = np.diff(levels[-3:], axis=0)
        level = levels[-1] + changes[1] @ LAGS[0].T + changes[0] @ LAGS[1].T
        shock = rng.standard_normal(paths) if np.isnan(first) else first - level[:, 0]
        levels.append(level + np.c_[shock, 6 * shock + rng.normal(0, 8, paths)])
    return np.array(levels[3:])


@pytest.mark.parametrize("seed", range(3))
def test_order_coefficients_and_forecast_are_those_of_statsmodels(seed):
    levels = simulated(np.random.default_rng(seed), 1, np.full(400, np.nan))[:, 0]
    changes = np.diff(levels, axis=0)
    ours = fit_var(changes, 6)
    theirs = VAR(changes).fit(6, ic="bic", trend="n")
    assert ours.order == theirs.k_ar == 2
    np.testing.assert_allclose(ours.lags, theirs.coefs)
    np.testing.assert_allclose(ours.covariance, theirs.sigma_u)
    ahead = ours.forecast(levels, np.full((12, 2), np.nan), WEIGHTS, EFFECTS)
    np.testing.assert_allclose(ahead.mean, levels[-1] + theirs.forecast(changes, 12).cumsum(axis=0))
    responses = EFFECTS @ theirs.ma_rep(2).cumsum(axis=0)
    assert ahead.covariance[1, 1] == pytest.approx(
        np.trace(responses @ theirs.sigma_u @ responses.T)
    )


def test_the_mean_of_a_random_walk_has_its_closed_form():
    walk, m = VectorAutoregression(np.zeros((0, 1, 1)), np.array([[4.0]])), 90
    ahead = walk.forecast(np.array([[7.0]]), np.full((m, 1), np.nan), np.full((1, m), 1 / m), [3.0])
    assert (ahead.mean == 7).all()
    assert ahead.covariance[0, 0] == pytest.approx(9 * 4 * (m + 1) * (2 * m + 1) / (6 * m))


@pytest.mark.parametrize("given", [slice(0, 0), slice(0, 12), slice(3, 7)])
def test_a_partly_known_future_agrees_with_simulation(given):
    known = np.full((12, 2), np.nan)
    known[given, 0] = 40
    ahead = MODEL.forecast(RECENT, known, WEIGHTS, EFFECTS)
    paths = simulated(np.random.default_rng(0), 40_000, known[:, 0])
    np.testing.assert_allclose(ahead.mean, paths.mean(axis=1), atol=0.5)
    np.testing.assert_allclose(ahead.covariance, np.cov(WEIGHTS @ (paths @ EFFECTS)), rtol=0.06)


def test_twins_and_a_constant_series_do_no_harm():
    change = np.random.default_rng(0).standard_normal(300)
    model = fit_var(np.c_[change, 1e6 * change, 0 * change], 5)
    known = np.tile([5.0, 5e6, 1.0], (12, 1))
    ahead = model.forecast(np.zeros((6, 3)), known, WEIGHTS, np.ones(3))
    assert model.order == 0 and not ahead.covariance.any()
    np.testing.assert_allclose(ahead.mean, known)
