"""Weather on the prices' steps: averaging, screening, and the usual value for the time of year."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from aggfc.core import clock
from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.messages import warn
from aggfc.core.spans import DAY, listed
from aggfc.errors import DataError

_LEAP_DAY = 59
_UNITS = ("c", "f", "k", "ms", "kmh", "mm", "pct", "hpa", "deg")
_VARIABLE_WORD = re.compile("temp|wind|humid|press|cloud|sun|solar|rad|rain|precip|snow|dew")


def group_means(values: FloatArray, groups: IntArray, count: int, least: float = 0) -> FloatArray:
    """The mean of the numbers in each group of rows; `groups` ascends and lies in range(count).

    A mean is NaN unless it rests on more than `least` numbers.
    """
    means = np.full((count, *values.shape[1:]), np.nan)
    starts = np.flatnonzero(np.diff(groups, prepend=-1))
    sizes = np.diff(starts, append=len(groups))
    # Groups of one size in a row are a plain reshape, many times quicker than reduceat.
    runs = np.flatnonzero(np.diff(sizes, prepend=0) | (np.arange(len(sizes)) % 256 == 0))
    for first, stop in zip(runs, [*runs[1:], len(sizes)], strict=False):
        size, rows = sizes[first], stop - first
        block = values[starts[first] : starts[first] + rows * size]
        block = block.reshape(rows, size, *values.shape[1:])
        sums, found = block.sum(axis=1), np.full((rows, *values.shape[1:]), float(size))
        if (gappy := np.isnan(sums)).any():
            cells = np.moveaxis(block, 1, -1)[gappy]
            sums[gappy], found[gappy] = np.nansum(cells, axis=-1), (~np.isnan(cells)).sum(axis=-1)
        means[groups[starts[first:stop]]] = sums / np.where(found > least, found, np.nan)
    return means


def no_finer_than(data: Dataset, timeline: Timeline) -> Dataset:
    """Average a finer dataset over the timeline's steps. A coarser one stays as it is.

    A step needs most of its readings: the night alone does not tell a day's temperature.
    """
    if data.timeline.step >= timeline.step:
        return data
    steps = timeline.containing(data.timeline.instants(0, len(data)))
    least = 0.7 * timeline.step / data.timeline.step
    values = group_means(data.values, steps - steps[0], int(steps[-1] - steps[0]) + 1, least)
    return replace(data, timeline=timeline.starting_at(int(steps[0])), values=values)


def values_at(data: Dataset | None, names: tuple[str, ...], instants: IntArray) -> FloatArray:
    """The named columns in the steps that hold the instants; NaN where the data have none."""
    if not data:
        return np.full((len(instants), len(names)), np.nan)
    rows = data.timeline.containing(instants)
    values = in_order(data.values[np.clip(rows, 0, len(data) - 1)], data.names, names)
    values[(rows < 0) | (rows >= len(data))] = np.nan
    return values


def in_order(values: FloatArray, names: tuple[str, ...], wanted: tuple[str, ...]) -> FloatArray:
    """The wanted columns; NaN for those that are not there."""
    index = {name: column for column, name in enumerate(names)}
    columns = np.array([index.get(name, -1) for name in wanted], int)
    picked = values.take(columns, axis=1)
    picked[:, columns < 0] = np.nan
    return picked


def column_quantiles(values: FloatArray, shares: tuple[float, ...]) -> FloatArray:
    """Order statistics of each column's numbers; NaN for an empty column."""
    ordered = np.sort(values, axis=0)
    last = np.maximum((~np.isnan(values)).sum(axis=0) - 1, 0)
    return np.take_along_axis(ordered, np.rint(np.outer(shares, last)).astype(int), axis=0)


def plausible_range(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Bounds beyond which a reading is taken for a fault, such as a pressure of 0 or of a million.

    They lie four times the 10-90% range outside that range (over 11 standard deviations of a
    normal variable). Mostly constant series such as rain use their 1-99% range if that is wider.
    """
    sample = values[:: len(values) // 2000 | 1]
    lowest, low, quarter, middle, high, highest = column_quantiles(
        sample, (0.01, 0.1, 0.25, 0.5, 0.9, 0.99)
    )
    spread = np.where(quarter == middle, highest - lowest, high - low)
    reach = np.where(spread > 0, 4 * spread, np.inf)
    return low - reach, high + reach


def check_known(
    values: FloatArray,
    names: tuple[str, ...],
    low: FloatArray,
    high: FloatArray,
    capped: BoolArray | None = None,
) -> None:
    """Say so if future weather will not be taken as it was given."""
    given, implausible = ~np.isnan(values), (values < low) | (values > high)
    foreign = implausible.any(axis=0) & (implausible == given).all(axis=0)
    if foreign.any():
        raise DataError(
            f"all future weather for {listed(np.array(names)[foreign])} is far outside its past "
            "range. Give it in the same unit as the past weather."
        )
    for cells, fate in ((implausible, "is ignored"), (capped, "counts as less extreme")):
        if cells is not None and cells.any():
            columns = listed(np.array(names)[cells.any(axis=0)])
            warn(f"some future weather for {columns} lies far outside its past range, and {fate}.")


def slot_of_year(instants: IntArray, step: int, step_zone: str) -> IntArray:
    """Steps since 1 January in a year of 365 days; 29 February counts as the 28th."""
    wall = clock.to_wall(instants, step_zone)
    years = wall.astype("datetime64[s]").astype("datetime64[Y]")
    day = wall // DAY - years.astype("datetime64[D]").astype(np.int64)
    leap = (years + 1).astype("datetime64[D]") - years.astype("datetime64[D]") > np.timedelta64(365)
    return (day - (leap & (day >= _LEAP_DAY))) * -(-DAY // step) + wall % DAY // step


def yearly_means(data: Dataset, low: FloatArray, high: FloatArray) -> FloatArray:
    """The mean over the years of each slot's plausible readings, a row per slot.

    A slot that was never seen gets the mean for its time of day.
    """
    step, width = data.timeline.step, len(data.names)
    slots = slot_of_year(data.timeline.instants(0, len(data)), step, data.timeline.step_zone)
    sums, counts = np.zeros((2, 365 * -(-DAY // step), width))
    # Within a rising run no slot repeats, so plain indexing can add it.
    edges = [0, *(np.flatnonzero(np.diff(slots) <= 0) + 1), len(slots)]
    for first, stop in pairwise(edges):
        block = data.values[first:stop]
        good = (block >= low) & (block <= high)
        sums[slots[first:stop]] += np.where(good, block, 0)
        counts[slots[first:stop]] += good
    sums, counts = sums.reshape(365, -1, width), counts.reshape(365, -1, width)
    overall = sums.sum(axis=(0, 1)) / np.maximum(counts.sum(axis=(0, 1)), 1)
    by_time = np.where(counts.any(axis=0), sums.sum(0) / np.maximum(counts.sum(0), 1), overall)
    return np.where(counts > 0, sums / np.maximum(counts, 1), by_time).reshape(-1, width)


def variable_of(name: str) -> str:
    """What a series measures: `hamburg_wind_ms` gives `wind_ms`, and `temp_berlin` gives `temp`."""
    first, _, rest = name.partition("_")
    if not rest:
        return name.rstrip("0123456789 ") or name
    if _VARIABLE_WORD.match(first.lower()) and not _VARIABLE_WORD.search(rest.lower()):
        return name.rpartition("_")[0]
    # What follows in `dewpoint_c` is a unit, which unrelated variables may share.
    return name if rest.lower() in _UNITS else rest
