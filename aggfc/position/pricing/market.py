"""The prices to come, simulated once for all the positions that lie in one market."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aggfc.core import limits
from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.dataset import Dataset
from aggfc.covariates.calendar import days_from
from aggfc.errors import UsageError
from aggfc.forwards.curve import Curve
from aggfc.methods.base import Fit, Future, Paths, Prediction, WithPaths
from aggfc.position.book import Book
from aggfc.position.pricing.joint import PricePaths
from aggfc.position.pricing.sides import predict_sums
from aggfc.windows.build import Windows
from aggfc.windows.profile import step_hours

_SINGLE_DAYS = 28
"""So many days ahead a metered volume is simulated day by day, and after that by the week. What
differs between the days of a distant week is small beside the doubt about the week itself."""


@dataclass(frozen=True)
class Market:
    """Every question that is put to it is answered on the same simulated futures."""

    fit: Fit
    future: Future
    """It reaches as far as any position's windows. Its weights are not used."""
    prices: Dataset
    """One series, which ends at the origin."""
    curve: Curve | None
    has_draws: bool
    rng: np.random.Generator
    volume_rng: np.random.Generator
    paths: Paths | None = None

    def predict(self, weights: FloatArray, divisor: FloatArray | float = 1) -> Prediction:
        """Of the prices times these weights of any sign, a row per window, over `divisor`."""

        def means(rows: FloatArray) -> Prediction:
            if self.paths:
                return self.paths.predict(rows)
            return self.fit.predict(replace(self.future, weights=rows), deepcopy(self.rng))

        padded = np.pad(weights, ((0, 0), (0, self.future.steps - weights.shape[1])))
        return predict_sums(means, replace(self.future, weights=padded), divisor, self.has_draws)

    def base_draws(self, windows: Windows) -> FloatArray | None:
        """The mean price of what is still to come of each window: draws by windows."""
        return self.predict(flat_blocks(windows)).draws

    @cached_property
    def for_volumes(self) -> PricePaths:
        """The paths, with all that the metered volumes of this market need of them."""
        assert self.paths
        assert isinstance(self.fit, WithPaths)
        shape = self.fit.expected_prices(self.future.timeline, self.future.steps)
        return PricePaths.of(self.paths, _days(self.future), shape, self.prices, self.volume_rng)

    def simulated_for(self, books: Sequence[Book]) -> "Market":
        """With paths that are fine enough for these books, if it pays to keep them.

        One certain volume needs none, and a method without them repeats its draws instead.
        """
        if not isinstance(self.fit, WithPaths) or (len(books) == 1 and not books[0].loads):
            return self
        day = _days(self.future)
        cuts = np.unique(np.concatenate([_cuts(book, day) for book in books]))
        blocks, draws = len(np.union1d(cuts, day[day % 7 == 0])), self.future.draws
        if blocks * draws > limits.LOAD_CELLS:
            raise UsageError(
                f"{draws:,} draws of {blocks:,} days or weeks are more than the "
                f"{limits.LOAD_CELLS:,} that meters or sites allow. Ask for fewer --draws."
            )
        return replace(self, paths=self.fit.paths(self.future, cuts, self.rng))


def flat_blocks(windows: Windows, rows: IntArray | slice = slice(None)) -> FloatArray:
    """Weights over the future steps for one unit of energy, as even power over these windows."""
    hours = windows.inside[rows, -windows.first :] * step_hours(windows.timeline, 0, windows.stop)
    return hours / np.maximum(hours.sum(axis=1, keepdims=True), 1e-9)


def _days(future: Future) -> IntArray:
    timeline = future.timeline
    instants = timeline.instants(0, future.steps)
    return days_from(timeline.start, instants, timeline.step, timeline.zone)


def _cuts(book: Book, day: IntArray) -> IntArray:
    """The days that a book must be able to tell from the day before."""
    windows, day = book.windows, day[: book.windows.stop]
    weights = windows.inside[:, -windows.first :] if book.loads else windows.future
    days, starts = np.unique(day, return_index=True)
    by_day = np.add.reduceat(weights, starts, axis=1, dtype=float)
    changes = ~np.isclose(by_day[:, 1:], by_day[:, :-1], rtol=1e-9, atol=0).all(axis=0)
    singly = days[: _SINGLE_DAYS + 1] if book.loads else days[:1]
    return np.concatenate([singly, days[1:][changes], days[-1:] + 1])
