"""Synthetic data with a known truth, and ways to start the real program."""

import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from aggfc.core import messages

ROOT = Path(__file__).parents[1]
NOW = pd.Timestamp("2026-12-22 09:00Z")
"""The present in every test: the day after the sample data end."""
PROGRAM = [sys.executable, "-m", "aggfc"]
PROGRAM_AT_NOW = [
    sys.executable,
    "-c",
    f"from aggfc.core import clock; clock.now = lambda: {NOW.timestamp():.0f}; "
    "from aggfc.cli.main import main; main()",
]
BOUNDS = ["point", "lower", "upper"]


def autoregression(rng, count, phi):
    """Stationary, with variance 1."""
    shocks = rng.standard_normal(count) * np.r_[1, np.full(count - 1, np.sqrt(1 - phi**2))]
    return lfilter([1], [1, -phi], shocks)


def heard(verb, *data, **options):
    """A verb's result, and its notes and warnings as one text."""
    with messages.collect() as said:
        result = verb(*data, **options)
    return result, "\n".join(f"{kind}: {text}" for kind, text in said)


def series(values, start="2024-01-01", step="h", tz="UTC", name="price"):
    times = pd.date_range(start, periods=len(values), freq=step, tz=tz, name="timestamp")
    return pd.Series(np.asarray(values, float), times, name=name)


def make_market(weeks, seed=0, tz="UTC"):
    """A price of 50 that is 12 higher at peak hours and falls by 3 per m/s of wind."""
    rng, count = np.random.default_rng(seed), weeks * 168
    noise = series(4 * autoregression(rng, count, 0.9), tz=tz)
    times = noise.index
    wind = 6 + 2 * autoregression(rng, count, 0.97)
    weather = pd.DataFrame(
        {
            "north_wind": wind,
            "south_wind": wind + rng.standard_normal(count),
            "north_temp": 10 + 4 * autoregression(rng, count, 0.99),
        },
        times,
    )
    peak = (times.day_of_week < 5) & (times.hour >= 8) & (times.hour < 20)
    return SimpleNamespace(prices=noise + 50 + 12 * peak - 3 * (wind - 6), weather=weather)
