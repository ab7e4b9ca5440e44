"""What a method is given, and what it answers.

A method is a module with `fit(history, options, rng) -> Fit`. The fit is a frozen dataclass of
numbers, strings, arrays, tuples and other such dataclasses, so that a model file can hold it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.spans import parse_span
from aggfc.covariates.past import PastWeather
from aggfc.forwards.quotes import Quotes
from aggfc.settings.options import FitSettings


@dataclass(frozen=True)
class MethodOptions:
    """The few settings that shape a fit. They mean what the options of the same names do."""

    covariates: str
    holidays: str | None
    estimator: str
    power: float
    penalty_rule: str
    folds: int
    decay: float
    nar_decay: float
    decay_per: int
    """In seconds."""

    @classmethod
    def of(cls, settings: FitSettings) -> "MethodOptions":
        """Pick these few out of all the settings."""
        values = {each.name: getattr(settings, each.name) for each in fields(cls)}
        values["estimator"] = settings.estimator[0]
        values["decay_per"] = parse_span(settings.decay_per).seconds
        return cls(**values)

    @property
    def wants_weather(self) -> bool:
        return self.covariates in ("summed", "all")


@dataclass(frozen=True)
class History:
    """All that is known at an origin, and nothing else."""

    timeline: Timeline
    values: FloatArray
    """From step 0 up to the origin. The first is a number; gaps, also at the end, are NaN."""
    weather: PastWeather | None = None
    """At the prices' step or a longer one. It may start long before them."""
    unit: str = ""
    floor: float = -np.inf
    """No single value lies below it: `--floor`, or else 0 for a series that was never negative."""
    cap: float = np.inf
    drivers: Dataset | None = None
    """Daily means on the prices' local days, up to the last day that ended by the origin.

    They may start before or after the prices and stop early. Days without trading are NaN.
    """

    @property
    def origin(self) -> int:
        return self.timeline.instant(len(self.values))


@dataclass(frozen=True)
class Future:
    """The question put to a fit."""

    timeline: Timeline
    """Step 0 begins at the origin."""
    weights: FloatArray
    """A row per window and a column per step. Each row sums to 1."""
    probabilities: FloatArray
    """Ascending and symmetric about 0.5, which is among them."""
    draws: int
    weather: Dataset | None = None
    """Values known in advance, for any of the history's weather series."""
    floor: float = -np.inf
    """As in the history. The pipeline holds every answer within the floor and the cap."""
    cap: float = np.inf
    drivers: Dataset | None = None
    """A scenario for any of the history's drivers, in their form, from the origin's day on."""
    curve: FloatArray | None = None
    """The forward price of each step from the origin, NaN where no quote delivers.

    It runs to the end of the last quote or of the last window, whichever is later.
    """
    quotes: Quotes | None = None
    """The history known at the origin. Its last day is what the curve reprices."""

    @property
    def steps(self) -> int:
        return self.weights.shape[1]

    def expected_means(self, path: FloatArray) -> FloatArray:
        """Of a mean for each step. The limits apply to steps, so that windows still add up."""
        return self.weights @ np.clip(path, self.floor, self.cap)


@dataclass(frozen=True)
class Prediction:
    """The distribution of each window's weighted mean."""

    quantiles: FloatArray
    """A row per probability and a column per window."""
    draws: FloatArray | None = None
    """Joint draws, a row each, from the methods that have them."""
    parts: dict[str, FloatArray] = field(default_factory=dict)
    """Named shares of the median other than the level, which is what remains."""
    expected: FloatArray | None = None
    """Each window's mean outcome, where it is known better than from the mean of the draws."""

    @classmethod
    def from_draws(
        cls,
        draws: FloatArray,
        future: Future,
        parts: dict[str, FloatArray] | None = None,
        expected: FloatArray | None = None,
    ) -> "Prediction":
        """The prediction whose quantiles are those of these draws."""
        return cls(np.quantile(draws, future.probabilities, axis=0), draws, parts or {}, expected)

    def within(self, floor: float, cap: float) -> "Prediction":
        """A mean cannot pass the limits of its values. With draws, `expected` is always set."""
        held = replace(self, quantiles=np.clip(self.quantiles, floor, cap))
        if self.draws is None:
            return held
        # Taken before the draws are cut, as the means of cut draws would not add up over windows.
        expected = self.draws.mean(axis=0) if self.expected is None else self.expected
        return replace(held, draws=self.draws.clip(floor, cap), expected=expected.clip(floor, cap))


class Paths(NamedTuple):
    """Simulated futures that are kept, so that any number of questions get joint answers."""

    edges: IntArray
    """The days from the origin on which blocks begin, and the end of the last."""
    prices: FloatArray
    """The mean price of each block: blocks by draws."""
    predict: Callable[[FloatArray], Prediction]
    """For weights such as a `Future` has. Those that vary within a block are met on average."""


class Fit(Protocol):
    """What a method has learnt from a history."""

    def predict(self, future: Future, rng: np.random.Generator) -> Prediction:
        """The distribution of the mean of each window that `future` asks about."""
        ...

    def describe(self) -> dict[str, str]:
        """What was learnt, in plain words, by topic."""
        ...


@runtime_checkable
class WithPaths(Protocol):
    """A fit that can hand over its paths, for a volume that moves with the price."""

    def paths(self, future: Future, cuts: IntArray, rng: np.random.Generator) -> Paths: ...

    def expected_prices(self, timeline: Timeline, steps: int) -> FloatArray:
        """The shape of the prices to come."""
        ...


@runtime_checkable
class WithCovariates(Protocol):
    """A fit that can say which of the data it was given reach its forecast."""

    @property
    def covariates(self) -> tuple[str, ...]:
        """The names of the weather series and drivers that it kept."""
        ...
