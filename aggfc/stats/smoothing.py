"""Centred moving summaries of daily series. They pass over gaps and shorten at the ends."""

import numpy as np
import pandas as pd

from aggfc.core.arrays import FloatArray

TINY = 1e-12
"""The floor of a scale, so that constant prices need no special case."""
MONTH_WINDOW = 29
"""Days in the centred window that parts day-to-day moves from slow ones."""


def moving_mean(values: FloatArray, window: int) -> FloatArray:
    present = ~np.isnan(values)
    if values.ndim == 2 and present.all():
        return _moving_sum(values, window) / _moving_sum(np.ones((len(values), 1)), window)
    counts = _moving_sum(present.astype(float), window)
    return _moving_sum(np.where(present, values, 0), window) / np.where(counts > 0, counts, np.nan)


def _moving_sum(values: FloatArray, window: int) -> FloatArray:
    totals = np.zeros((len(values) + window, *values.shape[1:]))
    first = window // 2 + 1
    totals[first : first + len(values)] = values
    np.cumsum(totals, axis=0, out=totals)
    return totals[window:] - totals[:-window]


def moving_median(values: FloatArray, window: int) -> FloatArray:
    return pd.Series(values).rolling(window, center=True, min_periods=1).median().to_numpy()


def steady_median(values: FloatArray, window: int) -> FloatArray:
    """The last days share the last full window, so that a run at the end cannot take it over."""
    medians, last = moving_median(values, window).copy(), len(values) - window // 2 - 1
    if last >= 0 and not np.isnan(medians[last]):
        medians[last:] = medians[last]
    return medians


def usual_size(departures: FloatArray, window: int, most: float) -> FloatArray:
    """Their moving mean size, in which none counts over `most` times its quarter's median."""
    size = np.abs(departures)
    return moving_mean(np.minimum(size, most * moving_median(size, 91)), window)


def column_medians(table: FloatArray) -> FloatArray:
    """0 for a column of gaps."""
    ordered, counts = np.sort(table, axis=0), (~np.isnan(table)).sum(axis=0)
    middle = np.take_along_axis(ordered, np.array([(counts - 1) // 2, counts // 2]), axis=0)
    return np.nan_to_num(middle.mean(axis=0))


def clipped(values: FloatArray, deviations: float) -> FloatArray:
    """Held within so many robust standard deviations of zero."""
    limit = deviations * 1.5 * np.nanmedian(np.abs(values))
    return np.clip(values, -limit, limit)


def half_life_weights(count: int, half_life: float) -> FloatArray:
    """1 for the last of `count` values."""
    return 0.5 ** (np.arange(count)[::-1] / half_life)


def lagged_products(values: FloatArray, lags: int) -> FloatArray:
    """Σ vₜ vₜ₊ₖ for k = 0 to `lags`."""
    size = 1 << (len(values) + lags).bit_length()
    return np.fft.irfft(np.abs(np.fft.rfft(values, size)) ** 2, size)[: lags + 1]


def ramp(value: float, none_at: float, whole_at: float) -> float:
    """A share that goes from 0 to 1 in a straight line, where a threshold would make a jump."""
    return float(np.clip((value - none_at) / (whole_at - none_at), 0, 1))
