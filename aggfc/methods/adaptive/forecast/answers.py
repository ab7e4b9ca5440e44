"""A fitted `adaptive` model, and the answers that it gives."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Timeline
from aggfc.core.messages import warn
from aggfc.core.spans import DAY, in_words
from aggfc.methods.adaptive.fitted import Components
from aggfc.methods.adaptive.forecast.centre import central_steps
from aggfc.methods.adaptive.forecast.paths import Batch, Simulation
from aggfc.methods.adaptive.sampler import Sampler
from aggfc.methods.base import Future, Paths, Prediction

_CELLS_PER_BATCH = 500_000
_TESTED_HISTORY_DAYS = 720
"""Backtests up to two years ahead start from two years of history."""


@dataclass(frozen=True)
class AdaptiveFit(Components):
    @property
    def covariates(self) -> tuple[str, ...]:
        """The weather series and drivers that were kept."""
        weather = self.weather.normals.names if self.weather else ()
        return (*weather, *(self.drivers.index.names if self.drivers else ()))

    def describe(self) -> dict[str, str]:
        return self.summary

    def predict(self, future: Future, rng: np.random.Generator) -> Prediction:
        simulation = self._simulation(future)
        return _prediction(simulation, list(_batches(simulation, rng)))

    def daily_paths(self, future: Future, rng: np.random.Generator) -> Paths:
        """The same day by day, for a volume that moves with the price."""
        simulation = self._simulation(future, every_day=True)
        batches = list(_batches(simulation, rng))
        return Paths(
            _prediction(simulation, batches),
            np.concatenate([batch.prices for batch in batches], axis=-1)[..., : future.draws],
            np.concatenate([batch.shocks for batch in batches], axis=-1)[..., : future.draws],
        )

    def expected_prices(self, timeline: Timeline, steps: int) -> FloatArray:
        """The shape of the prices to come, for a forward curve."""
        return central_steps(self, timeline, steps)

    def _simulation(self, future: Future, every_day: bool = False) -> Simulation:
        horizon = future.steps * future.timeline.step
        if 2 * horizon > (self.days_seen + 1) * DAY and self.days_seen < _TESTED_HISTORY_DAYS:
            warn(
                f"{in_words(horizon)} ahead is long for {in_words(self.days_seen * DAY)} of "
                "history, so the longer intervals rest on assumptions more than on data."
            )
        return Simulation(self, future, every_day)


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


def _prediction(simulation: Simulation, batches: list[Batch]) -> Prediction:
    future, parts = simulation.future, simulation.parts()
    draws = np.hstack([batch.means for batch in batches]).T
    expected = np.hstack([batch.steady_means for batch in batches]).mean(axis=1)
    if simulation.pull:
        unquoted = np.hstack([batch.unquoted_means for batch in batches])
        parts["quotes"] = np.median(draws, axis=0) - np.median(unquoted, axis=1)
    return Prediction.from_draws(draws[: future.draws], future, parts, expected)
