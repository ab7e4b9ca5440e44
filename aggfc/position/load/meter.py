"""A meter file as power, or an error where its readings cannot be trusted."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from aggfc.core import clock
from aggfc.core.dataset import Dataset
from aggfc.core.messages import collect, note, warn
from aggfc.core.spans import DAY, WEEK, in_words
from aggfc.errors import DataError
from aggfc.position.series import in_power, read_series
from aggfc.reading import ReadOptions, gaps
from aggfc.reading.volumes.series import Volumes
from aggfc.reading.volumes.words import FEED_IN, OFFTAKE

LEAST_HISTORY = 8 * WEEK
LONGEST_GAP = 2 * WEEK
"""The usual week is taken from some weeks around each date, so it bridges no more."""
_LONGEST_STANDSTILL = 4 * DAY
"""Of the last readings: a long weekend."""
_DOUBTFUL, _IMPOSSIBLE = 10, 100
"""Times the 99th percentile of the readings' sizes."""


@dataclass(frozen=True)
class _Coarsened(Dataset):
    """A meter whose step got longer. A backtest's earlier origins still see the shorter one."""

    earlier: Dataset | None = None

    def before(self, instant: int) -> Dataset:
        if self.earlier is not None and instant <= self.earlier.end:
            return self.earlier.before(instant)
        return super().before(instant)


def read_meter(
    given: Any,
    options: ReadOptions,
    unit: str | None,
    prices: Dataset | None,
    cut: int | None,
    option: str = "load",
) -> Dataset:
    """A meter's readings as power: in MW, or in kW if the prices are per kWh.

    `given` is a tuple of paths, a pandas object or a list of those. `option` is
    `load` for what the meter took from the grid, or `generation` for what it fed in. `unit`
    overrides that of the file. Rows from the instant `cut` on are left out. Without prices there is
    no forecast, so what would prevent one is only a warning.
    """
    direction = FEED_IN if option == "generation" else OFFTAKE
    meter, unit = read_series(
        given, option, replace(options, direction=direction, before=cut), unit
    )
    if prices and meter.source.has_zone and not prices.source.has_zone:
        raise DataError(
            f"{meter.at(0)}: these times are on the clock {meter.timeline.zone}, and the prices "
            "name none, so the two may be hours apart. Name the prices' clock with --tz."
        )
    for problem, prevents_forecast in _faults(
        meter if cut is None else meter.before(cut), meter.at
    ):
        if prevents_forecast and prices:
            raise DataError(problem)
        warn(problem)
    if prices and meter.timeline.step > prices.timeline.step:
        note(f"The {option} counts as even within its steps of {in_words(meter.timeline.step)}.")
    if options.scale != 1:
        note(f"The readings of the {option} are multiplied by {options.scale:g}.")

    def as_power(readings: Volumes) -> Dataset:
        scaled = replace(readings, values=readings.values * options.scale)
        power = in_power(scaled, unit, option, prices.units[0] if prices else "")
        if readings.earlier is None:
            return power
        with collect():
            return _Coarsened(**vars(power), earlier=as_power(readings.earlier))

    return as_power(meter)


def _faults(meter: Dataset, at: Callable[[int], str]) -> Iterator[tuple[str, bool]]:
    """Each doubt about the readings, and whether it prevents a forecast. `at` places a step."""
    values, timeline = meter.values[:, 0], meter.timeline
    present = np.flatnonzero(~np.isnan(values))
    if not len(present):
        return
    for first, stop in gaps(values[: present[-1] + 1]):
        if (length := (stop - first) * timeline.step) > LONGEST_GAP:
            problem = (
                f"{at(stop)}: the readings resume after a gap of {in_words(length)} from "
                f"{clock.show(timeline.instant(first), timeline.zone)}, and a forecast allows "
                f"{in_words(LONGEST_GAP)}. Add those readings, or remove the ones before the gap."
            )
            yield problem, True
    changes, sizes = np.diff(values[present]), np.abs(values[present])
    usual, worst = np.quantile(sizes, 0.99), int(present[sizes.argmax()])
    if sizes.max() > _DOUBTFUL * usual > 0:
        problem = (
            f"{at(worst)}: the reading {values[worst]:.10g} is {sizes.max() / usual:,.0f} "
            "times the usual peak. If it is a fault, leave its cell empty."
        )
        yield problem, sizes.max() > _IMPOSSIBLE * usual
    for first, stop in gaps(np.where(values == 0, np.nan, 0)):
        if (length := (stop - first) * timeline.step) > LONGEST_GAP and stop <= present[-1]:
            problem = (
                f"{at(first)}: the readings are 0 for {in_words(length)}, and the forecast "
                "expects that again at this time of year. If the meter had failed, fill them in."
            )
            yield problem, False
    if changes.any():
        since = int(present[np.flatnonzero(changes)[-1] + 1])
        if (length := (present[-1] + 1 - since) * timeline.step) > _LONGEST_STANDSTILL:
            problem = (
                f"{at(since)}: the readings are {values[since]:g} for the last "
                f"{in_words(length)}. If they are only not known yet, cut those rows off."
            )
            yield problem, False
