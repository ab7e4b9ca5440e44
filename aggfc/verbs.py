"""The five verbs: settings and data in, a `Result` out. Nothing here prints or writes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from aggfc.core import clock
from aggfc.core.dataset import Dataset
from aggfc.core.messages import warn
from aggfc.core.spans import listed
from aggfc.errors import AggfcError, DataError
from aggfc.forwards.describe import describe_quotes
from aggfc.pipeline import advice, batch, inputs, quotes, staleness
from aggfc.pipeline.batch import Failure, Job, Task
from aggfc.pipeline.checks import check_methods
from aggfc.pipeline.forecast import Fitted
from aggfc.pipeline.inputs import Frames, Inputs
from aggfc.pipeline.inspection import inspect
from aggfc.pipeline.model import Model, fit_options, joined_prices
from aggfc.pipeline.result import Result, describe_dataset
from aggfc.pipeline.tables import draws_table, hedging_table, instants, to_table
from aggfc.position.files import describe_lists
from aggfc.settings.options import Settings

__all__ = ["backtest", "fit", "inspect", "interval", "simulate"]


def fit(settings: Settings, frames: Frames) -> Result:
    job, tasks = _new_fits(settings, frames)
    fits, failures = batch.run_batch(batch.fit_task, job, tasks)
    prices, facts = job.inputs.prices, _describe(job.inputs)
    model = Model(
        tuple(fits), fit_options(settings), job.inputs.weather_names, facts, job.inputs.driver_units
    )
    origin, error = max(each.origin for each in fits), _lost(failures, prices)
    return Result(
        "fit", settings, prices=prices, inputs=facts, origin=origin, model=model, error=error
    )


def interval(settings: Settings, frames: Frames) -> Result:
    job, tasks = (
        _stored_fits(settings, frames) if "model" in frames else _new_fits(settings, frames)
    )
    data = job.inputs
    _check_future_weather(data.future_weather, data.weather_names, tasks[0].origin)
    forecasts, failures = batch.run_batch(batch.interval_task, job, tasks)
    table = to_table([each.rows for each in forecasts], data.prices.timeline.zone)
    caveat = advice.on_methods(table)
    advice.on_intervals(table, data, settings)
    return Result(
        "interval",
        settings,
        table,
        prices=data.prices,
        inputs=_describe(data) | (frames["model"].inputs if "model" in frames else {}),
        origin=int(instants(table.origin).max()),
        caveat=caveat,
        draws=draws_table(forecasts, len(settings.level)) if settings.save_draws else None,
        error=_lost(failures, data.prices),
        hedging=hedging_table(forecasts),
    )


def backtest(settings: Settings, frames: Frames) -> Result:
    from aggfc.evaluation.backtest import run_backtest
    from aggfc.evaluation.earlier import score_earlier
    from aggfc.evaluation.summary import summarise
    from aggfc.evaluation.verdict import broken_thresholds, verdict

    bare = replace(settings, weather=(), drivers=(), forwards=())
    data = _job(bare if settings.forecasts else settings, frames).inputs
    if data.forwards:
        data = replace(data, forwards=quotes.for_backtest(data.forwards))
    if settings.forecasts:
        table, failures = score_earlier(settings, data), batch.unreadable(data.prices)
    else:
        table, failures = run_backtest(data, settings)
    summary = summarise(table, failures)
    scored = set(zip(summary.series, summary.method, strict=True))
    partial = [failure for failure in failures if failure[:2] in scored]
    for line in batch.describe_failures(partial, data.prices.timeline.zone):
        warn(line)
    problems = broken_thresholds(summary, settings)
    if lost := _lost([failure for failure in failures if failure[:2] not in scored], data.prices):
        problems.append(str(lost))
    result = Result("backtest", settings, table, data.prices, _describe(data))
    return replace(
        result,
        origin=int(instants(table.origin).max()),
        summary=summary,
        verdict=verdict(table, summary),
        error=DataError("\n".join(problems)) if problems else None,
    )


def simulate(settings: Settings, frames: Frames) -> Result:
    from aggfc.simulation.experiment import first_draw, run_experiment

    weather = inputs.load_weather("weather", settings, frames)
    facts = {"Weather": describe_dataset(weather)} if weather else {}
    files = first_draw(settings, weather) if settings.save_data else {}
    table = run_experiment(settings, weather)
    return Result("simulate", settings, table, inputs=facts, data_files=files)


def _job(settings: Settings, frames: Frames) -> Job:
    prices = inputs.load_prices(settings, frames)
    inputs.check_age(prices, settings)
    data = inputs.with_drivers(inputs.load_inputs(settings, frames, prices), settings, frames)
    advice.on_settings(settings, data)
    cut = inputs.as_of(settings, prices) if settings.forwards else None
    return Job(_with_quotes(data, settings, frames, settings.methods, cut), settings)


def _with_quotes(
    data: Inputs, settings: Settings, frames: Frames, methods: Iterable[str], cut: int | None
) -> Inputs:
    forwards = inputs.load_forwards(settings, frames, data.prices, cut)
    if forwards:
        quotes.warn_of_misfits(methods, data.prices)
    return replace(data, forwards=forwards)


def _new_fits(settings: Settings, frames: Frames) -> tuple[Job, Sequence[Task | Fitted]]:
    job = _job(settings, frames)
    return job, batch.tasks_at_origin(job)


def _stored_fits(settings: Settings, frames: Frames) -> tuple[Job, Sequence[Task | Fitted]]:
    model: Model = frames["model"]
    fits = model.selected(settings)
    check_methods(settings, {each.method for each in fits})
    prices = joined_prices(fits)
    inputs.check_age(prices, settings)
    staleness.check_origin(model, prices, settings, frames)
    settings = replace(settings, holidays=model.options.get("holidays"))
    zone, as_of = model.options.get("tz"), model.options.get("as_of")
    reading = replace(settings, weather=(), tz=zone, as_of=as_of)
    data = inputs.load_inputs(reading, frames, prices, model.weather_names)
    data = inputs.with_drivers(data, settings, frames, model.driver_units)
    cut = prices.end if "as_of" in model.options else None
    data = _with_quotes(data, settings, frames, (each.method for each in fits), cut)
    advice.on_hours(settings, data)
    return Job(data, settings, stored=model.fits), fits


def _describe(data: Inputs) -> dict[str, dict[str, str]]:
    kinds = {"Prices": data.prices, "Weather": data.weather}
    kinds |= {"Profile": data.position.profile, "Load": data.position.load}
    kinds["Generation"] = data.position.generation
    kinds |= {"Drivers": data.drivers, "Scenario": data.scenario}
    if data.future_weather is not data.weather:
        kinds["Future weather"] = data.future_weather
    facts = {kind: describe_dataset(dataset) for kind, dataset in kinds.items() if dataset}
    facts |= describe_lists(data.position)
    return facts | ({"Quotes": describe_quotes(data.forwards)} if data.forwards else {})


def _check_future_weather(future: Dataset | None, names: tuple[str, ...], origin: int) -> None:
    if future is None:
        return
    unknown = [name for name in future.names if name not in names]
    if len(unknown) == len(future.names):
        raise DataError(
            f"--future-weather has {listed(unknown)}, but the past weather has "
            f"{listed(names) or 'no columns'}. Give --weather with the same column names."
        )
    if future.end <= origin:
        raise DataError(
            f"--future-weather ends at {clock.show(future.end, future.timeline.zone)}, before the "
            "forecast starts. Fetch a newer one, or leave it out."
        )
    if unknown:
        warn(f"future weather that the past weather lacks is ignored: {listed(unknown)}.")


def _lost(failures: list[Failure], prices: Dataset) -> AggfcError | None:
    if not failures:
        return None
    lines = batch.describe_failures(failures, prices.timeline.zone)
    return DataError("\n".join(lines))
