"""The path without shocks: the shape of a forward curve, and the parts that explain a point."""

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Timeline
from aggfc.covariates.calendar import slots_of
from aggfc.methods.adaptive.blocks import Blocks
from aggfc.methods.adaptive.fitted import FittedEffects
from aggfc.methods.adaptive.forecast.weights import spike_shares, step_days, whole_weeks
from aggfc.methods.adaptive.level.simulation import expected_level
from aggfc.methods.adaptive.market.drivers import DriverOutlook
from aggfc.methods.adaptive.transform import AsinhTransform


def central_layers(
    fit: FittedEffects, blocks: Blocks, calendar: FloatArray, drivers: DriverOutlook | None
) -> dict[str, FloatArray]:
    """The terms of y by block, weather aside. Drivers count from their mean of the last year."""
    level = expected_level(fit.level, fit.long_run, blocks)
    layers = {"level": level, "season": fit.level.cycle(blocks) @ fit.level.weight + calendar}
    if fit.drivers and drivers:
        layers["level"] += fit.drivers.usual
        layers["drivers"] = fit.drivers.expected(drivers, blocks) - fit.drivers.usual
    return layers


def central_prices(
    transform: AsinhTransform, blocks: Blocks, y: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The price of each block, and each week's price per unit of y."""
    weekly = blocks.weekly(y)
    price, slope = transform.price_at(weekly)
    return price[blocks.week] + slope[blocks.week] * (y - weekly[blocks.week]), slope


def central_steps(fit: FittedEffects, timeline: Timeline, steps: int) -> FloatArray:
    """The price of each step in normal weather, with the spikes that are to be expected."""
    day = step_days(timeline, steps)
    weeks = Blocks(np.arange(0, whole_weeks(day) + 1, 7))
    calendar = fit.calendar(timeline, weeks.days)
    drivers = fit.drivers.outlook(None, timeline, len(calendar)) if fit.drivers else None
    y = np.sum(list(central_layers(fit, weeks, weeks.means(calendar), drivers).values()), axis=0)
    price, slope = fit.transform.price_at(y)
    week = day // 7
    slot = slots_of(timeline.wall(0, len(day)), timeline.step, fit.holidays)
    pattern = fit.intraday.expected(week, slot)
    pattern -= np.bincount(day, pattern)[day] / np.bincount(day)[day]
    prices = price[week] + slope[week] * (calendar[day] - weeks.means(calendar)[week] + pattern)
    if fit.spikes:
        prices += fit.spikes.expected(weeks)[week] * spike_shares(fit, timeline, day)
    return prices[:steps]
