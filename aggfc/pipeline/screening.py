"""Search the prices before an origin for values that break stated limits or look like faults."""

from collections.abc import Iterator

import numpy as np

from aggfc.core import clock
from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset
from aggfc.core.messages import warn
from aggfc.core.spans import DAY, in_words, listed, some
from aggfc.errors import DataError
from aggfc.reading.series.suspect import FEW_STEPS

_ROUNDING = 1e-6
"""The share by which a value stored in single precision may miss a limit."""
_BY_CHANCE = 0.01
"""The risk that a series with nothing wrong has a stretch named."""
_TIMES_THE_MEDIAN, _TIMES_THE_TOP_TENTH = 1000, 100
"""Real price caps lie some 300 times above the median. The second spares a spread near zero."""
_MOST_NAMED = 5


def check_limits(prices: Dataset, floor: float | None, cap: float | None) -> None:
    values = prices.values[:, 0]
    for option, limit, side in (("--floor", floor, -1), ("--cap", cap, 1)):
        if limit is None:
            continue
        beyond = np.flatnonzero(side * (values - limit) > _ROUNDING * abs(limit))
        if not len(beyond):
            continue
        where = f" in {listed(prices.source.files, 2)}" if prices.source.files else ""
        others = f"; {len(beyond):,} rows are, up to {_when(prices, beyond[-1])}"
        raise DataError(
            f'"{prices.names[0]}"{where} is {values[beyond[0]]:.10g} in the row for '
            f"{_when(prices, beyond[0])}, {'above' if side > 0 else 'below'} {option} {limit:.10g}"
            f"{others if len(beyond) > 1 else ''}. Correct the data or {option}. If the market's "
            "limit was another then, leave that time out with --history."
        )


def name_suspects(
    prices: Dataset, spans: dict[int, tuple[int, int]], limits: tuple[float, ...]
) -> None:
    """Warn of faults in each column between two instants. A value at a stated limit is none."""
    flat, huge = [], []
    for column, span in spans.items():
        whole = prices.column(column)
        first, stop = map(prices.timeline.position, span)
        series, name = whole.rows(first, stop), f'"{whole.names[0]}"'
        values = series.values[:, 0]
        for start, end in _flat_stretches(values, prices.timeline.step):
            # Reading has named a constant end of the file.
            is_tail = (
                end - start > FEW_STEPS and np.isnan(whole.values[max(first, 0) + end :]).all()
            )
            if not (is_tail or _at_limit(values[start], limits)):
                length = (end - start) * prices.timeline.step
                text = f"is {values[start]:g} for {in_words(length)} from {_when(series, start)}"
                flat.append((length, f"{name} {text}"))
        huge += [
            (abs(values[step]), f"{name} is {values[step]:,.10g} at {_when(series, step)}")
            for step in _huge_values(values)
            if not _at_limit(values[step], limits)
        ]
    for found, what in (
        (flat, "A feed that fails often repeats a value"),
        (huge, f"That is over {_TIMES_THE_MEDIAN:,} times the usual size"),
    ):
        if found:
            worst = [text for _, text in sorted(found, key=lambda each: -each[0])]
            warn(
                f"{some(worst, _MOST_NAMED, '; ')}. {what}, and the fit takes it as real. If "
                "it is wrong, empty those cells or give --missing VALUE. If it is the market's "
                "limit, give --floor or --cap."
            )


def _flat_stretches(values: FloatArray, step: int) -> Iterator[tuple[int, int]]:
    """The start and stop of each run of one value that lasts a day and is beyond the series' habit.

    Repeats are a habit where prices are rounded, daily prices fill the hours, or Friday's fills the
    weekend. If a share p of n runs is longer than usual, about n p^(k-1) are k times as long.
    """
    known = np.flatnonzero(~np.isnan(values))
    if not len(known):
        return
    starts = np.flatnonzero(np.diff(values[known], prepend=np.nan) != 0)
    lengths = np.diff(starts, append=len(known))
    usual = np.quantile(lengths, 0.5, method="lower")
    # A few stretches make no habit, and an hour more at a change of the clock is no repeat.
    repeats = max(np.sum(lengths > 1.5 * usual) - 3, 0) / len(lengths)
    habit = 1 + np.log(_BY_CHANCE / len(lengths)) / np.log(repeats) if repeats else 1
    fewest = usual * np.maximum(habit, np.where(values[known[starts]] == 0, 2, 3))
    for run in np.flatnonzero((lengths >= fewest) & (lengths * step >= DAY)):
        yield int(known[starts[run]]), int(known[starts[run] + lengths[run] - 1]) + 1


def _huge_values(values: FloatArray) -> list[int]:
    sizes = np.abs(values)
    if not (sizes > 0).any():
        return []
    median, top = np.quantile(sizes[sizes > 0], (0.5, 0.9), method="lower")
    least = max(_TIMES_THE_MEDIAN * median, _TIMES_THE_TOP_TENTH * top)
    return np.flatnonzero(sizes > least).tolist()


def _at_limit(value: float, limits: tuple[float, ...]) -> bool:
    return any(abs(value - limit) <= _ROUNDING * abs(limit) for limit in limits)


def _when(prices: Dataset, step: int) -> str:
    return clock.show(prices.timeline.instant(int(step)), prices.timeline.zone)
