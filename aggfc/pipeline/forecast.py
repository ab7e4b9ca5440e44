"""The pipeline for one series and method: history, fit, windows, rows of the interval table."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from aggfc.core import clock
from aggfc.core.arrays import FloatArray, in_row_order
from aggfc.core.dataset import Dataset, Source
from aggfc.core.spans import DAY, YEAR, in_words, parse_span
from aggfc.covariates.past import PastWeather
from aggfc.errors import DataError
from aggfc.forwards.curve import Curve
from aggfc.methods.base import Fit, Future, History, MethodOptions, Prediction
from aggfc.methods.joint import simultaneous_quantiles
from aggfc.methods.registry import METHODS, Serves
from aggfc.pipeline.screening import check_limits
from aggfc.position.book import Book
from aggfc.position.pricing.cost import JointDraws, Outcomes, price_book
from aggfc.position.pricing.hedging import compare_shares, tradable
from aggfc.position.pricing.market import Market
from aggfc.settings.options import FitSettings, Question, Settings
from aggfc.windows.build import Windows, names_hours
from aggfc.windows.known import warn_of_unpriced_hours

Columns = dict[str, Any]
"""Rows of a table, as an array per column. Times are instants."""

# A few missing hours should not turn "two weeks of history" into a refusal.
_TOLERATED_SHARE = 0.9
_KEYS = ("series", "method", "horizon", "period", "hours", "statistic")
_PARTS = ("season", "weather", "quotes", "drivers")


@dataclass(frozen=True)
class Fitted:
    method: str
    fit: Fit
    prices: Dataset
    """One series, ending at the origin: the history, and at least a year where there is one."""
    first: int
    """The step of `prices` at which the history starts."""
    floor: float | None = None
    """As stated by the user, like `cap`."""
    cap: float | None = None
    was_negative: bool = False
    """Whether any price before the origin was, also one too old for `prices`."""

    @property
    def origin(self) -> int:
        return self.prices.end

    @property
    def limits(self) -> tuple[float, float]:
        # A model of format 1 has only its prices to tell.
        return _limits(self.floor, self.cap, self.was_negative or (self.prices.values < 0).any())


def _limits(
    floor: float | None, cap: float | None, was_negative: bool | np.bool_
) -> tuple[float, float]:
    if floor is None:
        floor = -np.inf if was_negative else 0.0
    return floor, np.inf if cap is None else cap


class Forecast(NamedTuple):
    rows: Columns
    """A row per window and level, with the levels varying fastest."""
    draws: FloatArray | None
    hedging: list[dict[str, Any]]
    """A row per window and hedged share, where a position can be traded on a curve."""
    joint: JointDraws | None = None
    """Of a position, where the method has draws."""


def generator(seed: int, *keys: str | int) -> np.random.Generator:
    """A stream that depends on its keys alone, and not on what else a run asks for."""
    return np.random.default_rng([seed, *(zlib.crc32(str(key).encode()) for key in keys)])


def history_span(method: str, given: str | None) -> int:
    return parse_span(given).seconds if given else METHODS[method].default_history


def fit_series(
    series: Dataset,
    origin: int,
    weather: PastWeather | None,
    method: str,
    settings: FitSettings,
    keep: int = 0,
    drivers: Dataset | None = None,
) -> Fitted:
    """Fit on what precedes the instant `origin`, which may lie beyond the last price.

    The last `keep` steps stay in the result even if the history is shorter.
    """
    timeline, chosen = series.timeline, METHODS[method]
    stop = timeline.position(origin)
    first = max(stop - history_span(method, settings.history) // timeline.step, 0)
    present = np.flatnonzero(~np.isnan(series.rows(first, stop).values[:, 0]))
    if len(present) * timeline.step < _TOLERATED_SHARE * chosen.least_history:
        raise DataError(
            f"{method} needs {in_words(chosen.least_history)} of prices, but the history before "
            f"{clock.show(origin, timeline.zone)} has {in_words(len(present) * timeline.step)}. "
            "Supply more, or check --as-of and --history."
        )
    first += int(present[0])
    check_limits(series.rows(first if settings.history else 0, stop), settings.floor, settings.cap)
    was_negative = bool((series.rows(0, stop).values < 0).any())
    floor, cap = _limits(settings.floor, settings.cap, was_negative)
    kept = max(min(first, stop - keep, stop - (YEAR + 2 * DAY) // timeline.step), 0)
    prices = series.rows(kept, stop).padded_to(stop - kept)
    prices = replace(prices, source=Source(has_zone=series.source.has_zone))
    values = np.ascontiguousarray(prices.values[first - kept :, 0])
    history = History(
        timeline.starting_at(first), values, weather, series.units[0], floor, cap, drivers
    )
    # --seed is for the draws alone. New starting weights can move nar's forecast by a quarter.
    rng = generator(Settings.seed, method, origin, "fit")
    fit = in_row_order(chosen.module.fit(history, MethodOptions.of(settings), rng))
    return Fitted(method, fit, prices, first - kept, settings.floor, settings.cap, was_negative)


def forecast(
    fitted: Fitted,
    book: Book,
    future_weather: Dataset | None,
    settings: Settings,
    scenario: Dataset | None = None,
    curve: Curve | None = None,
) -> Forecast:
    """The rows of one position, or of the prices alone."""
    market = simulate_market(fitted, [book], future_weather, settings, scenario, curve)
    return forecast_on(market, fitted, book, settings)


def simulate_market(
    fitted: Fitted,
    books: Sequence[Book],
    future_weather: Dataset | None,
    settings: Question,
    scenario: Dataset | None = None,
    curve: Curve | None = None,
) -> Market:
    """The futures on which `forecast_on` can price each of these books."""
    method, longest = METHODS[fitted.method], max(books, key=lambda book: book.windows.stop).windows
    _check_horizon(fitted, longest)
    future = Future(
        longest.timeline,
        np.full((1, longest.stop), 1 / longest.stop),
        level_probabilities(settings.level),
        settings.draws,
        future_weather,
        *fitted.limits,
        scenario,
    )
    if curve and method.uses_quotes:
        future = replace(future, curve=curve.where_quoted(future.steps), quotes=curve.quotes)
    rng = generator(settings.seed, fitted.method, fitted.origin)
    volume_rng = generator(settings.seed, "volumes", fitted.origin)
    has_draws = method.serves >= Serves.JOINT_DRAWS
    market = Market(fitted.fit, future, fitted.prices, curve, has_draws, rng, volume_rng)
    return market.simulated_for(books)


def forecast_on(market: Market, fitted: Fitted, book: Book, settings: Settings) -> Forecast:
    """The rows of one of the books that the market was simulated for."""
    warn_of_unpriced_hours(fitted.prices, book.windows)
    curve = market.curve if market.has_draws and book.flows else None
    offers = tradable(book, curve) if curve else np.empty(0, np.int64)
    outcomes = price_book(market, book, settings.statistic, offers)
    rows, hedging = _rows(fitted, book, outcomes, market.future, settings), []
    asked = settings.statistic, max(settings.level)
    for window, row in compare_shares(outcomes, book, offers, curve, *asked) if curve else ():
        first = window * len(settings.level)
        hedging.append({name: rows[name][first] for name in _KEYS if name in rows} | row)
    return Forecast(
        rows, outcomes.prediction.draws, hedging, outcomes.joint if book.flows else None
    )


def _rows(
    fitted: Fitted, book: Book, outcomes: Outcomes, future: Future, settings: Settings
) -> Columns:
    prediction, known, count = outcomes.prediction, outcomes.known, len(settings.level)
    quantiles, draws = _quantiles(prediction, future, settings.simultaneous), prediction.draws
    by_window = _describe_windows(fitted, book.windows, settings) | {"point": quantiles[count]}
    by_window["expected"] = np.nan if prediction.expected is None else prediction.expected
    if settings.forwards or settings.quote:
        by_window["forward"] = outcomes.forward
    if draws is not None and settings.above is not None:
        by_window |= {"above": settings.above, "probability": (draws > settings.above).mean(axis=0)}
    if settings.explain:
        parts = {name: prediction.parts.get(name, 0.0) for name in _PARTS}
        parts = {"level": quantiles[count] - known - sum(parts.values()), **parts, "known": known}
        by_window |= {f"{name}_part": part for name, part in parts.items()}
    if book.flows:
        by_window |= _describe_position(book, bool(settings.hedges))
        by_window["capture_rate"] = outcomes.capture_rate
    size = len(book.windows.members)
    rows = {name: np.repeat(np.broadcast_to(v, size), count) for name, v in by_window.items()}
    rows["level"] = np.tile(sorted(settings.level), size)
    rows["lower"], rows["upper"] = bounds(quantiles)
    if outcomes.joint and book.volume_flow in book.loads:
        volumes = bounds(np.quantile(outcomes.joint.volumes, future.probabilities, axis=0))
        rows["volume_lower"], rows["volume_upper"] = volumes
    return rows


def bounds(quantiles: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The lower and the upper ones, by window and then by level."""
    count = len(quantiles) // 2
    return quantiles[:count][::-1].T.ravel(), quantiles[count + 1 :].T.ravel()


