"""Notes and warnings about a run that works, but perhaps not as its user thinks."""

from collections.abc import Iterable
from pathlib import PurePath

import numpy as np
import pandas as pd

from aggfc.core import clock
from aggfc.core.dataset import Dataset
from aggfc.core.messages import note, warn
from aggfc.core.spans import DAY, WEEK, YEAR, counted, in_words, listed
from aggfc.covariates.price_like import Screening
from aggfc.errors import DataError
from aggfc.methods.base import MethodOptions, WithCovariates
from aggfc.methods.registry import METHODS, Method, get_method
from aggfc.pipeline.forecast import Fitted
from aggfc.pipeline.inputs import Inputs, last_value_end
from aggfc.pipeline.tables import instants
from aggfc.position.files import hours_held
from aggfc.reading.deliveries.grammar.names import parse_contract
from aggfc.reading.deliveries.grammar.periods import EPOCH
from aggfc.settings.options import FitSettings, Question, Settings, flag
from aggfc.windows.build import stretches
from aggfc.windows.hours import hour_labels, needs_region, review_hours
from aggfc.windows.markets import TWO_PEAKS, market_of
from aggfc.windows.periods import periods

_CLOCK_SLACK = DAY // 2
"""Local weeks can be an hour longer or shorter."""
_LATE_AFTER = WEEK
"""Exchanges close for up to five days, and weather archives lag by as many."""
_RECENT, _FAR_AHEAD = 4 * WEEK, YEAR // 2
_UNUSUAL_RATIO = 1.4
"""Of the recent prices to last year's, or the reverse. The seasons alone rarely make as much."""
_CALENDAR_UNITS = {"M": "month", "Q": "quarter", "Y": "year"}


def on_hours(settings: Settings, data: Inputs) -> None:
    review_hours(_hours_in_use(settings, data), data.prices, settings.holidays)


def _hours_in_use(settings: Question, data: Inputs) -> list[str]:
    named = [stretch.hours for stretch in periods(settings.period, data.prices.end, "UTC")]
    labels = hour_labels(settings.hours, False) + named + hours_held(data.position)
    # Elsewhere, a quote's plain peak is taken for that of the prices' market.
    if data.forwards and market_of(data.prices) in TWO_PEAKS:
        labels += np.unique(data.forwards.dated.hours).tolist()
        labels += [parse_contract(name, EPOCH).hours for name, _ in data.forwards.undated]
    return labels


def on_settings(settings: Settings, data: Inputs) -> None:
    prices = data.prices
    on_hours(settings, data)
    if unused := _unused_options(settings, data):
        note(f"In this run, these have no effect on {listed(settings.methods)}: {listed(unused)}.")
    unable = [name for name in settings.methods if not METHODS[name].uses_drivers]
    if settings.drivers and unable and not settings.forecasts:
        able = listed(name for name, method in METHODS.items() if method.uses_drivers)
        warn(f"{listed(unable, 9)} cannot use --drivers. These can: {able}.")
    local = settings.period or settings.hours or settings.by or settings.holidays
    if local and prices.timeline.zone == "UTC" and prices.source.has_zone and not settings.tz:
        note("Periods, hours and holidays follow UTC. For the market's own clock, add --tz.")


