"""Stand-ins for missing prices, for models that need an unbroken series."""

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray


def trailing_gap(values: FloatArray) -> int:
    """The number of steps after the last value."""
    return int(np.isfinite(values[::-1]).argmax())


def fill_gaps(values: FloatArray, slots: IntArray) -> FloatArray:
    """Each gap gets the mean of its slots of the week, plus a line between the levels around it.

    A level is the mean departure from the slots' means over a stretch as long as the gap, so that
    one odd price at its edge does not set a long gap. The first value must be a number.
    """
    known = np.isfinite(values)
    if known.all():
        return values
    mean = values[known].mean()
    sums = np.bincount(slots, np.where(known, values - mean, 0))
    usual = mean + (sums / np.maximum(np.bincount(slots, known), 1))[slots]
    totals = np.concatenate([[0], np.cumsum(np.where(known, values - usual, 0))])
    counts = np.concatenate([[0], np.cumsum(known)])

    def level(first: IntArray, stop: IntArray) -> FloatArray:
        first, stop = np.maximum(first, 0), np.minimum(stop, len(values))
        return (totals[stop] - totals[first]) / np.maximum(counts[stop] - counts[first], 1)

    starts, stops = np.flatnonzero(np.diff(known, prepend=True, append=True)).reshape(-1, 2).T
    lengths = stops - starts
    before = level(starts - lengths, starts)
    after = np.where(stops < len(values), level(stops, stops + lengths), before)
    missing, gap = np.flatnonzero(~known), np.repeat(np.arange(len(starts)), lengths)
    progress = (missing - starts[gap] + 1) / (lengths[gap] + 1)
    filled = values.copy()
    filled[missing] = usual[missing] + before[gap] + progress * (after - before)[gap]
    return filled
