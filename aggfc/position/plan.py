"""Planned volumes by month, quarter or year, and their spread over the steps."""

from dataclasses import dataclass

import numpy as np

from aggfc.core import limits
from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset, Source, Timeline
from aggfc.core.spans import listed
from aggfc.errors import DataError
from aggfc.position.blocks import Block, blocks_of
from aggfc.reading.deliveries import amounts, leftovers
from aggfc.reading.deliveries.columns import Kind
from aggfc.reading.deliveries.table import Deliveries
from aggfc.windows.hours import Calendar
from aggfc.windows.known import values_between
from aggfc.windows.profile import step_hours

PLAN = Kind("planned volumes", ("volume",), ("fuel",), limits.PLAN_ROWS)


@dataclass(frozen=True)
class Plan:
    blocks: tuple[Block, ...]
    source: Source

    def describe(self) -> dict[str, str]:
        """What was read, by topic."""
        return self.source.details | {"Periods": listed(block.name for block in self.blocks)}

    def reach(self, timeline: Timeline, calendar: Calendar, stop: int) -> int:
        """Where the last block ends that has begun by the step `stop`."""
        spans = (block.steps(timeline, calendar) for block in self.blocks)
        return max([stop, *(end for first, end, _ in spans if first < stop)])

    def spread(self, timeline: Timeline, calendar: Calendar, shape: Dataset | None) -> Dataset:
        """As power: even within each block, or in the shape of a load on the same steps."""
        spans = [block.steps(timeline, calendar)[:2] for block in self.blocks]
        start, end = int(np.min(spans)), int(np.max(spans))
        if end - start > limits.STEPS:
            raise DataError(f"{self.source.files[0]} spans too many years. Check its periods.")
        hours, owner = step_hours(timeline, start, end), np.full(end - start, -1)
        energy, usual = np.full(end - start, np.nan), np.full(end - start, np.nan)
        if shape is not None:
            offset = start - timeline.position(shape.timeline.start)
            usual = values_between(shape, offset, offset + len(usual))
        for number, (block, (first, stop)) in enumerate(zip(self.blocks, spans, strict=True)):
            even, span = block.by_step(timeline, calendar), slice(first - start, stop - start)
            own = ~np.isnan(even)
            if (other := owner[span][own].max()) >= 0:
                raise DataError(
                    f"{block} overlaps {self.blocks[other]}. Give each hour's volume once."
                )
            owner[span][own], energy[span] = number, np.nan_to_num(energy[span])
            energy[span][own] = _shaped(even[own], (usual[span] * hours[span])[own])
        power = (energy / hours)[:, None]
        return Dataset(timeline.starting_at(start), power, ("plan",), ("",), self.source)


def plan_of(tables: list[Deliveries], unit: str | None, price_unit: str) -> Plan:
    """The plan as a view of tables of deliveries. `unit` overrides what they state."""
    blocks, facts = [], []
    for found in tables:
        unnamed = amounts.having_role(found, "", "close", "hours", "group")
        index = amounts.one_column(
            found, "volumes", amounts.volume_columns(found, []), unnamed, found.numeric
        )
        volumes = amounts.read_volumes(found, [index], unit, assumed="MWh")
        for row, block in enumerate(blocks_of(found, volumes, price_unit)):
            found.check(row, fixed=True)
            if np.isnan([block.power, block.energy]).all():
                raise DataError(
                    f"{block.place}: {block.name} has no volume. Give it in MWh or MW, or remove "
                    "the row."
                )
            blocks.append(block)
        facts.append(leftovers.report(found, [index]))
    files = tuple(dict.fromkeys(found.table.file for found in tables))
    return Plan(tuple(blocks), Source(files, details=leftovers.joined(facts)))


def _shaped(even: FloatArray, usual: FloatArray) -> FloatArray:
    """The usual energy, scaled to the same total. A signed one is moved by its size instead."""
    if not np.nansum(np.abs(usual)):
        return even
    usual = np.where(np.isnan(usual), np.nanmean(usual), usual)
    return usual + (even.sum() - usual.sum()) * np.abs(usual) / np.abs(usual).sum()
