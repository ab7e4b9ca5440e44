"""The price level that fuels and their like imply: F(t) = a + bᵀd(t), by a LASSO on changes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.dataset import Dataset
from aggfc.core.messages import warn
from aggfc.core.spans import listed
from aggfc.covariates.anomalies import daily_means
from aggfc.covariates.calendar import yearly_terms
from aggfc.covariates.weather import group_means
from aggfc.methods.adaptive import constants as tuned
from aggfc.regression.design import Design
from aggfc.regression.lasso import choose_penalty, cross_validate, standard_errors_gained
from aggfc.stats.smoothing import TINY, half_life_weights, moving_mean, moving_median, ramp


@dataclass(frozen=True)
class DriverIndex:
    """The drivers that were kept."""

    names: tuple[str, ...]
    coefficients: FloatArray
    """b, over the transform's scale."""
    last: FloatArray
    """d at the origin."""
    now: float
    """F at the origin, over that scale."""
    covariance: FloatArray
    """The covariance of their parts in the recent weekly moves of F."""


class IndexFit(NamedTuple):
    """The index of the past, the days on which a driver reported, and what was kept."""

    past: FloatArray
    """The index on the working scale. A driver stays at its first value before it starts."""
    covered: BoolArray
    kept: DriverIndex | None
    summary: str


def fit_index(
    prices: FloatArray, drivers: Dataset, origin: int, zone: str, scale: float
) -> IndexFit:
    """Find the drivers that explain lasting moves of the price, and the index that they make.

    `prices` are the daily means of whole weeks, less spikes, calendar and weather.
    """
    count, nothing = len(prices), np.zeros(len(prices))
    raw = daily_means(drivers, origin, zone, -count, 0)
    started = np.maximum.accumulate(~np.isnan(raw))
    usable = (started & ~np.isnan(prices)[:, None]).sum(axis=0) >= 7 * tuned.FEWEST_DRIVER_WEEKS
    usable &= [_is_current(column) for column in raw.T]
    if not usable.all():
        needs = f"{tuned.FEWEST_DRIVER_WEEKS} weeks beside the prices, and values up to their end"
        unusable = listed(np.array(drivers.names)[~usable].tolist())
        warn(f"drivers are left out ({unusable}): each needs {needs}.")
        if not usable.any():
            return IndexFit(nothing, nothing > 0, None, f"left out: each needs {needs}")
    values = np.column_stack([_smoothed(column) for column in raw[:, usable].T])
    coefficients, explained = _lasting_effects(
        prices, values, np.any(started[:, usable], axis=1), scale
    )
    kept = coefficients != 0
    if not kept.any():
        reason = "left out: none predicted held-out lasting moves of the price"
        return IndexFit(nothing, nothing > 0, None, reason)
    columns = np.flatnonzero(usable)[kept]
    parts = values[:, kept] * coefficients[kept] / scale
    recent = np.flatnonzero(~np.isnan(prices))[-tuned.DRIVER_INTERCEPT_DAYS :]
    past = parts.sum(axis=1) + np.mean(prices[recent] / scale - parts[recent].sum(axis=1))
    moves = np.diff(parts[6::7], axis=0)
    weights = half_life_weights(len(moves), tuned.DRIVER_COVARIANCE_HALF_LIFE)[:, None]
    index = DriverIndex(
        names=tuple(drivers.names[at] for at in columns),
        coefficients=coefficients[kept] / scale,
        last=values[-1, kept],
        now=float(past[-1]),
        covariance=moves.T @ (weights * moves) + TINY**2 * np.eye(len(columns)),
    )
    lines = [
        f"{len(columns)} of {len(drivers.names)} kept, which explain {explained:.0%} of held-out "
        "lasting moves"
    ]
    for at, effect in zip(columns, coefficients[kept], strict=True):
        name, unit = drivers.names[at], drivers.units[at]
        name = name.removesuffix(f"[{unit}]").removesuffix(f"({unit})").strip()
        verb = "adds" if effect > 0 else "takes off"
        lines.append(f"1 {unit or 'unit'} of {name} {verb} {abs(effect):.3g}")
    return IndexFit(np.arcsinh(past), np.any(started[:, columns], axis=1), index, "\n".join(lines))


