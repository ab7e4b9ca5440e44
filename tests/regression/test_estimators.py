import numpy as np
import pytest
from scipy.optimize import linprog, minimize
from sklearn.linear_model import Lasso, LassoCV, LinearRegression
from sklearn.model_selection import KFold

from aggfc.covariates.calendar import weekend_terms, weekly_terms
from aggfc.regression import rows as rows_module
from aggfc.regression.design import Design
from aggfc.regression.lad import fit_lad
from aggfc.regression.lasso import choose_penalty, cross_validate, fit_lasso
from aggfc.regression.lq import fit_lq
from aggfc.regression.ols import fit_ols
from aggfc.regression.rows import exponential_weights


def problem(seed, n=200, p=30, decay=1.0, duplicates=False):
    rng = np.random.default_rng(seed)
    x = (rng.standard_normal((n, p)) + rng.standard_normal((n, 1))) * rng.uniform(0.1, 50, p) + 100
    if duplicates:
        x[:, 1], x[:, 2], x[:, 3], x[:, 4] = x[:, 0], -3 * x[:, 0], 7.0, x[:, 5] + x[:, 6]
    y = x[:, :8] @ (rng.standard_normal(8) / np.maximum(x[:, :8].std(0), 1)) + rng.standard_t(3, n)
    return x, y, exponential_weights(np.arange(n)[::-1].astype(float), decay)


def standardised(x, weights):
    centred = x - np.average(x, axis=0, weights=weights)
    scale = np.sqrt(np.average(centred**2, axis=0, weights=weights))
    return centred / np.where(scale > 1e-9, scale, np.inf), scale


SHAPES = [
    {},
    {"decay": 0.98},
    {"n": 40, "p": 120},
    {"duplicates": True},
    {"n": 50, "p": 90, "decay": 0.9, "duplicates": True},
    {"n": 600, "decay": 0.5},
]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(5))
def test_lasso_path_meets_the_optimality_conditions(shape, seed):
    x, y, weights = problem(seed, **shape)
    tried = cross_validate(Design(x, weights), y, stop_early=False)
    z, share = standardised(x, weights)[0], weights / weights.sum()
    pull = ((y - tried.level - tried.path @ z.T) * share) @ z / tried.penalties[:, None]
    active = tried.path != 0
    assert len(tried.penalties) == 100 and active[-1].any()
    assert np.abs(pull).max() < 1 + 1e-5
    np.testing.assert_allclose(pull[active], np.sign(tried.path[active]), atol=1e-5)


@pytest.mark.parametrize("shape", SHAPES[:5])
def test_lasso_fits_as_scikit_learn_does(shape):
    x, y, weights = problem(1, **shape)
    ours = fit_lasso(Design(x, weights), y)
    z = standardised(x, weights)[0]
    theirs = Lasso(ours.penalty, tol=1e-12, max_iter=10**6).fit(z, y, sample_weight=weights)
    np.testing.assert_allclose(ours.intercept + x @ ours.coefficients, theirs.predict(z), atol=1e-5)


def test_held_out_losses_equal_those_of_lasso_cv():
    x, y, weights = problem(2, n=203)
    design = Design(x, folds=10)
    tried = cross_validate(design, y, stop_early=False)
    theirs = LassoCV(alphas=tried.penalties, cv=KFold(10), tol=1e-12, max_iter=10**6)
    theirs.fit(standardised(x, weights)[0], y)
    np.testing.assert_allclose(tried.losses, theirs.mse_path_.T, rtol=1e-6)


def test_the_calendar_design_is_fitted_despite_its_rank():
    wall = np.arange(24 * 28) * 3600
    x = np.hstack([weekly_terms(wall, 84), weekend_terms(wall)])
    y = np.tile(np.random.default_rng(0).normal(40, 10, 168), 4)
    for fit, tolerance in ((fit_ols, 1e-8), (fit_lad, 1e-5), (fit_lasso, 0.3)):
        fitted = fit(Design(x), y)
        np.testing.assert_allclose(fitted.intercept + x @ fitted.coefficients, y, atol=tolerance)


@pytest.mark.parametrize("seed", range(10))
def test_stopping_early_keeps_the_chosen_penalty(seed):
    x, y, _ = problem(seed, n=150, p=100)
    design = Design(x)
    short, whole = (cross_validate(design, y, stop_early=flag) for flag in (True, False))
    assert len(short.penalties) < len(whole.penalties)
    chosen = [choose_penalty(each.losses, design.fold_weight, "min") for each in (short, whole)]
    assert chosen[0] == chosen[1]


