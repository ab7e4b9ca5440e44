"""Blocks: an amount of power or energy over a delivery period, as rows of a table give them."""

from typing import NamedTuple

import numpy as np

from aggfc.core import clock
from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Timeline
from aggfc.core.spans import MINUTE, in_words
from aggfc.errors import DataError, UsageError
from aggfc.reading.deliveries.amounts import Volumes
from aggfc.reading.deliveries.grammar.names import parse_contract
from aggfc.reading.deliveries.table import Deliveries
from aggfc.windows.build import nearest_edges
from aggfc.windows.hours import Calendar, delivery_zone, hours_mask
from aggfc.windows.profile import in_unit_of_prices, step_hours

_MISMATCH = 0.01
"""By which a row's energy may differ from its power times its hours, through rounding."""


class Block(NamedTuple):
    name: str
    """In the plain spelling, such as `2027-Q1:peak` or `M+1`."""
    power: float
    """NaN unless it was given, like `energy`. Both are in the unit that prices are per."""
    energy: float
    place: str
    """The file and line."""

    def __str__(self) -> str:
        return f"{self.name} ({self.place})"

    def steps(self, timeline: Timeline, calendar: Calendar) -> tuple[int, int, str]:
        """The first step, the stop and the hours. `M+1` counts from where the timeline starts."""
        today = clock.wall_datetime(timeline.start, timeline.zone).date()
        contract = parse_contract(self.name, today)
        zone = delivery_zone(contract.hours, timeline.zone, calendar)
        start, end = (clock.instant_of(edge, zone) for edge in contract.edges)
        first, stop = nearest_edges(timeline, [(start, end)])[0].tolist()
        if contract.times and (start, end) != (timeline.instant(first), timeline.instant(stop)):
            raise DataError(
                f"{self.place}: {self.name} starts or ends within one of the prices' steps of "
                f"{in_words(timeline.step)}. Use finer prices, or times that fit the steps."
            )
        return first, stop, contract.hours

    def by_step(self, timeline: Timeline, calendar: Calendar) -> FloatArray:
        """The energy in each of its steps; NaN in those outside its hours."""
        first, stop, label = self.steps(timeline, calendar)
        try:
            counts = hours_mask(label, timeline, first, stop, *calendar)
        except UsageError as error:
            raise DataError(f"{self.place}: {error}") from None
        if not counts.any():
            raise DataError(f"{self.place}: {self.name} holds no hour. Check its period and hours.")
        hours = np.where(counts, step_hours(timeline, first, stop), np.nan)
        power = self.energy / np.nansum(hours)
        if abs(power - self.power) > _MISMATCH * abs(self.power):
            raise DataError(
                f"{self.place}: {self.name} has {np.nansum(hours):,.0f} hours, so its power and "
                "its energy disagree. Check its hours, or give only one of the two."
            )
        return hours * (self.power if np.isnan(power) else power)


def quarter_hours(origin: int, zone: str) -> Timeline:
    """The finest steps that power is traded in, for showing blocks without any prices."""
    return Timeline(origin - origin % (15 * MINUTE), 15 * MINUTE, zone)


def blocks_of(found: Deliveries, volumes: Volumes, price_unit: str) -> list[Block]:
    """A block for each row, in the unit that the prices are per."""
    factor = in_unit_of_prices("MWh", price_unit)
    amounts = zip(found.rows.each(), volumes.mw.tolist(), volumes.mwh.tolist(), strict=True)
    return [
        Block(own.name, factor * mw, factor * mwh, found.table.at(row))
        for row, (own, mw, mwh) in enumerate(amounts)
    ]
