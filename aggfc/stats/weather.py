"""How much of each day's price or load was only weather, and how that part may go on."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.messages import warn
from aggfc.covariates.anomalies import SEASONAL_FROM, Normals, daily_means
from aggfc.covariates.past import PastWeather
from aggfc.covariates.weather import check_known, in_order
from aggfc.regression.design import Design
from aggfc.regression.lasso import choose_penalty, cross_validate, standard_errors_gained
from aggfc.stats.smoothing import (
    MONTH_WINDOW,
    TINY,
    clipped,
    half_life_weights,
    lagged_products,
    moving_mean,
    ramp,
)
from aggfc.stats.volatility import fit_seasonal_volatility, seasonal_volatility

FEWEST_WEATHER_DAYS = 56
"""Days that prices and weather must share."""
NORMAL_DAYS = 4 * 364
"""Days behind the seasonal normals, however short the prices."""
MOST_FEATURES = 1500
"""Columns that reach the LASSO, screened by their correlation with the price."""
WEATHER_HALF_LIFE = 365
"""Days after which a day counts half in the LASSO."""
FOLDS, PENALTIES = 5, 30
"""Contiguous blocks of days that are held out in turn, and the penalties tried on them."""
LARGEST_MOVE = 4
"""Robust standard deviations beyond which a day's move counts no further in the LASSO."""
EVIDENCE = (1, 2)
"""The standard errors of held-out gain between which the effect grows from nothing to its full
size. A single threshold would make the forecast jump in the week in which it is passed."""
LASTING_DAYS, LASTING_DAYS_WITHOUT_SEASONS = 365, 57
"""An effect's mean over so many days is no weather: a station has moved, or it is the season."""
MATCHED_DAYS = 28
"""The simulated effect has the past one's variance over a day and over so many days."""
GAIN_DAYS, GAIN_PRIOR, GAIN_RANGE = 91, 0.5, (0.3, 3)
"""The window of the effect's changing strength, the weight that draws it towards 1, and its bounds.
Set for coverage."""
WEATHER_INFLATION = 1.33
"""Of the effect's standard deviation, for errors in coefficients and normals. Set for coverage."""


class Outlook(NamedTuple):
    mean: FloatArray
    open_share: FloatArray
    """For each day, the share of the effect's standard deviation that is not known in advance."""


