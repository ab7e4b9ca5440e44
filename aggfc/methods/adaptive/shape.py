"""The pattern within the day, for windows that weight some hours more than others.

Its errors are replayed: the same rule is applied from past weeks to the same window. That
carries any drift in, say, the gap between peak and base, with no model for it.
"""

from dataclasses import dataclass

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.spans import WEEK
from aggfc.methods.adaptive.smoothing import half_life_weights, moving_mean

_WEEKS_KEPT = 156
_RECENT_HALF_LIFE = 4
_REPLAY_HALF_LIFE = 26
_FEWEST_REPLAYS = 8


@dataclass(frozen=True)
class Shape:
    weeks: FloatArray
    """Departures from the day's mean on the working scale: past weeks by slots."""

    def forecast(
        self, contrasts: FloatArray, week: IntArray, slot: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        """The expected departure of each future step, and replayed errors of each window's.

        `contrasts` are weights less their day's mean. The errors come as rows whose outer
        products add up to their covariance.
        """
        count, ahead = len(self.weeks), int(week[-1]) + 1
        ages = np.arange(count + 1)[:, None] - np.arange(count)
        memory = np.where(ages > 0, 0.5 ** (np.abs(ages) / _RECENT_HALF_LIFE), 0)
        recent = memory @ self.weeks / np.maximum(memory.sum(axis=1, keepdims=True), 1e-9)
        around = moving_mean(self.weeks, 7)

        def rule(origins: IntArray, lead: int) -> FloatArray:
            """Recent weeks give way to the same season a year earlier, where there is one."""
            earlier = origins + lead - 52 * ((lead + 4) // 52 + 1)
            seasonal = np.where(earlier >= 0, 1 - 0.7 * 0.88**lead, 0)[:, None]
            return (1 - seasonal) * recent[origins] + seasonal * around[np.maximum(earlier, 0)]

        # With too little history for whole replays, they wrap around to its start.
        origins = np.arange(1, count - ahead + 1 if count - ahead >= _FEWEST_REPLAYS else count)
        expected, errors = np.empty(len(slot)), np.zeros((len(origins), len(contrasts)))
        for lead in range(ahead):
            steps = slice(*np.searchsorted(week, [lead, lead + 1]))
            expected[steps] = rule(np.array([count]), lead)[0, slot[steps]]
            missed = self.weeks[(origins + lead) % count] - rule(origins, lead)
            errors += missed[:, slot[steps]] @ contrasts[:, steps].T
        weights = half_life_weights(len(origins), _REPLAY_HALF_LIFE)
        return expected, errors * np.sqrt(weights / weights.sum())[:, None]


def fit_shape(departures: FloatArray, week: IntArray, slot: IntArray, step: int) -> Shape:
    """`week` counts from the origin, so it ends at -1. A gap takes its slot's mean."""
    count, width = min(-int(week[0]), _WEEKS_KEPT), -(-WEEK // step)
    used = (week >= -count) & ~np.isnan(departures)
    cells = (week[used] + count) * width + slot[used]
    sums, seen = (
        np.bincount(cells, w, count * width).reshape(count, width) for w in (departures[used], None)
    )
    usual = sums.sum(axis=0) / np.maximum(seen.sum(axis=0), 1)
    return Shape(np.where(seen > 0, sums / np.maximum(seen, 1), usual))


def sample_errors(errors: FloatArray, draws: int, rng: np.random.Generator) -> FloatArray:
    """Student draws with the replayed covariance; fatter in the tails if replays are few."""
    freedom = np.clip(len(errors), 2, _FEWEST_REPLAYS)
    tails = np.sqrt(freedom / rng.chisquare(freedom, (draws, 1)))
    return tails * (rng.standard_normal((draws, len(errors))) @ errors)
