"""What joint draws can say beyond one interval at a time."""

import numpy as np

from aggfc.core.arrays import FloatArray


def simultaneous_quantiles(draws: FloatArray, probabilities: FloatArray) -> FloatArray:
    """Bands that hold a draw in every column at once, with equal tails in each.

    A draw's depth is its least distance, in ranks, from the edge of any column. The band between
    probabilities p and 1 - p leaves out the share 2p of the draws that lie shallowest.
    """
    order = np.argsort(draws, axis=0, kind="stable")
    ordered = np.take_along_axis(draws, order, axis=0)
    ranks = np.argsort(order, axis=0)[:, ordered[0] < ordered[-1]]
    middle = (len(draws) - 1) // 2
    depths = np.sort(np.minimum(ranks, len(draws) - 1 - ranks).min(axis=1, initial=middle))
    outside = 2 * np.minimum(probabilities, 1 - probabilities)
    depth = depths[np.minimum((outside * len(draws)).astype(int), len(draws) - 1)]
    return ordered[np.where(probabilities < 0.5, depth, len(draws) - 1 - depth)]
