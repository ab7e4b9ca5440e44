"""A fitted `adaptive` model, and the answers that it gives."""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.dataset import Timeline
from aggfc.core.messages import warn
from aggfc.core.spans import DAY, in_words
from aggfc.methods.adaptive.fitted import FittedEffects
from aggfc.methods.adaptive.forecast.centre import central_steps
from aggfc.methods.adaptive.forecast.paths import Batch, BlockWeights, Simulation
from aggfc.methods.adaptive.sampler import Sampler
from aggfc.methods.base import Future, Paths, Prediction

_CELLS_PER_BATCH = 500_000
_TESTED_HISTORY_DAYS = 720
"""Backtests up to two years ahead start from two years of history."""


@dataclass(frozen=True)
class AdaptiveFit(FittedEffects):
    """The fitted effects, with the ways to ask them for a forecast."""

    @property
    def covariates(self) -> tuple[str, ...]:
        """The weather series and drivers that were kept."""
        weather = self.weather.normals.names if self.weather else ()
        return (*weather, *(self.drivers.index.names if self.drivers else ()))

    def describe(self) -> dict[str, str]:
        return self.summary

    def predict(self, future: Future, rng: np.random.Generator) -> Prediction:
        simulation = self._simulation(future)
        return _prediction(simulation, simulation.weights, _batches(simulation, rng), *rng.spawn(1))

    def paths(self, future: Future, cuts: IntArray, rng: np.random.Generator) -> Paths:
        """The paths themselves, in blocks that begin on the days `cuts` among others."""
        simulation = self._simulation(future, cuts)
        batches, (for_errors,) = list(_batches(simulation, rng)), rng.spawn(1)

        def predict(weights: FloatArray) -> Prediction:
            # Each call replays the same errors of the pattern, so that all answers are joint.
            return _prediction(simulation, simulation.weigh(weights), batches, deepcopy(for_errors))

        prices = np.hstack([batch.prices.usual + batch.prices.spikes for batch in batches])
        return Paths(simulation.blocks.edges, simulation.unit * prices[:, : future.draws], predict)

    def expected_prices(self, timeline: Timeline, steps: int) -> FloatArray:
        """The shape of the prices to come, for a forward curve."""
        return central_steps(self, timeline, steps)

    def _simulation(self, future: Future, cuts: Iterable[int] = ()) -> Simulation:
        horizon = future.steps * future.timeline.step
        if 2 * horizon > (self.days_seen + 1) * DAY and self.days_seen < _TESTED_HISTORY_DAYS:
            warn(
                f"{in_words(horizon)} ahead is long for {in_words(self.days_seen * DAY)} of "
                "history, so the longer intervals rest on assumptions more than on data."
            )
        return Simulation(self, future, cuts)


def _batches(simulation: Simulation, rng: np.random.Generator) -> Iterator[Batch]:
    """A share of the paths at a time, which bounds the memory."""
    draws = simulation.future.draws
    count = -(-len(simulation.blocks) * draws // _CELLS_PER_BATCH)
    if (cells := len(simulation.blocks) * draws // count) > _CELLS_PER_BATCH // 5:
        # Having freed a block this large, glibc keeps its heap from one batch to the next. Else a
        # seventh of a backtest goes into asking the system for the same pages again.
        np.empty(8 * cells)
    for pairs in np.array_split(np.arange(-(-draws // 2)), count):
        yield simulation.run(Sampler(rng, len(pairs)))


def _prediction(
    simulation: Simulation,
    weights: BlockWeights,
    batches: Iterable[Batch],
    rng: np.random.Generator,
) -> Prediction:
    future, parts = simulation.future, simulation.parts(weights)
    means = [simulation.means(weights, batch, rng) for batch in batches]
    drawn, steady, unquoted = np.concatenate(means, axis=-1)
    if simulation.quotes:
        parts["quotes"] = np.median(drawn, axis=1) - np.median(unquoted, axis=1)
    return Prediction.from_draws(drawn.T[: future.draws], future, parts, steady.mean(axis=1))
