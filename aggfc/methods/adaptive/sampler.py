"""Random numbers that are spread more evenly than chance, so that results hardly vary by seed."""

import math
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from aggfc.core.arrays import FloatArray, IntArray


def single(values: NDArray[Any]) -> FloatArray:
    """In single precision, as all paths are, which halves their time and memory."""
    return cast(FloatArray, values.astype(np.float32, copy=False))


@cache
def _normal_quantiles() -> FloatArray:
    # Not scipy's, whose import takes longer than a forecast.
    lower = np.fromiter(map(NormalDist().inv_cdf, (np.arange(2**15) + 0.5) / 2**16), float)
    return single(np.append(lower, -lower[::-1]))


@dataclass(frozen=True)
class Sampler:
    """For `size` paths along the last axis, which stand for twice as many.

    The two of a pair share a model and have opposite shocks: antithetic variates.
    """

    rng: np.random.Generator
    size: int

    @property
    def paths(self) -> int:
        return 2 * self.size

    def normal(self, *shape: int) -> FloatArray:
        """Looked up among evenly spaced quantiles, which is several times quicker than drawing."""
        count = math.prod(shape) * self.size
        words = self.rng.bit_generator.random_raw(-(-count // 4)).astype("<u8", copy=False)
        picks = words.view("<u2")[:count].reshape(*shape, self.size)
        return _normal_quantiles().take(picks, mode="clip")

    def uniform(self, count: int) -> FloatArray:
        """One from each of `count` equal parts of (0, 1), in random order."""
        return (self.rng.permutation(count) + self.rng.uniform(0.001, 0.999, count)) / count

    def even_normal(self, count: int) -> FloatArray:
        """The same of the standard normal law."""
        return _normal_quantiles()[(2**16 * self.uniform(count)).astype(int)]

    def student_factors(self, degrees: float) -> FloatArray:
        """√(ν / χ²(ν)), which makes a normal Student's t: every eighth of a sorted sample."""
        squares = np.sort(self.rng.chisquare(degrees, 8 * self.size))[4::8]
        return single(np.sqrt(degrees / self.rng.permutation(squares)))

    def choices(self, chances: FloatArray, count: int) -> IntArray:
        """Ascending picks, each as often as its chance says, to within one."""
        ends = np.full(len(chances) + 1, count)
        ends[0], ends[1:-1] = (
            0,
            np.minimum(count * chances[:-1].cumsum() + self.rng.random(), count),
        )
        return np.repeat(np.arange(len(chances)), ends[1:] - ends[:-1])

    def alike(self, values: FloatArray) -> FloatArray:
        return np.concatenate([values, values], axis=-1)

    def mirrored(self, values: FloatArray) -> FloatArray:
        return np.concatenate([values, -values], axis=-1)