def on_methods(table: pd.DataFrame) -> str:
    """Warn of horizons that were never tested. Note, and return, a doubt about the others."""
    reaches, doubtful = instants(table.end) - instants(table.origin), []
    untested: dict[int, list[Method]] = {}
    for method in map(get_method, table.method.unique()):
        if reaches.max() - _CLOCK_SLACK > method.tested_to:
            untested.setdefault(method.tested_to, []).append(method)
        elif reaches.max() + _CLOCK_SLACK >= (method.undercovers_from or 1e18):
            doubtful.append(method.name)
    for limit, methods in untested.items():
        span = counted(limit // YEAR, "year") if limit >= YEAR else in_words(limit)
        low = listed(method.name for method in methods if method.undercovers_from)
        warn(
            f"the intervals of {listed(m.name for m in methods)} were tested only up to {span} "
            f"ahead, so they may not hold for "
            f"{listed(table.horizon[reaches - _CLOCK_SLACK > limit])}."
            + (f" Those of {low} are too narrow even sooner. adaptive does better." * bool(low))
        )
    if not doubtful:
        return ""
    caveat = f"This far ahead, the intervals of {listed(doubtful)} are known to be too narrow. "
    caveat += "adaptive does better."
    note(caveat)
    return caveat


def on_price_like(found: Screening) -> None:
    prices, doubtful = (listed(f'"{name}" ({why})' for name, why in own.items()) for own in found)
    if prices:
        warn(
            f"these columns of --weather are prices, and are left out: {prices}. As weather they "
            "would make the interval too narrow. A price belongs in --drivers, and its scenario in "
            "--future-drivers."
        )
    if doubtful:
        warn(
            f"these columns of --weather are kept, although they behave like prices: {doubtful}. "
            "If their moves last, the interval is too narrow, and they belong in --drivers."
        )


def on_early_ends(weather: Dataset | None, drivers: Dataset | None, last_price: int) -> None:
    if weather and (end := _last_reading(weather, last_price - _LATE_AFTER)):
        warn(
            f"the weather ends at {clock.show(end, weather.timeline.zone)}, "
            f"{in_words(last_price - end)} before the prices. Its effect on the later prices is "
            "mistaken for a move of the market. Fetch newer weather."
        )
    if not drivers:
        return
    stopped = []
    for name, values in zip(drivers.names, drivers.values.T, strict=True):
        days = np.flatnonzero(~np.isnan(values))
        spacing = np.median(np.diff(days)) * DAY if len(days) > 1 else 0
        last = drivers.timeline.instant(int(days[-1]))
        if last_price - last > _LATE_AFTER + spacing:
            stopped.append(f'"{name}" on {clock.show(last, drivers.timeline.zone)[:10]}')
    if stopped:
        warn(f"some drivers end well before the prices: {listed(stopped)}. Fetch newer values.")


def _last_reading(weather: Dataset, expected: int) -> int | None:
    """Where the weather ends, if it has no reading from the instant `expected` on."""
    since = weather.rows(weather.timeline.position(expected), len(weather))
    return last_value_end(weather) if np.isnan(since.values).all() else None


def on_idle_covariates(fitted: Fitted, data: Inputs, settings: FitSettings, end: int) -> None:
    """Say what was given, but does not reach a forecast up to the instant `end`."""
    method = METHODS[fitted.method]
    if MethodOptions.of(settings).wants_weather:
        names = data.weather_names if method.uses_weather else ()
        idle = ["the weather"] if names and not _kept(fitted, names) else []
        if method.uses_drivers:
            kept = _kept(fitted, data.driver_units)
            idle += [f'"{name}"' for name in data.driver_units if name not in kept]
        if idle:
            note(f"The fit of {method.name} found no use for {listed(idle)}.")
    if future := data.future_weather:
        if not (method.uses_weather and _kept(fitted, future.names)):
            warn(f"--future-weather has no effect on {method.name}, which kept none of its series.")
        elif future.timeline.start >= end:
            warn("--future-weather has no effect, as it starts after the last window.")


def on_scenario(fitted: Fitted, scenario: Dataset, end: int) -> str:
    """Warn of what has no effect up to the instant `end`. Returns a label for the rest."""
    method = METHODS[fitted.method]
    kept = _kept(fitted, scenario.names) if method.uses_drivers else []
    if idle := [name for name in scenario.names if name not in kept]:
        why = "whose fit left it out" if method.uses_drivers else "which takes no drivers"
        warn(f"the scenario for {listed(idle)} has no effect on {method.name}, {why}.")
    timeline = scenario.timeline
    first = int(timeline.containing(np.array([fitted.origin]))[0])
    stop = timeline.position(end)
    ahead = scenario.rows(first, stop).to_frame()[kept].mean().dropna()
    if outside := [name for name in kept if name not in ahead]:
        warn(f"the scenario for {listed(outside)} has no effect, as it has no day in the forecast.")
    label = listed(
        f"{name} at {mean:.4g} on average{_until(scenario, str(name), stop)}"
        for name, mean in ahead.items()
    )
    files = listed(PurePath(file).name for file in scenario.source.files)
    return f"{label}, from {files}" if label and files else label


def _until(scenario: Dataset, name: str, stop: int) -> str:
    """A driver's last day in the scenario, if the forecast runs beyond it."""
    last = int(np.flatnonzero(~np.isnan(scenario.values[:, scenario.names.index(name)]))[-1])
    day = clock.wall_datetime(scenario.timeline.instant(last), scenario.timeline.zone)
    return f" up to {day:%Y-%m-%d}" if last + 1 < stop else ""


def _kept(fitted: Fitted, names: Iterable[str]) -> list[str]:
    fit = fitted.fit
    return [n for n in names if not isinstance(fit, WithCovariates) or n in fit.covariates]


def on_future_weather(future: Dataset | None, names: tuple[str, ...], origin: int) -> None:
    if future is None:
        return
    unknown = [name for name in future.names if name not in names]
    if len(unknown) == len(future.names):
        raise DataError(
            f"--future-weather has {listed(unknown)}, but the past weather has "
            f"{listed(names) or 'no columns'}. Give --weather with the same column names."
        )
    if future.end <= origin:
        raise DataError(
            f"--future-weather ends at {clock.show(future.end, future.timeline.zone)}, before the "
            "forecast starts. Fetch a newer one, or leave it out."
        )
    if unknown:
        warn(
            f"--future-weather has columns that --weather lacks. They are ignored: "
            f"{listed(unknown)}."
        )


def on_intervals(table: pd.DataFrame, data: Inputs, settings: Settings) -> None:
    origin, timeline = int(instants(table.origin).max()), data.prices.timeline
    if behind := table.series[instants(table.origin) <= origin - DAY].tolist():
        warn(
            f"these series end a day or more before the others: {listed(behind)}. Their forecasts "
            "start where their prices end."
        )
    profile = data.position.profile
    asked = stretches(settings, timeline.starting_at(timeline.position(origin)), profile)
    answered = set(table.horizon)
    if empty := [each.label for each in asked if each.label not in answered]:
        note(f"These windows have none of the hours asked for, and get no row: {listed(empty)}.")
    reaches_on = data.weather and data.weather.end > origin + DAY
    if reaches_on and not (settings.as_of or data.future_weather):
        note("Weather after the origin is not used. If it is a forecast, add --future-weather.")
    _on_skipped_period(table, origin, timeline.zone)
    if instants(table.end).max() - origin > _FAR_AHEAD and not data.forwards:
        _on_unusual_level(data.prices, origin)


def _on_skipped_period(table: pd.DataFrame, origin: int, zone: str) -> None:
    """With prices up to 31 December, the coming year is `Y+0`, which few people expect."""
    asked = set(table.horizon)
    for unit, word in _CALENDAR_UNITS.items():
        if f"{unit}+1" in asked and f"{unit}+0" not in asked:
            begun, following = periods((f"{unit}+0", f"{unit}+1"), origin, zone)
            if begun.start == origin:
                note(
                    f"The forecast starts on the first day of {begun.name}, so {unit}+1 is "
                    f"{following.name}. For the {word} {begun.name}, ask for {unit}+0."
                )


def _on_unusual_level(prices: Dataset, origin: int) -> None:
    """Someone who budgets from last year's bill should know why this figure is far from it."""
    stop, step = prices.timeline.position(origin), prices.timeline.step
    if len(prices.names) > 1 or stop < YEAR // step:
        return
    recent, year = (
        pd.Series(prices.values[stop - span // step : stop, 0]).mean() for span in (_RECENT, YEAR)
    )
    if min(recent, year) > 0 and max(recent / year, year / recent) > _UNUSUAL_RATIO:
        note(
            f"The price averaged {f'{recent:.4g} {prices.units[0]}'.strip()} in the last four "
            f"weeks, against {year:.4g} in the last 12 months. Without quotes, the forecast leans "
            "on the recent prices, and it can move much from week to week. To steady it, give the "
            "exchange's quotes with --quote or --forwards."
        )


def _unused_options(settings: Settings, data: Inputs) -> list[str]:
    """Options that were set, but that none of the chosen methods looks at."""
    methods, unused = set(settings.methods), []
    if not methods & {"adj", "qtl", "clt"}:
        unused += ["estimator", "decay", "penalty_rule", "folds"]
    if "lq" not in settings.estimator or "estimator" in unused:
        unused.append("power")
    if "nar" not in methods:
        unused.append("nar_decay")
    if not any(METHODS[name].uses_weather for name in methods):
        unused += ["weather", "holidays", "covariates"]
    elif not MethodOptions.of(settings).wants_weather:
        unused += ["weather", "drivers"]
    if data.position.meters or needs_region(_hours_in_use(settings, data)):
        unused = [name for name in unused if name != "holidays"]
    return [flag(name) for name in unused if getattr(settings, name) != getattr(Settings, name)]
