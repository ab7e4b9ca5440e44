"""Drivers and their scenario on the prices' local days, and what of them an origin knows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from aggfc.core import clock, messages
from aggfc.core.arrays import IntArray
from aggfc.core.dataset import Dataset, Source, Timeline
from aggfc.core.spans import DAY, YEAR, listed
from aggfc.drivers.files import Driver, read_drivers
from aggfc.errors import DataError
from aggfc.reading import ReadOptions
from aggfc.reading.units import differ

_SPARSE_FROM = 5
"""Days between values from which each may be a mean over the time up to the next."""
_FURTHEST_SCENARIO = 5
"""Times beyond all past values. A decimal mark or cents put a value further off than that."""


def load_drivers(given: Any, options: ReadOptions, zone: str) -> Dataset:
    """A weekly or monthly value counts from the last day that it may cover, never too early."""
    drivers = _read_all(given, options, zone)
    if sparse := [each.name for each in drivers if _spacing(each) >= _SPARSE_FROM]:
        messages.note(f"Drivers: each value of {listed(sparse)} counts from the end of its period.")
    drivers = [each._replace(values=each.values.set_axis(_periods(each)[1])) for each in drivers]
    return _as_dataset(drivers, zone)


def load_scenario(given: Any, options: ReadOptions, zone: str, units: dict[str, str]) -> Dataset:
    """Under the names of the past drivers, which `units` has. A value holds until the next."""
    found, matched = _read_all(given, options, zone), {}
    plain = {_plain(name): name for name in units}
    for each in found:
        name = each.name if each.name in units else plain.get(_plain(each.name))
        if len(found) == len(units) == 1:
            (name,) = units
        if name is None:
            continue
        if each.unit and units[name] and differ(each.unit, units[name]):
            raise DataError(
                f'--future-drivers has "{each.name}" in {each.unit}, but the driver "{name}" is in '
                f"{units[name]}. Give both in one unit."
            )
        first, last = _periods(each)
        held = each.values.set_axis(first).reindex(range(first[0], last[-1] + 1), method="ffill")
        matched[each.name] = Driver(name, units[name], held, each.source)
    unknown = listed(each.name for each in found if each.name not in matched)
    if not matched:
        raise DataError(
            f"--future-drivers has {unknown}, but the drivers are {listed(units)}. "
            "Give its columns their names."
        )
    if unknown:
        messages.warn(f"future drivers that --drivers lacks are ignored: {unknown}.")
    return _as_dataset(list(matched.values()), zone)


def review_scenario(scenario: Dataset, drivers: Dataset) -> None:
    for name, values in zip(scenario.names, scenario.values.T, strict=True):
        past = drivers.values[:, drivers.names.index(name)]
        low, high = np.nanmin(past), np.nanmax(past)
        far = np.abs(values) > _FURTHEST_SCENARIO * max(abs(low), abs(high))
        far |= (low > 0) & (values < low / _FURTHEST_SCENARIO)
        if far.any():
            messages.warn(
                f"the scenario has {name} at {values[far][0]:g}, while it has ranged from "
                f"{low:.4g} to {high:.4g}. Check that both are in the same unit."
            )


def _plain(name: str) -> str:
    return re.sub(r"\s*[\[(].*", "", name).lower()


def _spacing(driver: Driver) -> int:
    days = driver.values.index
    return int(np.median(np.diff(days))) if len(days) > 1 else 1


def _periods(driver: Driver) -> tuple[IntArray, IntArray]:
    """The first and the last day that each value stands for."""
    days, spacing = driver.values.index.to_numpy(), _spacing(driver)
    if driver.first_days is not None:
        return driver.first_days.to_numpy(), days
    if spacing < _SPARSE_FROM:
        return days, days
    dates, months = pd.to_datetime(days, unit="D"), round(12 * spacing * DAY / YEAR)
    if months and dates.is_month_start.all():
        return days, days + (dates + pd.offsets.MonthEnd(months) - dates).days.to_numpy()
    if months and dates.is_month_end.all():
        return days - (dates - (dates - pd.offsets.MonthBegin(months))).days.to_numpy(), days
    return days, days + np.minimum(np.diff(days, append=days[-1] + spacing), spacing) - 1


def _read_all(given: Any, options: ReadOptions, zone: str) -> list[Driver]:
    """Columns of one name are pieces of one driver, unless they differ on days that they share."""
    groups: dict[str, list[Driver]] = {}
    for source in given if isinstance(given, tuple) else [given]:
        for each in read_drivers(source, options, zone):
            groups.setdefault(each.name, []).append(each)
    drivers = []
    for name, group in groups.items():
        table = pd.concat([each.values for each in group], axis=1, sort=True)
        conflicts = (table.max(axis=1) > table.min(axis=1)).sum()
        # One day at a seam may have been revised.
        if conflicts > 1 or len({each.unit for each in group} - {""}) > 1:
            labels = [PurePath(each.source.files[0]) for each in group]
            alike = len({label.stem for label in labels}) < len(labels)
            drivers += [
                each._replace(name=f"{label if alike else label.stem} {name}")
                for each, label in zip(group, labels, strict=True)
            ]
        else:
            files = tuple(file for each in group for file in each.source.files)
            source, values = replace(group[0].source, files=files), table.ffill(axis=1).iloc[:, -1]
            first_days = group[0].first_days if len(group) == 1 else None
            drivers.append(group[0]._replace(values=values, source=source, first_days=first_days))
    return drivers


def _as_dataset(drivers: Sequence[Driver], zone: str) -> Dataset:
    table = pd.concat([each.values for each in drivers], axis=1, sort=True)
    table = table.reindex(range(table.index[0], table.index[-1] + 1))
    start = int(clock.from_wall(np.array([table.index[0] * DAY]), zone)[0])
    source = Source(
        files=tuple(dict.fromkeys(file for each in drivers for file in each.source.files)),
        has_zone=any(each.source.has_zone for each in drivers),
        left_out={n: why for each in drivers for n, why in each.source.left_out.items()},
    )
    names, units = tuple(each.name for each in drivers), tuple(each.unit for each in drivers)
    return Dataset(Timeline(start, DAY, zone, zone), table.to_numpy(float), names, units, source)


def known_at(drivers: Dataset | None, origin: int) -> Dataset | None:
    """The days that have ended by an origin, just as files cut there would give them."""
    if drivers is None:
        return None
    past = drivers.before(origin)
    seen = ~np.isnan(past.values)
    days = np.flatnonzero(seen.any(axis=1))
    return past.rows(0, int(days[-1]) + 1).columns(seen.sum(axis=0) > 0) if len(days) else None


def scenario_from(scenario: Dataset, origin: int) -> Dataset:
    """From the day that holds the origin, with gaps up to where the scenario starts."""
    timeline = scenario.timeline
    if scenario.end <= origin:
        raise DataError(
            f"--future-drivers ends at {clock.show(scenario.end, timeline.zone)}, before the "
            "forecast starts. Give values for the days ahead, or leave it out."
        )
    first = int(timeline.containing(np.array([origin]))[0])
    values = np.pad(
        scenario.values[max(first, 0) :], ((max(-first, 0), 0), (0, 0)), constant_values=np.nan
    )
    return replace(scenario, timeline=timeline.starting_at(first), values=values)
