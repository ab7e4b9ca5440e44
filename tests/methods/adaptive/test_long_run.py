"""Each prior of the long run against its formula, on a level whose own law is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

import aggfc
from aggfc.methods.adaptive.blocks import Blocks
from aggfc.methods.adaptive.level.candidates import LevelModel
from aggfc.methods.adaptive.level.long_run import fit_long_run
from aggfc.methods.adaptive.level.simulation import sample_level
from aggfc.methods.adaptive.sampler import Sampler
from tests.support import BOUNDS, autoregression, series

pytestmark = pytest.mark.filterwarnings("ignore::aggfc.AggfcWarning")
WEEKS = Blocks(np.arange(0, 736, 7))
PRIORS = fit_long_run(np.zeros(100), yearly_drift=0.5, side=1)
NONE = {
    "return_probability": 0,
    "skew": 0,
    "crisis_size": 0,
    "calming_days": 1e12,
    "waking_days": 1e12,
}


def paths_with(*priors, yearly_sd=0.3, degrees=1000):
    """Of a plain random walk that starts at 1, with only these priors."""
    state, one = np.zeros((15, 1)), np.ones(1)
    state[2] = 1
    shock_sd = np.array([[1e-3], [0], [yearly_sd / 365.25**0.5]])
    walk = LevelModel(
        one,
        np.array([[0], [0.9], [1]]),
        shock_sd,
        state,
        np.zeros((15, 15, 1)),
        one,
        one,
        degrees,
        np.zeros(4),
    )
    long_run = replace(PRIORS, **{name: off for name, off in NONE.items() if name not in priors})
    return sample_level(walk, long_run, WEEKS, Sampler(np.random.default_rng(0), 5000))


def test_without_priors_the_paths_are_a_normal_random_walk():
    lasting = paths_with().lasting
    np.testing.assert_allclose(
        lasting.std(axis=1)[4:], 0.3 * np.sqrt(WEEKS.middles[4:] / 365.25), rtol=0.04
    )
    assert stats.kstest(lasting[52] / lasting[52].std(), "norm").statistic < 0.015


def test_half_the_paths_return_towards_the_anchor():
    centre = paths_with("return_probability").centre[71]
    assert np.quantile(centre, [0.45, 0.55]) == pytest.approx([np.exp(-1), 1], abs=0.01)


@pytest.mark.parametrize(("own", "after_three_weeks"), [(0.05, 0.85), (2, 0.5)])
def test_a_calm_walk_wakes_and_a_wild_one_calms(own, after_three_weeks):
    pooled = np.sqrt(0.37**2 + own**2 / (1 + own**2 / 0.23**2))
    lasting = paths_with("calming_days", "waking_days", yearly_sd=own).lasting
    assert (lasting[104] - lasting[52]).std() == pytest.approx(pooled, rel=0.04)
    soon = PRIORS.pooled_walk_sd(np.array([[own / 365.25**0.5]]), np.array([21.0])) * 365.25**0.5
    assert (soon - pooled) / (own - pooled) == pytest.approx(after_three_weeks, abs=0.02)


def test_rises_are_larger_than_falls_far_ahead():
    low, high = np.quantile(paths_with("skew").lasting[-1], [0.1, 0.9])
    assert high / -low == pytest.approx(1.18 / 0.82, rel=0.02)


def test_crises_come_at_their_rate_with_their_size_and_shape():
    lasting = paths_with("crisis_size", yearly_sd=1e-9).lasting
    years = WEEKS.middles[-1] / 365.25
    assert (lasting[-1] > 1e-7).mean() == pytest.approx(1 - np.exp(-0.15 * years), abs=0.003)

    def density(onset):
        age = years - onset
        return 0.15 * np.exp(-0.15 * onset) * 0.8 * (age * np.exp(1 - age)) ** 2

    assert lasting[-1].mean() == pytest.approx(integrate.quad(density, 0, years)[0], rel=0.03)


def test_tails_are_students_at_first_and_lighter_far_ahead():
    paths = paths_with(degrees=4)
    assert np.quantile(paths.passing[0], 0.99) / np.quantile(
        paths.passing[0], 0.75
    ) == pytest.approx(stats.t.ppf(0.99, 4) / stats.t.ppf(0.75, 4), rel=0.1)
    rng = np.random.default_rng(1)
    far = rng.standard_normal(10**6) * (4 / rng.chisquare(4, 10**6)) ** 0.25 * 0.3 * 2**0.5
    assert np.quantile(paths.lasting[-1], 0.99) == pytest.approx(np.quantile(far, 0.99), rel=0.07)


def test_a_departure_levels_off_and_a_far_week_keeps_its_sign():
    assert PRIORS.limited(np.array([-50, 0.9, 50])) == pytest.approx([-2.2, 0.9, 2.2])
    weekly = np.full(6, -1.0)
    PRIORS.keep_sign(weekly, 0.75)
    assert weekly.tolist() == [-1] * 4 + [-0.25] * 2


@pytest.fixture(scope="module")
def model():
    rng = np.random.default_rng(0)
    moves = 0.3 * autoregression(rng, 1456, 0.99) + 0.15 * autoregression(rng, 1456, 0.6)
    return aggfc.fit(series(60 * np.exp(moves), "2021-07-05", "D"))


def test_a_forecast_uses_the_priors_that_its_model_stores(model):
    def next_year(**priors):
        (fitted,) = model.fits
        fit = replace(fitted.fit, long_run=replace(fitted.fit.long_run, **priors))
        changed = replace(model, fits=(replace(fitted, fit=fit),))
        return aggfc.interval(model=changed, period="Y+1", level=90).upper[0]

    usual = next_year()
    for priors in (
        {"crisis_size": 0},
        {"skew": 0},
        {"free_departure": 0, "further_departure": 0.5},
    ):
        assert next_year(**priors) < 0.95 * usual


def test_the_seed_hardly_moves_next_year(model):
    rows = np.array(
        [
            aggfc.interval(model=model, period="Y+1", level=90, seed=seed)[
                [*BOUNDS, "expected"]
            ].iloc[0]
            for seed in range(24)
        ]
    )
    assert (100 * rows.std(axis=0, ddof=1) / rows.mean(axis=0) < [0.45, 1, 1, 0.22]).all()
