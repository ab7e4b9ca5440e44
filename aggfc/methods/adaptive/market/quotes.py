"""The forward curve as a noisy reading of the expected price, and its volatility of the risk."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.spans import DAY
from aggfc.covariates.weather import group_means
from aggfc.forwards.quotes import Quotes
from aggfc.methods.adaptive import constants as tuned
from aggfc.methods.adaptive.blocks import Blocks
from aggfc.methods.adaptive.level.simulation import LevelPaths
from aggfc.methods.adaptive.sampler import as_float32
from aggfc.methods.base import Future
from aggfc.stats.smoothing import TINY, ramp

_SD_PER_MEAN_SIZE = np.sqrt(np.pi / 2)
_TRADING_SHARE = 5 / 7


@dataclass(frozen=True)
class QuoteEffect:
    """What a forward curve does to the paths."""

    blocks: Blocks
    quoted_share: FloatArray
    """By week: 1 where it is quoted, and less the further a quote is."""
    open_share: FloatArray
    """By week: the share of the curve's news about the level that no scenario has settled."""
    in_proportion: FloatArray
    """By week: the share of the gap to the curve that a factor closes. The rest is added."""
    shape: FloatArray
    """The model's own price by week."""
    ratio: FloatArray
    """The factor on that price."""
    offset: FloatArray
    """By block: what the curve differs from the shape beyond that factor."""
    within_blocks: FloatArray
    """By step: what it differs beyond both, as where peak hours have a quote of their own."""
    volatility: "QuotedVolatility | None"

    def with_quoted_risk(self, level: LevelPaths) -> LevelPaths:
        """Rescale the lasting departures: a quote settles some, and its history tells the rest."""
        days, week = self.blocks.middles, self.blocks.week
        near = np.exp(-days / tuned.QUOTED_WIDTH_DAYS)
        width = near * tuned.QUOTED_WIDTH_NEAR + (1 - near) * tuned.QUOTED_WIDTH_FAR
        if self.volatility:
            own_sd = _SD_PER_MEAN_SIZE * np.abs(level.lasting).mean(axis=1) + TINY
            ratio = tuned.QUOTE_VOLATILITY_INFLATION * self.volatility.sd_until(days) / own_sd
            weight = tuned.QUOTE_VOLATILITY_WEIGHT * np.exp(-days / tuned.QUOTE_VOLATILITY_DAYS)
            weight *= self.volatility.trust * self.in_proportion[week]
            width *= _bounded(ratio, tuned.MOST_VOLATILITY_RATIO) ** weight
        factor = as_float32(width ** self.quoted_share[week])[:, None]
        return level._replace(lasting=factor * level.lasting)

    def sample(self, mean: FloatArray, chance: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For paths with this weekly mean M: each path's weight w, and its factor by week.

        The factor (F / M)^w takes the mean towards the curve F. As w differs by path, with the
        uniform `chance`, the interval widens where the curve and the prices disagree.
        """
        weight = as_float32(tuned.QUOTE_WEIGHT + tuned.QUOTE_WEIGHT_SPREAD * (2 * chance - 1))
        over_shape = _bounded(_ratio(mean, self.shape), tuned.MOST_MEAN_OVER_SHAPE)
        log_ratio = np.log(self.ratio) - self.quoted_share * self.in_proportion * np.log(over_shape)
        return weight, np.exp(as_float32(self.open_share * log_ratio)[:, None] * weight)


def follow_curve(
    future: Future,
    shape: FloatArray,
    day: IntArray,
    blocks: Blocks,
    side: float,
    open_share: FloatArray,
) -> QuoteEffect | None:
    """Split the gap between the curve and `shape` into a factor by week and what is left.

    `shape` is the model's own price for each step of the curve and of the windows. Where it is
    near zero or the series is a spread, a factor means nothing, and the gap is added.
    """
    assert future.curve is not None
    gap = np.full(len(shape), np.nan)
    gap[: len(future.curve)] = future.curve - shape[: len(future.curve)]
    quoted, day = ~np.isnan(gap), day[: len(shape)]
    if not quoted.any():
        return None
    week, count = day // 7, int(blocks.edges[-1])
    weekly = _means(shape, week)
    usual = np.abs(weekly).mean() + TINY
    share = abs(side) * np.clip(np.sign(side) * weekly / (tuned.NEAR_ZERO_SHARE * usual), 0, 1)
    unit = (share * np.abs(weekly) + (1 - share) * usual)[week]
    by_day = _means(gap / unit, day)
    gap = np.where(quoted, gap, unit * _filled(by_day)[day])
    # What a quote near or beyond zero asks for on top of the least factor goes to the offset.
    ratio = np.maximum(1 + share * _ratio(_means(gap, week), weekly), tuned.LEAST_QUOTE_FACTOR)
    gap -= (ratio[week] - 1) * shape
    gap -= ((1 - _resized(open_share, len(weekly))) * _means(gap, week))[week]
    offset = blocks.means(_resized(_means(gap, day), count))
    block = np.searchsorted(blocks.edges, day[: future.steps], "right") - 1
    quoted_share = _resized(_filled(np.where(np.isnan(by_day), np.nan, 1)), count)
    today = int(future.timeline.wall(0, 1)[0]) // DAY
    return QuoteEffect(
        blocks=blocks,
        quoted_share=quoted_share.reshape(-1, 7).mean(axis=1),
        open_share=open_share,
        in_proportion=share[: count // 7],
        shape=weekly[: count // 7],
        ratio=ratio[: count // 7],
        offset=offset,
        within_blocks=gap[: future.steps] - offset[block],
        volatility=None if future.quotes is None else quoted_volatility(future.quotes, today),
    )


class QuotedVolatility(NamedTuple):
    """A log quote moves by size × (days to delivery + offset)^-power a day (Samuelson's effect)."""

    size: float
    trust: float
    """From 0 to 1, by the number of days on which it rests."""

    def sd_until(self, ahead: FloatArray) -> FloatArray:
        """How far a log quote moves until a delivery so many days ahead."""
        offset, exponent = tuned.TENOR_OFFSET_DAYS, 1 - 2 * tuned.TENOR_POWER
        integral = ((ahead + offset) ** exponent - offset**exponent) / exponent
        return self.size * np.sqrt(_TRADING_SHARE * integral)


def quoted_volatility(quotes: Quotes, today: int) -> QuotedVolatility | None:
    """The recent volatility of the quotes, or None without enough history.

    Moves are taken within contracts of a month or more, never across a roll, and before delivery.
    """
    recent = quotes[int(np.searchsorted(quotes.quoted, today - tuned.QUOTE_HISTORY_DAYS)) :]
    long_enough = recent.end - recent.start >= tuned.SHORTEST_CONTRACT_DAYS
    recent = recent[long_enough & (recent.quoted < recent.start) & (recent.price > 0)]
    recent = recent[np.lexsort((recent.quoted, recent.hours, recent.end, recent.start))]
    earlier, later = recent[:-1], recent[1:]
    same = (earlier.start == later.start) & (earlier.end == later.end)
    same &= (earlier.hours == later.hours) & (earlier.quoted < later.quoted)
    earlier, later = earlier[same], later[same]
    moves = np.abs(np.log(later.price / earlier.price))
    trust = ramp(len(np.unique(later.quoted[moves > 0])), *tuned.QUOTE_DAYS_NEEDED)
    if not trust:
        return None
    since, until = (days.astype("datetime64[D]") for days in (earlier.quoted, later.quoted))
    moves /= np.sqrt(np.maximum(np.busday_count(since, until), 1))
    # The history is not screened, and may hold a mistyped quote.
    moves = np.minimum(moves, np.quantile(moves, tuned.LARGEST_MOVE_QUANTILE))
    weights = 0.5 ** ((today - later.quoted) / tuned.QUOTE_HALF_LIFE)
    tenor = np.minimum((later.start + later.end) / 2 - later.quoted, tuned.LONGEST_TENOR_DAYS)
    usual = (tenor + tuned.TENOR_OFFSET_DAYS) ** -tuned.TENOR_POWER
    return QuotedVolatility(float(_SD_PER_MEAN_SIZE * (weights @ moves) / (weights @ usual)), trust)


def _bounded(ratio: FloatArray, most: float) -> FloatArray:
    return np.clip(ratio, 1 / most, most)


def _ratio(above: FloatArray, below: FloatArray) -> FloatArray:
    return above / np.where(below == 0, 1, below)


def _means(values: FloatArray, groups: IntArray) -> FloatArray:
    return group_means(values, groups, int(groups[-1]) + 1)


def _resized(by_day: FloatArray, count: int) -> FloatArray:
    """Cut to so many days, or continued with the last."""
    return np.pad(np.nan_to_num(by_day), (0, max(count - len(by_day), 0)), "edge")[:count]


def _filled(by_day: FloatArray) -> FloatArray:
    """Days between quotes lie on a line. Beyond them the effect fades, the sooner the fewer days
    are quoted: a week's quote tells of its weather, and a year's of the level."""
    days, quoted = np.arange(len(by_day)), np.flatnonzero(~np.isnan(by_day))
    span = min(tuned.QUOTE_REACH * len(quoted), tuned.MOST_QUOTE_REACH_DAYS)
    start = max(quoted[0] - span, -1)
    filled = np.interp(days, np.append(start, quoted), np.append(0, by_day[quoted]))
    after = days[quoted[-1] + 1 :]
    filled[after] = by_day[quoted[-7:]].mean() * np.exp((quoted[-1] - after) / span)
    return filled
