"""The forecast of `interval`, repeated from past origins and set against what followed."""

from datetime import datetime

import numpy as np
import pandas as pd

from aggfc.core import clock, limits
from aggfc.core.dataset import Dataset
from aggfc.core.messages import note, warn
from aggfc.core.spans import DAY, WEEK, YEAR, Span, counted, in_words, parse_span
from aggfc.errors import DataError, UsageError
from aggfc.evaluation.scores import realised, scored
from aggfc.pipeline.batch import SiteForecast, Task, forecast_books, open_books
from aggfc.pipeline.forecast import Columns, needed_history
from aggfc.pipeline.inputs import Inputs
from aggfc.pipeline.job import Job, MarketJob
from aggfc.pipeline.tables import to_table
from aggfc.position.hedges import outside, warn_of_idle
from aggfc.position.load.meter import LEAST_HISTORY
from aggfc.settings.options import Settings
from aggfc.sites.run import forecast_job
from aggfc.windows.build import stretches
from aggfc.windows.hours import Calendar
from aggfc.workers.record import Failure, Record


def backtest_task(market: MarketJob, task: Task, record: Record) -> list[SiteForecast]:
    """The forecasts with their outcomes, which are NaN where a window cannot be scored."""
    series, settings = market.inputs.prices.column(task.column), market.settings
    books = open_books(market, task, record)
    found = {
        site.name: realised(series, book, site.inputs.position, settings.statistic)
        for site, book in books
    }
    if all(np.isnan(each["actual"]).all() for each in found.values()):
        record.unscored += sum(len(each["actual"]) for each in found.values())
        return []
    forecasts = forecast_books(market, task, books, record)
    for each in forecasts:
        outcomes = found[each.site]
        record.unscored += int(np.isnan(outcomes["actual"]).sum())
        each.forecast.rows.update(
            {n: np.repeat(v, len(settings.level)) for n, v in outcomes.items()}
        )
    return forecasts


def run_backtest(job: Job) -> tuple[pd.DataFrame, list[Failure]]:
    settings = job.settings
    rounds = [
        [
            Task(origin, column, method, at)
            for at, origin in enumerate(by_market)
            for column in range(len(job.markets[at].inputs.prices.names))
            for method in settings.methods
        ]
        for by_market in origins(job)
    ]
    forecasts, record = forecast_job(job, rounds, backtest_task)
    parts = [scored(each.rows, each.rows["actual"]) for each in forecasts]
    if not (parts := [rows for rows in parts if len(rows["actual"])]):
        if record.failures:
            raise record.fatal(job.zone)
        raise DataError(
            "no window can be scored: each runs past the prices or the volumes, or is mostly "
            "gaps. Shorten --horizon, or choose an earlier --start."
        )
    if unscored := record.unscored // len(settings.methods):
        note(
            f"{counted(unscored, 'window')} cannot be scored, as the prices are not yet known or "
            "mostly missing."
        )
    for site in job.sites:
        _name_idle_hedges(parts, site.inputs, site.settings.holidays)
    if settings.realised_weather:
        for rows in parts:
            rows["future_weather"] = np.full(len(rows["level"]), "realised", object)
        warn("these forecasts knew the coming weather, so real forecasts will score worse.")
    return to_table(parts, job.zone), record.failures


def _name_idle_hedges(parts: list[Columns], inputs: Inputs, holidays: str | None) -> None:
    timeline = inputs.prices.timeline
    ends = np.concatenate([np.column_stack([rows["start"], rows["end"]]) for rows in parts])
    spans = timeline.containing(ends.ravel()).reshape(-1, 2)
    calendar = Calendar(holidays, inputs.prices.source.has_zone)
    warn_of_idle(outside(inputs.position.hedges, spans, timeline, calendar))


def origins(job: Job) -> list[tuple[int, ...]]:
    """For each origin, its instant in each market. There it is the same time on the local clock."""
    every = parse_span(job.settings.every)
    start, end = (
        None if text is None else clock.parse_time(text, flag)
        for flag, text in (("--start", job.settings.start), ("--end", job.settings.end))
    )
    start = start or max(
        clock.wall_datetime(
            _first_origin(site.inputs, site.settings), site.inputs.prices.timeline.zone
        )
        for site in job.sites
    )
    by_market = [_origins_in(market.inputs.prices, start, end, every) for market in job.markets]
    # The market that ends first sets the last origin.
    return list(dict.fromkeys(zip(*by_market, strict=False)))


def _origins_in(prices: Dataset, start: datetime, end: datetime | None, every: Span) -> list[int]:
    timeline, zone = prices.timeline, prices.timeline.zone
    if every.seconds < timeline.step:
        raise UsageError(f"--every {every} is less than a step of {in_words(timeline.step)}.")
    first = clock.instant_of(start, zone)
    last = min(clock.instant_of(end, zone) if end else prices.end, prices.end - 1)
    if last < first:
        raise DataError(
            f"there is no origin from {clock.show(first, zone)} to {clock.show(last, zone)}; the "
            f"prices end at {clock.show(prices.end, zone)}. Check --start and --end."
        )
    count = (last - first + DAY) // every.seconds + 1
    if count > limits.ORIGINS:
        raise UsageError(f"that is over the limit of {limits.ORIGINS:,} origins. Raise --every.")
    times = (clock.shift(first, every, zone, times) for times in range(count))
    return [timeline.instant(timeline.position(time)) for time in times if time <= last]


def _first_origin(inputs: Inputs, settings: Settings) -> int:
    """The first Monday with the history that the methods need, and if possible that they want."""
    prices, zone = inputs.prices, inputs.prices.timeline.zone
    start = prices.timeline.start
    asked = stretches(settings, prices.timeline, inputs.position.profile)
    # A relative period may end up to its own length later, depending on the origin.
    reach = max(s.end - start + (s.end - s.start if "+" in s.label else 0) for s in asked)
    needed = max(needed_history(method, reach) for method in settings.methods)
    wanted = max(needed, parse_span(settings.history).seconds if settings.history else 2 * reach)
    load = max(inputs.position.meters.values(), key=lambda m: m.timeline.start, default=None)
    for history, of_load in ((wanted, YEAR), (needed, LEAST_HISTORY)):
        first = max(start + int(history), load.timeline.start + of_load if load else start)
        wall = clock.to_wall(np.array([first]), zone)
        monday = int(clock.from_wall(wall + -clock.second_of_week(wall) % WEEK, zone)[0])
        ideal = history > needed or (load and of_load == YEAR)
        if monday + (reach if ideal else 0) < min(prices.end, (load or prices).end):
            return monday
    if load and load.timeline.start + LEAST_HISTORY > start + needed:
        raise DataError(
            f"this backtest needs {in_words(LEAST_HISTORY)} of meter readings before its first "
            "origin, and more readings after it. Give a longer meter file."
        )
    raise DataError(
        f"this backtest needs {in_words(needed)} of prices before its first origin, and more "
        f"after it, but there are only {in_words(prices.end - start)}. Give more prices, or "
        "shorten --horizon."
    )
