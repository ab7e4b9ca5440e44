"""A run's data, as markets that hold sites. A run without sites has one site, with no name."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from aggfc.covariates.past import PastWeather, screened_weather
from aggfc.methods.base import MethodOptions
from aggfc.pipeline import advice
from aggfc.pipeline.forecast import Fitted
from aggfc.pipeline.inputs import Inputs
from aggfc.position.book import Book, OriginContext, open_book
from aggfc.settings.options import Settings
from aggfc.windows.hours import Calendar
from aggfc.workers.record import Failure


class Site(NamedTuple):
    name: str
    settings: Settings
    inputs: Inputs
    """All but the position is shared with the other sites of its market."""
    money: float = 1.0
    """The total's money for one unit of the site's."""
    energy: float = 1.0
    """The total's energy for one unit of the site's: 0.001 from kWh to MWh."""


@dataclass(frozen=True)
class MarketJob:
    """The part of a job that lies in one market: the sites that share one fit and its paths."""

    sites: tuple[Site, ...]
    is_backtest: bool = False
    stored: Sequence[Fitted] = ()
    """All the fits of a model, where the run has one. Its tasks may use only some of them."""
    _latest: dict[Hashable, tuple[Hashable, Any]] = field(default_factory=dict, init=False)

    @property
    def inputs(self) -> Inputs:
        """Any site's will do for the prices and all that goes with them. So will its settings."""
        return self.sites[0].inputs

    @property
    def settings(self) -> Settings:
        return self.sites[0].settings

    def subjects(self, column: int, sites: Sequence[Site] = ()) -> list[str]:
        """What messages call these sites, or all of them. Without a name it is their series."""
        return [site.name or self.inputs.prices.names[column] for site in sites or self.sites]

    def once_per_origin(self, kind: Hashable, origin: Hashable, make: Callable[[], Any]) -> Any:
        """Tasks come sorted by origin, so keeping the latest is enough and memory stays flat."""
        held = self._latest.get(kind)
        if held is None or held[0] != origin:
            held = self._latest[kind] = (origin, make())
        return held[1]

    def weather(self, origin: int) -> PastWeather | None:
        data = self.inputs.weather
        if data is None:
            return None
        past, found = self.once_per_origin(
            "weather", origin, lambda: screened_weather(data, origin)
        )
        advice.on_price_like(found)
        return past

    def context_at(self, origin: int) -> OriginContext:
        prices = self.inputs.prices
        return OriginContext(
            prices.timeline.starting_at(prices.timeline.position(origin)),
            Calendar(self.settings.holidays, prices.source.has_zone),
            self.is_backtest,
            self.weather(origin) if MethodOptions.of(self.settings).wants_weather else None,
            self.inputs.future_weather,
        )

    def book(self, site: Site, origin: int) -> Book:
        def make() -> Book:
            return open_book(site.inputs.position, site.settings, self.context_at(origin))

        return self.once_per_origin(("book", site.name), origin, make)


@dataclass(frozen=True)
class Job:
    """What the tasks of a run share."""

    settings: Settings
    markets: tuple[MarketJob, ...]
    unread: tuple[Failure, ...] = ()
    """The sites and series whose files could not be read."""
    unit: str = ""
    """With sites, the unit of the total's prices, such as `EUR/MWh`."""

    @property
    def sites(self) -> list[Site]:
        """Those that were read, in the order in which they were given."""
        order = [table.name for table in self.settings.site] or [""]
        sites = (site for market in self.markets for site in market.sites)
        return sorted(sites, key=lambda site: order.index(site.name))

    def with_sites(self, change: Callable[[Site], Site]) -> "Job":
        """The same job with each site changed, for instance to ask for other periods."""
        markets = (replace(each, sites=tuple(map(change, each.sites))) for each in self.markets)
        return replace(self, markets=tuple(markets))

    @property
    def zone(self) -> str:
        """The clock on which tables and messages give times."""
        return self.sites[0].inputs.prices.timeline.zone
