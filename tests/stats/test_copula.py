import numpy as np
import pytest
from scipy.stats import spearmanr

from aggfc.stats.copula import Variable, orders_by_window, orders_of_whole_rows

WANTED = np.array(
    [
        [[1, 0.3, -0.5], [0.3, 1, 0.2], [-0.5, 0.2, 1]],
        [[1, 0.6, -0.2], [0.6, 1, 0.4], [-0.2, 0.4, 1]],
        [[1, 0.9, 0.0], [0.9, 1, 0.3], [0.0, 0.3, 1]],
    ]
)


def samples(count=2000, seed=0):
    """Three skewed markets, each with three windows that are related."""
    rng = np.random.default_rng(seed)
    return np.exp(0.4 * rng.standard_normal((3, count, 3)).cumsum(axis=2))


def gaussian_correlations(ordered):
    """From Spearman's, by the closed form for a Gaussian copula."""
    by_window = np.array(ordered).transpose(2, 1, 0)
    return np.array([2 * np.sin(np.pi / 6 * spearmanr(each).statistic) for each in by_window])


def test_each_window_gets_its_correlation_and_keeps_its_values():
    given = samples()
    orders = orders_by_window(Variable(given, WANTED))
    ordered = [
        np.take_along_axis(each, order, 0) for each, order in zip(given, orders, strict=True)
    ]
    np.testing.assert_allclose(gaussian_correlations(ordered), WANTED, atol=0.015)
    np.testing.assert_array_equal(np.sort(ordered, axis=1), np.sort(given, axis=1))


@pytest.mark.parametrize("count", [2000, 1999])
def test_whole_rows_get_the_correlations_too(count):
    given = samples(count)
    orders = orders_of_whole_rows([Variable(given, WANTED)], np.random.default_rng(1))
    assert all(sorted(order) == list(range(count)) for order in orders)
    ordered = [each[order] for each, order in zip(given, orders, strict=True)]
    np.testing.assert_allclose(gaussian_correlations(ordered), WANTED, atol=0.05)


def test_a_second_variable_gets_its_own_correlation():
    first, second = Variable(samples(), WANTED), Variable(samples(seed=1), WANTED[::-1])
    orders = orders_by_window(first, second)
    for variable, slack in ((first, 0.02), (second, 0.08)):
        found = gaussian_correlations(np.take_along_axis(variable.samples, orders, axis=1))
        np.testing.assert_allclose(found, variable.correlations, atol=slack)
