"""The days on which a market that trades five days a week was closed, which are not gaps."""

import numpy as np

from aggfc.core import clock
from aggfc.core.arrays import BoolArray, FloatArray
from aggfc.core.dataset import Timeline
from aggfc.core.spans import DAY
from aggfc.reading.time import spacing

_WEEKENDS = ((5, 6), (4, 5))
"""Saturday and Sunday; or Friday and Saturday, as Europe's weekend begins in UTC."""
_STRAY_WEEKEND_SHARE = 0.2
"""Some sources list a few Sunday evening sessions."""
_LONGEST_HOLIDAY = 3
"""In trading days, as from 24 to 26 December."""
_HOLIDAY_SHARE = 0.08
"""Twenty days a year. No exchange closes for more."""


def closed(values: FloatArray, timeline: Timeline) -> BoolArray:
    """The empty weekends and holidays of a daily series; none unless it is one of trading days."""
    missing = np.isnan(values)
    none = np.zeros(len(values), bool)
    if timeline.step != DAY or missing.all():
        return none
    span = slice(int(missing.argmin()), len(values) - int(missing[::-1].argmin()))
    weekdays = clock.second_of_week(timeline.wall(span.start, span.stop)) // DAY
    for days in _WEEKENDS:
        weekend, empty = np.isin(weekdays, days), missing[span]
        if weekend.sum() < len(days) or 1 - empty[weekend].mean() > _STRAY_WEEKEND_SHARE:
            continue
        holiday = empty[~weekend]
        for first, stop in spacing.runs(holiday):
            holiday[first:stop] = stop - first <= _LONGEST_HOLIDAY
        # A short series may hold Christmas and New Year and little else.
        if holiday.sum() > _HOLIDAY_SHARE * len(holiday) + _LONGEST_HOLIDAY + 2:
            holiday[:] = False
        result = empty & weekend
        result[~weekend] = holiday
        for first, stop in spacing.runs(empty):  # A real gap includes the weekends in it.
            result[first:stop] = result[first:stop].all()
        return np.concatenate([none[: span.start], result, none[span.stop :]])
    return none
