"""Load a job. Sites are sorted into markets, and what a market's sites share is read once."""

import os
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from aggfc.core.messages import warn
from aggfc.core.spans import listed
from aggfc.errors import UsageError
from aggfc.pipeline import advice, inputs, quotes, staleness
from aggfc.pipeline.checks import check_methods
from aggfc.pipeline.forecast import Fitted
from aggfc.pipeline.inputs import Frames, Inputs
from aggfc.pipeline.job import Job, MarketJob, Site
from aggfc.pipeline.model import Model, joined_prices
from aggfc.position.book import Position
from aggfc.settings.options import OPTIONS, Settings, SiteTable
from aggfc.settings.sites import MARKET_OPTIONS, site_settings
from aggfc.sites.money import in_one_money
from aggfc.workers.record import Record, unreadable

_IN_MODEL = ("(in the model)",)


class Request(NamedTuple):
    """A site whose files are still to be read."""

    name: str
    settings: Settings
    frames: Frames
    own_options: frozenset[str]
    """Those in its own table. The others are defaults from the top level."""

    def identity(self, option: str) -> Hashable:
        """Equal for two sites that give this option the same value, file or data."""
        value = getattr(self.settings, option)
        if option in self.frames:
            return id(self.frames[option])
        if OPTIONS[option].metavar == "FILE" and isinstance(value, tuple):
            return frozenset(map(os.path.realpath, value))
        return value


def requests(settings: Settings, frames: Frames) -> list[Request]:
    """For each site, what a run without sites would be given to forecast it alone."""
    found = []
    for table in settings.site or (SiteTable("", {}),):
        own = site_settings(settings, table)
        inherited = {
            name: frame
            for name, frame in frames.items()
            if name in OPTIONS and getattr(own, name) and name not in table.options
        }
        data = inherited | frames.get("site", {}).get(table.name, {})
        found.append(Request(table.name, own, data, frozenset(table.options)))
    return found


def load_job(settings: Settings, frames: Frames, *, is_backtest: bool = False) -> Job:
    """A site whose files cannot be read is among the job's `unread`, unless all are."""
    model: Model | None = frames.get("model")
    if model:
        settings = replace(settings, site=model.site_tables(settings.site))
    asked, groups = requests(settings, frames), dict[Hashable, list[Request]]()
    for request in asked:
        held = (id(model.market_of(request.name)),) if model else ()
        groups.setdefault((*held, *map(request.identity, MARKET_OPTIONS)), []).append(request)
    _warn_of_shared_files(asked)
    record, markets = Record.of(settings), list[MarketJob]()
    try:
        for group in groups.values():
            with record.about([request.name for request in group]):
                held_market = model.market_of(group[0].name) if model else None
                markets.append(_load_market(group, held_market, record, is_backtest))
    finally:
        record.relay(len(asked))
    markets = [market for market in markets if market.sites]
    if not markets:
        raise record.fatal()
    unread = [*record.failures, *(f for each in markets for f in unreadable(each.inputs.prices))]
    job = Job(settings, tuple(markets), tuple(unread))
    return in_one_money(job) if settings.site else job


def _load_market(
    group: list[Request], model: Model | None, record: Record, is_backtest: bool
) -> MarketJob:
    _, settings, frames, _ = group[0]
    fits = model.selected(settings) if model else []
    if model:
        data = _beside_model(model, fits, settings, frames)
    else:
        data = _from_files(settings, frames, is_backtest)
    if group[0].name and len(data.prices.names) > 1:
        raise UsageError("a site has one series of prices. Choose it with one column.")
    sites = []
    for name, own, frames, own_options in group:
        with record.about([name]):
            own = model.as_fitted(own) if model else own
            held = model.position_of(name) if model else Position()
            own = _without_idle_defaults(own, own_options, held) if name else own
            position = inputs.load_position(own, frames, data.prices, held)
            position = replace(position, live=position.live and not is_backtest)
            if name and not position.has_volumes:
                raise UsageError("there is no volume. Give it a load, a profile or generation.")
            site = Site(name, own, replace(data, position=position))
            if model:
                site = _reviewed_beside_model(site, model, [each.method for each in fits])
            else:
                advice.on_settings(own, site.inputs)
            sites.append(site)
    return MarketJob(tuple(sites), is_backtest, model.fits if model else ())


