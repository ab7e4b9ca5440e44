"""What happened in each window, and how the intervals fared."""

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset
from aggfc.pipeline.forecast import Columns
from aggfc.position.book import Book, Position, as_metered
from aggfc.windows.build import Windows
from aggfc.windows.known import values_between, weighted_sums


def winkler(
    lower: FloatArray, upper: FloatArray, actual: FloatArray, level: FloatArray
) -> FloatArray:
    """The width, plus 2/α times the distance by which the outcome was missed (Winkler 1972)."""
    miss = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    return upper - lower + 200 / (100 - level) * miss


def outcomes(series: Dataset, windows: Windows) -> FloatArray:
    """Each window's weighted sum; NaN if it runs past the last price or is mostly gaps."""
    weights = np.hstack([windows.past, windows.future])
    first = series.timeline.position(windows.timeline.start) - windows.past.shape[1]
    positions = first + np.arange(weights.shape[1])
    values = values_between(series, first, first + len(positions))
    sums, present = weighted_sums(values, weights)
    last = len(series) - 1 - np.isnan(series.values[::-1, 0]).argmin()
    return np.where((present >= 0.5) & ~weights[:, positions > last].any(axis=1), sums, np.nan)


def realised(series: Dataset, book: Book, position: Position, statistic: str) -> Columns:
    """Each window's `actual` outcome, hedges included. An uncertain load counts as metered."""
    windows, volumes, found = book.windows, book.windows.totals, {}
    if book.loads:
        windows, volumes = as_metered(book, position)
    if position.is_uncertain:
        found["actual_volume"] = volumes
    divisor = volumes if statistic == "mean" else np.where(np.isnan(volumes), np.nan, 1)
    sums = windows.fixed + outcomes(series, windows)
    return found | {"actual": sums / np.where(divisor == 0, np.nan, divisor)}


def scored(rows: Columns, actual: FloatArray) -> Columns:
    """The rows whose outcome is known, with their scores."""
    lower, upper = rows["lower"], rows["upper"]
    slack = 1e-12 * np.abs(actual)
    rows = rows | {
        "actual": actual,
        "covered": (lower - slack <= actual) & (actual <= upper + slack),
        "winkler": winkler(lower, upper, actual, rows["level"]),
    }
    return {name: column[~np.isnan(actual)] for name, column in rows.items()}
