"""What a few years of one series cannot tell about the years ahead, learnt from many markets.

A level tends to return, a wild market calms and a calm one wakes, and now and then a crisis comes.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.covariates.calendar import DAYS_PER_YEAR
from aggfc.methods.adaptive import constants as tuned
from aggfc.methods.adaptive.blocks import Blocks
from aggfc.methods.adaptive.level.candidates import WALK, Level
from aggfc.methods.adaptive.sampler import Sampler, single
from aggfc.stats.smoothing import MONTH_WINDOW, TINY, moving_mean


@dataclass(frozen=True)
class LongRun:
    anchor: float
    """m, the level to which the random walk may return."""
    return_probability: float
    return_days: float
    common_drift: float
    """The part of the walk's yearly standard deviation that does not depend on its own past."""
    most_own_drift: float
    calming_days: float
    waking_days: float
    skew: float
    """Lasting departures grow by this share upward, and shrink by it downward."""
    crises_per_year: float
    crisis_size: float
    """The mean height of a crisis."""

    def part(self, share: float) -> "LongRun":
        """For one of two levels, which has this share of their lasting variance."""
        return replace(
            self,
            common_drift=self.common_drift * share**0.5,
            most_own_drift=self.most_own_drift * max(share, TINY) ** 0.5,
            crises_per_year=self.crises_per_year * share,
        )

    def returned(self, days: FloatArray) -> FloatArray:
        """The share of the way to the anchor that a returning path has gone."""
        return -np.expm1(-days / self.return_days)

    def calmed(self, walk_sd: FloatArray, days: FloatArray) -> FloatArray:
        """For the daily standard deviation of the walk's shocks, a row for each of `days`."""
        variance = DAYS_PER_YEAR * walk_sd**2
        pooled = variance / (1 + variance / self.most_own_drift**2) + self.common_drift**2
        calming, waking = days / self.calming_days, (days / self.waking_days) ** 2
        own = np.where(pooled < variance, np.exp(-calming)[:, None], np.exp(-waking)[:, None])
        return own * walk_sd + (1 - own) * np.sqrt(pooled / DAYS_PER_YEAR)

    def add_crises(self, lasting: FloatArray, days: FloatArray, sampler: Sampler) -> None:
        """One at most for each path. It peaks a year after its onset, and then fades."""
        waited = -np.log(sampler.uniform(sampler.paths))
        hit = np.flatnonzero(waited < self.crises_per_year * days[-1] / DAYS_PER_YEAR)
        if len(hit):
            onset = single(waited[hit] / self.crises_per_year)
            age = np.maximum(single(days / DAYS_PER_YEAR)[:, None] - onset, 0)
            height = single(-self.crisis_size * np.log(sampler.uniform(len(hit))))
            lasting[:, hit] += height * (age * np.exp(1 - age)) ** 2


def fit_long_run(daily: FloatArray, liveliness: float, sign: int) -> LongRun:
    """`daily` is what the level was fitted to."""
    anchor = float(np.nanmedian(moving_mean(daily, MONTH_WINDOW)))
    return LongRun(
        anchor=anchor,
        return_probability=tuned.RETURN_PROBABILITY,
        return_days=tuned.RETURN_DAYS,
        common_drift=tuned.COMMON_DRIFT * liveliness,
        most_own_drift=tuned.MOST_OWN_DRIFT,
        calming_days=tuned.CALMING_DAYS,
        waking_days=tuned.WAKING_DAYS,
        skew=sign * tuned.SKEW * liveliness,
        crises_per_year=tuned.CRISES_PER_YEAR,
        crisis_size=sign * tuned.CRISIS_SIZE * liveliness,
    )


def liveliness(yearly_drift: float) -> float:
    """1 for a level that wanders as prices do, and 0 for one as steady as a load."""
    return float(np.interp(yearly_drift, [tuned.STEADY_DRIFT, tuned.LIVELY_DRIFT], [0, 1]))


class LevelPaths(NamedTuple):
    """Blocks by paths."""

    centre: FloatArray
    passing: FloatArray
    """The short-run departure."""
    lasting: FloatArray


def expected_level(level: Level, long_run: LongRun | None, blocks: Blocks) -> FloatArray:
    """The mean of the paths' centres, without the yearly cycle."""
    expected = level.without_shocks(blocks) @ level.weight
    if long_run:
        gap = long_run.anchor - level.state[WALK] @ level.weight
        expected += long_run.return_probability * gap * long_run.returned(blocks.middles)
    return expected


def sample_level(
    level: Level, long_run: LongRun | None, blocks: Blocks, sampler: Sampler, shocks: FloatArray
) -> LevelPaths:
    """`shocks` are the standard normals of x₁ and x₂, each as blocks by `sampler.size`."""
    days, picks = blocks.middles, sampler.choices(level.weight, sampler.size)
    repeats = np.bincount(picks, minlength=len(level.weight))
    shock_sd = level.shock_sd_ahead(days)
    if long_run:
        shock_sd[:, WALK] = long_run.calmed(shock_sd[:, WALK], days)
    shock_sd *= level.seasonal_factor(blocks)[:, None, None]
    passing, lasting = map(
        sampler.mirrored, level.sample(blocks, shock_sd, repeats, sampler, shocks)
    )
    forecast = level.without_shocks(blocks) + level.cycle(blocks)
    centre = np.repeat(single(forecast), repeats, axis=1)
    if long_run:
        returns = sampler.uniform(sampler.size) < long_run.return_probability
        gap = single(returns * (long_run.anchor - level.state[WALK, picks]))
        centre += single(long_run.returned(days))[:, None] * gap
        skew = -long_run.skew * np.expm1(-days / tuned.VOLATILITY_REVERSION_DAYS)
        lasting += single(skew)[:, None] * np.abs(lasting)
        long_run.add_crises(lasting, days, sampler)
    return LevelPaths(sampler.alike(centre), passing, lasting)
