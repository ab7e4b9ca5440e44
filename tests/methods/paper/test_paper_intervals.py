import numpy as np
import pandas as pd
import pytest
from arch.bootstrap import StationaryBootstrap, optimal_block_length
from scipy import stats

import aggfc
from aggfc.methods.joint import simultaneous_quantiles
from aggfc.methods.paper.adj import kernel_quantiles
from aggfc.methods.paper.bootstrap import block_length, bootstrap_means
from aggfc.methods.paper.clt import carlstein_length, long_run_deviation
from aggfc.methods.residuals import rolling_means
from tests.support import BOUNDS, autoregression, series


@pytest.mark.parametrize("phi", [0.3, 0.7, 0.95, 0.995])
@pytest.mark.parametrize("count", [500, 8760])
def test_block_length_equals_that_of_arch(phi, count):
    values = autoregression(np.random.default_rng(1), count, phi)
    expected = optimal_block_length(values).stationary.item()
    assert block_length(values) == pytest.approx(expected, rel=1e-6)


def test_block_length_is_at_least_one():
    lengths = [block_length(np.random.default_rng(seed).standard_normal(300)) for seed in range(20)]
    assert min(lengths) == 1 == block_length(np.zeros(50))


@pytest.mark.parametrize("length", [1, 4.5, 60, 900])
def test_bootstrap_means_are_distributed_as_those_of_arch(length):
    values = np.exp(autoregression(np.random.default_rng(2), 400, 0.9))
    weights = np.zeros((3, 150))
    weights[0, :20], weights[1], weights[2, 30::7] = 1 / 20, 1 / 150, np.arange(18) / 153
    ours = bootstrap_means(values, length, weights, 3000, np.random.default_rng(3))
    replicates = StationaryBootstrap(length, values, seed=4).bootstrap(3000)
    theirs = np.array([weights @ data[0][:150] for data, _ in replicates])
    assert stats.ks_2samp(ours.round(9), theirs.round(9)).pvalue.min() > 0.005
    np.testing.assert_allclose(np.corrcoef(ours.T), np.corrcoef(theirs.T), atol=0.08)


@pytest.mark.parametrize("freedom", [1, 30])
def test_kernel_quantiles_invert_scipys_density(freedom):
    sample = np.random.default_rng(5).standard_t(freedom, 1000)
    width = 0.9 * min(sample.std(ddof=1), stats.iqr(sample) / 1.34) * 1000**-0.2
    density = stats.gaussian_kde(sample, width / sample.std(ddof=1))
    wanted = np.array([0.0005, 0.05, 0.5, 0.95, 0.9995])
    found = [density.integrate_box_1d(-np.inf, q) for q in kernel_quantiles(sample, wanted)]
    np.testing.assert_allclose(found, wanted, atol=1e-7)


def test_long_run_deviation_of_an_autoregression():
    values = autoregression(np.random.default_rng(6), 400_000, 0.6)
    length = carlstein_length(values)
    assert length == pytest.approx(400_000 ** (1 / 3) * (1.2 / 0.64) ** (2 / 3), abs=2)
    assert long_run_deviation(values, length) == pytest.approx(np.sqrt(1.6 / 0.4), rel=0.04)


def test_rolling_means_with_uneven_weights():
    values, weights = np.random.default_rng(7).standard_normal(100), np.array([0, 0.2, 0, 0.8, 0])
    np.testing.assert_allclose(rolling_means(values, weights), 0.2 * values[:-2] + 0.8 * values[2:])


def test_qtl_without_covariates_is_the_quantile_of_rolling_means(market):
    row = aggfc.interval(market.prices, method="qtl", covariates="none", horizon="2w", level=90)
    expected = market.prices[-8760:].rolling(336).mean().quantile([0.5, 0.05, 0.95])
    np.testing.assert_allclose(row[BOUNDS].iloc[0], expected)


@pytest.mark.parametrize("method", ["clt", "adj"])
def test_white_noise_gives_the_textbook_interval(method):
    prices = series(np.random.default_rng(8).normal(10, 2, 8760))
    row = aggfc.interval(prices, method=method, covariates="none", horizon="100h", level=90).iloc[0]
    assert row.upper - row.lower == pytest.approx(2 * 1.645 * 2 / 10, rel=0.07)
    assert row.point == pytest.approx(prices.mean(), abs=0.02)


def test_row_weights_follow_their_unit():
    prices = series(np.r_[np.zeros(24 * 20), np.ones(24)])
    options = {"method": "clt", "covariates": "none", "horizon": "1d", "decay": 0.5}
    assert aggfc.interval(prices, **options).point[0] == pytest.approx(0.5, abs=1e-5)
    assert aggfc.interval(prices, decay_per="12h", **options).point[0] == pytest.approx(0.75)


def test_naive_against_a_direct_calculation(market):
    daily = market.prices.resample("D").mean()
    errors = (daily.rolling(7).mean().shift(-7) - daily.rolling(28).mean()).dropna()
    reach = pd.concat([errors, -errors]).quantile(0.9)
    row = aggfc.interval(market.prices, method="naive", horizon="1w", level=80)
    np.testing.assert_allclose(row[BOUNDS].iloc[0], daily[-28:].mean() + np.r_[0, -reach, reach])


def test_simultaneous_band_of_independent_columns_is_sidaks():
    draws = np.c_[np.random.default_rng(9).standard_normal((40_000, 5)), np.full(40_000, 7.0)]
    low, _, high = simultaneous_quantiles(draws, np.array([0.05, 0.5, 0.95]))
    bound = stats.norm.ppf(0.5 + 0.9 ** (1 / 5) / 2)
    np.testing.assert_allclose(np.r_[-low[:5], high[:5]], bound, rtol=0.03)
    assert ((draws >= low) & (draws <= high)).all(axis=1).mean() == pytest.approx(0.9, abs=0.001)
