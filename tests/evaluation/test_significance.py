import numpy as np
import pytest
from scipy import stats

from aggfc.evaluation.significance import (
    Timing,
    coverage_test,
    diebold_mariano,
    independent_windows,
)

RUNS = 1500


def timing(count, length):
    origins = np.arange(count)
    return Timing(origins, origins, origins + length)


def overlapping_errors(rng, count, length):
    """Standard normal errors of windows that are `length` origins long."""
    sums = np.cumsum(rng.standard_normal(count + length))
    return (sums[length:] - sums[:-length]) / np.sqrt(length)


def test_independent_windows():
    assert independent_windows(timing(50, 1)) == 50
    assert independent_windows(timing(4000, 8)) == pytest.approx(500, rel=0.01)
    same_month = Timing(np.arange(4), np.full(4, 10), np.full(4, 14))
    assert independent_windows(same_month) == pytest.approx(1)


def test_without_overlap_the_interval_is_jeffreys():
    test = coverage_test(40 / 50, 0.9, timing(50, 1))
    np.testing.assert_allclose(test[:2], stats.beta(40.5, 10.5).ppf([0.025, 0.975]))


@pytest.mark.parametrize(("count", "length"), [(100, 1), (200, 4), (300, 13), (200, 17)])
@pytest.mark.parametrize("level", [0.8, 0.9])
def test_coverage_test_rejects_a_true_claim_at_its_stated_rate(count, length, level):
    rng, bound = np.random.default_rng(0), stats.norm.ppf(0.5 + level / 2)
    shares = [np.mean(abs(overlapping_errors(rng, count, length)) <= bound) for _ in range(RUNS)]
    tests = {share: coverage_test(share, level, timing(count, length)) for share in set(shares)}
    assert 0.03 < np.mean([tests[share].p_value < 0.05 for share in shares]) < 0.075
    assert np.mean([tests[share].low <= level <= tests[share].high for share in shares]) > 0.92


@pytest.mark.parametrize(("count", "length"), [(100, 1), (200, 4), (300, 13), (200, 17)])
def test_diebold_mariano_rejects_equal_methods_at_its_stated_rate(count, length):
    rng, rejected = np.random.default_rng(1), []
    for _ in range(RUNS):
        first, second = (abs(overlapping_errors(rng, count, length)) for _ in range(2))
        rejected.append(diebold_mariano(first - second, timing(count, length)) < 0.05)
    assert 0.03 < np.mean(rejected) < 0.07


def test_both_tests_find_a_real_difference():
    errors = abs(overlapping_errors(np.random.default_rng(2), 300, 4))
    assert coverage_test(0.7, 0.9, timing(300, 4)).p_value < 0.001
    assert diebold_mariano(errors - 0.4, timing(300, 4)) < 0.01


def test_too_few_independent_windows_give_no_p_value():
    assert np.isnan(coverage_test(0.5, 0.9, timing(52, 17)).p_value)
    assert np.isnan(diebold_mariano(np.arange(52.0), timing(52, 17)))
