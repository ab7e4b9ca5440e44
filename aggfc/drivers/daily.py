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
from aggfc.reading.deliveries.codes import as_meant
from aggfc.reading.deliveries.grammar.headers import PRICES, role
from aggfc.reading.deliveries.grammar.words import having, values, words_in
from aggfc.reading.units import differ

_SPARSE_FROM = 5
"""Days between values from which each may be a mean over the time up to the next."""
_ROWS_FOR_SPACING = 5
"""A median of so many gaps is not misled by a weekend and a holiday in one week."""
_FURTHEST_SCENARIO = 5
"""Times beyond all past values. A decimal mark or cents put a value further off than that."""


def load_drivers(given: Any, options: ReadOptions, zone: str) -> Dataset:
    """A weekly or monthly value counts from the last day that it may cover, never too early."""
    drivers = _read_all(given, options, zone)
    if sparse := [each.name for each in drivers if np.median(_spacings(each)) >= _SPARSE_FROM]:
        messages.note(f"Drivers: each value of {listed(sparse)} counts from the end of its period.")
    return _as_dataset([each._replace(values=_when_known(each)) for each in drivers], zone)


def load_scenario(given: Any, options: ReadOptions, zone: str, units: dict[str, str]) -> Dataset:
    """Under the names of the past drivers, which `units` has.

    A value holds over its period. Under a plain date, it holds until the next value.
    """
    found, matched = _read_all(given, options, zone), {}
    plain = {_plain(name): name for name in units}
    for each in found:
        name = each.name if each.name in units else plain.get(_plain(as_meant(each.name, options)))
        if name is None and len(found) == len(units) == 1:
            name = _only_driver(each.name, *units)
        if name is None:
            continue
        if each.unit and (units[name] or each.unit == "%") and differ(each.unit, units[name]):
            raise DataError(
                f'--future-drivers has "{each.name}" in {each.unit}, but the driver "{name}" is in '
                f"{units[name] or 'no stated unit'}. Give both in one unit."
            )
        first, last = _periods(each)
        days = np.arange(first[0], last[-1] + 1)
        row = np.searchsorted(first, days, "right") - 1
        holds = (days <= last[row]) | (each.first_days is None)
        held = pd.Series(each.values.to_numpy()[row], days)[holds]
        matched[each.name] = Driver(name, units[name], held, each.source)
    unknown = listed(each.name for each in found if each.name not in matched)
    if not matched:
        raise DataError(
            f"--future-drivers has {unknown}, but the drivers are {listed(units)}. "
            "Give its columns their names."
        )
    if unknown:
        messages.warn(
            f"--future-drivers has {unknown}, which is not used, as the drivers are "
            f"{listed(units)}. Give its columns their names."
        )
    return _as_dataset(list(matched.values()), zone)


def _only_driver(column: str, driver: str) -> str | None:
    """A scenario's only column is for the only driver, unless the two name different fuels."""
    own, other = (values(words_in(_plain(name)), "fuel") for name in (column, driver))
    if own and other and own != other:
        return None
    is_plain = own == other and not having(words_in(_plain(column)), "unknown")
    if not (is_plain or (role(column) in PRICES and not own)):
        messages.warn(
            f'--future-drivers has "{column}", which is taken for the only driver, "{driver}". '
            "If that is right, give its column that name."
        )
    return driver


def review_scenario(scenario: Dataset, drivers: Dataset) -> None:
    for name, given in zip(scenario.names, scenario.values.T, strict=True):
        past = drivers.values[:, drivers.names.index(name)]
        low, high = np.nanmin(past), np.nanmax(past)
        far = np.abs(given) > _FURTHEST_SCENARIO * max(abs(low), abs(high))
        far |= (low > 0) & (given < low / _FURTHEST_SCENARIO)
        if far.any():
            messages.warn(
                f"the scenario has {name} at {given[far][0]:g}, while it has ranged from "
                f"{low:.4g} to {high:.4g}. Check that both are in the same unit."
            )


def _plain(name: str) -> str:
    return re.sub(r"\s*[\[(].*", "", name).lower()


def _spacings(driver: Driver) -> IntArray:
    """For each value, the usual days between values as the few rows up to it show them.

    Later rows have no say, so a weekly series that turns daily keeps its earlier reading.
    """
    gaps = pd.Series(np.diff(driver.values.index, prepend=np.nan))
    return gaps.rolling(_ROWS_FOR_SPACING, 1).median().bfill().fillna(1).to_numpy(np.int64)


def _periods(driver: Driver) -> tuple[IntArray, IntArray]:
    """The first and the last day that each value stands for."""
    days, spacings = driver.values.index.to_numpy(), _spacings(driver)
    if driver.first_days is not None:
        return driver.first_days.to_numpy(), days
    months = np.rint(12 * spacings * DAY / YEAR).astype(np.int64)

    def months_later(days: IntArray, count: IntArray | int) -> IntArray:
        """The first day of the month that lies so many months after each day's."""
        return (days.astype("M8[D]").astype("M8[M]") + count).astype("M8[D]").astype(np.int64)

    begins, ends = ((months > 0) & (months_later(edge, 0) == edge) for edge in (days, days + 1))
    last = days + np.where(spacings < _SPARSE_FROM, 0, spacings - 1)
    last = np.where(begins, months_later(days, months) - 1, np.where(ends, days, last))
    return np.maximum.accumulate(np.where(ends, months_later(days + 1, -months), days)), last


def _when_known(driver: Driver) -> pd.Series:
    """By the last day of each value's period, without those that a newer value has overtaken."""
    last = _periods(driver)[1]
    of_later = np.minimum.accumulate(np.append(last[1:], last[-1] + 1)[::-1])[::-1]
    return driver.values.set_axis(last)[last < of_later]


def _read_all(given: Any, options: ReadOptions, zone: str) -> list[Driver]:
    """Columns of one name are pieces of one driver, unless they differ on days that they share."""
    groups: dict[str, list[Driver]] = {}
    for source in given if isinstance(given, tuple | list) else [given]:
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
            source, joined = replace(group[0].source, files=files), table.ffill(axis=1).iloc[:, -1]
            starts = [each.first_days for each in group if each.first_days is not None]
            first_days = (
                pd.concat(starts).groupby(level=0).last() if len(starts) == len(group) else None
            )
            drivers.append(group[0]._replace(values=joined, source=source, first_days=first_days))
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
