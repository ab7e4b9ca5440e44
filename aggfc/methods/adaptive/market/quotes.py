"""The forward curve as a noisy reading of the expected price, and its volatility of the risk."""

from dataclasses import dataclass

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.spans import DAY
from aggfc.covariates.weather import group_means
from aggfc.forwards.quotes import Quotes
from aggfc.methods.adaptive import constants as tuned
from aggfc.methods.adaptive.blocks import Blocks
from aggfc.methods.adaptive.level.long_run import LevelPaths
from aggfc.methods.adaptive.sampler import Sampler, single
from aggfc.methods.base import Future
from aggfc.stats.smoothing import TINY

_SD_PER_MEAN_SIZE = np.sqrt(np.pi / 2)
_TRADING_SHARE = 5 / 7


@dataclass(frozen=True)
class Pull:
    """What a curve asks of the paths."""

    blocks: Blocks
    reach: FloatArray
    """By week: 1 where it is quoted, and less the further a quote is."""
    open_share: FloatArray
    """By week: the share of the curve's news about the level that no scenario has settled."""
    shape: FloatArray | None
    """The model's own price by week, if the curve is met in proportion."""
    ratio: FloatArray
    """Of the curve to that."""
    offset: FloatArray
    """By block: what the curve differs from the shape beyond that ratio."""
    within_blocks: FloatArray
    """By step: what it differs beyond both, as where peak hours have a quote of their own."""
    quoted_sd: FloatArray | None
    """By block: how far the log quote would move until delivery, at its recent volatility."""

    def informed(self, level: LevelPaths) -> LevelPaths:
        """A quote settles some of where the level stands, and its history tells how it moves."""
        near = np.exp(-self.blocks.middles / tuned.QUOTE_NEAR_DAYS)
        width = near * tuned.QUOTED_WIDTH_NEAR + (1 - near) * tuned.QUOTED_WIDTH_FAR
        if self.quoted_sd is not None:
            own_sd = _SD_PER_MEAN_SIZE * np.abs(level.lasting).mean(axis=1) + TINY
            ratio = _bounded(tuned.QUOTE_VOLATILITY_INFLATION * self.quoted_sd / own_sd)
            width *= ratio ** (tuned.QUOTE_VOLATILITY_WEIGHT * near)
        factor = single(width ** self.reach[self.blocks.week])[:, None]
        return level._replace(lasting=factor * level.lasting)

    def sample(self, mean: FloatArray, sampler: Sampler) -> tuple[FloatArray, FloatArray]:
        """For paths with this weekly mean M: each path's weight w, and its factor by week.

        The factor (F / M)^w takes the mean towards the curve F. As w differs by path, the interval
        widens where the curve and the prices disagree.
        """
        spread = tuned.QUOTE_WEIGHT_SPREAD * (2 * sampler.uniform(sampler.size) - 1)
        weight = sampler.alike(single(tuned.QUOTE_WEIGHT + spread))
        log_ratio = np.log(self.ratio)
        if self.shape is not None:
            log_ratio -= self.reach * np.log(_bounded(mean / self.shape))
        return weight, np.exp(single(self.open_share * log_ratio)[:, None] * weight)


