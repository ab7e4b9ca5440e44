"""The paper's three error processes, driven by symmetric stable shocks."""

import math

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.settings.options import ExperimentSettings

_BURN_IN = 1000
_MEMORY_LENGTH = 10_000
_REGIME_SHIFT, _TRANSITION_SPEED = -0.3, 0.05


def stable(index: float, size: int, rng: np.random.Generator) -> FloatArray:
    """Chambers, Mallows and Stuck (1976). The characteristic function is exp(-|t|^index)."""
    angle, wait = rng.uniform(-np.pi / 2, np.pi / 2, size), rng.standard_exponential(size)
    tilt = (np.cos((1 - index) * angle) / wait) ** ((1 - index) / index)
    return np.sin(index * angle) / np.cos(angle) ** (1 / index) * tilt


def long_memory(shocks: FloatArray, exponent: float, length: int = _MEMORY_LENGTH) -> FloatArray:
    """Σ (j+1)^exponent shockᵢ₋ⱼ, for each i that has `length` shocks."""
    size = 1 << len(shocks).bit_length()
    weights = np.arange(1.0, length + 1) ** exponent
    spectrum = np.fft.rfft(shocks, size) * np.fft.rfft(weights, size)
    return np.fft.irfft(spectrum, size)[length - 1 : len(shocks)]


def autoregression(shocks: FloatArray, phi: float, regime_shift: float = 0.0) -> FloatArray:
    """eᵢ = (phi + regime_shift G(eᵢ₋₁)) eᵢ₋₁ + shockᵢ, with G the logistic transition."""
    values, last = [], 0.0
    for shock in shocks.tolist():
        regime = 0.5 + 0.5 * math.tanh(_TRANSITION_SPEED * last / 2)
        last = (phi + regime_shift * regime) * last + shock
        values.append(last)
    return np.array(values)


def draw_errors(
    kind: str, size: int, settings: ExperimentSettings, rng: np.random.Generator
) -> FloatArray:
    lead = _MEMORY_LENGTH - 1 if kind == "long" else _BURN_IN
    shocks = settings.noise_scale * stable(settings.tail_index, lead + size, rng)
    if kind == "long":
        return long_memory(shocks, settings.memory)
    shift = _REGIME_SHIFT if kind == "nonlinear" else 0.0
    return autoregression(shocks, settings.autocorrelation, shift)[lead:]