def _without_idle_defaults(
    settings: Settings, own_options: frozenset[str], held: Position
) -> Settings:
    """A default that the site has no use for is no mistake."""
    has_use = {
        "fee": settings.load or settings.profile or held.load or held.profile,
        "ppa_price": settings.generation or held.generation,
    }
    idle: dict[str, Any] = {n: None for n, use in has_use.items() if not (use or n in own_options)}
    return replace(settings, **idle)


def _from_files(settings: Settings, frames: Frames, is_backtest: bool) -> Inputs:
    if settings.forecasts:
        settings = replace(settings, weather=(), drivers=(), forwards=())
    prices = inputs.load_prices(settings, frames)
    inputs.check_age(prices, settings)
    data = inputs.with_drivers(inputs.load_inputs(settings, frames, prices), settings, frames)
    cut = inputs.as_of(settings, prices) if settings.forwards else None
    if forwards := inputs.load_forwards(settings, frames, prices, cut):
        quotes.warn_of_misfits(settings.methods, prices)
        forwards = quotes.for_backtest(forwards) if is_backtest else forwards
    return replace(data, forwards=forwards)


def _beside_model(model: Model, fits: list[Fitted], settings: Settings, frames: Frames) -> Inputs:
    """The prices come from the model. Quotes that are given replace those that it holds."""
    prices = joined_prices(fits)
    inputs.check_age(prices, settings)
    staleness.check_origin(model, prices, settings, frames)
    reading = replace(model.as_fitted(settings), weather=())
    data = inputs.load_inputs(reading, frames, prices, model.weather_names)
    data = inputs.with_drivers(data, settings, frames, model.driver_units)
    cut = prices.end if "as_of" in model.options else None
    if forwards := inputs.load_forwards(settings, frames, prices, cut) or model.forwards:
        quotes.warn_of_misfits([each.method for each in fits], prices)
    return replace(data, forwards=forwards)


def _reviewed_beside_model(site: Site, model: Model, methods: list[str]) -> Site:
    """The site, with settings that also name what it has from the model."""
    position, settings = site.inputs.position, site.settings
    held: Mapping[str, Any] = vars(position) | {"forwards": site.inputs.forwards}
    names = ("load", "generation", "hedges", "forwards")
    named: dict[str, Any] = {n: _IN_MODEL for n in names if held[n] and not getattr(settings, n)}
    if position.profile and not settings.profile:
        named["profile"] = _IN_MODEL[0]
    settings = replace(settings, **named, method=tuple(dict.fromkeys(methods)))
    check_methods(settings, methods, has_sites=bool(site.name))
    advice.on_hours(settings, site.inputs)
    if model.weather_names and (new := position.meters.keys() - position.fits.keys()):
        warn(
            f"the model holds no past weather, so the {listed(sorted(new))} is forecast without "
            "it. Give the meter to fit instead, and the model will hold both."
        )
    return site._replace(settings=settings)


def _warn_of_shared_files(asked: list[Request]) -> None:
    """Such files are most often named at the top level, where they count for every site."""
    shared, markets = dict[tuple[str, Hashable], list[str]](), dict[Hashable, dict[Hashable, str]]()
    for each in asked:
        # Two sites may well have the same plan, if each names it. They cannot share one book.
        for option in ("hedges", *sorted({"load", "generation", "profile"} - each.own_options)):
            if getattr(each.settings, option):
                key = each.identity(option), each.identity(f"{option}_read")
                shared.setdefault((option, key), []).append(each.name)
        if each.settings.forwards or each.settings.quote:
            quoted = tuple(map(each.identity, ("forwards", "forwards_read", "quote")))
            series = tuple(map(each.identity, ("prices", "column", "where")))
            markets.setdefault(quoted, {}).setdefault(series, each.name)
    for (option, _), names in shared.items():
        if len(names) > 1:
            warn(
                f"the sites {listed(names)} have the same {option}, so the total counts that file "
                f"{len(names)} times. If it belongs to one site, name it only in that site's table."
            )
    for names in (list(found.values()) for found in markets.values() if len(found) > 1):
        warn(
            f"the sites {listed(names)} have different prices but the same quotes. Give each "
            "market its own forwards, in the tables of its sites."
        )
