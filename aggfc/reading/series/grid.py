"""The regular steps that values are put on."""

from typing import NamedTuple

import numpy as np

from aggfc.core import clock, limits
from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.dataset import Timeline
from aggfc.core.spans import DAY, in_words
from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions


def check_step(title: str, step: int, options: ReadOptions) -> None:
    if step > limits.LONGEST_STEP:
        raise DataError(
            f"{title} has a value every {in_words(step)}, and the longest step is a day. If day "
            f"and month were swapped, give {options.flag('date_order', 'dmy')} or mdy."
        )
    if step < limits.SHORTEST_STEP or DAY % step:
        raise DataError(
            f"{title} has a value every {in_words(step)}, but a step must be 5 minutes or more "
            f"and divide a day. To average them, give {options.flag('step', '15min')} or the like."
        )


def span(
    first: int, last: int, on_step: int | None, step: int, zone: str, step_zone: str
) -> tuple[Timeline, int]:
    """The steps from the one that holds `first` to the one that holds `last`.

    One of them begins at the instant `on_step`, or if that is None, at local midnight.
    """
    if on_step is None:
        wall = clock.to_wall(np.array([first]), zone)
        on_step = int(clock.from_wall(wall - wall % DAY, zone)[0])
    timeline = Timeline(on_step, step, zone, step_zone)
    start, end = timeline.containing(np.array([first, last])).tolist()
    return timeline.starting_at(start), end - start + 1


def allocate(title: str, timeline: Timeline, length: int, series: int) -> FloatArray:
    """Room for the values. It is filled a column at a time, so columns are contiguous."""
    for count, limit, noun in (
        (length, limits.STEPS, "steps"),
        (length * series, limits.CELLS, "values"),
    ):
        if count > limit:
            first, last = (clock.show(timeline.instant(k), timeline.zone) for k in (0, length - 1))
            raise DataError(
                f"{title} runs from {first} to {last}, which makes {count:,} {noun}; the limit is "
                f"{limit:,}. Look for a mistyped date, or save only the part that you need."
            )
    return np.empty((length, series), order="F")


class Overlaps(NamedTuple):
    """Rows of uneven length, cut into parts that each lie within one step."""

    step: int
    starts: IntArray
    first_rows: IntArray
    part_steps: IntArray
    part_rows: IntArray
    part_seconds: IntArray

    def means(self, values: FloatArray) -> FloatArray:
        """By duration; NaN for a step that is not wholly covered."""
        totals = np.bincount(
            self.part_steps, self.part_seconds / self.step * values[self.part_rows]
        )
        covered = np.bincount(self.part_steps, self.part_seconds) == self.step
        return np.where(covered, totals, np.nan)


def overlaps(ends: IntArray, step: int) -> Overlaps:
    """A row begins at the end before it; but after a gap, at the start of its own step."""
    previous = np.append(ends[0] - 2 * step, ends[:-1])
    begins = np.where(ends - previous < 2 * step, previous, (ends - 1) // step * step)
    edges = np.unique([begins, ends, -(-begins // step) * step, (ends - 1) // step * step])
    rows = np.searchsorted(ends, edges[:-1], side="right")
    inside = begins[rows] <= edges[:-1]
    lefts, rows, seconds = edges[:-1][inside], rows[inside], np.diff(edges)[inside]
    steps, first, which = np.unique(lefts // step, return_index=True, return_inverse=True)
    return Overlaps(step, steps * step, rows[first], which, rows, seconds)
