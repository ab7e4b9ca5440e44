"""Contracts held at a fixed price, and what they deliver in each step."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.dataset import Timeline
from aggfc.core.messages import warn
from aggfc.core.spans import listed
from aggfc.position.blocks import (
    Block,
)
from aggfc.position.legs import Leg, swap
from aggfc.reading.deliveries.grammar.names import is_relative
from aggfc.windows.build import Windows
from aggfc.windows.hours import Calendar


class Hedge(NamedTuple):
    block: Block
    """Negative for a sale."""
    price: float
    traded: float = -np.inf
    """The day of the trade, counted from 1970 on the local clock."""
    share: float = 0
    """The fraction of whatever flows in the block's hours, in place of its power or energy.
    It is negative for a sale."""


def hedge_legs(
    windows: Windows, hedges: tuple[Hedge, ...], calendar: Calendar, flow: str
) -> tuple[list[Leg], list[Hedge]]:
    """The legs of the hedges over the steps of the windows, and the hedges that touch no window.

    All purchases are taken together at their mean price in each step, and so are all sales. A book
    of thousands of trades then takes no more memory than one. A share is a share of `flow`.
    """
    asked, idle = np.count_nonzero(windows.inside, axis=0) > 0, []
    sums: dict[tuple[str | None, bool], FloatArray] = defaultdict(lambda: np.zeros((2, len(asked))))
    # Generation flows out, so selling a share of it is what fixes its price.
    direction = -1 if flow == "generation" else 1
    for hedge in hedges:
        block = hedge.block._replace(power=1, energy=np.nan) if hedge.share else hedge.block
        first, stop, _ = block.steps(windows.timeline, calendar)
        shared = np.arange(max(first, windows.first), min(stop, windows.stop))
        shared = shared[asked[shared - windows.first]]
        energy = block.by_step(windows.timeline, calendar) if len(shared) else np.empty(0)
        energy = energy[shared - first]
        if np.isnan(energy).all():
            idle.append(hedge)
            continue
        amount = (
            direction * hedge.share * ~np.isnan(energy) if hedge.share else np.nan_to_num(energy)
        )
        sums[flow if hedge.share else None, amount.sum() < 0][:, shared - windows.first] += (
            amount,
            amount * hedge.price,
        )
    legs = []
    for (of, _), (amount, paid) in sums.items():
        legs += swap("hedge", amount, of, paid / np.where(amount, amount, 1))
    return legs, idle


def outside(
    hedges: tuple[Hedge, ...], spans: IntArray, timeline: Timeline, calendar: Calendar
) -> list[Hedge]:
    """Those with a fixed period that overlaps none of the spans: pairs of steps, a row each."""
    fixed = [hedge for hedge in hedges if not is_relative(hedge.block.name)]
    ends = (hedge.block.steps(timeline, calendar)[:2] for hedge in fixed)
    return [
        hedge
        for hedge, (first, stop) in zip(fixed, ends, strict=True)
        if not ((spans[:, 0] < stop) & (first < spans[:, 1])).any()
    ]


def warn_of_idle(idle: list[Hedge]) -> None:
    if idle:
        warn(f"these hedges touch no window: {listed((str(each.block) for each in idle), 12)}.")
