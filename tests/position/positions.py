"""A market in which cold days raise both load and price, and whose truth is known."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from tests.support import autoregression, series

PRICE_PER_COLD, LOAD_PER_COLD = 10.0, 2.0
PRICE_SHAPE = 60 - 12 * np.cos(2 * np.pi * np.arange(24) / 24)
LOAD_SHAPE = 10 - 3 * np.cos(2 * np.pi * np.arange(24) / 24)
MEAN_HOURLY_COST = (PRICE_SHAPE * LOAD_SHAPE).mean() + PRICE_PER_COLD * LOAD_PER_COLD
"""E[PL] = E[P] E[L] + Cov(P, L), as the cold has variance 1."""


def cold_market(days, seed=0, persistence=0.7):
    rng = np.random.default_rng(seed)
    cold = np.repeat(autoregression(rng, days, persistence), 24)
    price = np.tile(PRICE_SHAPE, days) + PRICE_PER_COLD * cold
    price += 4 * autoregression(rng, len(cold), 0.9)
    load = np.tile(LOAD_SHAPE, days) + LOAD_PER_COLD * cold
    load += 0.7 * autoregression(rng, len(cold), 0.9)
    return SimpleNamespace(
        prices=series(price, name="price [EUR/MWh]"),
        load=series(load, name="load [MW]"),
        weather=series(10 - 4 * cold, name="temperature").to_frame(),
    )


def flat(megawatts, start, end, tz="UTC"):
    times = pd.date_range(start, end, freq="h", tz=tz, inclusive="left", name="timestamp")
    return pd.Series(float(megawatts), times, name="load [MW]")


def written(folder, text, name="hedges.csv"):
    (folder / name).write_text(text, "utf-8")
    return folder / name
