"""Notes and warnings about a run that works, but perhaps not as its user thinks."""

import pandas as pd

from aggfc.core.dataset import Dataset
from aggfc.core.messages import note, warn
from aggfc.core.spans import DAY, YEAR, counted, in_words, listed
from aggfc.methods.base import MethodOptions
from aggfc.methods.registry import METHODS, Method, get_method
from aggfc.pipeline.drivers import scenario_label
from aggfc.pipeline.inputs import Inputs
from aggfc.pipeline.tables import instants
from aggfc.settings.options import Settings, flag
from aggfc.windows.build import stretches

_CLOCK_SLACK = DAY // 2
"""Local weeks can be an hour longer or shorter."""


def on_settings(settings: Settings, prices: Dataset) -> None:
    if unused := _unused_options(settings):
        note(f"No effect on {listed(settings.methods)} as set up here: {listed(unused)}.")
    unable = [name for name in settings.methods if not METHODS[name].uses_drivers]
    if settings.drivers and unable and not settings.forecasts:
        able = listed(name for name, method in METHODS.items() if method.uses_drivers)
        warn(f"{listed(unable, 9)} cannot use --drivers or a scenario for them. These can: {able}.")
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
            f"{listed(m.name for m in methods)}: tested only up to {span} ahead, so the stated "
            f"coverage may not hold for {listed(table.horizon[reaches - _CLOCK_SLACK > limit])}."
            + (f" Known to cover too little even sooner: {low}. adaptive does better." * bool(low))
        )
    if not doubtful:
        return ""
    caveat = f"Known to cover too little this far ahead: {listed(doubtful)}. adaptive does better."
    note(caveat)
    return caveat


def on_scenario(table: pd.DataFrame, scenario: Dataset) -> list[str]:
    """The label of each row: empty for a method that cannot follow a scenario."""
    label = scenario_label(scenario)
    return [label if METHODS[method].uses_drivers else "" for method in table.method]


def on_intervals(table: pd.DataFrame, data: Inputs, settings: Settings) -> None:
    origin, timeline = int(instants(table.origin).max()), data.prices.timeline
    if behind := table.series[instants(table.origin) <= origin - DAY].tolist():
        warn(f"these end a day or more before the others, and start from there: {listed(behind)}.")
    asked = stretches(settings, timeline.starting_at(timeline.position(origin)), data.profile)
    answered = set(table.horizon)
    if empty := [each.label for each in asked if each.label not in answered]:
        note(f"Left out, as they hold none of the hours asked for: {listed(empty)}.")
    reaches_on = data.weather and data.weather.end > origin + DAY
    if reaches_on and not (settings.as_of or data.future_weather):
        note("Weather after the origin is not used. If it is a forecast, add --future-weather.")


def _unused_options(settings: Settings) -> list[str]:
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
    return [flag(name) for name in unused if getattr(settings, name) != getattr(Settings, name)]
