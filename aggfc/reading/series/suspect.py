"""What the user should hear about data that could be read: gaps, stale tails, poor overlap."""

import numpy as np

from aggfc.core import clock, messages
from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.dataset import Dataset
from aggfc.core.spans import DAY, HOUR, WEEK, counted, in_per_cent, in_words, some
from aggfc.reading.options import ReadOptions
from aggfc.reading.series import account, trading_days
from aggfc.reading.table import quoted, quoted_list
from aggfc.reading.time import spacing
from aggfc.reading.values.numbers import SENTINELS

LONG_PRICE_GAP = DAY
LONG_WEATHER_GAP = 2 * WEEK
LONG_TAIL = 12 * HOUR
FEW_STEPS = 3
"""A gap or a constant tail of fewer steps is never long."""
LOW_OVERLAP = 0.5


def gaps(values: FloatArray) -> list[tuple[int, int]]:
    """The first position and the stop of each run of NaN."""
    return spacing.runs(np.isnan(values))


def review_prices(prices: Dataset, options: ReadOptions) -> None:
    if prices.source.left_out and not options.volumes:
        _note_columns("Used", prices)
    if not options.intermittent:
        _review_gaps(prices, LONG_PRICE_GAP, "")
    stale, marked = [], []
    for name, values in zip(prices.names, prices.values.T, strict=True):
        tail = _constant_tail(values)
        is_long = len(tail) > FEW_STEPS and len(tail) * prices.timeline.step >= LONG_TAIL
        if is_long and not np.isclose(values[tail[0]], options.limits).any():
            stale.append(
                f"{quoted(name)} is {values[tail[0]]:g} for the last "
                f"{in_words(len(tail) * prices.timeline.step)}, from {_when(prices, tail[0])}"
            )
        if np.fmin.reduce(values) <= max(SENTINELS):
            marked += [(name, mark) for mark in SENTINELS if mark in values]
    if stale and not options.intermittent:
        messages.warn(
            f"{some(stale, 2, '; ')}. Prices not yet published often arrive as a constant; "
            "if so, cut those rows off."
        )
    for name, mark in marked[:1]:
        messages.warn(
            f"{quoted(name)} holds {mark:g}, which was taken as a value. If it marks a missing "
            f"one, give {options.flag('missing', f'{mark:g}')}."
        )


def _constant_tail(values: FloatArray) -> IntArray:
    """The positions of the last numbers, as far back as they are all equal."""
    for start in (max(len(values) - 100, 0), 0):
        known = start + np.flatnonzero(~np.isnan(values[start:]))
        if len(changes := np.flatnonzero(np.diff(values[known]))):
            return known[changes[-1] + 1 :]
    return known


def review_weather(weather: Dataset, prices: Dataset | None, options: ReadOptions) -> None:
    _note_columns("Weather: read", weather)
    _review_gaps(weather, LONG_WEATHER_GAP, "Weather: ")
    if prices is None:
        return
    compare_zones(weather, prices, options)
    start = prices.timeline.start
    shared = max(min(weather.end, prices.end) - max(weather.timeline.start, start), 0)
    # Weather for the last year or two of a long price history is plenty.
    if shared < LOW_OVERLAP * min(prices.end - start, 104 * WEEK):
        messages.warn(
            f"The weather ({_span(weather)}) overlaps only "
            f"{in_per_cent(shared / (prices.end - start))} of the prices ({_span(prices)}). "
            "Check that they are the files you meant."
        )


def compare_zones(weather: Dataset, prices: Dataset, options: ReadOptions) -> None:
    files = account.title_of(weather.source), account.title_of(prices.source) or "the prices"
    if weather.source.has_zone != prices.source.has_zone:
        with_zone, without = files if weather.source.has_zone else files[::-1]
        flag = "--tz ZONE" if weather.source.has_zone else options.flag("file_tz", "ZONE")
        messages.warn(
            f"{with_zone} has a time zone and {without} has none, so its times were taken as UTC "
            f"and the two may be hours apart. If they are local, give {flag}."
        )


def _when(dataset: Dataset, position: int) -> str:
    return clock.show(dataset.timeline.instant(int(position)), dataset.timeline.zone)


def _span(dataset: Dataset) -> str:
    return f"{_when(dataset, 0)[:10]} to {_when(dataset, len(dataset) - 1)[:10]}"


def _note_columns(lead: str, dataset: Dataset) -> None:
    left_out = [f"{quoted(name)} ({why})" for name, why in dataset.source.left_out.items()]
    text = f"{lead} {quoted_list(dataset.names, 4)}"
    messages.note(f"{text}; left out {some(left_out, 5)}." if left_out else f"{text}.")


def _review_gaps(dataset: Dataset, long: int, lead: str) -> None:
    """One message for all columns. What precedes or follows a column's values is no gap."""
    missing, count, gappy, longest = 0, 0, 0, (0, 0, "")
    for name, values in zip(dataset.names, dataset.values.T, strict=True):
        absent = np.isnan(values) & ~trading_days.closed(values, dataset.timeline)
        edges = np.flatnonzero(np.diff(absent, prepend=True, append=True))[1:-1]
        if len(lengths := edges[1::2] - edges[::2]):
            missing, count, gappy = missing + int(lengths.sum()), count + len(lengths), gappy + 1
            if lengths.max() > longest[0]:
                longest = int(lengths.max()), int(edges[2 * lengths.argmax()]), name
    if not count:
        return
    length, first, name = longest
    seconds = length * dataset.timeline.step
    where = f" in {quoted(name)}" if len(dataset.names) > 1 else ""
    among = f" across {counted(gappy, 'column')}" if gappy > 1 else ""
    text = (
        f"{lead}{counted(missing, 'step')} missing in {counted(count, 'gap')}{among}; "
        f"the longest is {in_words(seconds)} from {_when(dataset, first)}{where}."
    )
    riddled = not lead and missing > 0.2 * dataset.values.size
    serious = riddled or (seconds >= long and length >= FEW_STEPS)
    (messages.warn if serious else messages.note)(text)
