import numpy as np
import pytest

from aggfc.methods.adaptive.blocks import Blocks, block_law, block_means, leftover_variance
from aggfc.stats.smoothing import column_medians


def random_blocks(rng, days=35):
    return Blocks(np.union1d(rng.choice(days, 6), np.arange(0, days + 1, 7)))


def averaging(blocks):
    member = np.repeat(np.arange(len(blocks)), blocks.lengths) == np.arange(len(blocks))[:, None]
    return member / blocks.lengths[:, None]


@pytest.mark.parametrize("phi", [0, 0.4, 0.97, 1])
@pytest.mark.parametrize("seed", range(3))
def test_blocks_have_the_covariance_of_a_daily_autoregression(phi, seed):
    blocks = random_blocks(np.random.default_rng(seed))
    law, count, day = block_law(np.array([phi], float), 7), len(blocks), blocks.days
    response = block_means(blocks, law, np.zeros(1), np.eye(count), np.array([count]))
    covariance = response @ response.T + np.diag(leftover_variance(blocks, law)[:, 0])
    daily = averaging(blocks) @ np.tril(phi ** np.abs(day[:, None] - day))
    np.testing.assert_allclose(covariance, daily @ daily.T, rtol=1e-5, atol=1e-7)
    from_start = block_means(blocks, law, np.ones(1), np.zeros((count, 1)), np.array([1]))
    np.testing.assert_allclose(from_start[:, 0], averaging(blocks) @ phi ** (day + 1.0), atol=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_weekly_means_of_blocks_are_those_of_the_days(seed):
    rng = np.random.default_rng(seed)
    blocks, daily = random_blocks(rng), rng.normal(size=(3, 35))
    weekly = blocks.weekly(blocks.means(daily).T)
    np.testing.assert_allclose(weekly.T, daily.reshape(3, 5, 7).mean(axis=2))


def test_a_week_is_cut_only_where_a_window_changes():
    day = np.arange(28)
    blocks = Blocks.constant_in(np.array([(day >= 3) & (day < 17), day < 21]) / 14)
    assert blocks.edges.tolist() == [0, 3, 7, 14, 17, 21, 28]


def test_column_medians_pass_over_gaps():
    table = np.random.default_rng(1).normal(size=(9, 4))
    table[:3, 1], table[:8, 2], table[:, 3] = np.nan, np.nan, np.nan
    np.testing.assert_allclose(column_medians(table), [*np.nanmedian(table[:, :3], axis=0), 0])
