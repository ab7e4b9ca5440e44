"""Calendar effects on a day's mean (weekday, public holiday, date), and the pattern within a day.

A day's own value is left out of the effect that is taken from it. Otherwise what remains would
look calmer than the future will be.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.spans import DAY, HOUR, WEEK
from aggfc.covariates.calendar import DAYS_PER_YEAR, is_holiday, weekday
from aggfc.methods.adaptive import constants as tuned
from aggfc.stats.smoothing import (
    MONTH_WINDOW,
    TINY,
    clipped,
    column_medians,
    half_life_weights,
    moving_mean,
    moving_median,
)


def weekday_effects(scaled: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The effect of its weekday on each past day, and on the next seven. Noise shrinks it."""
    weeks = scaled.reshape(-1, 7)
    seen = ~np.isnan(weeks)
    means = np.nansum(weeks, axis=1, keepdims=True) / np.maximum(seen.sum(axis=1, keepdims=True), 1)
    departures = np.where(seen, weeks - means, 0)
    middle = column_medians(np.where(seen, departures, np.nan))
    limit = tuned.WEEKDAY_CLIP * np.median(np.abs(departures[seen]))
    departures = middle + np.clip(departures - middle, -limit, limit)
    weights = half_life_weights(len(weeks), tuned.WEEKDAY_HALF_LIFE)[:, None] * seen
    weights /= np.maximum(weights.sum(axis=0), 1e-300)
    effect, own = (weights * departures).sum(axis=0), (weights**2).sum(axis=0)
    # A week or two cannot show their own noise, which the floor keeps finite.
    noise = (weights * (departures - effect) ** 2).sum(axis=0) * own / np.maximum(1 - own, 0.1)
    signal = max((effect**2).mean(), TINY**2)
    shrinkage = max(1 - tuned.WEEKDAY_SHRINKAGE * noise.mean() / signal, 0)
    from_others = (effect - weights * departures) / np.maximum(1 - weights, 1e-6)
    return shrinkage * from_others.ravel(), shrinkage * effect


def holiday_as_sunday(
    origin_wall: int, days: IntArray, weekdays: FloatArray, country: str
) -> FloatArray:
    """What it would do to each day if a public holiday were a Sunday."""
    hours = origin_wall + (days[:, None] * DAY + np.arange(0, DAY, HOUR)).ravel()
    share = is_holiday(hours, country).reshape(len(days), -1).mean(axis=1)
    noons = origin_wall + DAY // 2 + DAY * np.arange(7)
    return share * (weekdays[weekday(noons) == 6] - weekdays[days % 7])


def holiday_strength(scaled: FloatArray, as_sunday: FloatArray) -> float:
    """The share of that effect which past holidays showed, with a prior of 1."""
    departures = scaled - moving_median(scaled, tuned.HOLIDAY_WINDOW)
    as_sunday, departures = as_sunday[~np.isnan(departures)], departures[~np.isnan(departures)]
    prior = np.max(as_sunday**2) + TINY
    return float(
        np.clip(
            (as_sunday @ departures + prior) / (as_sunday @ as_sunday + prior),
            0,
            tuned.MOST_HOLIDAY_STRENGTH,
        )
    )