def follow_curve(
    future: Future,
    shape: FloatArray,
    day: IntArray,
    blocks: Blocks,
    sign: int,
    open_share: FloatArray,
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
    by_day = _means(gap / unit, day)
    gap = np.where(quoted, gap, unit * _filled(by_day)[day])
    ratio = np.ones(len(weekly))
    if in_proportion:
        # What a quote near or beyond zero asks for on top of this goes to the offset.
        ratio = np.maximum(1 + _means(gap, week) / weekly, 1 / tuned.MOST_QUOTE_FACTOR)
        gap -= (ratio[week] - 1) * shape
    else:
        gap -= ((1 - _exactly(open_share, len(weekly))) * _means(gap, week))[week]
    offset = blocks.means(_exactly(_means(gap, day), count))
    block = np.searchsorted(blocks.edges, day[: future.steps], "right") - 1
    reach = _exactly(_filled(np.where(np.isnan(by_day), np.nan, 1)), count)
    today = int(future.timeline.wall(0, 1)[0]) // DAY
    history = future.quotes if in_proportion else None
    return Pull(
        blocks=blocks,
        reach=reach.reshape(-1, 7).mean(axis=1),
        open_share=open_share,
        shape=weekly[: count // 7] if in_proportion else None,
        ratio=ratio[: count // 7],
        offset=offset,
        within_blocks=gap[: future.steps] - offset[block],
        quoted_sd=None if history is None else quoted_sd(history, today, blocks.middles),
    )


def quoted_sd(quotes: Quotes, today: int, ahead: FloatArray) -> FloatArray | None:
    """How far a log quote moves until a delivery so many days ahead. None without enough history.

    Its volatility rises as delivery nears (the Samuelson effect). Moves are taken within contracts
    of a month or more, never across a roll, and before delivery starts.
    """
    recent = quotes[int(np.searchsorted(quotes.quoted, today - 6 * tuned.QUOTE_HALF_LIFE)) :]
    long_enough = recent.end - recent.start >= 28
    recent = recent[long_enough & (recent.quoted < recent.start) & (recent.price > 0)]
    recent = recent[np.lexsort((recent.quoted, recent.hours, recent.end, recent.start))]
    earlier, later = recent[:-1], recent[1:]
    same = (earlier.start == later.start) & (earlier.end == later.end)
    same &= (earlier.hours == later.hours) & (earlier.quoted < later.quoted)
    earlier, later = earlier[same], later[same]
    moves = np.abs(np.log(later.price / earlier.price))
    if len(np.unique(later.quoted[moves > 0])) < tuned.FEWEST_QUOTE_DAYS:
        return None
    since, until = (days.astype("datetime64[D]") for days in (earlier.quoted, later.quoted))
    moves /= np.sqrt(np.maximum(np.busday_count(since, until), 1))
    # The history is not screened, and may hold a mistyped quote.
    moves = np.minimum(moves, np.quantile(moves, 0.99))
    weights = 0.5 ** ((today - later.quoted) / tuned.QUOTE_HALF_LIFE)
    offset, exponent = tuned.TENOR_OFFSET_DAYS, 1 - 2 * tuned.TENOR_POWER
    tenor = np.minimum((later.start + later.end) / 2 - later.quoted, 730) + offset
    size = _SD_PER_MEAN_SIZE * (weights @ moves) / (weights @ tenor**-tuned.TENOR_POWER)
    integral = ((ahead + offset) ** exponent - offset**exponent) / exponent
    return size * np.sqrt(_TRADING_SHARE * integral)


def _bounded(ratio: FloatArray) -> FloatArray:
    return np.clip(ratio, 1 / tuned.MOST_QUOTE_FACTOR, tuned.MOST_QUOTE_FACTOR)


def _means(values: FloatArray, groups: IntArray) -> FloatArray:
    return group_means(values, groups, int(groups[-1]) + 1)


def _exactly(by_day: FloatArray, count: int) -> FloatArray:
    """Cut to so many days, or continued with the last."""
    return np.pad(np.nan_to_num(by_day), (0, max(count - len(by_day), 0)), "edge")[:count]


def _filled(by_day: FloatArray) -> FloatArray:
    """Days between quotes lie on a line. Beyond them the effect fades, the sooner the fewer days
    are quoted: a week's quote tells of its weather, and a year's of the level."""
    days, quoted = np.arange(len(by_day)), np.flatnonzero(~np.isnan(by_day))
    span = min(tuned.QUOTE_REACH * len(quoted), tuned.RETURN_DAYS)
    start = max(quoted[0] - span, -1)
    filled = np.interp(days, np.append(start, quoted), np.append(0, by_day[quoted]))
    after = days[quoted[-1] + 1 :]
    filled[after] = by_day[quoted[-7:]].mean() * np.exp((quoted[-1] - after) / span)
    return filled
