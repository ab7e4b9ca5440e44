"""Made-up hourly weather: persistent, seasonal, and correlated between stations."""

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.spans import DAY, YEAR


def persistent(hours: int, count: int, memory: float, rng: np.random.Generator) -> FloatArray:
    """Independent AR(1) series of variance 1 that forget in about `memory` hours."""
    phi, values = np.exp(-1 / memory), rng.standard_normal((hours, count))
    values[1:] *= np.sqrt(1 - phi**2)
    for hour in range(1, hours):
        values[hour] += phi * values[hour - 1]
    return values


def _anomalies(hours: int, stations: int, memory: float, rng: np.random.Generator) -> FloatArray:
    """One pattern for the whole country, two gradients across it, and local noise."""
    loadings = np.vstack([np.full(stations, 0.85), rng.uniform(-0.6, 0.6, (2, stations))])
    shared = persistent(hours, 3, memory, rng) @ loadings
    return shared + 0.3 * persistent(hours, stations, 6, rng)


def _cycle(instants: IntArray, period: float, peak: float) -> FloatArray:
    return np.cos(2 * np.pi * (instants / period - peak))[:, None]


def temperatures(instants: IntArray, stations: int, rng: np.random.Generator) -> FloatArray:
    """In °C."""
    usual = 9 * _cycle(instants, YEAR + DAY / 4, 0.55) + 3 * _cycle(instants, DAY, 0.6)
    return rng.normal(9, 1.5, stations) + usual + 3.5 * _anomalies(len(instants), stations, 96, rng)


def wind_speeds(instants: IntArray, stations: int, rng: np.random.Generator) -> FloatArray:
    """In m/s."""
    usual = 0.15 * _cycle(instants, YEAR + DAY / 4, 0.03) + 0.1 * _cycle(instants, DAY, 0.55)
    anomalies = _anomalies(len(instants), stations, 36, rng)
    return rng.uniform(2.5, 5.5, stations) * np.exp(usual + 0.45 * anomalies)


def station_weather(
    instants: IntArray, count: int, rng: np.random.Generator
) -> tuple[FloatArray, tuple[str, ...]]:
    """`count` named series, split between wind and temperature as the paper's 73 and 78 are."""
    winds = round(count * 73 / 151)
    values = [wind_speeds(instants, winds, rng), temperatures(instants, count - winds, rng)]
    names = [f"s{station + 1:02}_wind_ms" for station in range(winds)]
    names += [f"s{station + 1:02}_temp_c" for station in range(count - winds)]
    return np.hstack(values), tuple(names)