def _is_current(daily: FloatArray) -> bool:
    """Whether a driver still reports. If not, its last moves are in the price's own level too."""
    days = np.flatnonzero(~np.isnan(daily))
    if len(days) < 2:
        return False
    return bool(
        len(daily) - days[-1]
        <= tuned.DRIVER_SILENT_DAYS + tuned.DRIVER_SILENT_STEPS * np.median(np.diff(days))
    )


def _smoothed(daily: FloatArray) -> FloatArray:
    """A week's median passes over a bad tick, and over another market's spikes and weekends."""
    days = np.flatnonzero(~np.isnan(daily))
    per_week = round(7 * len(days) / (days[-1] - days[0] + 1))
    medians = moving_median(daily[days], per_week | 1)
    return medians[np.maximum(np.searchsorted(days, np.arange(len(daily)), "right") - 1, 0)]


def _lasting_effects(
    prices: FloatArray, values: FloatArray, covered: BoolArray, scale: float
) -> tuple[FloatArray, float]:
    """Price per unit of each driver, and the share of held-out changes that they explain.

    Changes of short means are compared, as unrelated trends agree in levels. The LASSO selects
    and least squares measures, or a scenario would pass through too weakly.
    """
    lag, none = tuned.DRIVER_CHANGE_WEEKS, (np.zeros(values.shape[1]), 0.0)
    table = np.column_stack([prices, values])
    table[~covered | np.isnan(prices)] = np.nan
    weekly = group_means(table, np.arange(len(table)) // 7, len(table) // 7)
    smooth = np.where(np.isnan(weekly), np.nan, moving_mean(weekly, tuned.DRIVER_MEAN_WEEKS))
    changes, size = smooth[lag:] - smooth[:-lag], np.hypot(scale, smooth[:, 0])
    rows = ~np.isnan(changes[:, 0])
    if rows.sum() < tuned.FEWEST_DRIVER_WEEKS - lag - 1:
        return none
    changes = changes[rows] / np.sqrt(size[lag:] * size[:-lag])[rows, None]
    weights = half_life_weights(len(rows), tuned.DRIVER_HALF_LIFE)[rows]
    changes -= _yearly_cycle(changes, np.flatnonzero(rows), weights)
    design = Design(changes[:, 1:], weights, tuned.DRIVER_FOLDS)
    tried = cross_validate(design, changes[:, 0], tuned.DRIVER_PENALTIES, shallow=True)
    # In logs, or the fold that holds a crisis would decide alone.
    losses = np.log(np.maximum(tried.losses, 1e-6 * tried.losses.max() + TINY**2))
    best = choose_penalty(losses, design.fold_weight, "min")
    trust = ramp(standard_errors_gained(losses, design.fold_weight, best), *tuned.DRIVER_EVIDENCE)
    if not trust:
        return none
    given_up, root = design.fold_weight @ (losses - losses[:, [best]]), np.sqrt(weights)
    standardised = root[:, None] * changes[:, 1:] * design.per_scale
    fits = np.zeros((len(tuned.DRIVER_TOLERANCES), values.shape[1]))
    for fit, tolerance in zip(fits, tuned.DRIVER_TOLERANCES, strict=True):
        kept = tried.path[np.argmax(given_up <= tolerance)] != 0
        fit[kept] = np.linalg.lstsq(standardised[:, kept], root * changes[:, 0], rcond=1e-3)[0]
    return trust * fits.mean(axis=0) * design.per_scale, float(-np.expm1(-given_up[0]))


def _yearly_cycle(changes: FloatArray, weeks: IntArray, weights: FloatArray) -> FloatArray:
    """The part of each column that returns every year. The price's would hide a weak driver."""
    terms, root = yearly_terms(7 * weeks, tuned.DRIVER_HARMONICS), np.sqrt(weights)[:, None]
    cycle = terms @ np.linalg.lstsq(root * terms, root * changes)[0]
    return np.asarray(ramp(len(weeks), *tuned.DRIVER_SEASONS_FROM) * cycle)
