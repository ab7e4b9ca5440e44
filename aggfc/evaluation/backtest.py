"""The forecast of `interval`, repeated from past origins and set against what followed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from aggfc.core import clock, limits
from aggfc.core.messages import note, warn
from aggfc.core.spans import DAY, WEEK, YEAR, counted, in_words, parse_span
from aggfc.errors import DataError, UsageError
from aggfc.evaluation.scores import realised, scored
from aggfc.pipeline.batch import Failure, Job, Task, interval_task, run_batch
from aggfc.pipeline.forecast import Columns, needed_history
from aggfc.pipeline.inputs import Inputs
from aggfc.pipeline.tables import to_table
from aggfc.position.hedges import outside, warn_of_idle
from aggfc.position.load.meter import LEAST_HISTORY
from aggfc.settings.options import Settings, flag
from aggfc.windows.build import stretches
from aggfc.windows.hours import Calendar


def backtest_task(job: Job, task: Task) -> tuple[Columns | None, int]:
    """The scored rows, and how many windows could not be scored."""
    series, position = job.inputs.prices.column(task.column), job.inputs.position
    found = realised(series, job.book(task.origin), position, job.settings.statistic)
    unscored = int(np.isnan(found["actual"]).sum())
    if unscored == len(found["actual"]):
        return None, unscored
    found = {name: np.repeat(values, len(job.settings.level)) for name, values in found.items()}
    return scored(interval_task(job, task).rows | found, found["actual"]), unscored


def run_backtest(inputs: Inputs, settings: Settings) -> tuple[pd.DataFrame, list[Failure]]:
    tasks = [
        Task(origin, column, method)
        for origin in origins(inputs, settings)
        for column in range(len(inputs.prices.names))
        for method in settings.methods
    ]
    inputs = replace(inputs, position=replace(inputs.position, live=False))
    job = Job(inputs, settings, is_backtest=True)
    results, failures = run_batch(backtest_task, job, tasks)
    parts = [rows for rows, _ in results if rows]
    if not parts:
        if failures:
            raise failures[-1].error
        raise DataError(
            "no window can be scored: each runs past the prices or the volumes, or is mostly "
            "gaps. Shorten --horizon, or choose an earlier --start."
        )
    if unscored := sum(count for _, count in results) // len(settings.methods):
        note(
            f"Not scored, being past the last price or mostly gaps: {counted(unscored, 'window')}."
        )
    _name_idle_hedges(parts, inputs, settings)
    if settings.realised_weather:
        for rows in parts:
            rows["future_weather"] = np.full(len(rows["level"]), "realised", object)
        warn("these forecasts saw the weather that followed, so they flatter a live run.")
    return to_table(parts, inputs.prices.timeline.zone), failures


def _name_idle_hedges(parts: list[Columns], inputs: Inputs, settings: Settings) -> None:
    timeline = inputs.prices.timeline
    ends = np.concatenate([np.column_stack([rows["start"], rows["end"]]) for rows in parts])
    spans = timeline.containing(ends.ravel()).reshape(-1, 2)
    calendar = Calendar(settings.holidays, inputs.prices.source.has_zone)
    warn_of_idle(outside(inputs.position.hedges, spans, timeline, calendar))


def origins(inputs: Inputs, settings: Settings) -> list[int]:
    prices, every = inputs.prices, parse_span(settings.every)
    timeline, zone = prices.timeline, prices.timeline.zone
    if every.seconds < timeline.step:
        raise UsageError(f"--every {every} is less than a step of {in_words(timeline.step)}.")
    given = {
        name: clock.instant_of(clock.parse_time(text, flag(name)), zone)
        for name in ("start", "end")
        if (text := getattr(settings, name)) is not None
    }
    first = given["start"] if "start" in given else _first_origin(inputs, settings)
    last = min(given.get("end", prices.end), prices.end - 1)
    if last < first:
        raise DataError(
            f"there is no origin from {clock.show(first, zone)} to {clock.show(last, zone)}; the "
            f"prices end at {clock.show(prices.end, zone)}. Check --start and --end."
        )
    count = (last - first + DAY) // every.seconds + 1
    if count > limits.ORIGINS:
        raise UsageError(f"that is over the limit of {limits.ORIGINS:,} origins. Widen --every.")
    times = (clock.shift(first, every, zone, times) for times in range(count))
    return sorted({timeline.instant(timeline.position(time)) for time in times if time <= last})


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
            "origin, and some to score. Supply more."
        )
    raise DataError(
        f"this backtest needs {in_words(needed)} of prices before its first origin, and some to "
        f"score; there are {in_words(prices.end - start)}. Supply more, or shorten --horizon."
    )
