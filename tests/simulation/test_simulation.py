import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter
from scipy.special import expit

import aggfc
from aggfc.settings.options import Settings
from aggfc.simulation.noise import autoregression, long_memory, stable
from aggfc.simulation.scenario import make_scenario
from tests.support import ROOT

SMALL = {"scenario": "low", "errors": "short", "n": 600, "p": 12, "horizon": "12h", "draws": 300}


@pytest.mark.parametrize("index", [1.2, 1.5, 2.0])
def test_stable_noise_has_the_right_characteristic_function(index):
    shocks, t = stable(index, 200_000, np.random.default_rng(0)), np.array([0.3, 1, 2])
    found = np.exp(1j * np.outer(t, shocks)).mean(axis=1)
    np.testing.assert_allclose(found, np.exp(-(t**index)), atol=0.006)


def test_error_processes_follow_their_recursions():
    shocks = 50 * np.random.default_rng(1).standard_normal(300)
    np.testing.assert_allclose(autoregression(shocks, 0.6), lfilter([1], [1, -0.6], shocks))
    e = autoregression(shocks, 0.6, -0.3)
    np.testing.assert_allclose(e[1:], (0.6 - 0.3 * expit(0.05 * e[:-1])) * e[:-1] + shocks[1:])
    direct = np.convolve(shocks, np.arange(1, 101) ** -0.8, "valid")
    np.testing.assert_allclose(long_memory(shocks, -0.8, 100), direct)


def test_scenarios_have_the_papers_sizes():
    assert make_scenario("low", Settings(), None).matrix.shape == (8736 + 672, 319)
    assert make_scenario("high", Settings(), None).matrix.shape == (336 + 96, 487)


@pytest.mark.parametrize("law", ["uniform", "cauchy"])
def test_sparsity_is_the_share_of_zero_coefficients(law):
    scenario = make_scenario("low", Settings(n=1000, p=200, coefficients=law), None)
    values = np.linalg.lstsq(scenario.matrix, scenario.signal(20))[0]
    values = values[abs(values) > 1e-8]
    assert len(values) == 160
    truth = stats.uniform(-1, 2) if law == "uniform" else stats.cauchy()
    assert stats.kstest(values, truth.cdf).pvalue > 0.01


def test_gaussian_white_noise_is_covered_as_theory_says():
    options = SMALL | {"tail_index": 2, "autocorrelation": 0, "estimator": "ols", "method": "clt"}
    row = aggfc.simulate(trials=600, level=90, **options | {"n": 4000}).iloc[0]
    assert row.coverage == pytest.approx(90, abs=5)
    assert row.width == pytest.approx(2 * 1.645 * 54.1 * np.sqrt(2 / 12), rel=0.03)


def test_a_method_sees_the_same_draws_whatever_else_runs():
    alone = aggfc.simulate(trials=7, method="adj", estimator="lad", **SMALL)
    among = aggfc.simulate(trials=7, **SMALL | {"errors": "long,short"})
    among = among.query("method == 'adj' and estimator == 'lad' and errors == 'short'")
    pd.testing.assert_frame_equal(alone, among.reset_index(drop=True), check_exact=True)


def test_only_the_lasso_runs_with_more_covariates_than_hours():
    table = aggfc.simulate(scenario="high", errors="short", trials=1)
    assert set(table.estimator) == {"lasso"} and set(table.steps) == {24, 48, 72, 96}
    assert set(table.method) == {"qtl", "clt", "adj", "adaptive"}


def test_saved_data_is_read_by_the_other_commands(cli):
    options = ["--scenario", "high", "--errors", "long", "--trials", "1", "--method", "qtl"]
    cli("simulate", *options, "--save-data", "draw")
    assert pd.read_csv("draw/weather.csv").shape == (432, 152)
    data = ["draw/prices.csv", "--weather", "draw/weather.csv", "--method", "adj"]
    assert "4d" in cli("interval", *data, "--horizon", "4d").stdout


def test_given_weather_replaces_the_generated(market):
    options = SMALL | {"trials": 2, "method": "qtl", "estimator": "ols"}
    assert len(aggfc.simulate(market.weather, **options | {"p": 5})) == 4
    with pytest.raises(aggfc.DataError, match="3 series that are 90% complete, not 6"):
        aggfc.simulate(market.weather, **options)


@pytest.mark.parametrize("scenario", ["low", "high"])
@pytest.mark.parametrize("sparsity", [20, 50, 90])
def test_each_of_the_papers_tables_has_a_config(scenario, sparsity):
    config = ROOT / "configs" / f"table-{scenario}-{sparsity}.toml"
    table = aggfc.simulate(config=config, trials=1, n=100, p=8, horizon="6h")
    assert set(zip(table.scenario, table.sparsity, strict=True)) == {(scenario, sparsity)}
