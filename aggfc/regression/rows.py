"""Design matrices that are read in pieces, so that a long one never has to exist whole."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from aggfc.core.arrays import FloatArray

_CELLS_PER_PIECE = 4_000_000


class Rows(Protocol):
    """An array, or anything that makes rows of one on demand."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __getitem__(self, rows: slice, /) -> FloatArray: ...


@dataclass(frozen=True)
class SideBySide:
    """The columns of one design, then those of another."""

    left: Rows
    right: Rows

    @property
    def shape(self) -> tuple[int, int]:
        return self.left.shape[0], self.left.shape[1] + self.right.shape[1]

    def __getitem__(self, rows: slice) -> FloatArray:
        return np.hstack([self.left[rows], self.right[rows]])


def pieces(rows: Rows, first: int, stop: int) -> Iterator[slice]:
    size = max(_CELLS_PER_PIECE // max(rows.shape[1], 1), 1)
    return (slice(at, min(at + size, stop)) for at in range(first, stop, size))


def product(rows: Rows, coefficients: FloatArray) -> FloatArray:
    return np.concatenate([rows[piece] @ coefficients for piece in pieces(rows, 0, rows.shape[0])])


def exponential_weights(ages: FloatArray, decay: float) -> FloatArray:
    """decay^age, with the newest row at 1 and none at 0, so that no fold is weightless."""
    return np.maximum(decay ** (ages - ages.min()), 1e-150)
