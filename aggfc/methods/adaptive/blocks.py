"""Blocks of days, and the exact law of an autoregression's mean over each.

A forecast simulates a week in one go wherever every window weights its days alike.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Blocks:
    """Whole weeks from the origin, some of them cut into shorter runs of days."""

    edges: IntArray

    @classmethod
    def constant_in(cls, *by_day: FloatArray) -> "Blocks":
        """The longest blocks within which no row of these arrays changes."""
        rows = np.vstack(by_day)
        tolerance = 1e-9 * np.abs(rows).max(axis=1, keepdims=True)
        changes = np.flatnonzero((np.abs(np.diff(rows)) > tolerance).any(axis=0)) + 1
        return cls(np.union1d(changes, np.arange(0, rows.shape[1] + 1, 7)))

    def __len__(self) -> int:
        return len(self.edges) - 1

    @property
    def days(self) -> IntArray:
        return np.arange(self.edges[-1])

    @property
    def starts(self) -> IntArray:
        return self.edges[:-1]

    @cached_property
    def lengths(self) -> IntArray:
        return np.diff(self.edges)

    @cached_property
    def middles(self) -> FloatArray:
        """In days from the origin."""
        return self.starts + self.lengths / 2

    @cached_property
    def week(self) -> IntArray:
        return self.starts // 7

    @property
    def last_year_start(self) -> int:
        return max(int(self.edges[-1]) - 365, 0)

    def last_year_mean(self, by_block: FloatArray) -> FloatArray:
        """The mean over the last 365 days, or over all if there are fewer, on the first axis."""
        days = np.diff(np.maximum(self.edges, self.last_year_start))
        return (days / days.sum()).astype(by_block.dtype) @ by_block

    def sums(self, by_day: FloatArray) -> FloatArray:
        """The sum of each block's days, on the last axis."""
        return np.add.reduceat(by_day, self.starts, axis=-1)

    def means(self, by_day: FloatArray) -> FloatArray:
        """The mean of each block's days, on the last axis."""
        return self.sums(by_day) / self.lengths

    def weekly(self, by_block: FloatArray) -> FloatArray:
        """Means by week, over the first axis."""
        cut = self.lengths < 7
        if not cut.any():
            return by_block
        means = by_block[self.starts % 7 == 0]
        weeks = np.unique(self.week[cut])
        shares = (self.week[cut] == weeks[:, None]) * self.lengths[cut] / 7
        means[weeks] = shares.astype(by_block.dtype) @ by_block[cut]
        return means


class BlockLaw(NamedTuple):
    """For x(t) = φ x(t-1) + ε(t): how a block's last x and its mean follow from the x before it."""

    carry: FloatArray
    """The share of that x in the last."""
    loading: FloatArray
    """Its share in the mean."""
    end_variance: FloatArray
    covariance: FloatArray
    mean_variance: FloatArray


def block_law(persistence: FloatArray, longest: int) -> BlockLaw:
    """The law for each φ in `persistence`, with a first axis for the lengths 1 to `longest`."""
    lengths = np.arange(1, longest + 1).reshape(-1, *[1] * persistence.ndim)
    on_end = persistence ** (lengths - 1)
    on_sum = np.cumsum(on_end, axis=0)
    return BlockLaw(
        carry=persistence * on_end,
        loading=persistence * on_sum / lengths,
        end_variance=np.cumsum(on_end**2, axis=0),
        covariance=np.cumsum(on_end * on_sum, axis=0) / lengths,
        mean_variance=np.cumsum(on_sum**2, axis=0) / lengths**2,
    )


def block_means(
    blocks: Blocks, law: BlockLaw, start: FloatArray, shocks: FloatArray, repeats: IntArray
) -> FloatArray:
    """Each block's mean, given the shocks that carry over. `leftover_variance` is the rest.

    `shocks` has a row per block, on the scale of one day's. Their last axis is the path, and the
    law's is the model, which serves `repeats` paths.
    """
    end_sd = np.sqrt(law.end_variance)
    parts = np.stack([law.carry, end_sd, law.loading, law.covariance / end_sd], axis=1)
    by_length = {
        length: tuple(np.repeat(parts[length - 1].astype(np.float32), repeats, axis=-1))
        for length in set(blocks.lengths.tolist())
    }
    means, x = np.empty_like(shocks), start
    for index, length in enumerate(blocks.lengths.tolist()):
        carry, on_end, loading, on_mean = by_length[length]
        np.add(loading * x, on_mean * shocks[index], out=means[index])
        x = carry * x + on_end * shocks[index]
    return means


def leftover_variance(blocks: Blocks, law: BlockLaw) -> FloatArray:
    """The variance of each block's mean that leaves no trace at its end, per unit of a day's."""
    return np.maximum(law.mean_variance - law.covariance**2 / law.end_variance, 0)[
        blocks.lengths - 1
    ]
