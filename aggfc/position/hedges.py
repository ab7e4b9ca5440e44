"""Contracts held at a fixed price, and what they deliver in each step."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import IntArray
from aggfc.core.dataset import Timeline
from aggfc.core.messages import warn
from aggfc.core.spans import listed
from aggfc.forwards.contracts import is_relative
from aggfc.position.blocks import (
    Block,
)
from aggfc.windows.build import Windows
from aggfc.windows.hours import Calendar


class Hedge(NamedTuple):
    block: Block
    """Negative for a sale."""
    price: float
    traded: float = -np.inf
    """The day of the trade, counted from 1970 on the local clock."""


def with_hedges(
    windows: Windows, hedges: tuple[Hedge, ...], calendar: Calendar
) -> tuple[Windows, list[Hedge]]:
    """The windows with what the hedges deliver and cost, and those that touch no window."""
    hedged, paid, idle = np.zeros(len(windows.volume)), np.zeros(len(windows.volume)), []
    asked = np.count_nonzero(windows.inside, axis=0) > 0
    for hedge in hedges:
        first, stop, _ = hedge.block.steps(windows.timeline, calendar)
        shared = np.arange(max(first, windows.first), min(stop, windows.stop))
        shared = shared[asked[shared - windows.first]]
        energy = hedge.block.by_step(windows.timeline, calendar) if len(shared) else np.empty(0)
        energy = energy[shared - first]
        if np.isnan(energy).all():
            idle.append(hedge)
        hedged[shared - windows.first] += np.nan_to_num(energy)
        paid[shared - windows.first] += np.nan_to_num(energy) * hedge.price
    return replace(windows, hedged=hedged, paid=paid), idle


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
