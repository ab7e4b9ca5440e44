"""Prices that have just left their level: a passing spike, or the start of a new regime?"""

from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.core.messages import warn
from aggfc.core.spans import counted
from aggfc.methods.adaptive.smoothing import TINY

_LONGEST_RUN = 21
_BEFORE = 91
_FAR = 8


class Break(NamedTuple):
    level: float = 0.0
    probability: float = 0.0
    """That the level has moved there for good."""


def recent_break(daily: FloatArray) -> Break:
    """The longest run of last days that all lie far to one side of the days before them.

    The filter would follow such a step only over weeks. The longer the run, the likelier it lasts.
    """
    daily = daily[~np.isnan(daily)]
    for run in range(min(_LONGEST_RUN, len(daily) // 3), 0, -1):
        before, recent = daily[-run - _BEFORE : -run], daily[-run:]
        centre = np.median(before)
        away = (recent - centre) / (np.abs(before - centre).mean() + 1e3 * TINY)
        if away.min() > _FAR or away.max() < -_FAR:
            warn(
                f"prices have been far {'above' if away[0] > 0 else 'below'} their earlier range "
                f"for {counted(run, 'day')}. History cannot tell whether that lasts."
            )
            return Break(float(np.median(recent)), (run - 1) / (run + 5))
    return Break()


def warn_of_steps(daily: FloatArray) -> None:
    changes = np.diff(daily[~np.isnan(daily)])
    still = np.abs(changes) <= 1e-9 * np.nanmax(np.abs(daily))
    if 0.5 < still.mean() < 1:
        warn(
            "on most days these values do not change, as with a tariff. adaptive covers too "
            "little on such series; --method naive suits them better."
        )
