"""Random numbers that are spread more evenly than chance, so that results hardly vary by seed."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from aggfc.core.arrays import FloatArray, IntArray


def single(values: NDArray[Any]) -> FloatArray:
    """In single precision, as all paths are, which halves their time and memory."""
    return cast(FloatArray, values.astype(np.float32, copy=False))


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
        return single(self.rng.standard_normal((*shape, self.size), np.float32))

    def uniform(self, count: int) -> FloatArray:
        """One from each of `count` equal parts of (0, 1), in random order."""
        return (self.rng.permutation(count) + self.rng.uniform(0.001, 0.999, count)) / count

    def choices(self, chances: FloatArray, count: int) -> IntArray:
        """Ascending picks, each as often as its chance says, to within one."""
        even = (np.arange(count) + self.rng.random()) / count
        return np.searchsorted(np.cumsum(chances)[:-1], even)

    def alike(self, values: FloatArray) -> FloatArray:
        return np.concatenate([values, values], axis=-1)

    def mirrored(self, values: FloatArray) -> FloatArray:
        return np.concatenate([values, -values], axis=-1)