def test_one_standard_error_rule():
    losses = np.array([[9, 5.5, 4.0, 3.0], [9, 6.5, 6.0, 7.5]])
    # The least mean is 5 at index 2, with a standard error of 1.
    assert choose_penalty(losses, np.full(2, 0.5), "min") == 2
    assert choose_penalty(losses, np.full(2, 0.5), "1se") == 1


@pytest.mark.parametrize("shape", [{}, {"decay": 0.98}, {"duplicates": True}])
def test_ols_fits_as_scikit_learn_does(shape):
    x, y, weights = problem(3, **shape)
    ours, theirs = fit_ols(Design(x, weights), y), LinearRegression().fit(x, y, weights)
    np.testing.assert_allclose(ours.intercept + x @ ours.coefficients, theirs.predict(x), atol=1e-7)


@pytest.mark.parametrize("shape", [{}, {"decay": 0.97}, {"duplicates": True}])
@pytest.mark.parametrize("seed", range(3))
def test_lad_reaches_the_optimum_of_a_linear_program(shape, seed):
    x, y, weights = problem(seed, **shape)
    ours = fit_lad(Design(x, weights), y)
    free = x.shape[1] + 1
    theirs = linprog(
        np.r_[np.zeros(free), weights, weights],
        A_eq=np.c_[np.ones(len(y)), x, np.eye(len(y)), -np.eye(len(y))],
        b_eq=y,
        bounds=[(None, None)] * free + [(0, None)] * 2 * len(y),
    )
    loss = weights @ np.abs(y - ours.intercept - x @ ours.coefficients)
    assert loss == pytest.approx(theirs.fun, rel=1e-6)


@pytest.mark.parametrize("shape", [{}, {"decay": 0.97}, {"duplicates": True}])
@pytest.mark.parametrize("power", [1.1, 1.5, 1.9])
def test_lq_reaches_the_optimum_of_a_general_minimiser(shape, power):
    x, y, weights = problem(0, p=8, **shape)
    ours = fit_lq(Design(x, weights), y, power)
    z = np.c_[np.ones(len(y)), standardised(x, weights)[0]]

    def loss_and_gradient(b):
        r = y - z @ b
        return weights @ abs(r) ** power, -power * (
            weights * np.sign(r) * abs(r) ** (power - 1)
        ) @ z

    theirs = minimize(loss_and_gradient, np.zeros(z.shape[1]), jac=True, method="BFGS", tol=1e-10)
    fitted = ours.intercept + x @ ours.coefficients
    assert weights @ abs(y - fitted) ** power == pytest.approx(theirs.fun, rel=1e-7)
    np.testing.assert_allclose(fitted, z @ theirs.x, atol=2e-3)


@pytest.mark.parametrize(("end", "near", "fit"), [(1, 1.0001, fit_lad), (2, 1.9999, fit_ols)])
def test_lq_meets_lad_and_ols_at_the_ends(end, near, fit):
    x, y, weights = problem(5, p=8, decay=0.99)
    design = Design(x, weights)
    wanted, at, beside = fit(design, y), fit_lq(design, y, end), fit_lq(design, y, near)
    np.testing.assert_array_equal(at.coefficients, wanted.coefficients)
    difference = beside.intercept - wanted.intercept + x @ (beside.coefficients - at.coefficients)
    assert abs(difference).max() < 0.01


@pytest.mark.parametrize("fit", [fit_lasso, fit_ols, fit_lad])
def test_a_constant_response_or_no_covariates_gives_a_constant(fit):
    x, y, _ = problem(0, n=201)
    flat = fit(Design(x), np.full(201, 3.3))
    np.testing.assert_allclose(flat.intercept + x @ flat.coefficients, 3.3)
    centre = np.median(y) if fit is fit_lad else y.mean()
    assert fit(Design(x[:, :0]), y).intercept == pytest.approx(centre, abs=1e-5)


def test_reading_rows_in_pieces_changes_nothing(monkeypatch):
    x, y, weights = problem(4, decay=0.99)
    whole = fit_lasso(Design(x, weights), y)
    monkeypatch.setattr(rows_module, "_CELLS_PER_PIECE", 7 * x.shape[1])
    np.testing.assert_allclose(fit_lasso(Design(x, weights), y).coefficients, whole.coefficients)
