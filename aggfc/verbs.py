"""The five verbs: settings and data in, a `Result` out. Nothing here prints or writes."""

from dataclasses import replace

import numpy as np

from aggfc.changes.earlier import since_task, with_previous
from aggfc.core.dataset import Dataset
from aggfc.core.messages import warn
from aggfc.errors import AggfcError, DataError
from aggfc.pipeline import advice, inputs
from aggfc.pipeline.inputs import Frames
from aggfc.pipeline.job import Job
from aggfc.pipeline.result import Result, describe_dataset
from aggfc.pipeline.tables import draws_table, hedging_table, instants, to_table
from aggfc.settings.options import Settings
from aggfc.settings.sites import TOTAL
from aggfc.sites.facts import describe_job, inspect
from aggfc.sites.fitting import fit_model
from aggfc.sites.gather import load_job
from aggfc.sites.money import statistic_factor
from aggfc.sites.run import forecast_job, tasks_at_origin, year_by_month
from aggfc.workers.record import Failure, describe_failures

__all__ = ["backtest", "fit", "inspect", "interval", "simulate"]


def fit(settings: Settings, frames: Frames) -> Result:
    job = load_job(settings, frames)
    model, failures = fit_model(job)
    origin = max(each.origin for each in model.fits)
    return replace(_result("fit", job, failures), origin=origin, model=model)


def interval(settings: Settings, frames: Frames) -> Result:
    job = load_job(settings, frames)
    tasks = tasks_at_origin(job)
    comparing = (since_task, with_previous) if settings.since else ()
    forecasts, record = forecast_job(job, [tasks], *comparing)
    table = to_table([each.rows for each in forecasts], job.zone)
    caveat = advice.on_methods(table)
    for site in (market.sites[0] for market in job.markets):
        if len(rows := table[table.site == site.name] if site.name else table):
            advice.on_intervals(rows, site.inputs, site.settings)
    result = _result("interval", job, record.failures)
    return replace(
        result,
        table=table,
        inputs=result.inputs | (frames["model"].inputs if "model" in frames else {}),
        origin=int(instants(table.origin).max()),
        caveat=caveat,
        draws=draws_table(forecasts, len(settings.level)) if settings.save_draws else None,
        hedging=hedging_table(forecasts),
        months=year_by_month(job, table) if settings.report else None,
    )


def backtest(settings: Settings, frames: Frames) -> Result:
    from aggfc.evaluation.backtest import run_backtest
    from aggfc.evaluation.earlier import score_earlier
    from aggfc.evaluation.summary import named_by_site, summarise
    from aggfc.evaluation.verdict import broken_thresholds, verdict

    job = load_job(settings, frames, is_backtest=True)
    table, failures = (score_earlier(job), job.unread) if settings.forecasts else run_backtest(job)
    summary = summarise(table, failures)
    scores = named_by_site(summary)
    scored = set(zip(scores.series, scores.method, strict=True))
    for line in describe_failures([each for each in failures if each[:2] in scored], job.zone):
        warn(line)
    result = _result("backtest", job, [each for each in failures if each[:2] not in scored])
    problems = broken_thresholds(scores, settings) + ([str(result.error)] if result.error else [])
    return replace(
        result,
        table=table,
        origin=int(instants(table.origin).max()),
        summary=summary,
        verdict=verdict(named_by_site(table), scores),
        error=DataError("\n".join(problems)) if problems else None,
    )


def simulate(settings: Settings, frames: Frames) -> Result:
    from aggfc.simulation.experiment import first_draw, run_experiment

    weather = inputs.load_weather("weather", settings, frames)
    facts = {"Weather": describe_dataset(weather)} if weather else {}
    files = first_draw(settings, weather) if settings.save_data else {}
    table = run_experiment(settings, weather)
    return Result("simulate", settings, table, inputs=facts, data_files=files)


def _result(command: str, job: Job, failures: list[Failure]) -> Result:
    """What was read and what was lost, with no table yet."""
    prices, error = job.sites[0].inputs.prices, _lost(job, failures)
    facts, sites = describe_job(job, is_forecast=command == "interval"), _prices_by_site(job)
    return Result(command, job.settings, prices=prices, inputs=facts, error=error, sites=sites)


def _prices_by_site(job: Job) -> dict[str, Dataset]:
    """In the total's money. The total has no prices of its own, only their unit."""
    if not job.settings.site:
        return {}
    found = {}
    for site in job.sites:
        prices, factor = site.inputs.prices, statistic_factor(site, "mean")
        values = prices.values if factor == 1 else factor * prices.values
        found[site.name] = replace(prices, values=values, units=(job.unit,))
    none = np.full((1, 1), np.nan)
    return found | {TOTAL: replace(found[job.sites[0].name], values=none, names=(TOTAL,))}


def _lost(job: Job, failures: list[Failure]) -> AggfcError | None:
    lines = describe_failures(failures, job.zone)
    if job.settings.site and any(failure.subject != TOTAL for failure in failures):
        lines.append("There is no total, because it needs every site.")
    return DataError("\n".join(lines)) if lines else None
