import numpy as np
import pytest
from scipy import stats
from scipy.linalg import matmul_toeplitz
from scipy.special import gamma

from aggfc.errors import UsageError
from aggfc.methods.rivals import rbs
from aggfc.methods.rivals.rbs import multipliers
from aggfc.methods.rivals.rbs.sets import Sets
from aggfc.methods.rivals.rbs.spectra import Spectrum, cosine_transforms, covariances
from scripts.rbs_coverage import fractional_noise, in_sets, summary_weights
from tests.methods.rivals.rival_cases import fitted, history_of, means_of, predicted

ORDERS = np.arange(1, 13)
WALK = np.random.default_rng(0).standard_normal(1000).cumsum()


def test_cosine_transforms_match_their_definition():
    expected = summary_weights(40, 1)[:-1, :40] @ WALK[:40]
    np.testing.assert_allclose(cosine_transforms(WALK[:40]), expected, atol=1e-12)


@pytest.mark.parametrize("ratio", [1e-5, 0.075, 0.326, 3])
def test_white_noise_gives_the_student_interval(ratio):
    sets = Sets(0.25)
    sets.prior = covariances([Spectrum(0)], ratio)
    found = sets.bayes_quantiles(np.eye(12)[3], np.array([0.05, 0.5, 0.9]))
    expected = stats.t(12).ppf([0.05, 0.5, 0.9]) * np.sqrt((1 + 1 / ratio) / 12)
    np.testing.assert_allclose(found, expected, atol=1e-6 / np.sqrt(ratio))


@pytest.mark.parametrize("ratio", [1e-5, 0.075, 0.326, 3])
def test_a_random_walk_has_its_exact_covariance(ratio):
    expected = np.diag([*(ORDERS * np.pi) ** -2.0, (1 + ratio) / 3])
    expected[-1, :-1] = expected[:-1, -1] = np.sqrt(2) * (-1.0) ** ORDERS / (ORDERS * np.pi) ** 2
    np.testing.assert_allclose(covariances([Spectrum(1)], ratio)[0], expected, atol=1e-9)


def discrete_covariance(by_lag):
    weights = summary_weights(len(by_lag) * 10 // 13, len(by_lag) * 3 // 13)
    return weights @ matmul_toeplitz(by_lag, weights.T)


@pytest.mark.parametrize("d", [-0.4, -0.2, 0.4])
def test_covariances_are_the_limit_for_fractional_noise(d):
    def scaled(history):
        lags = np.arange(1, history * 13 // 10)
        variance = gamma(1 - 2 * d) / gamma(1 - d) ** 2
        by_lag = np.cumprod(np.append(variance, (lags - 1 + d) / (lags - d)))
        return history ** (1 - 2 * d) * discrete_covariance(by_lag)

    # The distance from the limit falls only as n^−(1 + 2d), so extrapolate.
    short, long = scaled(2000), scaled(4000)
    limit = long + (long - short) / (2 ** (1 + 2 * d) - 1)
    np.testing.assert_allclose(covariances([Spectrum(d)], 0.3)[0], limit, rtol=1e-3, atol=1e-6)


def test_covariances_are_the_limit_for_a_slow_autoregression_in_noise():
    by_lag = np.exp(-10 * np.arange(2600) / 2000) / 20
    by_lag[0] += 2000 * 0.05**2
    found = covariances([Spectrum(d=1, c=10, b=0.05)], 0.3)[0]
    np.testing.assert_allclose(found, discrete_covariance(by_lag), rtol=1e-3, atol=1e-9)


@pytest.mark.parametrize(
    ("d", "window"), [(-0.4, 130), (0, 130), (0.5, 130), (1, 130), (-0.4, 30), (0.9, 30)]
)
def test_nominal_90_covers_at_least_89(d, window):
    series = fractional_noise(d, 10_000, 400 + window, np.random.default_rng(5))
    draws = series @ summary_weights(400, window).T
    in_bayes, covered = in_sets(window / 400, 90, draws)
    assert 0.89 <= covered.mean() < 0.985

    # Predicting for every series would be slow. Those that only just get in are the telling ones.
    for row in np.flatnonzero(covered & ~in_bayes)[:3]:
        history = history_of(series[row, :400])
        lower, _, upper = predicted(fitted(rbs, history), history, means_of(window)).quantiles[:, 0]
        assert lower <= series[row, 400:].mean() <= upper


def test_bounds_lie_on_the_edge_of_the_robust_set():
    history = history_of(WALK)
    fit = fitted(rbs, history)
    lower, _, upper = predicted(fit, history, means_of(300)).quantiles[:, 0] - WALK.mean()
    outcomes = np.array([lower - 1e-4, lower + 1e-4, upper - 1e-4, upper + 1e-4])
    draws = np.column_stack([np.tile(fit.transforms, (4, 1)), outcomes])
    assert in_sets(0.3, 90, draws)[1].tolist() == [False, True, True, False]


def test_levels_are_nested_and_rounded_up_whatever_else_is_asked():
    history, weights = history_of(WALK), means_of(1, 77, 1000)
    fit = fitted(rbs, history)
    tails = np.array([1, 33, 50, 80, 88, 90, 95, 99.9]) / 200
    probabilities = np.concatenate([0.5 - tails[::-1], [0.5], 0.5 + tails])
    many = predicted(fit, history, weights, probabilities=probabilities).quantiles
    assert (np.diff(many, axis=0) >= 0).all()
    np.testing.assert_allclose(many[[2, 8, 14]], predicted(fit, history, weights).quantiles)
    np.testing.assert_allclose(many[3], many[2])


def test_a_gap_at_the_end_widens_the_interval_of_a_walk():
    fresh, stale = history_of(WALK), history_of(np.append(WALK, np.full(200, np.nan)))
    near, far = (predicted(fitted(rbs, h), h, means_of(100)).quantiles for h in (fresh, stale))
    assert np.ptp(far) > 1.5 * np.ptp(near)


def test_a_ratio_beyond_the_table_is_solved_for(monkeypatch):
    monkeypatch.setattr(multipliers, "_DRAWS_PER_CANDIDATE", 300)
    monkeypatch.setattr(multipliers, "_MOST_DRAWS_OUTSIDE", 3000)
    monkeypatch.setattr(multipliers, "solve", multipliers.solve.__wrapped__)
    walks = np.random.default_rng(5).standard_normal((8000, 600)).cumsum(axis=1)
    in_bayes, covered = in_sets(5, 90, walks @ summary_weights(100, 500).T)
    assert in_bayes.mean() < 0.85
    assert covered.mean() == pytest.approx(0.9, abs=0.02)


def test_other_windows_are_refused():
    history = history_of(WALK)
    with pytest.raises(UsageError, match="start at the origin"):
        predicted(fitted(rbs, history), history, np.array([[0, 0.5, 0.5]]))
