"""Window means of a linear model's simulated paths, without the paths."""

import numpy as np
from scipy.signal import lfilter

from aggfc.arrays import FloatArray
from aggfc.methods.base import Future

_CELLS_PER_PIECE = 500_000


def shock_means(
    numerator: FloatArray,
    denominator: FloatArray,
    shocks: FloatArray,
    gap: int,
    future: Future,
    rng: np.random.Generator,
) -> FloatArray:
    """Draws by windows: the means of resampled shocks passed through a rational lag polynomial.

    The first shock comes `gap` steps before the origin. A window's mean is linear in the shocks,
    and their loadings are its weights passed backwards through the same filter.
    """
    weights = np.pad(future.weights, ((0, 0), (gap, 0)))
    loadings = lfilter(numerator, denominator, weights[:, ::-1])[:, ::-1].T
    means = np.zeros((future.draws, len(weights)))
    size = max(_CELLS_PER_PIECE // future.draws, 32)
    for first in range(0, len(loadings), size):
        piece = np.ascontiguousarray(loadings[first : first + size])
        means += shocks.take(rng.integers(len(shocks), size=(len(piece), future.draws))).T @ piece
    return means
