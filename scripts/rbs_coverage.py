"""Print how often the Bayes and robust sets of rbs cover, on simulated fractional noise."""

import argparse

import numpy as np
from scipy.linalg import cholesky, toeplitz

from aggfc.arrays import FloatArray
from aggfc.methods.rbs.multipliers import LEVELS
from aggfc.methods.rbs.sets import Sets
from aggfc.methods.rbs.spectra import cosine_transforms

MEMORIES = (-0.4, -0.2, 0.0, 0.2, 0.4, 0.6, 0.8, 1.0)


def fractional_noise(d: float, count: int, steps: int, rng: np.random.Generator) -> FloatArray:
    """Exact Gaussian ARFIMA(0, d, 0) series, a row each, from their autocorrelations in time."""
    if d >= 0.5:
        return fractional_noise(d - 1, count, steps, rng).cumsum(axis=1)
    lags = np.arange(1, steps)
    correlations = np.cumprod(np.append(1, (lags - 1 + d) / (lags - d)))
    return rng.standard_normal((count, steps)) @ cholesky(toeplitz(correlations))


def coverage(series: FloatArray, history: int, level: float) -> FloatArray:
    """Per cent of rows whose mean after `history` steps lies in the Bayes and the robust set."""
    sets, row = Sets(series.shape[1] / history - 1), LEVELS.tolist().index(level)
    tails = 0.5 + np.array([-level, level]) / 200
    covered = []
    for values in series:
        transforms = cosine_transforms(values[:history])
        size = np.linalg.norm(transforms)
        outcome = (values[history:].mean() - values[:history].mean()) / size
        bayes = sets.bayes_quantiles(transforms / size, tails)
        robust = np.array(sets.robust_bounds(transforms / size))[:, row]
        covered.append([lower <= outcome <= upper for lower, upper in (bayes, robust)])
    return 100 * np.mean(covered, axis=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--history", type=int, default=1000)
    parser.add_argument("--window", type=int, default=326)
    parser.add_argument("--level", type=float, default=90, choices=LEVELS.tolist())
    parser.add_argument("--trials", type=int, default=2000)
    options = parser.parse_args()
    rng = np.random.default_rng(1)
    print("    d  Bayes robust")
    for d in MEMORIES:
        series = fractional_noise(d, options.trials, options.history + options.window, rng)
        bayes, robust = coverage(series, options.history, options.level)
        print(f"{d:5.1f} {bayes:6.1f} {robust:6.1f}", flush=True)


if __name__ == "__main__":
    main()
