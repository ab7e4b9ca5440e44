"""Random numbers that are spread more evenly than chance, so that results hardly vary by seed.

Three things reduce the noise, and none changes the distribution of a path:

- Paths come in pairs with opposite normal shocks (antithetic variates).
- Of all its normal shocks, one combination decides where a path lies far ahead. `normal_along`
  stratifies that combination.
- Every other draw that matters, such as a crisis, is spread evenly over the paths, ranked by what
  the earlier draws have made of them (`even`; the idea is that of array-RQMC).
"""

import math
from functools import cache
from itertools import cycle
from statistics import NormalDist
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from aggfc.core.arrays import FloatArray, IntArray

_QUANTILES = 2**16
_STRIDES = ((1 + 5**0.5) / 2, *np.sqrt([2, 3, 13, 7, 6, 21, 11, 17, 19, 10, 23]))
"""The multiples of each fill (0, 1) evenly, modulo 1, and are unrelated to those of the others."""


def as_float32(values: NDArray[Any]) -> FloatArray:
    """In single precision, as all paths are, which halves their time and memory."""
    return cast(FloatArray, values.astype(np.float32, copy=False))


@cache
def _normal_quantiles() -> FloatArray:
    # Not scipy's, whose import takes longer than a forecast.
    middles = (np.arange(_QUANTILES // 2) + 0.5) / _QUANTILES
    lower = np.fromiter(map(NormalDist().inv_cdf, middles), float)
    return as_float32(np.append(lower, -lower[::-1]))


def normal_quantile(chance: FloatArray) -> FloatArray:
    """The inverse of the standard normal distribution function, from a table."""
    return _normal_quantiles()[(_QUANTILES * chance).astype(int)]


def student_factor(chance: FloatArray, degrees: float) -> FloatArray:
    """√(ν / χ²), which turns a normal into Student's t, with χ²(ν) at these quantiles."""
    logs = np.linspace(-12, 4, 2000)  # of χ² / ν
    mass = np.exp(degrees / 2 * (1 + logs - np.exp(logs)))
    return as_float32(np.exp(-np.interp(chance, (mass.cumsum() - mass / 2) / mass.sum(), logs) / 2))


def both_alike(by_pair: FloatArray) -> FloatArray:
    """From pairs to paths, along the last axis, for what the two of a pair share."""
    return np.concatenate([by_pair, by_pair], axis=-1)


def mirrored(by_pair: FloatArray) -> FloatArray:
    """From pairs to paths, for a shock that has the opposite sign on the second of a pair."""
    return np.concatenate([by_pair, -by_pair], axis=-1)


class Sampler:
    """Draws for so many pairs of paths, which lie along the last axis of every array."""

    def __init__(self, rng: np.random.Generator, pairs: int) -> None:
        self.rng, self.pairs, self.paths = rng, pairs, 2 * pairs
        self._strides = cycle(_STRIDES)

    def normal(self, *shape: int) -> FloatArray:
        """Independent standard normals for each pair. Looking them up is quicker than drawing."""
        count = math.prod(shape) * self.pairs
        words = self.rng.bit_generator.random_raw(-(-count // 4)).astype("<u8", copy=False)
        picks = words.view("<u2")[:count].reshape(*shape, self.pairs)
        return _normal_quantiles().take(picks, mode="clip")

    def normal_along(self, direction: FloatArray, chance: FloatArray) -> FloatArray:
        """Standard normals whose component along `direction` lies at the quantile `chance`.

        `direction` has a column of length 1 for each pair, and is overwritten.
        """
        normals = self.normal(len(direction))
        direction *= normal_quantile(chance) - np.einsum("dp,dp->p", direction, normals)
        normals += direction
        return normals

    def even(self, scores: NDArray[Any]) -> FloatArray:
        """A uniform number for each score. Those of similar scores fill (0, 1) evenly."""
        numbers = np.empty(len(scores))
        numbers[scores.argsort()] = self.rng.random() + next(self._strides) * np.arange(len(scores))
        return numbers - np.floor(numbers)

    def counts(self, chances: FloatArray, total: int) -> IntArray:
        """How many of `total` draws each outcome gets: its share of them, to within one."""
        ends = np.minimum(total * chances[:-1].cumsum() + self.rng.random(), total).astype(int)
        return np.diff(np.concatenate([[0], ends, [total]]))
