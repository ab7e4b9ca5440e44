"""Refuse, before any work starts, what a run's settings cannot do."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime

from aggfc.core import clock, extras
from aggfc.core.spans import Span, parse_span
from aggfc.covariates.calendar import holiday_days
from aggfc.errors import UsageError
from aggfc.methods.registry import METHODS, Serves, get_method
from aggfc.reading import units
from aggfc.settings.options import OPTIONS, Settings, flag
from aggfc.settings.sites import site_settings
from aggfc.windows.hours import hour_labels
from aggfc.windows.periods import horizon_spans, periods
from aggfc.workers.record import of_sites

_ANY_ORIGIN = 1_700_000_000


def check_settings(settings: Settings, command: str) -> None:
    _check_values(settings, command)
    if settings.site and (settings.all_columns or settings.series_by):
        raise UsageError(
            "a site has one series of prices, so sites cannot go with --all-columns or "
            "--series-by. Give each site its column."
        )
    for site in settings.site:
        try:
            _check_values(site_settings(settings, site), command)
        except UsageError as error:
            raise of_sites([site.name], error) from None


def _check_values(settings: Settings, command: str) -> None:
    if settings.tz:
        clock.get_zone(settings.tz)
    for name in ("as_of", "start", "end"):
        if getattr(settings, name) is not None:
            clock.parse_time(getattr(settings, name), flag(name))
    for name in (name for name, option in OPTIONS.items() if option.metavar == "UNIT"):
        if (unit := getattr(settings, name)) is not None and not units.is_volume(unit):
            raise UsageError(
                f'{flag(name)} cannot be "{unit}". Give a unit of power or energy, such as W, kW, '
                "MW, Wh, kWh or MWh."
            )
    if settings.since is not None:
        parse_since(settings.since)
        if settings.model:
            raise UsageError(
                "--since needs a fit at the earlier origin, and a model holds only its own. "
                "Give the files instead of --model."
            )
    horizon_spans(settings.horizon)
    periods(settings.period, _ANY_ORIGIN, "UTC")
    hour_labels(settings.hours, settings.by == "hour")
    if settings.holidays is not None:
        holiday_days(settings.holidays, 2020)
    if settings.floor is not None and settings.cap is not None and settings.floor >= settings.cap:
        raise UsageError(f"--floor {settings.floor:g} must lie below --cap {settings.cap:g}.")
    if len(settings.estimator) > 1 and command != "simulate":
        raise UsageError(f"{command} takes one --estimator. Only simulate takes a list.")
    if settings.cluster:
        extras.require("dask", "--cluster")
    for name in ("plot", "report"):
        if getattr(settings, name):
            extras.require("plot", flag(name))
    if not (settings.model or settings.forecasts):
        check_methods(settings, settings.methods, has_sites=bool(settings.site))
        for method in map(get_method, settings.methods):
            if method.extra:
                extras.require(method.extra, f"--method {method.name}")


def parse_since(text: str) -> Span | datetime:
    """The value of `--since`: a length of time before the origin, or a time."""
    with suppress(UsageError):
        return parse_span(text)
    with suppress(UsageError):
        return clock.parse_time(text, "--since")
    raise UsageError(
        f'--since "{text}" is neither a length of time nor a date. Write 1w, 30d or 2027-01-04.'
    )


def check_methods(settings: Settings, names: Iterable[str], *, has_sites: bool) -> None:
    in_names = any(each.hours != "base" for each in periods(settings.period, _ANY_ORIGIN, "UTC"))
    needs = {
        "sites": Serves.JOINT_DRAWS if has_sites else None,
        "--period": (Serves.ANY_WEIGHTS if in_names else Serves.UNBROKEN)
        if settings.period
        else None,
        "--hours": Serves.ANY_WEIGHTS if set(settings.hours) - {"base"} else None,
        "--by": Serves.ANY_WEIGHTS if settings.by else None,
        "--profile": Serves.ANY_WEIGHTS if settings.profile else None,
        "--load": (Serves.ANY_WEIGHTS if settings.profile else Serves.DAILY_PATHS)
        if settings.load
        else None,
        "--generation": Serves.DAILY_PATHS if settings.generation else None,
        "--since": Serves.JOINT_DRAWS if settings.since else None,
        "--simultaneous": Serves.JOINT_DRAWS if settings.simultaneous else None,
        "--above": Serves.JOINT_DRAWS if settings.above is not None else None,
        "--save-draws": Serves.JOINT_DRAWS if settings.save_draws else None,
    }
    for method in map(get_method, names):
        for option, need in needs.items():
            if need and method.serves < need:
                able = ", ".join(name for name, other in METHODS.items() if other.serves >= need)
                raise UsageError(f"{method.name} cannot serve {option}. These can: {able}.")
