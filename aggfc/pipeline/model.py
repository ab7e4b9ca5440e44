"""A model: the fits and the positions of one job, with the options that shaped them."""

import re
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

import numpy as np

from aggfc.core import clock
from aggfc.core.dataset import Dataset
from aggfc.core.messages import warn
from aggfc.core.spans import listed
from aggfc.errors import UsageError
from aggfc.forwards.quotes import Forwards
from aggfc.pipeline.forecast import Fitted
from aggfc.position.book import Position
from aggfc.settings.options import OPTIONS, Settings, SiteTable, flag
from aggfc.settings.sites import POSITION_OPTIONS

_FREE_AFTER_FIT = {
    *("method", "seed", "max_age", "weather_read", "drivers_read"),
    *("forwards", "quote", "forwards_read", *POSITION_OPTIONS),
}
FIT_OPTIONS = [
    name
    for name, option in OPTIONS.items()
    if "fit" in option.commands and option.group != "Output and running"
    if name not in _FREE_AFTER_FIT
]


@dataclass(frozen=True)
class StoredSite:
    name: str
    """Empty for the position of a job without sites."""
    position: Position
    number: int = 0
    """Its place among the sites of all markets."""
    exchange_rate: float | None = None
    in_another_market: bool = False


@dataclass(frozen=True)
class Model:
    """What `aggfc.fit` returns. Give it to `aggfc.interval(model=...)`.

    The fields describe one market. If the sites lie in several, the rest are in `other_markets`.
    """

    fits: tuple[Fitted, ...]
    options: dict[str, str]
    """Those that the fits depend on, where they differ from the defaults."""
    weather_names: tuple[str, ...]
    inputs: dict[str, dict[str, str]]
    """What was read, in words."""
    driver_units: dict[str, str] = field(default_factory=dict)
    """By the drivers' names, which a scenario must match."""
    sites: tuple[StoredSite, ...] = ()
    forwards: Forwards | None = None
    """The quotes that the sites are priced with. A model of prices alone holds none."""
    other_markets: "tuple[Model, ...]" = ()

    @property
    def markets(self) -> "tuple[Model, ...]":
        return self, *self.other_markets

    def __repr__(self) -> str:
        origin, zone = max(each.origin for each in self.fits), self.fits[0].prices.timeline.zone
        lines = [f"aggfc model that forecasts from {clock.show(origin, zone)}"]
        for title, facts in self.describe().items():
            lines.append(title)
            lines += [f"  {topic}: {text}".replace("\n", "\n    ") for topic, text in facts.items()]
        return "\n".join(lines)

    def describe(self) -> dict[str, dict[str, str]]:
        """What each fit learnt, by topic."""
        learnt = {}
        for market in self.markets:
            sites = listed(site.name for site in market.sites)
            for each in market.fits:
                title = f"{each.method} on {each.prices.names[0]}" + f", for {sites}" * bool(sites)
                learnt[title] = each.fit.describe()
        return learnt

    def site_tables(self, given: tuple[SiteTable, ...]) -> tuple[SiteTable, ...]:
        """The sites to forecast: those that a config gives, or else all that the model holds."""
        sites = sorted((s for each in self.markets for s in each.sites), key=lambda s: s.number)
        held = {
            site.name: SiteTable(site.name, {}, site.exchange_rate, site.in_another_market)
            for site in sites
            if site.name
        }
        if unknown := [table.name for table in given if table.name not in held]:
            raise UsageError(
                f'the model has no site "{unknown[0]}". It has {listed(held) or "none"}. '
                "Run fit again with this config."
            )
        if given and (omitted := held.keys() - {table.name for table in given}):
            warn(
                f"the model also holds {listed(sorted(omitted))}, which this total leaves out. "
                "To count a site, give it a table, even an empty one."
            )
        own = (
            held[name]._replace(options=options, exchange_rate=rate or held[name].exchange_rate)
            for name, options, rate, _ in given
        )
        return tuple(own) or tuple(held.values())

    def market_of(self, site: str) -> "Model":
        return next((m for m in self.markets if any(s.name == site for s in m.sites)), self)

    def position_of(self, site: str) -> Position:
        return next((each.position for each in self.sites if each.name == site), Position())

    def as_fitted(self, settings: Settings) -> Settings:
        """With the calendar and the origin of the fit, which need not be given again."""
        kept: dict[str, Any] = {
            name: self.options.get(name) for name in ("holidays", "tz", "as_of")
        }
        return replace(settings, **kept)

    def selected(self, settings: Settings) -> list[Fitted]:
        """The fits that the settings ask for. An option that would need a new fit is refused."""
        # As in a file, a column may be named without its unit.
        names = [each.prices.names[0] for each in self.fits]
        short = {re.sub(r"\s*[\[(].*", "", name).lower(): name for name in names}
        columns = {c if c in names else short.get(c.lower(), c) for c in settings.column}
        for name, text in fit_options(settings).items():
            if name != "column" and text != self.options.get(name):
                given = "PRICES" if name == "prices" else flag(name)
                raise UsageError(
                    f"the model was not fitted with this {given}. "
                    "Leave it out, or run fit again with it."
                )
        for option, asked, held in (
            ("--method", set(settings.method), {each.method for each in self.fits}),
            ("--column", columns, set(names)),
        ):
            if asked - held:
                raise UsageError(
                    f"the model has no {option} {min(asked - held)}. "
                    f"It has: {', '.join(sorted(held))}."
                )
        return [
            each
            for each in self.fits
            if each.method in (settings.method or [each.method])
            and each.prices.names[0] in (columns or each.prices.names)
        ]


def fit_options(settings: Settings) -> dict[str, str]:
    """Files count by their last name, so that a model can be used from another folder."""

    def as_text(name: str, value: Any) -> str:
        items = value if isinstance(value, tuple) else (value,)
        file = OPTIONS[name].metavar == "FILE"
        return ", ".join(PurePath(item).name if file else str(item) for item in items)

    values = {name: getattr(settings, name) for name in FIT_OPTIONS}
    return {n: as_text(n, value) for n, value in values.items() if value != getattr(Settings, n)}


def joined_prices(fits: list[Fitted]) -> Dataset:
    """The fits' series on one timeline."""
    series = list({each.prices.names[0]: each.prices for each in fits}.values())
    earliest = min(series, key=lambda each: each.timeline.start)
    timeline = earliest.timeline
    values = np.full((timeline.position(max(each.end for each in series)), len(series)), np.nan)
    for column, each in enumerate(series):
        values[timeline.position(each.timeline.start) :][: len(each), column] = each.values[:, 0]
    names, units = (tuple(getattr(s, kind)[0] for s in series) for kind in ("names", "units"))
    return Dataset(timeline, values, names, units, earliest.source)
