"""Simple exponential smoothing, ETS(A,N,N), of the prices less their weekly pattern."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from aggfc.core.arrays import BoolArray, FloatArray
from aggfc.core.spans import HOUR
from aggfc.methods.base import Future, History, MethodOptions, Prediction
from aggfc.methods.rivals.shocks import shock_means
from aggfc.methods.rivals.week import adjust, seasonal_path

_LOOK_AHEAD = 30 * HOUR
_SMOOTHING_GRID = np.geomspace(1e-4, 0.9999, 25)


@dataclass(frozen=True)
class EtsFit:
    pattern: FloatArray
    smoothing: float
    """α: the share of each error that moves the level."""
    first_level: float
    level: float
    """At the last price."""
    shocks: FloatArray
    """The one-step errors, centred."""
    gap: int
    """Steps between the last price and the origin."""

    def predict(self, future: Future, rng: np.random.Generator) -> Prediction:
        pattern = seasonal_path(self.pattern, future)
        numerator, denominator = np.array([1, self.smoothing - 1]), np.array([1.0, -1.0])
        # Errors within an hour move together. Drawn singly they would cancel out.
        run = max(HOUR // future.timeline.step, 1)
        noise = shock_means(numerator, denominator, self.shocks, self.gap, future, rng, run)
        season, expected = future.weights @ pattern, future.expected_means(self.level + pattern)
        draws = self.level + season + noise
        return Prediction.from_draws(draws, future, {"season": season}, expected)

    def describe(self) -> dict[str, str]:
        return {
            "model": f"ETS(A,N,N) with smoothing {self.smoothing:.3g}, and a weekly pattern",
            "level": f"{self.first_level:.4g} at first, {self.level:.4g} now",
            "one-step error": f"standard deviation {self.shocks.std():.4g}",
        }


FIT = EtsFit


def fit(history: History, options: MethodOptions, rng: np.random.Generator) -> EtsFit:
    """Smooth the prices, less their weekly pattern, exponentially."""
    adjusted = adjust(history, "ets")
    horizon = -(-_LOOK_AHEAD // history.timeline.step)
    known = np.isfinite(history.values[: len(adjusted.values)])
    smoothing, levels = smooth(adjusted.values, known, horizon)
    errors = adjusted.spread * (adjusted.values - levels[:-1])[adjusted.scored]
    first, last = (adjusted.centre + adjusted.spread * levels[[0, -1]]).tolist()
    return EtsFit(adjusted.pattern, smoothing, first, last, errors - errors.mean(), adjusted.gap)


def smooth(values: FloatArray, known: BoolArray, horizon: int) -> tuple[float, FloatArray]:
    """α, and the level before each value and after the last.

    α and the first level minimise the mean, over h = 1 to `horizon`, of the mean squared error
    with which a level forecasts the known value h steps on.
    """
    from scipy.optimize import minimize_scalar

    targets = np.cumsum(known[::-1])[::-1][:horizon]

    def ahead(series: FloatArray) -> FloatArray:
        return lfilter(1 / targets, 1, series[::-1])[::-1]

    # But for a constant, the loss is Σ weight · level² − 2 · pull · level.
    weight, pull = ahead(known.astype(float)), ahead(known * values)

    def best_levels(smoothing: float) -> FloatArray:
        from_zero = lfilter([0, smoothing], [1, smoothing - 1], np.append(values, 0))
        fading = np.exp(np.maximum(np.log1p(-smoothing) * np.arange(len(from_zero)), -100))
        first = fading[:-1] @ (pull - weight * from_zero[:-1]) / (weight @ fading[:-1] ** 2)
        return from_zero + first * fading

    def loss(smoothing: float) -> float:
        levels = best_levels(smoothing)[:-1]
        return float(levels @ (weight * levels - 2 * pull))

    # The loss can have two minima: one that follows the hours, and one that follows the days.
    best = int(np.argmin([loss(smoothing) for smoothing in _SMOOTHING_GRID]))
    bounds = _SMOOTHING_GRID[np.clip([best - 1, best + 1], 0, len(_SMOOTHING_GRID) - 1)]
    smoothing = float(minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-7}).x)
    return smoothing, best_levels(smoothing)