def date_effects(scaled: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The effect on each past day and on the next 366, from the same dates in other years.

    Only dates that stand out from the noise keep one, such as the end of December in many markets.
    """
    count = len(scaled)
    departures = clipped(scaled - moving_median(scaled, MONTH_WINDOW), tuned.DATE_CLIP)
    departures = moving_mean(moving_mean(departures, tuned.DATE_WINDOW), tuned.DATE_WINDOW)
    lags = np.rint(DAYS_PER_YEAR * np.arange(1, count // 365 + 2)).astype(int)
    sources = np.arange(count + 366) - np.concatenate([lags, -lags])[:, None]
    others = np.append(departures, np.nan)[
        np.where((sources >= 0) & (sources < count), sources, -1)
    ]
    years = (~np.isnan(others)).sum(axis=0)
    mean = np.nansum(others, axis=0) / np.maximum(years, 1)
    shrinkage = np.maximum(1 - np.nanvar(departures) / np.maximum(years * mean**2, TINY**2), 0)
    effect = mean * shrinkage * years / (years + tuned.DATE_PRIOR_YEARS)
    return effect[:count], effect[count:]


@dataclass(frozen=True)
class IntradayPattern:
    """For windows that weight some hours more than others.

    Its errors are replayed: the same rule is applied from past weeks to the same window. That
    carries any drift in, say, the gap between peak and base, with no model for it.
    """

    weeks: FloatArray
    """Departures from the day's mean in units of y: past weeks by slots."""
    drifts: bool = False
    """Whether the pattern goes on changing as it has. It does not in models of formats 1 and 2."""

    def expected(self, week: IntArray, slot: IntArray) -> FloatArray:
        """The departure of each future step."""
        return self._rule(np.array([len(self.weeks)]), np.arange(week[-1] + 1))[week, slot]

    def errors(self, contrasts: FloatArray, week: IntArray, slot: IntArray) -> FloatArray:
        """Replayed errors of each window. The rows' outer products add up to their mean product.

        `contrasts` are weights less their day's mean.
        """
        count, ahead = len(self.weeks), int(week[-1]) + 1
        # With too little history for whole replays, they wrap around to its start.
        whole = count - ahead
        origins = np.arange(1, whole + 1 if whole >= tuned.FEWEST_REPLAYS else count)
        errors = np.zeros((len(origins), len(contrasts)))
        for lead in range(ahead):
            steps = slice(*np.searchsorted(week, [lead, lead + 1]))
            if (key := (len(origins), lead)) not in self._misses:
                ruled = self._rule(origins, np.array([lead]))
                self._misses[key] = self.weeks[(origins + lead) % count] - ruled
            errors += self._misses[key][:, slot[steps]] @ contrasts[:, steps].T
        weights = half_life_weights(len(origins), tuned.REPLAY_HALF_LIFE)
        return errors * np.sqrt(weights / weights.sum())[:, None]

    def _rule(self, origins: IntArray, leads: IntArray) -> FloatArray:
        """Recent weeks give way to the same season a year earlier, where there is one."""
        recent, around = self._summaries
        last_needed = leads + tuned.INTRADAY_SEASON_WEEKS // 2
        earlier = origins + leads - 52 * (last_needed // 52 + 1)
        recent_share = tuned.INTRADAY_RECENT_SHARE * tuned.INTRADAY_WEEKLY_FADE**leads
        seasonal = np.where(earlier >= 0, 1 - recent_share, 0)[:, None]
        usual = around[np.maximum(earlier, 0)]
        if self.drifts:
            years = np.minimum((origins + leads - earlier) // 52, tuned.DRIFT_YEARS)
            usual = usual + years[:, None] * self._drift(origins, leads)
        return (1 - seasonal) * recent[origins] + seasonal * usual

    def _drift(self, origins: IntArray, leads: IntArray) -> FloatArray:
        """The change in a year, as when more solar power makes each midday cheaper than the last.

        It is the mean change of the weeks before the origin against those a year earlier, shrunk
        towards 0. A week counts 1 + cos(its distance in the year) times.
        """
        sums, waves = self._changes[:, origins], _waves(origins + leads)[:, :, None]
        weighted = (waves * sums).sum(axis=0)
        return weighted[:, 1:] / (weighted[:, :1] + tuned.DRIFT_PRIOR_WEEKS)

    @cached_property
    def _changes(self) -> FloatArray:
        """For each of `_waves` and each origin: the weighted count, then the sums by slot."""
        changes = np.zeros((len(self.weeks) + 1, self.weeks.shape[1] + 1))
        changes[53:, 0], changes[53:, 1:] = 1, self.weeks[52:] - self.weeks[:-52]
        return np.cumsum(_waves(np.arange(-1, len(self.weeks)))[:, :, None] * changes, axis=1)

    @cached_property
    def _misses(self) -> dict[tuple[int, int], FloatArray]:
        """The rule's past errors by the number of origins and the lead, kept for the next site."""
        return {}

    @cached_property
    def _summaries(self) -> tuple[FloatArray, FloatArray]:
        """The recent pattern as known before each week, and that of the weeks around each."""
        ages = np.arange(len(self.weeks) + 1)[:, None] - np.arange(len(self.weeks))
        memory = np.where(ages > 0, 0.5 ** (np.abs(ages) / tuned.INTRADAY_HALF_LIFE), 0)
        recent = memory @ self.weeks / np.maximum(memory.sum(axis=1, keepdims=True), 1e-9)
        return recent, moving_mean(self.weeks, tuned.INTRADAY_SEASON_WEEKS)


def _waves(weeks: IntArray) -> FloatArray:
    """Three rows, whose products for two weeks add up to 1 + cos(their distance in the year)."""
    angles = 2 * np.pi * 7 / DAYS_PER_YEAR * weeks
    return np.array([np.ones(len(weeks)), np.cos(angles), np.sin(angles)])


def fit_intraday(
    departures: FloatArray, week: IntArray, slot: IntArray, step: int
) -> IntradayPattern:
    """`week` counts from the origin, so it ends at -1. A gap takes its slot's mean."""
    count, width = min(-int(week[0]), tuned.INTRADAY_WEEKS), -(-WEEK // step)
    used = (week >= -count) & ~np.isnan(departures)
    cells = (week[used] + count) * width + slot[used]
    sums, seen = (
        np.bincount(cells, w, count * width).reshape(count, width) for w in (departures[used], None)
    )
    usual = sums.sum(axis=0) / np.maximum(seen.sum(axis=0), 1)
    return IntradayPattern(np.where(seen > 0, sums / np.maximum(seen, 1), usual), drifts=True)


def sample_errors(errors: FloatArray, draws: int, rng: np.random.Generator) -> FloatArray:
    """Student draws on the scale of the replays; fatter in the tails if replays are few."""
    degrees = np.clip(len(errors), *tuned.REPLAY_DEGREES)
    tails = np.sqrt(degrees / rng.chisquare(degrees, (draws, 1)))
    return tails * (rng.standard_normal((draws, len(errors))) @ errors)
