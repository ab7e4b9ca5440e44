"""How long each row lasts, judged from the spacing of sorted, distinct times."""

from collections.abc import Sequence

import numpy as np

from aggfc.core import clock, limits
from aggfc.core.arrays import BoolArray, IntArray
from aggfc.core.spans import DAY, HOUR
from aggfc.reading.time import zones

LONG_RUN = 20
"""So many equal spacings in a row show a coarser step rather than gaps."""
_SHORT_RUN = 3


def runs(mask: BoolArray) -> list[tuple[int, int]]:
    """The first index and the stop of each run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _spacings(times: IntArray) -> IntArray:
    spacings = np.diff(times)
    if spacings.min() >= DAY - HOUR:  # Local days of 23 and 25 hours count as days.
        off = (spacings + HOUR) % DAY - HOUR
        return np.where(np.abs(off) == HOUR, spacings - off, spacings)
    return spacings


def usual(times: IntArray) -> int:
    """The finest spacing that is no accident: it is common, or comes several times in a row."""
    spacings = _spacings(times)
    if 10 * np.count_nonzero(spacings == spacings.min()) >= len(spacings) > 30:
        return int(spacings.min())
    sizes, counts = np.unique(spacings, return_counts=True)
    commonest = sizes[counts.argmax()]
    thrice = spacings[2:][(spacings[2:] == spacings[1:-1]) & (spacings[2:] == spacings[:-2])]
    common = (10 * counts >= len(spacings)) & (DAY % sizes == 0) & (commonest % sizes == 0)
    step = int(np.concatenate([[commonest], sizes[common], thrice]).min())
    # Readings at 7, 13 and 20 h have no step of their own: they are hours, with gaps between.
    uneven = np.count_nonzero(spacings % step) > max(len(spacings) / 10, 2)
    shared = int(np.gcd.reduce(sizes, initial=DAY))
    return shared if uneven and shared >= limits.SHORTEST_STEP else step


def step_with_strays(times: IntArray) -> int | None:
    """The step that most times keep, if some fall between its ends."""
    on_grid = times[times % limits.SHORTEST_STEP == 0]
    if len(on_grid) < max(len(times) / 2, 2) or (step := usual(on_grid)) > HOUR or HOUR % step:
        return None
    return step if 0 < np.count_nonzero(times % step) <= len(times) / 2 else None


def durations(times: IntArray) -> IntArray:
    """The step of each row, where a series may have stretches at a coarser one."""
    spacings = _spacings(times)
    if spacings.min() == spacings.max():
        return np.full(len(times), spacings[0])
    finest = usual(times)
    result = np.full(len(times), finest)
    sizes, counts = np.unique(spacings[spacings > finest], return_counts=True)
    for size in sizes[(counts >= _SHORT_RUN) & (DAY % sizes == 0)]:
        exact = np.concatenate([[0], np.cumsum(spacings == size)])
        for first, stop in runs(spacings % size == 0):
            at_edge = (first == 0 or stop == len(spacings)) and size <= HOUR
            needed = _SHORT_RUN if at_edge and size >= 2 * finest else LONG_RUN
            if exact[stop] - exact[first] >= max(needed, (stop - first) / 2):
                result[first : stop + (stop == len(spacings))] = size
    return result


def even_zone(times: IntArray, step: int, likely: Sequence[str]) -> str:
    """The clock on which steps are evenly spaced: days, unlike hours, follow summer time."""
    if step <= HOUR:
        return "UTC"
    candidates = [*likely, "UTC"]
    if np.ptp(times % step) in (HOUR, step - HOUR):
        candidates += zones.COMMON
    phases = {zone: clock.to_wall(times, zone) % step for zone in candidates}
    even = [zone for zone, phase in phases.items() if np.ptp(phase) == 0]
    return min(even, key=lambda zone: phases[zone][0] != 0, default=candidates[0])
