"""Prices that have just left their level: a passing storm, or a new regime?"""

from dataclasses import dataclass

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.core.messages import warn
from aggfc.core.spans import counted
from aggfc.methods.adaptive import constants as tuned
from aggfc.stats.smoothing import TINY, ramp


@dataclass(frozen=True)
class LevelShift:
    """A recent jump. By default there is none."""

    level: float = 0.0
    """Where y has been since."""
    probability: float = 0.0
    """The chance that it is more than a spike."""
    days: int = 1
    """How long it has lasted."""
    decay: float = 0.0
    """α: it lasts t more days with the chance (1 + t / days)^-α."""

    def chance(self, ahead: FloatArray) -> FloatArray:
        """The chance that prices are still there so many days ahead."""
        return self.probability * (1 + ahead / self.days) ** -self.decay


def recent_shift(daily: FloatArray) -> LevelShift:
    """The longest run of last days that all lie far to one side of the days before them.

    The filter would follow such a step only over weeks. The longer the run and the smaller the
    step, the likelier it lasts: prices do double for good, but never stay a hundred times as high.
    """
    daily = daily[~np.isnan(daily)]
    for run in range(
        min(tuned.SHIFT_LONGEST_RUN, int(tuned.SHIFT_LARGEST_SHARE * len(daily))), 0, -1
    ):
        before, recent = daily[-run - tuned.SHIFT_BASE_DAYS : -run], daily[-run:]
        # Rules out most runs before the slower median: the mean lies within one deviation of it.
        if np.abs(recent - before.mean()).min() < np.abs(before - before.mean()).mean():
            continue
        centre = np.median(before)
        away = (recent - centre) / (np.abs(before - centre).mean() + 1e3 * TINY)
        if clearness := ramp(max(away.min(), -away.max()), *tuned.SHIFT_DEVIATIONS):
            warn(
                f"prices have been far {'above' if away[0] > 0 else 'below'} their earlier range "
                f"for {counted(run, 'day')}. History cannot tell whether that lasts."
            )
            level = float(np.median(recent))
            step = abs(level - float(centre))
            return LevelShift(
                level=level,
                probability=clearness * (run - 1) / (run - 1 + tuned.SHIFT_EVEN_ODDS_DAYS),
                days=run,
                decay=step**2 / (step + tuned.SHIFT_LASTING_STEP),
            )
    return LevelShift()
