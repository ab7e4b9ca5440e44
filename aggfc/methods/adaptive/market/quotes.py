"""The forward curve as a noisy reading of the expected price, and its volatility of the risk."""

from dataclasses import dataclass

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.spans import DAY
from aggfc.forwards.quotes import Quotes
from aggfc.methods.adaptive import constants as tuned
from aggfc.methods.adaptive.blocks import Blocks
from aggfc.methods.adaptive.level.long_run import LevelPaths
from aggfc.methods.adaptive.sampler import Sampler, single
from aggfc.methods.adaptive.smoothing import TINY
from aggfc.methods.base import Future


@dataclass(frozen=True)
class Pull:
    """What a curve asks of the paths."""

    blocks: Blocks
    reach: FloatArray
    """By week: 1 where it is quoted, and less the further a quote is."""
    shape: FloatArray | None
    """The model's own price by week, if the curve is met in proportion."""
    ratio: FloatArray
    """Of the curve to that."""
    offset: FloatArray
    """By block: what the curve differs from the shape beyond that ratio."""
    within_days: FloatArray
    """By window: what it differs beyond both, as where peak hours have a quote of their own."""
    quoted_sd: FloatArray | None
    """By block: how far the log quote would move until delivery, at its recent volatility."""

    def informed(self, level: LevelPaths) -> LevelPaths:
        """A quote settles much of where the level stands, and its history tells how it moves."""
        reach = single(self.reach[self.blocks.week])[:, None]
        apart = level.centre - level.centre.mean(axis=1, keepdims=True)
        width = np.full_like(reach, tuned.QUOTED_WIDTH)
        if self.quoted_sd is not None:
            own = np.abs(level.lasting).mean(axis=1) * np.sqrt(np.pi / 2) + TINY
            ratio = np.clip(tuned.QUOTE_VOLATILITY_INFLATION * self.quoted_sd / own, 1 / 4, 4)
            width[:, 0] *= ratio**tuned.QUOTE_VOLATILITY_WEIGHT
        centre = level.centre - reach * (1 - tuned.QUOTED_CENTRES) * apart
        return LevelPaths(centre, level.passing, level.lasting * width**reach)

    def sample(
        self, mean: FloatArray, sampler: Sampler
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """For paths with this weekly mean: a factor by week and path, the offset, and its weight.

        Each path has a weight w of its own, so that the interval widens where the curve and the
        prices disagree. The mean M goes to about M^(1-w) F^w.
        """
        spread = tuned.QUOTE_WEIGHT_SPREAD * (2 * sampler.uniform(sampler.size) - 1)
        weight = sampler.alike(single(tuned.QUOTE_WEIGHT + spread))
        log_ratio = np.log(self.ratio)
        if self.shape is not None:
            log_ratio += (
                tuned.QUOTE_CONVEXITY * self.reach * np.log(np.clip(self.shape / mean, 1 / 4, 4))
            )
        return np.exp(single(log_ratio)[:, None] * weight), self.offset, weight


def follow_curve(
    future: Future, shape: FloatArray, day: IntArray, blocks: Blocks, sign: int
) -> Pull | None:
    """`shape` is the model's own price for each step of the curve and of the windows."""
    assert future.curve is not None
    gap = np.full(len(shape), np.nan)
    gap[: len(future.curve)] = future.curve - shape[: len(future.curve)]
    quoted, day = ~np.isnan(gap), day[: len(shape)]
    if not quoted.any():
        return None
    week, count = day // 7, int(blocks.edges[-1])
    weekly = _means(shape, week)
    in_proportion = bool(sign and (sign * weekly > 0).all())
    unit = weekly[week] if in_proportion else np.ones(len(day))
    by_day = _means(np.where(quoted, gap / unit, np.nan), day)
    gap = np.where(quoted, gap, unit * _spread(by_day)[day])
    ratio = np.ones(len(weekly))
    if in_proportion:
        # A quote at or beyond zero is met by the offset.
        ratio = np.maximum(1 + _means(gap, week) / weekly, 1 / 4)
        gap -= (ratio[week] - 1) * shape
    offset = blocks.means(_padded(_means(gap, day), count))
    block = np.searchsorted(blocks.edges, day[: future.steps], "right") - 1
    reach = _padded(_spread(by_day * 0 + 1), count).reshape(-1, 7).mean(axis=1)
    today = int(future.timeline.wall(0, 1)[0]) // DAY
    return Pull(
        blocks=blocks,
        reach=reach,
        shape=weekly[: count // 7] if in_proportion else None,
        ratio=ratio[: count // 7],
        offset=offset,
        within_days=future.weights @ (gap[: future.steps] - offset[block]),
        quoted_sd=quoted_sd(future.quotes, today, blocks.middles) if in_proportion else None,
    )


def _means(values: FloatArray, groups: IntArray) -> FloatArray:
    seen = ~np.isnan(values)
    counts = np.bincount(groups, seen)
    return np.bincount(groups, np.where(seen, values, 0)) / np.where(counts > 0, counts, np.nan)


def _padded(by_day: FloatArray, count: int) -> FloatArray:
    return np.pad(np.nan_to_num(by_day), (0, max(count - len(by_day), 0)), "edge")[:count]


def _spread(by_day: FloatArray) -> FloatArray:
    """Fill days without a quote: straight from 0 at the origin and between quotes, then fading."""
    days, quoted = np.arange(len(by_day)), np.flatnonzero(~np.isnan(by_day))
    filled = np.interp(days, np.append(-1, quoted), np.append(0, by_day[quoted]))
    return filled * np.exp(-np.maximum(days - quoted[-1], 0) / tuned.QUOTE_FADE_DAYS)


def quoted_sd(quotes: Quotes | None, today: int, ahead: FloatArray) -> FloatArray | None:
    """How far a log quote moves until a delivery so many days ahead. None without enough history.

    Its daily volatility is a power of the time to delivery, fitted to recent moves within
    contracts, never across a roll.
    """
    if quotes is None:
        return None
    recent = quotes[int(np.searchsorted(quotes.quoted, today - 4 * tuned.QUOTE_HALF_LIFE)) :]
    recent = recent[
        (recent.end - recent.start >= 28) & (recent.quoted < recent.start) & (recent.price > 0)
    ]
    recent = recent[np.lexsort((recent.quoted, recent.hours, recent.end, recent.start))]
    earlier, later = recent[:-1], recent[1:]
    days = later.quoted - earlier.quoted
    same = (earlier.start == later.start) & (earlier.end == later.end)
    same &= (earlier.hours == later.hours) & (days > 0)
    later, days = later[same], days[same]
    moves = np.abs(np.log(later.price / earlier.price[same]))
    if len(np.unique(later.quoted[moves > 0])) < 15:
        return None
    # A weekend moves a quote no more than a night does.
    moves /= np.sqrt(np.maximum(np.round(days * 5 / 7 - 0.7), 1))
    moves = np.minimum(moves, np.quantile(moves, 0.99))
    weights = 0.5 ** ((today - later.quoted) / tuned.QUOTE_HALF_LIFE)
    tenor = np.minimum((later.start + later.end) / 2 - later.quoted, 730) + 60
    power = 0.4
    size = weights @ moves / (weights @ tenor**-power) * np.sqrt(np.pi / 2 * 5 / 7)
    exponent = 1 - 2 * power
    return size * np.sqrt(((ahead + 60) ** exponent - 60**exponent) / exponent)
