"""Planned volumes by month, quarter or year, and their spread over the steps."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from aggfc.core import limits
from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset, Source, Timeline
from aggfc.core.messages import note
from aggfc.errors import DataError
from aggfc.forwards.contracts import is_contract, is_relative, parse_contract
from aggfc.forwards.reading.columns import Columns, find_columns
from aggfc.forwards.reading.rows import Names, contract_names
from aggfc.position.blocks import (
    Block,
    list_tables,
    numeric_columns,
    read_blocks,
    stated_units,
)
from aggfc.reading import units
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import Table, distinct, quoted_list
from aggfc.windows.hours import Calendar
from aggfc.windows.known import values_between
from aggfc.windows.profile import step_hours


@dataclass(frozen=True)
class Plan:
    blocks: tuple[Block, ...]
    source: Source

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


def read_plan(given: Any, options: ReadOptions, unit: str | None, price_unit: str) -> Plan | None:
    """None unless every table has a row for each period, and not for each hour or day."""
    blocks: list[Block] = []
    tables = list_tables(given, "the profile", options)
    for table in map(_periods_down, tables):
        found = find_columns(table, options) if len(table) <= limits.WINDOWS else None
        if not (found and (periods := _periods(table, found, options))):
            return None
        names, used = periods
        index = _volume_column(table, used, options)
        stated = [unit] * len(table) if unit else stated_units(table, index, options)
        if not any(stated):
            note("The plan's volumes are taken to be in MWh; --profile-unit says otherwise.")
        amounts = {index: [each or "MWh" for each in stated]}
        blocks += read_blocks(table, names, amounts, options, price_unit)
    for block in (block for block in blocks if is_relative(block.name)):
        raise DataError(f"{block} would move with the origin. Name the period, as in 2027-01.")
    return Plan(tuple(blocks), Source(tuple(dict.fromkeys(table.file for table in tables))))


def _periods_down(table: Table) -> Table:
    """A budget with a column for each period, as a table with a row for each."""
    across = [index for index, name in enumerate(table.names) if is_contract(name)]
    years = [""]
    if len(across) < 2 and (column := table.matching("year|jahr")):
        across = [index for index, name in enumerate(table.names) if _is_part_of_year(name)]
        years = distinct(table.column(column[0]))[0]
    if len(across) < 2:
        return table
    if len(table) > len(years):
        raise DataError(
            f"{table.at(1)}: a plan with its periods across has one row of volumes. Add the rows "
            "up, or pick one with --profile-read where=COLUMN=VALUE."
        )
    labels = [table.cell(i, 0) for i in range(len(table.names)) if i not in across]
    words = re.findall(r"\w+", " ".join([*labels, *table.names]))
    name = " ".join(["volume", *[word for word in words if units.is_volume(word)][:1]])
    cells = (
        [f"{table.names[i]} {year}".strip() for year in years for i in across],
        [table.cell(i, row) for row in range(len(table)) for i in across],
    )
    return replace(
        table,
        names=("period", name),
        types=(pa.large_string(),) * 2,
        column=lambda index: pa.array(cells[index], pa.large_string()),
        lines=np.repeat(table.lines, len(across)),
        units=(),
    )


def _is_part_of_year(header: str) -> bool:
    """Such as `Jan` or `Q1`."""
    name = f"{header} 2027"
    named = is_contract(name) and not is_relative(name)
    return named and parse_contract(name)[:2] != parse_contract("2027")[:2]


def _shaped(even: FloatArray, usual: FloatArray) -> FloatArray:
    """The usual energy, scaled to the same total. A signed one is moved by its size instead."""
    if not np.nansum(np.abs(usual)):
        return even
    usual = np.where(np.isnan(usual), np.nanmean(usual), usual)
    return usual + (even.sum() - usual.sum()) * np.abs(usual) / np.abs(usual).sum()


def _periods(table: Table, found: Columns, options: ReadOptions) -> tuple[Names, list[int]] | None:
    """The name of each row's period, and the columns that it was read from."""
    if found.contract is not None or found.end is not None:
        names = contract_names(table, found, options)
        return (names, found.used) if any(map(is_contract, names.texts)) else None
    column = found.quoted if found.start is None else found.start
    if column is None:
        return None
    dates = contract_names(table, found._replace(start=column, hours=None, qualifiers=[]), options)
    if len(dates.texts) < len(table):
        return None
    texts = _dated_periods(dates.texts, table.names[column].lower())
    return (dates._replace(texts=texts), found.used) if texts else None


def _dated_periods(dates: list[str], header: str) -> list[str]:
    """Dates that all begin a month, or all end one, stand for periods as long as their spacing."""
    days = np.array(dates, "datetime64[D]")
    edges = days + int(len(dates[0]) > len("2027-01"))
    months = edges.astype("datetime64[M]")
    if (edges != months).any():
        return []
    spacing = np.gcd.reduce(np.append(months.astype(int), 12))
    if len(dates) == 1:
        spacing = 12 if "year" in header else 3 if "quarter" in header else 1
    length = next(length for length in (12, 3, 1) if spacing % length == 0)
    length = 1 if "month" in header else length
    firsts = months - length * (edges != days)
    return [f"{first}..{first + length - 1}" for first in firsts]


def _volume_column(table: Table, used: list[int], options: ReadOptions) -> int:
    if options.column:
        return table.index(options.column[0], options.flag("column", "NAME"))
    numeric = numeric_columns(table, used)
    with_unit = [i for i in numeric if units.is_volume(stated_units(table, i, options)[0])]
    if len(chosen := with_unit or numeric) != 1:
        raise DataError(
            f"{table.title}: it is not clear which column holds the volumes, of "
            f"{quoted_list(table.names[index] for index in chosen) or 'none'}. "
            f"Name it with {options.flag('column', 'NAME')}."
        )
    return chosen[0]
