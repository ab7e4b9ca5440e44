"""A load or generation curve as energy per step of the prices."""

from dataclasses import replace

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.spans import DAY, HOUR
from aggfc.covariates.weather import group_means, values_at
from aggfc.reading import units

_LEAST_NET_SHARE = 0.05
"""Below this share of the gross volume, a mean price magnifies errors over twentyfold."""
NO_MEAN_PRICE = (
    "has a volume near zero, so a cost per unit of it means nothing. "
    "Ask for the cost with --statistic sum."
)


def in_unit_of_prices(unit: str, price_unit: str) -> float:
    """The factor from a unit of energy to MWh, or from a rate to MW; kWh and kW for such prices."""
    own, priced = units.volume(unit), units.volume(unit_of_power(price_unit))
    assert own is not None and priced is not None
    return own.mwh / (own.hours if own.span else 1) / priced.mwh


def as_power(curve: Dataset, unit: str, price_unit: str) -> Dataset:
    """The curve as power, in the unit whose hour the price is quoted for."""
    power = curve.values * in_unit_of_prices(unit, price_unit)
    hours = step_hours(curve.timeline, 0, len(curve))[:, None]
    if units.is_energy(unit):
        power = power / hours
    elif units.standard(unit).endswith("/day") and curve.timeline.step == DAY:
        power = power * 24 / hours
    own = unit_of_power(price_unit)
    name = curve.names[0] if unit == own else f"{curve.names[0]}, from {unit} to {own}"
    return replace(curve, values=power, names=(name,), units=(own,))


def unit_of_power(price_unit: str) -> str:
    """kW for prices per kWh, and so on. Prices that name no energy count as per MWh."""
    priced = units.volume(units.price_parts(price_unit)[1])
    return f"{priced.prefix if priced else 'M'}W"


def energy(power: Dataset, timeline: Timeline, first: int, stop: int) -> FloatArray:
    """The energy in each step; NaN unless the curve covers all of the step."""
    edges = timeline.instants(first, stop + 1)
    offset = power.timeline.start - timeline.start
    # The longest slice of time that lies within one step of both the curve and the prices.
    grain = int(np.gcd.reduce([power.timeline.step, timeline.step, offset, HOUR]))
    slices = np.arange(edges[0], edges[-1], grain)
    values = values_at(power, power.names, slices)
    steps = np.searchsorted(edges, slices, side="right") - 1
    mean = group_means(values, steps, stop - first)[:, 0]
    mean[steps[np.isnan(values[:, 0])]] = np.nan
    return mean * step_hours(timeline, first, stop)


def step_hours(timeline: Timeline, first: int, stop: int) -> FloatArray:
    return np.diff(timeline.instants(first, stop + 1)) / HOUR


def near_zero(volumes: FloatArray) -> bool:
    """Whether what is taken and what is given back all but cancel."""
    return bool(abs(volumes.sum()) <= _LEAST_NET_SHARE * np.abs(volumes).sum())
