"""The LASSO, LAD, the bootstrap and a simulation trial, against their best-known peers."""

import shutil
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from arch.bootstrap import StationaryBootstrap
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LassoCV
from sklearn.model_selection import KFold

import aggfc
from aggfc.core.arrays import FloatArray
from aggfc.covariates.calendar import weekend_terms, weekly_terms
from aggfc.methods.paper.bootstrap import block_length, bootstrap_means
from aggfc.regression.design import Design
from aggfc.regression.lad import fit_lad
from aggfc.regression.lasso import cross_validate
from aggfc.settings.options import Settings
from aggfc.simulation.noise import draw_errors
from aggfc.simulation.scenario import make_scenario
from benchmarks.data import Files
from benchmarks.measure import agree, faster, output_of, timed

GLMNET = """folds <- rep(1:10, each = length(y) / 10)
seconds <- system.time(fit <- cv.glmnet(x, y, lambda = extra, foldid = folds))[["elapsed"]]
cat(seconds, format(min(fit$cvm), digits = 12))"""
QUANTREG = """x <- cbind(1, x); rank <- qr(x); x <- x[, rank$pivot[1:rank$rank]]
seconds <- system.time(fit <- rq.fit(x, y, method = "fn"))[["elapsed"]]
cat(seconds, format(mean(abs(fit$residuals)), digits = 12))"""


def standardised(matrix: FloatArray) -> FloatArray:
    matrix = matrix[:, matrix.std(axis=0) > 0]
    return (matrix - matrix.mean(axis=0)) / matrix.std(axis=0)


def in_r(package: str, code: str, folder: Path, *arrays: FloatArray) -> list[float] | None:
    """Run code that has `x`, `y` and `extra`. Its own clock leaves out start-up and reading."""
    probe = ["Rscript", "-e", f"library({package})"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        print(f"{package} is skipped: install r-cran-{package} to compare with it")
        return None
    lines = [f"suppressMessages(library({package}))"]
    for name, values in zip(("x", "y", "extra"), arrays, strict=False):
        values.T.tofile(folder / name)
        lines.append(f'{name} <- readBin("{(folder / name).as_posix()}", "double", {values.size})')
    (folder / "peer.R").write_text("\n".join([*lines, "x <- matrix(x, length(y))", code]))
    return list(map(float, output_of(["Rscript", folder / "peer.R"]).split()))


def lasso(x: FloatArray, y: FloatArray, folder: Path) -> None:
    work = f"Cross-validated LASSO, n = {len(y)}, p = {x.shape[1]}"
    own, tried = timed(lambda: cross_validate(Design(x), y, stop_early=False), 7)
    loss = tried.losses.mean(axis=0).min()
    peer, fitted = timed(lambda: LassoCV(alphas=tried.penalties, cv=KFold(10)).fit(x, y))
    faster(work, own, "LassoCV", peer, 20)
    agree("least held-out loss", loss, fitted.mse_path_.mean(axis=1).min(), 0.005)
    if answer := in_r("glmnet", GLMNET, folder, x, y, tried.penalties):
        faster(work, own, "cv.glmnet", answer[0], 12)
        # glmnet standardises each training fold anew, which moves the loss a little.
        agree("least held-out loss", loss, answer[1], 0.01)


def lad(x: FloatArray, y: FloatArray, folder: Path) -> None:
    if answer := in_r("quantreg", QUANTREG, folder, x, y):
        own, fitted = timed(lambda: fit_lad(Design(x), y), 3)
        faster("LAD at that size", own, "quantreg's fn", answer[0], 3)
        loss = np.abs(y - fitted.intercept - x @ fitted.coefficients).mean()
        agree("mean absolute residual", loss, answer[1], 1e-5)


def bootstrap(x: FloatArray, y: FloatArray) -> None:
    residuals = y - y.mean() - x @ np.linalg.lstsq(x, y - y.mean())[0]
    length, steps = block_length(residuals), 168 * np.arange(1, 18)
    weights = (np.arange(steps[-1]) < steps[:, None]) / steps[:, None]

    def window_means(replicate: FloatArray) -> FloatArray:
        return np.cumsum(replicate[: steps[-1]])[steps - 1] / steps

    rng = np.random.default_rng(0)
    own, ours = timed(lambda: bootstrap_means(residuals, length, weights, 2000, rng), 9)
    peer, theirs = timed(
        lambda: StationaryBootstrap(length, residuals, seed=0).apply(window_means, 2000), 3
    )
    faster("Stationary bootstrap, 2000 replicates, 17 horizons", own, "arch", peer, 15)
    agree("mean standard deviation", ours.std(axis=0).mean(), theirs.std(axis=0).mean(), 0.06)


def trial() -> None:
    options = {"scenario": "low", "method": "qtl", "estimator": "lasso", "jobs": 1}
    own, _ = timed(lambda: aggfc.simulate(trials=40, **options))
    scenario, peers = make_scenario("low", Settings(), None), []
    x = standardised(scenario.matrix[: scenario.n])
    for kind in Settings.errors:
        y = scenario.signal(50)[: scenario.n] + draw_errors(
            kind, len(x), Settings(), np.random.default_rng(0)
        )
        seconds, fitted = timed(lambda y=y: LassoCV(cv=KFold(10)).fit(x, y))
        peers.append(seconds)
    faster("One LASSO trial of simulate, n = 8736", own / 120, "a LassoCV fit", np.mean(peers), 30)
    loss = cross_validate(scenario.design, y).losses.mean(axis=0).min()
    agree("least held-out loss", loss, fitted.mse_path_.mean(axis=1).min(), 0.005)


def run(wide: Files, folder: Path) -> None:
    warnings.simplefilter("ignore", ConvergenceWarning)
    prices, weather = pd.read_parquet(wide.prices), pd.read_parquet(wide.weather)
    wall, y = prices.index.as_unit("s").asi8, prices.iloc[:, 0].to_numpy()
    x = standardised(
        np.hstack([weekly_terms(wall, 84), weekend_terms(wall), weather.fillna(weather.mean())])
    )
    lasso(x, y, folder)
    lad(x, y, folder)
    bootstrap(x, y)
    trial()
