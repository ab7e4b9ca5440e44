"""What a few years of one series cannot tell about the years ahead, learnt from many markets.

A level tends to return, a wild market calms and a calm one wakes, and now and then a crisis comes.
`LongRun` holds all of these priors, so a stored model keeps the ones with which it was fitted.
"""

from dataclasses import dataclass

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.covariates.calendar import DAYS_PER_YEAR
from aggfc.methods.adaptive import constants as tuned
from aggfc.methods.adaptive.blocks import Blocks
from aggfc.methods.adaptive.sampler import Sampler, as_float32
from aggfc.stats.smoothing import MONTH_WINDOW, moving_mean, ramp


@dataclass(frozen=True)
class LongRun:
    """The fields other than `anchor` are explained beside their values, in `constants`."""

    anchor: float
    """m, the level to which the random walk may return."""
    return_probability: float
    return_days: float
    common_drift: float
    most_own_drift: float
    calming_days: float
    waking_days: float
    skew: float
    crises_per_year: float
    crisis_size: float
    crisis_peak_days: float
    far_tail_power: float
    far_days: float
    free_departure: float
    further_departure: float
    opposite_weeks: int

    def share_returned(self, days: FloatArray) -> FloatArray:
        """The share of the way to the anchor that a returning path has gone after so many days."""
        return -np.expm1(-days / self.return_days)

    def pooled_walk_sd(self, walk_sd: FloatArray, days: FloatArray) -> FloatArray:
        """The walk's daily standard deviation on each of `days`, drawn towards other markets'."""
        variance = DAYS_PER_YEAR * walk_sd**2
        pooled = variance / (1 + variance / self.most_own_drift**2) + self.common_drift**2
        calming, waking = days / self.calming_days, (days / self.waking_days) ** 2
        own = np.where(pooled < variance, np.exp(-calming)[:, None], np.exp(-waking)[:, None])
        return own * walk_sd + (1 - own) * np.sqrt(pooled / DAYS_PER_YEAR)

    def tail_power(self, days: FloatArray) -> FloatArray:
        """The power of Student's factor that lasting departures get so many days ahead."""
        return 1 + (1 - self.far_tail_power) * np.expm1(-days / self.far_days)

    def add_skew(self, lasting: FloatArray, days: FloatArray) -> None:
        """Stretch the rises among these departures, and shrink the falls."""
        skew = -self.skew * np.expm1(-days / self.far_days)
        lasting += as_float32(skew)[:, None] * np.abs(lasting)

    def add_crises(
        self, lasting: FloatArray, blocks: Blocks, sampler: Sampler, scores: FloatArray
    ) -> None:
        """Add at most one crisis to each path. It builds up, peaks and then fades.

        Paths with similar `scores` get an even mix of large crises, small ones and none.
        """
        days, rate = blocks.middles, self.crises_per_year / DAYS_PER_YEAR
        chances = (np.arange(sampler.paths) + sampler.rng.random()) / sampler.paths
        chances = chances[chances < -np.expm1(-rate * days[-1])]
        onset = as_float32(-np.log1p(-chances) / rate)
        height = as_float32(-self.crisis_size * np.log1p(-sampler.even(onset)))
        age = np.maximum(as_float32(days)[:, None] - onset, 0) / self.crisis_peak_days
        crises = height * (age * np.exp(1 - age)) ** 2
        hit = sampler.even(scores).argsort()[: len(onset)]
        lasting[:, hit] += crises[:, blocks.last_year_mean(crises).argsort()]

    def limited(self, departure: FloatArray) -> FloatArray:
        """Weekly departures that level off far out, so that no draw is absurd."""
        usual = np.clip(departure, -self.free_departure, self.free_departure)
        further = self.further_departure
        return usual + further * np.tanh((departure - usual) / further)

    def keep_sign(self, weekly: FloatArray, side: float) -> None:
        """Beyond the first weeks, keep these prices on the series' own side of zero."""
        far = weekly[self.opposite_weeks :]
        far[side * far < 0] *= 1 - abs(side)


def fit_long_run(daily: FloatArray, yearly_drift: float, side: float, share: float = 1) -> LongRun:
    """The priors for a level that was fitted to `daily`.

    They apply in full to a series whose usual `yearly_drift` is that of prices, and not to one as
    steady as a load. With drivers there are two levels, and each has its `share` of the priors.
    """
    like_prices = ramp(yearly_drift, tuned.STEADY_DRIFT, tuned.PRICE_LIKE_DRIFT)
    return LongRun(
        anchor=float(np.nanmedian(moving_mean(daily, MONTH_WINDOW))),
        return_probability=tuned.RETURN_PROBABILITY,
        return_days=tuned.RETURN_DAYS,
        common_drift=tuned.COMMON_DRIFT * like_prices * share**0.5,
        most_own_drift=tuned.MOST_OWN_DRIFT * share**0.5,
        calming_days=tuned.CALMING_DAYS,
        waking_days=tuned.WAKING_DAYS,
        skew=tuned.SKEW * like_prices * side,
        crises_per_year=tuned.CRISES_PER_YEAR * share,
        crisis_size=tuned.CRISIS_SIZE * like_prices * side,
        crisis_peak_days=tuned.CRISIS_PEAK_DAYS,
        far_tail_power=tuned.FAR_TAIL_POWER,
        far_days=tuned.FAR_DAYS,
        free_departure=tuned.FREE_DEPARTURE,
        further_departure=tuned.FURTHER_DEPARTURE,
        opposite_weeks=tuned.OPPOSITE_WEEKS,
    )
