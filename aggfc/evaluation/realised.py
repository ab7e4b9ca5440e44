"""What prices were before an origin, to set beside a forecast for scale."""

import math

import numpy as np
import pandas as pd

from aggfc.core import limits
from aggfc.core.dataset import Dataset
from aggfc.core.spans import DAY, WEEK, YEAR
from aggfc.evaluation.scores import outcomes
from aggfc.windows.build import Window, Windows, weigh
from aggfc.windows.hours import Calendar
from aggfc.windows.known import values_between
from aggfc.windows.periods import Stretch, periods

_LENGTHS = {"D": DAY, "W": WEEK, "M": YEAR / 12, "Q": YEAR / 4, "Y": YEAR}


def kinds_of(windows: pd.DataFrame) -> pd.Series:
    """The kind of calendar period, from D to Y, that is most like each window in length."""
    return (windows.end - windows.start).dt.total_seconds().map(_nearest_unit)


def _nearest_unit(seconds: float) -> str:
    return min(_LENGTHS, key=lambda unit: abs(math.log(seconds / _LENGTHS[unit])))


def realised_periods(
    series: Dataset, origin: int, unit: str, count: int, hours: str, holidays: str | None
) -> dict[str, float]:
    """The means of the last `count` periods that were over by the origin, the oldest first.

    One that is mostly gaps is left out.
    """
    zone, found = series.timeline.zone, []
    (period,) = periods((f"{unit}+0",), origin, zone)
    for _ in range(count):
        (period,) = periods((f"{unit}+0",), period.start - 1, zone)
        windows = _weighed(series, period, hours, holidays)
        found += [(period.name, mean) for mean in outcomes(series, windows) / windows.totals]
    return {name: mean for name, mean in reversed(found) if not math.isnan(mean)}


def values_in_hours(
    series: Dataset, start: int, end: int, hours: str, holidays: str | None
) -> pd.Series:
    """The values from `start` to `end` that lie in these hours, by their local time."""
    stretch = Stretch("", "", max(start, end - limits.HORIZON), end)
    windows = _weighed(series, stretch, hours, holidays)
    first, count = series.timeline.position(windows.timeline.start), windows.future.shape[1]
    times = windows.timeline.wall(0, count).astype("datetime64[s]")
    values = pd.Series(values_between(series, first, first + count), times)
    return values[np.any(windows.future, axis=0)]


def _weighed(series: Dataset, stretch: Stretch, hours: str, holidays: str | None) -> Windows:
    timeline = series.timeline.starting_at(series.timeline.position(stretch.start))
    calendar = Calendar(holidays, series.source.has_zone)
    return weigh([Window(stretch, hours)], timeline, None, calendar, skip_unfit=True)
