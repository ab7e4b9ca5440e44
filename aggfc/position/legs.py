"""A position as a list of legs. A leg is a volume at a price, and the cost is their sum."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.windows.build import Windows

Flows = Mapping[str, FloatArray]
"""The energy in each step of the windows, for each thing that flows: the load, which is
positive, and the generation, which is negative."""


class Leg(NamedTuple):
    """What is bought; a sale has a negative amount."""

    kind: str
    """What a bill would call it: `load`, `generation`, `hedge`, `fee` or `ppa`."""
    amount: FloatArray | float
    """For each step: the share of `flow`, or without one the energy."""
    flow: str | None = None
    price: FloatArray | float | None = None
    """None is the spot price of each step."""

    def energy(self, flows: Flows) -> FloatArray:
        if self.flow is None:
            return np.asarray(self.amount)
        # A fee is paid on what is taken from the grid, and is not paid back for what is fed in.
        return self.amount * (flows[self.flow].clip(0) if self.kind == "fee" else flows[self.flow])


def swap(
    kind: str, amount: FloatArray | float, flow: str | None, price: FloatArray | float
) -> list[Leg]:
    """A volume that is paid at a fixed price in place of the spot price."""
    return [Leg(kind, amount, flow, price), Leg(kind, -amount, flow)]


def net(legs: Iterable[Leg], flows: Flows, steps: int) -> tuple[FloatArray, FloatArray]:
    """For each step: the energy that is bought at spot, and the money that is paid beside that."""
    at_spot, paid = np.zeros(steps), np.zeros(steps)
    for leg in legs:
        if leg.price is None:
            at_spot += leg.energy(flows)
        else:
            paid += leg.energy(flows) * leg.price
    return at_spot, paid


def per_unit(legs: Iterable[Leg], flows: Flows, flow: str) -> tuple[FloatArray, FloatArray]:
    """What `net` gains in each step for each unit by which one flow exceeds its expectation."""
    sign = np.where(flows[flow] < 0, -1.0, 1.0)
    at_spot, paid = net((leg for leg in legs if leg.flow == flow), {flow: sign}, len(sign))
    return sign * at_spot, sign * paid


def with_legs(windows: Windows, legs: Iterable[Leg], flows: Flows) -> Windows:
    """The windows, weighted by what these legs buy at spot when the flows are as given."""
    at_spot, paid = net(legs, flows, len(windows.volume))
    return replace(windows, at_spot=at_spot, paid=paid)
