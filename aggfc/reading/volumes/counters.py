"""Running totals, which must never pass for what was used in each step."""

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.reading.time import spacing

_RISES = 100
"""A series that rises so often and hardly ever falls is a running total, whatever its name."""
_RISES_BETWEEN_RESETS = 4
"""At the least, on average. A load falls about as often as it rises."""
_FEWEST_WITH_RESETS = 20
_NEW_METERS, _SLIPS = 1e-3, 0.05
"""The share of steps in which a register may fall: far when it is replaced, and else slightly."""


def only_rises(values: FloatArray, named: bool = False) -> bool:
    """Whether values in time order are a running total. If `named` as one, one rise will do."""
    changes = np.diff(values[~np.isnan(values)])
    rises, falls = changes[changes > 0], -changes[changes < 0]
    slips = len(falls) < _SLIPS * len(rises) and bool(falls.sum() < rises.sum() / 4)
    return len(rises) >= (1 if named else _RISES) and (
        slips or len(falls) < _NEW_METERS * len(rises)
    )


def first_reset(values: FloatArray) -> int | None:
    """Where a counter that starts again each day, week or month first does so, if it is one.

    Such a series climbs in many steps, unlike a site that opens in the morning. It seldom falls,
    and then to no more than it may gain in a step or two.
    """
    present = np.flatnonzero(~np.isnan(values))
    changes = np.diff(values[present])
    rises, falls = changes[changes > 0], present[1:][changes < 0]
    if not len(falls) or len(rises) < max(_FEWEST_WITH_RESETS, _RISES_BETWEEN_RESETS * len(falls)):
        return None
    gradual = np.sort(rises)[-len(falls) :].sum() < 0.6 * rises.sum()
    anew = (values[falls] >= 0) & (values[falls] <= 2 * np.quantile(rises, 0.9))
    return int(falls[anew][0]) if gradual and anew.mean() > 0.5 else None


def is_rise_since_last(values: FloatArray, register: FloatArray) -> bool:
    """Whether each value is the register's rise since the row before, and not up to the next."""
    rise = np.diff(register)
    known = ~np.isnan(rise + values[1:] + values[:-1])
    if rise[known].sum() <= 0:
        return False
    rise = rise[known] * values[1:][known].sum() / rise[known].sum()  # Their units may differ.
    since, until = (np.median(np.abs(rise - side[known])) for side in (values[1:], values[:-1]))
    return bool(since < until / 4)


def rises(instants: IntArray, register: FloatArray, ends: bool) -> FloatArray:
    """What was used in the step that begins at each instant; NaN across a gap or a new meter.

    With `ends`, the register was read at the end of each step, and else at its start.
    """
    # Half a step of slack allows for days of 25 hours.
    adjacent = np.diff(instants) < 1.5 * spacing.durations(instants)[:-1]
    used = np.where(adjacent & (np.diff(register) >= 0), np.diff(register), np.nan)
    return np.insert(used, 0 if ends else len(used), np.nan)
