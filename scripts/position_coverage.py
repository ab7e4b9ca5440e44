"""Coverage and bias of a load's cost where the truth is known. For docs/position.md.

Run: python scripts/position_coverage.py [MARKETS]
"""

import sys
import warnings

import numpy as np
import pandas as pd

import aggfc
from aggfc.core.arrays import FloatArray
from aggfc.simulation.weather import persistent

PAST_DAYS, DAYS = 728, 728 + 119
WEEKS = (1, 4, 17)
COLD_DAYS = 4
"""The time constant of a cold spell."""
PRICE_PER_COLD, LOAD_PER_COLD = 10, 2
TIMES = pd.date_range("2024-01-01", periods=24 * DAYS, freq="h", tz="UTC", name="timestamp")
WORKING = (TIMES.day_of_week < 5) & (TIMES.hour >= 8) & (TIMES.hour < 20)
USUAL_PRICE, USUAL_LOAD = 50 + 15 * WORKING, 10 + 4 * WORKING


def one_market(seed: int) -> list[dict[str, object]]:
    """Each market is new and gives one origin, so that the outcomes are independent."""
    rng = np.random.default_rng(seed)
    spells = persistent(DAYS, 1, COLD_DAYS, rng)[:, 0]
    winter = np.cos(2 * np.pi * (np.arange(DAYS) / 365.25 + rng.random()))
    cold, noise = np.repeat(winter + spells, 24), persistent(len(TIMES), 2, 10, rng)
    price = pd.Series(USUAL_PRICE + PRICE_PER_COLD * cold + 4 * noise[:, 0], TIMES, name="price")
    load = pd.Series(USUAL_LOAD + LOAD_PER_COLD * cold + 0.7 * noise[:, 1], TIMES, name="load [MW]")
    weather = pd.Series(10 - 4 * cold, TIMES, name="temperature")
    mean_price, mean_load, covariance = closed_form(winter[PAST_DAYS:], spells[PAST_DAYS - 1])
    origin, rows = TIMES[24 * PAST_DAYS], []
    options = {"horizon": [f"{weeks}w" for weeks in WEEKS], "statistic": "sum", "level": 90}
    options |= {"start": origin, "end": origin, "draws": 1000, "jobs": 1}
    certain = pd.Series(mean_load, TIMES[24 * PAST_DAYS :], name="load [MW]")
    for name, given in (("with", weather), ("without", None)):
        table = aggfc.backtest(price, given, load=load, **options)
        table["of_certain"] = aggfc.backtest(price, given, profile=certain, **options).expected
        for row in table.itertuples():
            hours = slice(row.steps)
            apart, volume = mean_price[hours] @ mean_load[hours], mean_load[hours].sum()
            shares = {
                "cost covered": row.covered,
                "volume covered": row.volume_lower <= row.actual_volume <= row.volume_upper,
                "cost bias": row.expected / (apart + covariance[hours].sum()) - 1,
                "price bias": row.of_certain / apart - 1,
                "covariance found": (row.expected - row.of_certain * row.volume / volume)
                / covariance[hours].sum(),
            }
            per_cent = {measure: 100 * share for measure, share in shares.items()}
            rows.append({"weather": name, "weeks": row.steps // 168} | per_cent)
    return rows


def closed_form(winter: FloatArray, last_spell: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    """E[P], E[L] and Cov(P, L) for each hour after the origin. E[PL] = E[P] E[L] + Cov(P, L)."""
    left = np.exp(-np.arange(1, len(winter) + 1) / COLD_DAYS)
    cold, ahead = np.repeat(winter + left * last_spell, 24), slice(24 * PAST_DAYS, None)
    return (
        USUAL_PRICE[ahead] + PRICE_PER_COLD * cold,
        USUAL_LOAD[ahead] + LOAD_PER_COLD * cold,
        PRICE_PER_COLD * LOAD_PER_COLD * np.repeat(1 - left**2, 24),
    )


def main(markets: int) -> None:
    warnings.simplefilter("ignore", aggfc.AggfcWarning)
    table = pd.DataFrame([row for seed in range(markets) for row in one_market(seed)])
    groups = table.groupby(["weather", "weeks"])
    print("Means, in per cent", groups.mean().round(1).to_string(), sep="\n")
    print("Their standard errors", groups.sem().round(1).to_string(), sep="\n")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 400)