def level_probabilities(levels: tuple[float, ...]) -> FloatArray:
    """The lower tails, the median and the upper tails, ascending."""
    half = np.sort(levels) / 200
    return np.concatenate([0.5 - half[::-1], [0.5], 0.5 + half])


def needed_history(method: str, horizon: int) -> float:
    return max(METHODS[method].least_history, METHODS[method].history_per_horizon * horizon)


def _check_horizon(fitted: Fitted, windows: Windows) -> None:
    step = windows.timeline.step
    horizon = windows.future.shape[1] * step
    needed = needed_history(fitted.method, horizon)
    found = int((~np.isnan(fitted.prices.values[fitted.first :])).sum()) * step
    if found < _TOLERATED_SHARE * needed:
        raise DataError(
            f"{fitted.method} needs {in_words(needed)} of prices to look {in_words(horizon)} "
            f"ahead, but its history has {in_words(found)}. Supply more, raise --history, or "
            "shorten --horizon."
        )


def _quantiles(prediction: Prediction, future: Future, simultaneous: bool) -> FloatArray:
    if not simultaneous or prediction.draws is None:
        return prediction.quantiles
    band = simultaneous_quantiles(prediction.draws, future.probabilities)
    side = np.sign(future.probabilities - 0.5)[:, None]
    return np.where(side * (band - prediction.quantiles) > 0, band, prediction.quantiles)


