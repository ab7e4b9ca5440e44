"""Coverage of a total over two markets whose correlation is known. For docs/company.md.

Run: python scripts/total_coverage.py [ORIGINS]
"""

import sys
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import aggfc
from aggfc.core.arrays import FloatArray
from aggfc.simulation.weather import persistent

CORRELATIONS = (0, 0.5, 0.9)
PAST_DAYS, WINDOW_DAYS = 4 * 364, 28
Kind = Callable[[FloatArray, np.random.Generator], FloatArray]


def calm(shocks: FloatArray, rng: np.random.Generator) -> FloatArray:
    """A normal price, whose shocks always have the same size."""
    return 200 + 35 * fading(shocks[0], 1000) + 8 * fading(shocks[1], 3)


def restless(shocks: FloatArray, rng: np.random.Generator) -> FloatArray:
    """A lognormal price with heavy tails, and with calm and wild months that both markets share."""
    days = shocks.shape[1]
    size = np.exp(0.4 * persistent(days, 1, 90, rng)) * np.sqrt(3 / rng.chisquare(5, (days, 1)))
    return 80 * np.exp(0.35 * fading(size * shocks[0], 500) + 0.15 * fading(size * shocks[1], 3))


def fading(shocks: FloatArray, memory: float) -> FloatArray:
    """The AR(1) of these shocks that has their variance, and forgets in about `memory` days."""
    phi = np.exp(-1 / memory)
    return np.asarray(lfilter([np.sqrt(1 - phi**2)], [1, -phi], shocks, axis=0))


def markets(kind: Kind, correlation: float, days: pd.DatetimeIndex) -> list[pd.Series]:
    """Each price has lasting moves and passing weather. All their shocks have this correlation."""
    rng = np.random.default_rng(round(100 * correlation))
    shocks = rng.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], (2, len(days)))
    return [pd.Series(each, days, name="price [EUR/MWh]") for each in kind(shocks, rng).T]


def coverage(kind: Kind, correlation: float, sign: int, origins: int) -> pd.Series:
    """In per cent, at level 90. The windows do not overlap."""
    days = pd.date_range("1980-01-07", periods=PAST_DAYS + WINDOW_DAYS * origins, tz="UTC")
    both = markets(kind, correlation, days)
    sites = {
        name: {"prices": prices, "profile": pd.Series(power, days, name="load [MW]")}
        for name, prices, power in zip("ab", both, (1, sign), strict=True)
    }
    asked = {"horizon": "1w,4w", "statistic": "sum", "level": 90, "draws": 1000}
    table = aggfc.backtest(site=sites, start=days[PAST_DAYS], every="4w", **asked)
    rows = table.site.where(table.site == "total", "each site")
    return 100 * table.groupby([rows, "horizon"]).covered.mean()


def main(origins: int) -> None:
    warnings.simplefilter("ignore", aggfc.AggfcWarning)
    found = {
        (kind.__name__, book, correlation): coverage(kind, correlation, sign, origins)
        for kind in (restless, calm)
        for book, sign in (("sum", 1), ("spread", -1))
        for correlation in CORRELATIONS
    }
    print(pd.DataFrame(found).T.round(1).to_string())


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 400)
