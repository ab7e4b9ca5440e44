"""Even draws have the distribution of plain ones, and less noise."""

import numpy as np
import pytest
from scipy import stats

from aggfc.methods.adaptive.sampler import Sampler, normal_quantile, student_factor


def test_the_normals_are_normal_and_independent_also_when_one_direction_is_stratified():
    rng = np.random.default_rng(0)
    sampler, direction = Sampler(rng, 33_333), np.array([[0.6], [0], [0.8]], np.float32)
    chance = sampler.even(np.arange(33_333))
    along = sampler.normal_along(direction.repeat(33_333, axis=1), chance)
    np.testing.assert_allclose(stats.norm.cdf(direction[:, 0] @ along), chance, atol=1e-4)
    for normals in (sampler.normal(3), along):
        assert stats.kstest(normals.ravel(), "norm").pvalue > 0.01
        np.testing.assert_allclose(np.cov(normals), np.eye(3), atol=0.02)


@pytest.mark.parametrize("degrees", [1.5, 3.5, 10])
def test_the_tables_of_quantiles_agree_with_scipy(degrees):
    chance = np.array([0.002, 0.05, 0.5, 0.9, 0.998])
    wanted = np.sqrt(degrees / stats.chi2.ppf(chance, degrees))
    np.testing.assert_allclose(
        student_factor(chance, degrees), wanted, rtol=0.05 if degrees < 2 else 1e-3
    )
    np.testing.assert_allclose(normal_quantile(chance), stats.norm.ppf(chance), atol=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_even_numbers_fill_the_square_with_their_scores_and_with_each_other(seed):
    rng = np.random.default_rng(seed)
    sampler, scores = Sampler(rng, 1), rng.permutation(4000) / 4000
    drawn = [scores, *(sampler.even(scores) for _ in range(4))]
    for at, one in enumerate(drawn):
        for other in drawn[:at]:
            # By chance alone, each count would be off by 15.
            counts = np.histogram2d(one, other, 4, [[0, 1], [0, 1]])[0]
            assert np.std(counts) < 7


@pytest.mark.parametrize("seed", range(5))
def test_each_outcome_is_drawn_as_often_as_its_chance_says(seed):
    rng = np.random.default_rng(seed)
    chances = rng.dirichlet(np.full(20, 0.3))
    counts = Sampler(rng, 1).counts(chances, 500)
    assert counts.sum() == 500 and np.abs(counts - 500 * chances).max() < 1