@dataclass(frozen=True)
class WeatherEffect:
    normals: Normals
    coefficients: FloatArray
    covariance: FloatArray
    """Of the anomalies."""
    offset: float
    last: float
    persistence: float
    shock_sd: float
    seasonal_volatility: FloatArray

    def outlook(self, timeline: Timeline, weather: Dataset | None, count: int) -> Outlook:
        """For so many days from the timeline's start. Known `weather` has its effect; otherwise
        the latest effect fades."""
        known, open_share = np.zeros(count), np.ones(count)
        if weather is not None:
            normals = self.normals
            daily = daily_means(weather, timeline.start, timeline.zone, 0, count)
            daily = in_order(daily, weather.names, normals.names)
            check_known(daily, normals.names, normals.low, normals.high, normals.capped(daily))
            known, open_share = self._given(normals.anomalies(daily, np.arange(count)))
        mean, fading = np.empty(count), self.last
        for day in range(count):
            fading = self.persistence * (mean[day - 1] if day and open_share[day] == 1 else fading)
            mean[day] = known[day] + open_share[day] * fading
        return Outlook(mean, open_share)

    def _given(self, anomalies: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each day's expected effect and open share. Known series also tell of those like them."""
        expected, open_share = np.zeros(len(anomalies)), np.ones(len(anomalies))
        patterns, which = np.unique(~np.isnan(anomalies), axis=0, return_inverse=True)
        for number, known in enumerate(patterns):
            if not known.any():
                continue
            rest = self.coefficients * ~known
            among = self.covariance[np.ix_(known, known)] + 1e-3 * np.eye(known.sum())
            standing_in = np.linalg.solve(among, self.covariance[known] @ rest)
            unexplained = (
                rest @ self.covariance @ rest - standing_in @ self.covariance[known] @ rest
            )
            whole = self.coefficients @ self.covariance @ self.coefficients
            days, share = which == number, np.sqrt(np.clip(unexplained / whole, 0, 1))
            expected[days] = anomalies[days][:, known] @ (self.coefficients[known] + standing_in)
            expected[days] -= self.offset * (1 - share)
            open_share[days] = share
        return expected, open_share


class WeatherFit(NamedTuple):
    past: FloatArray
    effect: WeatherEffect | None = None
    summary: str = ""
    strongest: tuple[tuple[str, float, float], ...] = ()
    """Names, with the effect per unit of the series and per typical departure."""
    penalty: float = 0


def fit_weather(scaled: FloatArray, past: PastWeather, zone: str) -> WeatherFit:
    """A LASSO of high-pass filtered prices on such weather anomalies, kept only if it predicts.

    Slow movement is taken from both sides, so that a trend in fuel is not put down to weather.
    """
    count = len(scaled)
    normals, anomalies = past.anomalies(zone, max(count, NORMAL_DAYS))
    covered = np.isfinite(anomalies).sum(axis=1) > 0
    seasonal, anomalies = covered.sum() >= SEASONAL_FROM, np.nan_to_num(anomalies[-count:])
    covered = covered[-count:]
    rows = covered & ~np.isnan(scaled)
    if rows.sum() < FEWEST_WEATHER_DAYS:
        needs = f"{FEWEST_WEATHER_DAYS} days of prices and varying weather"
        reason = f"it needs {needs}, and has {rows.sum()}"
        warn(f"weather is left out: {reason}.")
        return WeatherFit(np.zeros(count), summary=f"left out: {reason}")
    if not seasonal:
        warn("there is under a year of weather, so its usual seasons are unknown.")

    high_pass = (anomalies - moving_mean(anomalies, MONTH_WINDOW))[rows]
    response = clipped((scaled - moving_mean(scaled, MONTH_WINDOW))[rows], LARGEST_MOVE)
    closeness = np.abs(response @ high_pass) / (np.linalg.norm(high_pass, axis=0) + TINY)
    columns = np.sort(np.argsort(-closeness)[:MOST_FEATURES])
    design = Design(high_pass[:, columns], half_life_weights(count, WEATHER_HALF_LIFE)[rows], FOLDS)
    tried = cross_validate(design, response, PENALTIES, shallow=True)
    chosen = choose_penalty(tried.losses, design.fold_weight, "min")
    trust = ramp(standard_errors_gained(tried.losses, design.fold_weight, chosen), *EVIDENCE)
    if not trust:
        return WeatherFit(np.zeros(count), summary="left out: it did not predict held-out prices")
    coefficients = np.zeros(anomalies.shape[1])
    coefficients[columns] = tried.path[chosen] * design.per_scale

    effect = np.where(covered, anomalies @ coefficients, np.nan)
    gain = trust * _local_gain(scaled, effect)
    lasting = moving_mean(effect, LASTING_DAYS if seasonal else LASTING_DAYS_WITHOUT_SEASONS)
    effect_now = gain * np.nan_to_num(effect - lasting)
    series = np.flatnonzero(coefficients.reshape(2, -1).any(axis=0))
    both = np.concatenate([series, series + len(normals.names)])
    kept = anomalies[covered][:, both]
    persistence, shock_sd, seasons = _dynamics(gain[-1] * (effect - lasting))
    model = WeatherEffect(
        normals=normals.only(series),
        coefficients=gain[-1] * coefficients[both],
        covariance=kept.T @ kept / len(kept),
        offset=float(gain[-1] * lasting[covered][-1]),
        last=float(effect_now[-1]),
        persistence=persistence,
        shock_sd=shock_sd,
        seasonal_volatility=seasons,
    )
    loss = design.fold_weight @ tried.losses
    summary = (
        f"{len(series)} of {len(past.data.names)} series kept, which explain "
        f"{1 - loss[chosen] / loss[0]:.0%} of held-out day-to-day variance"
    )
    strongest = _strongest(model, kept)
    return WeatherFit(effect_now, model, summary, strongest, tried.penalties[chosen])


def _local_gain(scaled: FloatArray, effect: FloatArray) -> FloatArray:
    """How strongly prices answered the effect around each day, drawn towards 1.

    The same wind moves prices more when the last plant in the market is a dear one.
    """
    cause, answer = (values - moving_mean(values, MONTH_WINDOW) for values in (effect, scaled))
    together = cause * answer
    power = np.where(np.isnan(together), np.nan, cause**2)
    prior = GAIN_PRIOR * np.nanmean(cause**2)
    local = [
        np.nan_to_num(moving_mean(moving_mean(v, GAIN_DAYS), GAIN_DAYS)) for v in (together, power)
    ]
    return np.clip((local[0] + prior) / (local[1] + prior), *GAIN_RANGE)


def _dynamics(effect: FloatArray) -> tuple[float, float, FloatArray]:
    """An AR(1) that matches the variance of a day and of four weeks, and its seasons."""
    seasons = fit_seasonal_volatility(effect)
    even = (effect / seasonal_volatility(seasons, np.arange(-len(effect), 0)))[~np.isnan(effect)]
    products = lagged_products(even, MATCHED_DAYS - 1)
    ratio = max(2 * (1 - np.arange(MATCHED_DAYS) / MATCHED_DAYS) @ products / products[0] - 1, 1)
    persistence = (ratio - 1) / (ratio + 1)
    shock = WEATHER_INFLATION * np.sqrt(products[0] / len(even) * (1 - persistence**2))
    return float(persistence), float(shock), seasons


def _strongest(model: WeatherEffect, anomalies: FloatArray) -> tuple[tuple[str, float, float], ...]:
    count = len(model.normals.names)
    typical = (anomalies * model.coefficients).reshape(-1, 2, count).sum(axis=1).std(axis=0)
    per_unit = model.coefficients[:count] / model.normals.scale
    return tuple(
        (model.normals.names[at], per_unit[at], typical[at]) for at in np.argsort(-typical)[:5]
    )
