"""Run trials, give every method the same draws, and tally coverage and loss."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from aggfc.core import messages
from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset
from aggfc.core.spans import HOUR
from aggfc.errors import UsageError
from aggfc.evaluation.scores import winkler
from aggfc.methods.base import History, MethodOptions
from aggfc.methods.paper.linear import estimate
from aggfc.methods.paper.residual_fit import ResidualFit
from aggfc.methods.registry import METHODS
from aggfc.pipeline.forecast import generator, needed_history
from aggfc.settings.options import Settings
from aggfc.simulation.noise import draw_errors
from aggfc.simulation.scenario import Scenario, make_scenario
from aggfc.workers.parallel import run_tasks

# Fixed, so that sums are formed in the same order for any number of workers.
_TRIALS_PER_TASK = 5


class Cell(NamedTuple):
    scenario: str
    errors: str
    sparsity: int


class Contender(NamedTuple):
    estimator: str
    method: str


_Plan = dict[str, tuple[Scenario, list[Contender]]]


def run_experiment(settings: Settings, weather: Dataset | None) -> pd.DataFrame:
    scenarios = [make_scenario(name, settings, weather) for name in settings.scenario]
    plan = {each.name: (each, able) for each in scenarios if (able := _contenders(each))}
    if not plan:
        raise UsageError("no method and estimator suits these scenarios. Raise --n, or add some.")
    tasks = [
        (Cell(*cell), range(first, min(first + _TRIALS_PER_TASK, settings.trials)))
        for cell in product(plan, settings.errors, settings.sparsity)
        for first in range(0, settings.trials, _TRIALS_PER_TASK)
    ]
    totals: dict[Cell, FloatArray] = defaultdict(lambda: np.zeros(1))
    for sums, (cell, _) in zip(run_tasks(run_trials, plan, tasks, settings), tasks, strict=True):
        totals[cell] = totals[cell] + sums
    rows = [row for cell, sums in totals.items() for row in _rows(cell, sums, *plan[cell.scenario])]
    return pd.DataFrame(rows)


def first_draw(settings: Settings, weather: Dataset | None) -> dict[str, pd.DataFrame]:
    """The first trial of the first cell, history and future, as tables by file name."""
    scenario = make_scenario(settings.scenario[0], settings, weather)
    cell = Cell(scenario.name, settings.errors[0], settings.sparsity[0])
    table = scenario.weather.to_frame().reset_index()
    values = scenario.signal(cell.sparsity) + _errors(scenario, cell, 0)
    return {"prices.csv": table[["timestamp"]].assign(price=values), "weather.csv": table}


def run_trials(plan: _Plan, task: tuple[Cell, range]) -> FloatArray:
    """Sums of hits, widths and losses: contenders by those three by levels by horizons."""
    cell, trials = task
    scenario, contenders = plan[cell.scenario]
    levels = np.sort(scenario.settings.level)[:, None]
    signal, sums = scenario.signal(cell.sparsity), np.zeros(1)
    for trial in trials:
        values = signal + _errors(scenario, cell, trial)
        actual = scenario.future.weights @ values[scenario.n :]
        # Advice on the length of a history is of no use in an experiment.
        with messages.collect():
            quantiles = np.array(
                list(_forecast(scenario, contenders, values[: scenario.n], (*cell, trial)))
            )
        lower, upper = quantiles[:, len(levels) - 1 :: -1], quantiles[:, len(levels) + 1 :]
        hits = (lower <= actual) & (actual <= upper)
        sums = sums + np.stack([hits, upper - lower, winkler(lower, upper, actual, levels)], axis=1)
    return sums


def _errors(scenario: Scenario, cell: Cell, trial: int) -> FloatArray:
    rng = generator(scenario.settings.seed, cell.scenario, cell.errors, trial)
    return draw_errors(cell.errors, len(scenario.matrix), scenario.settings, rng)


def _forecast(
    scenario: Scenario, contenders: list[Contender], past: FloatArray, key: tuple[str | int, ...]
) -> Iterator[FloatArray]:
    """The paper's methods regress on the true design; the others get prices and weather."""
    settings, future, fitted = scenario.settings, scenario.future, {}
    for estimator, method in contenders:
        module, rng = METHODS[method].module, generator(settings.seed, *key, method)
        if not issubclass(module.FIT, ResidualFit):
            history = History(scenario.weather.timeline, past, scenario.past_weather)
            yield (
                module.fit(history, MethodOptions.of(settings), rng).predict(future, rng).quantiles
            )
            continue
        if estimator not in fitted:
            linear = estimate(
                scenario.design, past, estimator, settings.penalty_rule, settings.power
            )
            fitted[estimator] = linear.intercept + scenario.matrix @ linear.coefficients
        errors = module.FIT.errors(past - fitted[estimator][: scenario.n], future, rng)
        yield future.weights @ fitted[estimator][scenario.n :] + errors.quantiles


def _contenders(scenario: Scenario) -> list[Contender]:
    settings, able = scenario.settings, []
    wide = scenario.n <= scenario.matrix.shape[1] + 1
    estimators = [name for name in settings.estimator if name == "lasso" or not wide]
    if len(estimators) < len(settings.estimator):
        messages.note(f"Scenario {scenario.name} has more covariates than hours: no OLS or LAD.")
    for method in settings.methods:
        if needed_history(method, scenario.future.steps * HOUR) > scenario.n * HOUR:
            messages.warn(f"{method} is left out of scenario {scenario.name}: --n is too small.")
        elif issubclass(METHODS[method].module.FIT, ResidualFit):
            able += [Contender(estimator, method) for estimator in estimators]
        else:
            able.append(Contender("lasso" if method == "adaptive" else "none", method))
    return able


def _rows(
    cell: Cell, sums: FloatArray, scenario: Scenario, contenders: list[Contender]
) -> Iterator[dict[str, object]]:
    trials, levels = scenario.settings.trials, sorted(scenario.settings.level)
    steps = np.count_nonzero(scenario.future.weights, axis=1)
    for contender, means in zip(contenders, sums / trials, strict=True):
        for (column, count), (row, level) in product(enumerate(steps), enumerate(levels)):
            covered, width, loss = means[:, row, column]
            yield {
                **cell._asdict(),
                **contender._asdict(),
                "steps": count,
                "level": int(level) if level % 1 == 0 else level,
                "trials": trials,
                "coverage": round(100 * covered, 10),
                "coverage_se": 100 * np.sqrt(covered * (1 - covered) / trials),
                "width": width,
                "winkler": loss,
            }
