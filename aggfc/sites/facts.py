"""What a job has read, in words, site by site."""

from dataclasses import replace

from aggfc.core.dataset import Timeline
from aggfc.core.messages import collect
from aggfc.core.spans import DAY, listed
from aggfc.errors import DataError
from aggfc.forwards.describe import describe_quotes
from aggfc.forwards.latest import dated_at
from aggfc.pipeline import inspection
from aggfc.pipeline.inputs import Frames, Inputs, as_of
from aggfc.pipeline.job import Job, Site
from aggfc.pipeline.result import Result, describe_dataset
from aggfc.position.book import Position
from aggfc.position.hedge_table import describe_hedges, hedges_table
from aggfc.position.hedges import outside
from aggfc.settings.options import Settings
from aggfc.sites.gather import requests
from aggfc.windows.build import nearest_edges, stretches
from aggfc.windows.hours import Calendar
from aggfc.workers.record import Record, describe_failures

Facts = dict[str, dict[str, str]]
"""For each kind of input, text by topic."""


def inspect(settings: Settings, frames: Frames) -> Result:
    """The facts of each site's inputs. The table is that of the first site that can be read."""
    asked, record, found = requests(settings, frames), Record.of(settings), {}
    for name, own, own_frames, _ in asked:
        with record.about([name]):
            found[name] = inspection.inspect(own, own_frames)
    record.relay(len(asked))
    if not found:
        raise record.fatal()
    first = next(iter(found.values()))
    lost = describe_failures(record.failures, "UTC")
    return replace(
        first,
        settings=settings,
        inputs=_merged({name: result.inputs for name, result in found.items()}),
        error=DataError("\n".join(lost)) if lost else first.error,
    )


def describe_job(job: Job, *, is_forecast: bool = False) -> Facts:
    """For a forecast, the quotes and hedges are those that count at its origin."""
    by_site: dict[str, Facts] = {}
    for market in job.markets:
        prices = market.inputs.prices
        with collect():
            origin = as_of(market.sites[0].settings, prices) or prices.end
        timeline = prices.timeline.starting_at(prices.timeline.position(origin))
        shared = _describe_market(market.inputs, timeline if is_forecast else None)
        for site in market.sites:
            by_site[site.name] = shared | _describe_position(site.inputs.position)
            if site.inputs.position.hedges:
                by_site[site.name]["Hedges"] = _describe_hedges(site, timeline, is_forecast)
    return _merged({site.name: by_site[site.name] for site in job.sites})


def _describe_market(data: Inputs, from_origin: Timeline | None) -> Facts:
    kinds = {"Prices": data.prices, "Weather": data.weather}
    kinds |= {"Drivers": data.drivers, "Scenario": data.scenario}
    if data.future_weather is not data.weather:
        kinds["Future weather"] = data.future_weather
    facts = {kind: describe_dataset(dataset) for kind, dataset in kinds.items() if dataset}
    if not (forwards := data.forwards):
        return facts
    if from_origin:
        with collect():
            known = dated_at(forwards, int(from_origin.wall(0, 1)[0]) // DAY)
        forwards = replace(forwards, dated=known)
    return facts | {"Quotes": describe_quotes(forwards)}


def _describe_position(position: Position) -> Facts:
    kinds = {"Profile": position.profile, "Load": position.load, "Generation": position.generation}
    facts = {kind: describe_dataset(dataset) for kind, dataset in kinds.items() if dataset}
    if position.plan:
        spread = "evenly" if position.load is None else "over the shape of the load"
        facts["Profile"] = position.plan.describe() | {"Spread": spread}
    return facts


def _describe_hedges(site: Site, timeline: Timeline, is_forecast: bool) -> dict[str, str]:
    position, prices = site.inputs.position, site.inputs.prices
    facts = {"Files": listed(hedge.block.place.rpartition(", ")[0] for hedge in position.hedges)}
    if not is_forecast:
        return facts | {"Periods": listed((hedge.block.name for hedge in position.hedges), 12)}
    calendar = Calendar(site.settings.holidays, prices.source.has_zone)
    asked = stretches(site.settings, timeline, position.profile)
    spans = nearest_edges(timeline, [(stretch.start, stretch.end) for stretch in asked])
    held = position.held_at(timeline)
    idle = set(map(id, outside(held, spans, timeline, calendar)))
    table = hedges_table(
        tuple(h for h in held if id(h) not in idle),
        timeline.start,
        timeline.zone,
        calendar,
        prices.units[0],
    )
    facts["Counted"] = f"{len(table):,} of {len(position.hedges):,}"
    if len(table) < len(position.hedges):
        facts["Counted"] += "; the others were traded later, or deliver at other times"
    return facts | describe_hedges(table)


def _merged(by_site: dict[str, Facts]) -> Facts:
    """An input that several sites share is told once, under all their names."""
    groups: dict[tuple[str, str], tuple[list[str], dict[str, str]]] = {}
    for name, facts in by_site.items():
        for kind, topics in facts.items():
            groups.setdefault((kind, str(topics)), ([], topics))[0].append(name)
    return {
        f"{kind} of {listed(names)}" if names[0] else kind: topics
        for (kind, _), (names, topics) in groups.items()
    }
