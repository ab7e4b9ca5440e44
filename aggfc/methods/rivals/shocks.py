"""Window means of a linear model's simulated paths, without the paths."""

import numpy as np
from scipy.signal import lfilter

from aggfc.core.arrays import FloatArray
from aggfc.methods.base import Future

_CELLS_PER_PIECE = 500_000


def shock_means(
    numerator: FloatArray,
    denominator: FloatArray,
    shocks: FloatArray,
    gap: int,
    future: Future,
    rng: np.random.Generator,
    run: int = 1,
) -> FloatArray:
    """Draws by windows: the means of resampled shocks passed through a rational lag polynomial.

    The first shock comes `gap` steps before the origin. A window's mean is linear in the shocks,
    and their loadings are its weights passed backwards through the same filter. Shocks are drawn
    `run` consecutive ones at a time.
    """
    weights = np.pad(future.weights, ((0, 0), (gap, 0)))
    loadings = lfilter(numerator, denominator, weights[:, ::-1])[:, ::-1].T
    means = np.zeros((future.draws, len(weights)))
    size = run * max(_CELLS_PER_PIECE // (future.draws * run), 8)
    runs = np.resize(shocks, (-(-len(shocks) // run), run))
    runs -= runs.mean()
    for first in range(0, len(loadings), size):
        piece = np.ascontiguousarray(loadings[first : first + size])
        picks = rng.integers(len(runs), size=(-(-len(piece) // run), future.draws))
        means += runs[picks.T].reshape(future.draws, -1)[:, : len(piece)] @ piece
    return means
