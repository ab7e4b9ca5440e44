"""Fit a whole job: the prices of each market, and the meters of each site."""

from dataclasses import replace

from aggfc.pipeline.batch import Task, fit_task, run_batch
from aggfc.pipeline.forecast import Fitted
from aggfc.pipeline.job import Job, MarketJob, Site
from aggfc.pipeline.model import Model, StoredSite, fit_options
from aggfc.position.book import OriginContext, Position, open_book
from aggfc.sites.facts import describe_job
from aggfc.sites.run import tasks_at_origin
from aggfc.workers.record import Failure, Record


def fit_model(job: Job) -> tuple[Model, list[Failure]]:
    """A model that lacks a site would give a wrong total, so with sites any failure is fatal."""
    found, record = run_batch(_fit_market, job, [tasks_at_origin(job)])
    if record.failures and job.settings.site:
        raise record.fatal(job.zone)
    places = {table.name: (at, *table[2:]) for at, table in enumerate(job.settings.site)}
    models: list[Model] = []
    for at, market in enumerate(job.markets):
        own = [(fitted, positions) for place, fitted, positions in found if place == at]
        origins = {fitted.origin for fitted, _ in own}
        sites = [
            StoredSite(name, _as_stored(position, origins), *places.get(name, ()))
            for name, position in own[0][1].items()
        ]
        data = market.inputs
        models.append(
            Model(
                fits=tuple(fitted for fitted, _ in own),
                options=fit_options(market.settings),
                weather_names=data.weather_names,
                inputs={} if models else describe_job(job),
                driver_units=data.driver_units,
                sites=tuple(sites),
                forwards=data.forwards,
            )
        )
    return replace(models[0], other_markets=tuple(models[1:])), record.failures


def _as_stored(position: Position, origins: set[int]) -> Position:
    """With no later readings. A meter's fit holds for one origin, so several leave it out."""
    meters = {name: getattr(position, name).before(max(origins)) for name in position.meters}
    return replace(position, **meters, fits=position.fits if len(origins) == 1 else {})


def _fit_position(site: Site, context: OriginContext) -> Position:
    """Tomorrow is forecast on trial, so that a meter which is too short fails now, not later."""
    position = site.inputs.position.fitted(context)
    if position.meters:
        meters = replace(position, profile=None, plan=None, hedges=())
        open_book(meters, replace(site.settings, horizon=("1d",), statistic="sum"), context)
    return position


def _fit_market(
    market: MarketJob, task: Task, record: Record
) -> list[tuple[int, Fitted, dict[str, Position]]]:
    """The market's number, its fit, and the positions of its sites with their meters fitted."""
    with record.about(market.subjects(task.column), task.method, task.origin):
        fitted, positions = fit_task(market, task), {}
        sites = [site for site in market.sites if site.inputs.position.has_volumes]
        for site in sites:
            with record.about(market.subjects(task.column, [site]), task.method, task.origin):
                positions[site.name] = _fit_position(site, market.context_at(task.origin))
        return [(task.market, fitted, positions)] if len(positions) == len(sites) else []
    return []
