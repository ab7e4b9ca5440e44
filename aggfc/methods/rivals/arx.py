"""Regression with ARMA errors, on the prices less their weekly pattern."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter, lfiltic

from aggfc.core.arrays import FloatArray
from aggfc.core.spans import HOUR
from aggfc.methods.base import Future, History, MethodOptions, Prediction
from aggfc.methods.rivals.arma import select_arma
from aggfc.methods.rivals.inputs import Inputs, choose_inputs
from aggfc.methods.rivals.shocks import shock_means
from aggfc.methods.rivals.week import adjust, seasonal_path

_LEAST_ROOT = 1.01
"""As in R's `auto.arima`. It holds per step, or per hour where steps are shorter."""


@dataclass(frozen=True)
class ArxFit:
    pattern: FloatArray
    inputs: Inputs
    intercept: float
    coefficients: FloatArray
    """Of the standardised inputs."""
    ar: FloatArray
    ma: FloatArray
    last_errors: FloatArray
    """The regression's last residuals, one for each AR term, newest first."""
    last_shocks: FloatArray
    """The last one-step errors, one for each MA term, newest first."""
    shocks: FloatArray
    """All one-step errors, centred."""
    gap: int
    """Steps between the last price and the origin."""

    def predict(self, future: Future, rng: np.random.Generator) -> Prediction:
        numerator, denominator = np.append(1, self.ma), np.append(1, -self.ar)
        echo = np.zeros(self.gap + future.steps)
        if len(self.ar) or len(self.ma):
            state = lfiltic(numerator, denominator, self.last_errors, self.last_shocks)
            echo = lfilter(numerator, denominator, echo, zi=state)[0]
        effects = self.inputs.ahead(future, 0) * self.coefficients
        calendar, weather = np.hsplit(
            effects, [effects.shape[1] - len(self.inputs.terms.weather_names)]
        )
        paths = {"season": seasonal_path(self.pattern, future) + calendar.sum(axis=1)}
        if self.inputs.terms.weather:
            paths["weather"] = weather.sum(axis=1)
        path = self.intercept + echo[self.gap :] + sum(paths.values())
        parts = {name: future.weights @ each for name, each in paths.items()}
        noise = shock_means(numerator, denominator, self.shocks, self.gap, future, rng)
        draws = future.weights @ path + noise
        return Prediction.from_draws(draws, future, parts, future.expected_means(path))

    @property
    def covariates(self) -> tuple[str, ...]:
        return self.inputs.terms.series

    def describe(self) -> dict[str, str]:
        names, slopes = self.inputs.terms.names, self.coefficients * self.inputs.per_scale
        order = f"ARMA({len(self.ar)},{len(self.ma)})"
        topics = {
            "model": f"regression with {order} errors, and a weekly pattern",
            "AR terms": ", ".join(f"{term:.3f}" for term in self.ar),
            "MA terms": ", ".join(f"{term:.3f}" for term in self.ma),
            "covariates": ", ".join(f"{n} {s:+.3g}" for n, s in zip(names, slopes, strict=True)),
            "one-step error": f"standard deviation {self.shocks.std():.4g}",
        }
        return {topic: text for topic, text in topics.items() if text}


FIT = ArxFit


def fit(history: History, options: MethodOptions, rng: np.random.Generator) -> ArxFit:
    """Regress the prices, less their weekly pattern, with the ARMA errors that AIC picks."""
    adjusted = adjust(history, "arx")
    inputs, rows = choose_inputs(history, adjusted, options)
    design = np.column_stack([np.ones(len(rows)), rows])
    slowest_decay = _LEAST_ROOT ** -min(history.timeline.step / HOUR, 1)
    model = select_arma(adjusted.values, design, adjusted.scored, slowest_decay)
    coefficients, shocks = adjusted.spread * model.coefficients, adjusted.spread * model.shocks
    return ArxFit(
        pattern=adjusted.pattern,
        inputs=inputs,
        intercept=adjusted.centre + float(coefficients[0]),
        coefficients=coefficients[1:],
        ar=model.ar,
        ma=model.ma,
        last_errors=adjusted.spread * model.errors[::-1][: len(model.ar)],
        last_shocks=shocks[::-1][: len(model.ma)].copy(),
        shocks=shocks[adjusted.scored] - shocks[adjusted.scored].mean(),
        gap=adjusted.gap,
    )
