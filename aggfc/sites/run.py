"""Forecast a job: each market once, then its sites in the total's money, then the total."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from aggfc.core import clock, messages
from aggfc.errors import DataError
from aggfc.pipeline.batch import SiteForecast, Task, interval_task, run_batch
from aggfc.pipeline.forecast import Forecast
from aggfc.pipeline.inputs import as_of, last_value_end
from aggfc.pipeline.job import Job, MarketJob, Site
from aggfc.pipeline.tables import to_table
from aggfc.settings.sites import TOTAL
from aggfc.sites import money
from aggfc.sites.total import stand_in, with_total
from aggfc.workers.record import Record

Forecaster = Callable[[MarketJob, Task, Record], list[SiteForecast]]


def forecast_job(
    job: Job,
    rounds: Sequence[Sequence[Task]],
    forecaster: Forecaster = interval_task,
    compare: Callable[[list[Forecast], list[Forecast]], list[Forecast]] = lambda now, earlier: now,
) -> tuple[list[Forecast], Record]:
    """The forecasts of every site and total, and what failed. A round is the tasks of one origin.

    If a site fails, its round has no total. Where the forecaster also gives earlier forecasts,
    `compare` gets both kinds, each with its total.
    """
    order, by_name = [table.name for table in job.settings.site], {s.name: s for s in job.sites}

    def finish(found: list[SiteForecast], record: Record) -> list[Forecast]:
        now = add_up([each for each in found if not each.is_earlier], record)
        return compare(
            now, add_up([each for each in found if each.is_earlier], Record.of(job.settings))
        )

    def add_up(found: list[SiteForecast], record: Record) -> list[Forecast]:
        if not order:
            return [each.forecast for each in found]
        found = [_in_total_money(each, by_name[each.site]) for each in found]
        found.sort(key=lambda each: order.index(each.site))
        forecasts = []
        for method in dict.fromkeys(each.forecast.rows["method"][0] for each in found):
            sites = [each for each in found if each.forecast.rows["method"][0] == method]
            made = [each.forecast for each in sites]
            if len(sites) == len(order):
                with record.about([TOTAL], method, int(made[0].rows["origin"][0])):
                    made = with_total(sites, job)
            forecasts += [each._replace(joint=None) for each in made]
        return forecasts

    if not order:
        return run_batch(forecaster, job, rounds, finish)
    forecasts, record = run_batch(forecaster, _with_own_budgets(job), rounds, finish)
    names = dict.fromkeys(name for each in forecasts for name in each.rows)
    for rows, *_ in forecasts:
        size = len(rows["level"])
        rows |= {n: np.broadcast_to(stand_in(n, rows), size) for n in names if n not in rows}
        if "above" in rows:
            rows["above"] = np.full(size, job.settings.above)
    return forecasts, record


def year_by_month(job: Job, table: pd.DataFrame) -> pd.DataFrame | None:
    """The interval table for the months of the first calendar year in a position's `table`.

    They are forecast apart, so that a report changes no row. Months that are over are left out.
    """
    years = table[table.period.str.fullmatch(r"\d{4}")] if "period" in table else table[:0]
    if years.empty or "volume" not in table or job.settings.by:
        return None
    year, origin = int(years.period.iloc[0]), years.origin.max()
    first = origin.month if origin.year == year else 1
    months = tuple(f"{year}-{month:02}" for month in range(first, 13))
    asked: dict[str, Any] = {"period": months, "horizon": (), "above": None}
    asked |= {"save_draws": None, "simultaneous": False}
    job = replace(job, settings=replace(job.settings, **asked))
    job = job.with_sites(lambda site: site._replace(settings=replace(site.settings, **asked)))
    with messages.collect(), suppress(DataError):
        forecasts, _ = forecast_job(job, [tasks_at_origin(job)])
        found = to_table([each.rows for each in forecasts], job.zone)
        keys = found.columns.intersection(["site", "series", "method", "period", "hours", "level"])
        # A month that was asked for keeps its figures, which differ by simulation noise.
        found, own = (each.set_index(list(keys)) for each in (found, table.drop_duplicates(keys)))
        found.update(own[["point", "lower", "upper", "expected"]])
        return found.reset_index()
    return None


def tasks_at_origin(job: Job) -> list[Task]:
    """A model's fits; or else new ones from `--as-of`, or from just after the last price.

    Each series has its own last price. Sites all start from the latest of theirs, by the local
    clock, so that they forecast the same deliveries.
    """
    if job.markets[0].stored:
        return [
            Task(each.origin, names.index(each.prices.names[0]), each.method, at)
            for at, market in enumerate(job.markets)
            for each in market.stored
            if each.prices.names[0] in (names := market.inputs.prices.names)
            and each.method in market.settings.methods
        ]
    tasks, latest = [], max(_last_wall_time(market) for market in job.markets)
    for at, market in enumerate(job.markets):
        prices = market.inputs.prices
        given = as_of(job.settings, prices)
        if given is None and len(job.markets) > 1:
            given = origin_at(market, latest)
        for column in range(len(prices.names)):
            origin = (
                given if given is not None else last_value_end(prices.column(column)) or prices.end
            )
            tasks += [Task(origin, column, method, at) for method in job.settings.methods]
    return tasks


def origin_at(market: MarketJob, wall: int) -> int:
    """The first step of a market that begins when its clock shows this time, or later."""
    timeline = market.inputs.prices.timeline
    instant = int(clock.from_wall(np.array([wall]), timeline.zone)[0])
    return timeline.instant(timeline.position(instant))


def _last_wall_time(market: MarketJob) -> int:
    prices = market.inputs.prices
    end = last_value_end(prices) or prices.end
    return int(clock.to_wall(np.array([end]), prices.timeline.zone)[0])


def _with_own_budgets(job: Job) -> Job:
    """`--above` is in the total's money, and a site is priced in its own."""
    if (above := job.settings.above) is None:
        return job

    def converted(site: Site) -> Site:
        own = above / money.statistic_factor(site, job.settings.statistic)
        return site._replace(settings=replace(site.settings, above=own))

    return job.with_sites(converted)


def _in_total_money(found: SiteForecast, site: Site) -> SiteForecast:
    rows, draws, hedging, joint = found.forecast[:4]
    statistic, name = rows["statistic"][0], {"site": site.name}
    assert joint
    forecast = found.forecast._replace(
        rows=money.converted(rows, site, statistic)
        | {"site": np.full(len(rows["level"]), site.name, object)},
        draws=None if draws is None else draws * money.statistic_factor(site, statistic),
        hedging=[money.converted(row, site, statistic) | name for row in hedging],
        joint=joint._replace(costs=joint.costs * site.money, volumes=joint.volumes * site.energy),
    )
    return found._replace(forecast=forecast)
