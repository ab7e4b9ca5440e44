"""Print how often the Bayes and robust sets of rbs cover, on simulated fractional noise."""

import argparse

import numpy as np
from scipy.linalg import cholesky, toeplitz

from aggfc.core.arrays import BoolArray, FloatArray
from aggfc.methods.rivals.rbs.multipliers import LEVELS, multipliers_around
from aggfc.methods.rivals.rbs.predictive import CANDIDATES, PRIOR, Predictive, t_length
from aggfc.methods.rivals.rbs.spectra import COSINES, covariances

MEMORIES = (-0.4, -0.2, 0.0, 0.2, 0.4, 0.6, 0.8, 1.0)


def fractional_noise(d: float, count: int, steps: int, rng: np.random.Generator) -> FloatArray:
    """Exact Gaussian ARFIMA(0, d, 0) series, a row each, from their autocorrelations in time."""
    if d >= 0.5:
        return fractional_noise(d - 1, count, steps, rng).cumsum(axis=1)
    lags = np.arange(1, steps)
    correlations = np.cumprod(np.append(1, (lags - 1 + d) / (lags - d)))
    return rng.standard_normal((count, steps)) @ cholesky(toeplitz(correlations))


def summary_weights(history: int, window: int) -> FloatArray:
    """X and Y as weights on a series, from their definitions."""
    half_step = np.arange(1, COSINES + 1)[:, None] * np.pi / (2 * history)
    cosines = np.sqrt(2) * np.cos(half_step * (2 * np.arange(history) + 1)) / history
    outcome = np.append(np.full(history, -1 / history), np.full(window, 1 / window))
    return np.vstack(
        [np.pad(np.sin(half_step) / half_step * cosines, ((0, 0), (0, window))), outcome]
    )


def in_sets(ratio: float, level: float, draws: FloatArray) -> tuple[BoolArray, BoolArray]:
    """Whether each (X, Y) lies in the Bayes set, and in that or the least-favourable set.

    The interval is the hull of the two, so it covers at least as often.
    """
    draws = draws / np.linalg.norm(draws[:, :-1], axis=1, keepdims=True)
    x, y = draws[:, :-1], draws[:, -1]
    bayes = Predictive.given(x, covariances(PRIOR, ratio))
    densities = Predictive.given(x, covariances(CANDIDATES, ratio)).joint_densities(y)
    multipliers = multipliers_around(ratio)[:, LEVELS.tolist().index(level)]
    gains = (densities @ multipliers.T).max(axis=1) * t_length(np.array(level))
    in_bayes = np.abs(bayes.posterior_cdf(y) - 0.5) <= level / 200
    return in_bayes, in_bayes | (gains > bayes.length_cost())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--history", type=int, default=1000)
    parser.add_argument("--window", type=int, default=326)
    parser.add_argument("--level", type=float, default=90, choices=LEVELS.tolist())
    parser.add_argument("--trials", type=int, default=20_000)
    options = parser.parse_args()
    rng = np.random.default_rng(1)
    print("    d  Bayes robust")
    for d in MEMORIES:
        series = fractional_noise(d, options.trials, options.history + options.window, rng)
        draws = series @ summary_weights(options.history, options.window).T
        covered = in_sets(options.window / options.history, options.level, draws)
        bayes, robust = 100 * np.mean(covered, axis=1)
        print(f"{d:5.1f} {bayes:6.1f} {robust:6.1f}", flush=True)


if __name__ == "__main__":
    main()
