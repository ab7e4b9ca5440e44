"""A meter file as power, or an error where its readings cannot be trusted."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from aggfc.core import clock
from aggfc.core.dataset import Dataset
from aggfc.core.messages import note, warn
from aggfc.core.spans import DAY, WEEK, in_words, listed
from aggfc.errors import DataError
from aggfc.position.series import place_of, read_series
from aggfc.reading import ReadOptions, gaps
from aggfc.windows.profile import as_power

LEAST_HISTORY = 8 * WEEK
LONGEST_GAP = 2 * WEEK
"""The usual week is taken from some weeks around each date, so it bridges no more."""
_LONGEST_STANDSTILL = 4 * DAY
"""Of the last readings: a long weekend."""
_DOUBTFUL, _IMPOSSIBLE = 10, 100
"""Times the 99th percentile of the readings' sizes."""
_REGISTER_RISES = 100
"""A series that rises so often and never falls is a running total."""

Locate = Callable[[int], str]
"""From the position of a step to its file and line."""


def read_meter(
    given: Any,
    options: ReadOptions,
    unit: str | None,
    prices: Dataset | None,
    cut: int | None,
    option: str = "load",
) -> Dataset:
    """A meter's readings as power: in MW, or in kW if the prices are per kWh.

    `given` is a tuple of paths, a pandas object or tables that are already loaded. `option` is
    `load` for what the meter took from the grid, or `generation` for what it fed in. `unit`
    overrides that of the file. Faults from the instant `cut` on do not count.
    """
    options = replace(options, sure_clock=True, feed_in=option == "generation")
    meter, unit = read_series(given, option, options, unit)
    locate, title = partial(place_of, given, option, options, meter), listed(meter.source.files, 1)
    if prices and meter.source.has_zone and not prices.source.has_zone:
        raise DataError(
            f"{locate(0)}: these times are on the clock {meter.timeline.zone}, and the prices name "
            "none, so the two may be hours apart. Name the prices' clock with --tz."
        )
    _check_readings(meter if cut is None else meter.before(cut), locate)
    if not unit:
        warn(f"{title} names no unit, and is taken to be in MW. Say which with --{option}-unit.")
    if prices and meter.timeline.step > prices.timeline.step:
        note(f"The {option} counts as even within its steps of {in_words(meter.timeline.step)}.")
    meter = replace(meter, values=meter.values * options.scale)
    return as_power(meter, unit or "MW", prices.units[0] if prices else "")


def _check_readings(meter: Dataset, locate: Locate) -> None:
    values, timeline = meter.values[:, 0], meter.timeline
    for first, stop in gaps(values):
        if (length := (stop - first) * timeline.step) > LONGEST_GAP and stop < len(values):
            raise DataError(
                f"{locate(stop)}: the readings resume after a gap of {in_words(length)} from "
                f"{clock.show(timeline.instant(first), timeline.zone)}, and the limit is "
                f"{in_words(LONGEST_GAP)}. Add those readings, or remove the ones before the gap."
            )
    present = np.flatnonzero(~np.isnan(values))
    changes, sizes = np.diff(values[present]), np.abs(values[present])
    if (changes > 0).sum() >= _REGISTER_RISES and (changes < 0).mean() < 1e-3:
        raise DataError(
            f"{locate(int(present[0]))}: the readings only rise from here, like a meter's running "
            "total. Give what was used in each step: the differences between the readings."
        )
    if not len(present):
        return
    usual, worst = np.quantile(sizes, 0.99), int(present[sizes.argmax()])
    if sizes.max() > _DOUBTFUL * usual > 0:
        problem = (
            f"{locate(worst)}: the reading {values[worst]:.10g} is {sizes.max() / usual:,.0f} "
            "times the usual peak. If it is a fault, leave its cell empty."
        )
        if sizes.max() > _IMPOSSIBLE * usual:
            raise DataError(problem)
        warn(problem)
    for first, stop in gaps(np.where(values == 0, np.nan, 0)):
        if (length := (stop - first) * timeline.step) > LONGEST_GAP and stop <= present[-1]:
            warn(
                f"{locate(first)}: the readings are 0 for {in_words(length)}, and the forecast "
                "expects that again at this time of year. If the meter had failed, fill them in."
            )
    if changes.any():
        since = int(present[np.flatnonzero(changes)[-1] + 1])
        if (length := (present[-1] + 1 - since) * timeline.step) > _LONGEST_STANDSTILL:
            warn(
                f"{locate(since)}: the readings are {values[since]:g} for the last "
                f"{in_words(length)}. If they are only not known yet, cut those rows off."
            )
