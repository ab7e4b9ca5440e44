"""What a job has read, in words, site by site."""

from dataclasses import replace

from aggfc.core.spans import listed
from aggfc.errors import DataError
from aggfc.forwards.describe import describe_quotes
from aggfc.pipeline import inspection
from aggfc.pipeline.inputs import Frames, Inputs
from aggfc.pipeline.job import Job
from aggfc.pipeline.result import Result, describe_dataset
from aggfc.position.files import describe_lists
from aggfc.settings.options import Settings
from aggfc.sites.gather import requests
from aggfc.workers.record import Record, describe_failures

Facts = dict[str, dict[str, str]]
"""For each kind of input, text by topic."""


def inspect(settings: Settings, frames: Frames) -> Result:
    """The facts of each site's inputs. The table is that of the first site that can be read."""
    asked, record, found = requests(settings, frames), Record.of(settings), {}
    for name, own, own_frames in asked:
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


def describe_job(job: Job) -> Facts:
    by_site: dict[str, Facts] = {}
    for market in job.markets:
        shared = _describe_market(market.inputs)
        by_site |= {site.name: shared | _describe_position(site.inputs) for site in market.sites}
    return _merged({site.name: by_site[site.name] for site in job.sites})


def _describe_market(data: Inputs) -> Facts:
    kinds = {"Prices": data.prices, "Weather": data.weather}
    kinds |= {"Drivers": data.drivers, "Scenario": data.scenario}
    if data.future_weather is not data.weather:
        kinds["Future weather"] = data.future_weather
    facts = {kind: describe_dataset(dataset) for kind, dataset in kinds.items() if dataset}
    return facts | ({"Quotes": describe_quotes(data.forwards)} if data.forwards else {})


def _describe_position(data: Inputs) -> Facts:
    position = data.position
    kinds = {"Profile": position.profile, "Load": position.load, "Generation": position.generation}
    facts = {kind: describe_dataset(dataset) for kind, dataset in kinds.items() if dataset}
    return facts | describe_lists(position)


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
