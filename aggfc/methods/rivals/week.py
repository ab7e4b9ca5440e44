"""The weekly pattern on the local clock, and the prices without it."""

from typing import NamedTuple

import numpy as np

from aggfc.core import clock
from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.dataset import Timeline
from aggfc.core.spans import DAY, WEEK, in_words
from aggfc.errors import DataError
from aggfc.methods.base import Future, History
from aggfc.methods.rivals.gaps import fill_gaps, trailing_gap

_LEAST_PRICES = 10 * DAY
_LEAST_SCORED = 6


class Adjusted(NamedTuple):
    """The prices less their weekly pattern are `centre + spread * values`."""

    pattern: FloatArray
    """A value per slot of the week, from Monday 00:00."""
    values: FloatArray
    """Up to the last price, with gaps filled. Their variance is 1, unless they are all 0."""
    centre: float
    spread: float
    scored: BoolArray
    """The steps whose one-step error is real: neither they nor the step before were filled."""
    gap: int
    """Steps between the last price and the origin."""


def week_cells(timeline: Timeline, steps: int) -> tuple[IntArray, int]:
    """Each step's cell on the local clock, and the number of cells in a week.

    Cells are as long as steps, or nearly so if those do not divide a week. A cell's number modulo
    that period is its slot of the week.
    """
    period = round(WEEK / timeline.step)
    middles = timeline.wall(0, steps) + timeline.step // 2
    monday = middles[0] - clock.second_of_week(middles[:1])[0]
    return (middles - monday) * period // WEEK, period


def seasonal_path(pattern: FloatArray, future: Future) -> FloatArray:
    """The pattern at each future step."""
    cells, period = week_cells(future.timeline, future.steps)
    return pattern[cells % period]


def adjust(history: History, method: str) -> Adjusted:
    """Take the weekly pattern off the prices. An error names `method`, if they are too few."""
    known = np.isfinite(history.values)
    covered = int(known.sum()) * history.timeline.step
    if covered < _LEAST_PRICES:
        raise DataError(
            f"{method} needs {in_words(_LEAST_PRICES)} of prices to tell the weekly pattern from "
            f"noise, but has {in_words(covered)} without the gaps. Supply more prices, or "
            "lengthen --history."
        )
    gap = trailing_gap(history.values)
    stop = len(known) - gap
    scored = (known & np.append(True, known[:-1]))[:stop]
    if scored.sum() < _LEAST_SCORED:
        raise DataError(
            f"{method} learns from prices in consecutive steps, and the history has almost none. "
            "Check the step with `aggfc inspect`, or supply prices with fewer gaps."
        )
    cells, period = week_cells(history.timeline, len(known))
    pattern = _weekly_pattern(history.values, cells, period)
    slots = cells[:stop] % period
    values = fill_gaps(history.values[:stop] - pattern[slots], np.zeros_like(slots))
    centre, spread = float(values.mean()), float(values.std())
    if spread <= 1e-10 * np.nanmax(np.abs(history.values)):
        return Adjusted(pattern, np.zeros(stop), centre, 0.0, scored, gap)
    return Adjusted(pattern, (values - centre) / spread, centre, spread, scored, gap)


def _weekly_pattern(values: FloatArray, cells: IntArray, period: int) -> FloatArray:
    """Periodic, robust STL with the defaults of R's `stl`."""
    from statsmodels.tsa.seasonal import STL

    known = np.isfinite(values)
    if np.ptp(values[known]) == 0:
        return np.zeros(period)
    # On the local clock, the hour that comes twice is averaged and the skipped one is a gap.
    first = cells.min()
    length = max(cells.max() - first + 1, 2 * period)
    counts = np.bincount(cells[known] - first, minlength=length)
    sums = np.bincount(cells[known] - first, values[known], minlength=length)
    slots = (first + np.arange(length)) % period
    series = fill_gaps(sums / np.where(counts > 0, counts, np.nan), slots)

    trend, low_pass = int(np.ceil(1.5 * period + 1e-9)) | 1, (period + 1) | 1
    seasonal = (
        STL(
            series - series.mean(),
            period=period,
            seasonal=10 * length + 1,
            seasonal_deg=0,
            seasonal_jump=length + 1,
            trend=trend,
            trend_jump=-(-trend // 10),
            low_pass=low_pass,
            low_pass_jump=-(-low_pass // 10),
            robust=True,
        )
        .fit(inner_iter=1, outer_iter=15)
        .seasonal
    )
    return np.bincount(slots, seasonal) / np.bincount(slots)
