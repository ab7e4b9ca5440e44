"""Quantiles of a sample under a Gaussian kernel."""

import numpy as np
from scipy.special import ndtr, ndtri

from aggfc.core.arrays import FloatArray


def blurred_quantiles(sample: FloatArray, probabilities: FloatArray, width: float) -> FloatArray:
    """Of a draw from the sample plus a normal error of size h: solve mean Φ((u - z)/h) = p."""
    guess = np.quantile(sample, probabilities)
    if not width or width <= 1e-12 * abs(np.quantile(sample, 0.75)):
        return guess
    sample, point = sample / width, guess / width
    low, high = sample.min() + ndtri(probabilities), sample.max() + ndtri(probabilities)
    for _ in range(100):
        distance = point[:, None] - sample
        excess = ndtr(distance).mean(axis=1) - probabilities
        if np.abs(excess).max() < 1e-8:
            break
        low, high = np.where(excess < 0, point, low), np.where(excess > 0, point, high)
        density = np.exp(-0.5 * np.minimum(distance**2, 100)).mean(axis=1) / np.sqrt(2 * np.pi)
        newton = point - excess / density
        point = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
    return point * width
