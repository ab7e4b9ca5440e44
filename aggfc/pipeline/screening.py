"""Search the prices before an origin for values that break stated limits or look like faults."""

import numpy as np

from aggfc.core import clock
from aggfc.core.dataset import Dataset
from aggfc.core.spans import listed
from aggfc.errors import DataError

_ROUNDING = 1e-6
"""The share by which a value stored in single precision may miss a limit."""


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


def _when(prices: Dataset, step: int) -> str:
    return clock.show(prices.timeline.instant(int(step)), prices.timeline.zone)