def _describe_windows(fitted: Fitted, windows: Windows, settings: Question) -> Columns:
    stretches = [window.stretch for window in windows.members]
    columns: Columns = {
        "series": np.array(fitted.prices.names[0], object),
        "method": np.array(fitted.method, object),
        "origin": fitted.origin,
        "horizon": np.array([stretch.label for stretch in stretches], object),
        "start": [stretch.start for stretch in stretches],
        "end": [stretch.end for stretch in stretches],
        "steps": windows.steps,
        "statistic": np.array(settings.statistic, object),
    }
    if settings.period:
        columns["period"] = np.array([stretch.name for stretch in stretches], object)
    if names_hours(settings):
        columns["hours"] = np.array([window.hours for window in windows.members], object)
        columns["zone"] = np.array(windows.timeline.zone, object)
    if settings.simultaneous:
        columns["simultaneous"] = True
    return columns


def _describe_position(book: Book, has_hedges: bool) -> Columns:
    windows, kinds = book.windows, {leg.kind for leg in book.legs}
    columns: Columns = {"volume": windows.totals}
    if has_hedges:
        columns["hedged_share"], columns["fixed_cost"] = (
            book.hedged_shares,
            book.contracted("hedge")[1],
        )
        columns["open_volume"] = windows.weights.sum(axis=1)
    if "generation" in kinds:
        columns["generation"] = -windows.sums(book.flows["generation"])
    return columns | {
        f"{kind}_cost": book.contracted(kind)[1] for kind in ("fee", "ppa") if kind in kinds
    }
