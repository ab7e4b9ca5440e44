"""The regression that the paper's three intervals share: y = x'b + e."""

from dataclasses import dataclass

import numpy as np

from aggfc.core import limits
from aggfc.core.arrays import FloatArray
from aggfc.covariates.calendar import harmonics
from aggfc.covariates.terms import Terms, weather_terms
from aggfc.errors import DataError
from aggfc.methods.base import Future, History, MethodOptions
from aggfc.methods.paper.drivers import DriverEffect, driver_columns
from aggfc.methods.residuals import describe_residuals
from aggfc.regression.design import Design, LinearFit
from aggfc.regression.lad import fit_lad
from aggfc.regression.lasso import fit_lasso
from aggfc.regression.lq import fit_lq
from aggfc.regression.ols import fit_ols
from aggfc.regression.rows import Rows, SideBySide, exponential_weights, product

_STRONGEST_SHOWN = 6


@dataclass(frozen=True)
class Regression:
    """The fitted model y = x'b + e."""

    terms: Terms
    """Without the weather series that the fit does not use."""
    intercept: float
    coefficients: FloatArray
    residuals: FloatArray
    """Of the steps that have a price, with the gaps closed up, and not re-centred."""
    summary: dict[str, str]
    drivers: DriverEffect | None = None

    def path(self, future: Future) -> tuple[FloatArray, dict[str, FloatArray]]:
        """x'b at each step without drivers, and the season's and the weather's window means."""
        rows = self.terms.future_rows(future.timeline.instants(0, future.steps), future.weather)
        position = np.arange(len(self.coefficients))
        weather = position >= len(position) - len(self.terms.weather_names)
        split = np.column_stack([self.coefficients * ~weather, self.coefficients * weather])
        season, effect = product(rows, split).T
        usual = 0.0
        if self.terms.weather:
            usual = float(self.terms.weather.yearly_mean() @ self.coefficients[weather])
        parts = {"season": future.weights @ season, "weather": future.weights @ (effect - usual)}
        return self.intercept + season + effect, parts


def estimate(
    design: Design, response: FloatArray, estimator: str, rule: str, power: float
) -> LinearFit:
    """Fit b by the named estimator. `rule` picks the LASSO's penalty, and `power` is Lq's q."""
    if estimator == "lasso":
        return fit_lasso(design, response, rule)
    if len(response) <= design.width + 1:
        raise DataError(
            f"{estimator} needs more prices than covariates, and has {len(response):,} for "
            f"{design.width:,}. Use --estimator lasso, fewer --covariates or a longer --history."
        )
    if estimator == "ols":
        return fit_ols(design, response)
    if len(response) * design.width > limits.LAD_CELLS:
        raise DataError(
            f"{estimator} is limited to {limits.LAD_CELLS:,} prices times covariates. "
            "Shorten --history, or use --estimator lasso."
        )
    return fit_lad(design, response) if estimator == "lad" else fit_lq(design, response, power)


def fit_regression(history: History, options: MethodOptions) -> Regression:
    """Steps without a price are left out of the fit."""
    timeline, known = history.timeline, ~np.isnan(history.values)
    instants, response = timeline.instants(0, len(known))[known], history.values[known]
    past = history.weather if options.wants_weather else None
    terms = Terms(timeline.zone)
    if options.covariates != "none":
        weather = weather_terms(past, instants, summed=options.covariates == "summed")
        terms = Terms(timeline.zone, harmonics(timeline.step), True, options.holidays, weather)
    if len(terms.names) > limits.COVARIATES:
        raise DataError(
            f"{len(terms.names):,} covariates are over the limit of {limits.COVARIATES:,}. "
            "Use --covariates summed, or fewer weather series."
        )
    rows: Rows = terms.rows(instants, past.data if past else None)
    names = terms.names
    if drivers := driver_columns(history):
        rows, names = SideBySide(rows, drivers.rows), names + drivers.names
    ages = (history.origin - instants) / options.decay_per
    design = Design(rows, exponential_weights(ages, options.decay), options.folds)
    fitted = estimate(design, response, options.estimator, options.penalty_rule, options.power)
    residuals = response - fitted.intercept - product(rows, fitted.coefficients)
    own, of_drivers = np.split(fitted.coefficients, [len(terms.names)])
    summary = _describe(fitted, design, names, options, history.unit)
    if drivers:
        summary["Drivers"] = drivers.describe(of_drivers)
    summary |= describe_residuals(residuals, timeline.step, history.unit)
    terms, coefficients = terms.without_unused_weather(own)
    effect = drivers.effect(of_drivers) if drivers else None
    return Regression(terms, fitted.intercept, coefficients, residuals, summary, effect)


def _describe(
    fitted: LinearFit, design: Design, names: list[str], options: MethodOptions, unit: str
) -> dict[str, str]:
    kept = np.count_nonzero(fitted.coefficients)
    estimator = f"L^{options.power:g}" if options.estimator == "lq" else options.estimator.upper()
    summary = {"Estimator": estimator, "Covariates": f"{kept} of {len(names)} kept"}
    if options.estimator == "lasso":
        summary["Penalty"] = f"{fitted.penalty:.3g}, chosen over {len(design.folds)} folds"
    effects = fitted.coefficients * design.scale
    strongest = np.argsort(-np.abs(effects), kind="stable")[: min(kept, _STRONGEST_SHOWN)]
    if kept:
        summary["Strongest"] = "\n".join(
            f"{names[column]}: {fitted.coefficients[column]:+.3g} {unit}".rstrip()
            + f" per unit, typically ±{abs(effects[column]):.3g}"
            for column in strongest
        )
    return summary
