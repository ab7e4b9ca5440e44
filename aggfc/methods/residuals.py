"""Measures of a series of errors that several methods use."""

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.core.spans import DAY, WEEK, in_words


def autocorrelation(values: FloatArray, lag: int) -> float:
    """The correlation of values that lie `lag` steps apart; 0 if all are equal."""
    centred = values - values.mean()
    total = centred @ centred
    return float(centred[lag:] @ centred[:-lag] / total) if total > 0 else 0.0


def rolling_means(values: FloatArray, weights: FloatArray) -> FloatArray:
    """The weighted mean at each place where the weights, less their outer zeros, fit in."""
    used = np.flatnonzero(weights)
    weights = weights[used[0] : used[-1] + 1]
    if (weights == weights[0]).all():
        sums = np.concatenate([[0], np.cumsum(values)])
        return (sums[len(weights) :] - sums[: -len(weights)]) * weights[0]
    size = 1 << len(values).bit_length()
    spectrum = np.fft.rfft(values, size) * np.fft.rfft(weights, size).conj()
    return np.fft.irfft(spectrum, size)[: len(values) - len(weights) + 1]


def describe_residuals(residuals: FloatArray, step: int, unit: str) -> dict[str, str]:
    """Their size, persistence and tails in words, for what `fit` prints."""
    spread = residuals.std()
    if spread == 0:
        return {"Residuals": "all equal"}
    lags = sorted({1, DAY // step, WEEK // step})
    memory = [
        f"{autocorrelation(residuals, lag):.2f} after {in_words(lag * step)}"
        for lag in lags
        if lag < len(residuals)
    ]
    standard = (residuals - residuals.mean()) / spread
    return {
        "Residuals": f"standard deviation {spread:.3g} {unit}".rstrip(),
        "Persistence": "autocorrelation " + ", ".join(memory),
        "Tails": f"kurtosis {np.mean(standard**4):.1f} (normal: 3); "
        f"{np.mean(np.abs(standard) > 3):.1%} lie beyond 3 standard deviations (normal: 0.3%)",
    }
