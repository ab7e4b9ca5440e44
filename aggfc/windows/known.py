"""Windows set against prices that are already there."""

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.messages import note, warn
from aggfc.core.spans import WEEK
from aggfc.covariates.calendar import slots_of
from aggfc.errors import DataError
from aggfc.reading import closed_days
from aggfc.windows.build import Windows

_PATTERN_WEEKS = 8


def values_between(series: Dataset, first: int, stop: int) -> FloatArray:
    """NaN for steps outside the series."""
    values, inside = np.full(stop - first, np.nan), series.rows(first, stop).values[:, 0]
    values[max(-first, 0) :][: len(inside)] = inside
    return values


def weighted_sums(values: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Sums in which gaps take the mean of the rest, and the share of the weight that is no gap."""
    sizes, gaps, known = np.abs(weights), np.isnan(values), np.nan_to_num(values)
    total, missing = sizes.sum(axis=1), sizes @ gaps
    present = 1 - np.divide(missing, total, out=np.zeros(len(total)), where=total != 0)
    mean = sizes @ known / np.maximum(total - missing, 1e-300)
    return weights @ known + weights @ gaps * mean, present


def past_sums(prices: Dataset, windows: Windows) -> FloatArray:
    """The weighted prices that a period under way has. A gap takes the mean of the rest."""
    values = values_between(prices, len(prices) - windows.past.shape[1], len(prices))
    return weighted_sums(values, windows.past)[0]


def known_sums(prices: Dataset, windows: Windows) -> FloatArray:
    """What is settled: the cost at fixed prices, and the prices that a period under way has.

    A gap takes the mean of the rest, moved by what is usual for its time of the week.
    """
    first = len(prices) - windows.past.shape[1]
    values = values_between(prices, first, len(prices))
    sums, present = weighted_sums(values, windows.past)
    if (present == 1).all():
        return windows.fixed + sums
    label = windows.members[int(present.argmin())].stretch.label
    lacking = f"{label} is under way, and {1 - present.min():.1%} of its past has no price"
    if present.min() < 0.5:
        raise DataError(f"{lacking}. Supply those prices, or choose a later --period.")
    warn(f"{lacking}. Those are estimated from the rest, and the interval takes them as certain.")
    pattern = _weekly_pattern(prices)
    usual = np.nan_to_num(pattern - np.nanmean(pattern))[
        _slots(prices.timeline, first, len(prices))
    ]
    return windows.fixed + weighted_sums(values - usual, windows.past)[0] + windows.past @ usual


def warn_of_unpriced_hours(prices: Dataset, windows: Windows) -> None:
    """A file of peak or weekday prices alone says nothing about the other hours."""
    unpriced = np.isnan(_weekly_pattern(prices))
    if len(prices) * prices.timeline.step < WEEK or not unpriced.any():
        return
    if windows.future[:, unpriced[_slots(windows.timeline, 0, windows.future.shape[1])]].any():
        trading_days = closed_days(prices.values[:, 0], prices.timeline).any()
        (note if trading_days else warn)(
            f"{unpriced.mean():.0%} of the week has had no price lately, yet is forecast like the "
            "rest. If those times are never priced, leave them out with --hours."
        )


def _slots(timeline: Timeline, first: int, stop: int) -> IntArray:
    return slots_of(timeline.wall(first, stop), timeline.step)


def _weekly_pattern(prices: Dataset) -> FloatArray:
    """The mean price at each step of the week, over the last weeks that have prices."""
    per_week = WEEK // prices.timeline.step
    present = np.flatnonzero(~np.isnan(prices.values[:, 0]))[-_PATTERN_WEEKS * per_week :]
    slots = _slots(prices.timeline, present[0], present[-1] + 1)[present - present[0]]
    counts = np.bincount(slots, minlength=per_week)
    return np.bincount(slots, prices.values[present, 0], per_week) / np.where(
        counts, counts, np.nan
    )
