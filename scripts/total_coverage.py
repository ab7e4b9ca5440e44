"""Coverage of a total over two markets whose correlation is known. For docs/company.md.

Run: python scripts/total_coverage.py [ORIGINS]
"""

import sys
import warnings

import numpy as np
import pandas as pd

import aggfc
from aggfc.simulation.weather import persistent

CORRELATIONS = (0, 0.5, 0.9)
PAST_DAYS, WINDOW_DAYS = 4 * 364, 28


def markets(correlation: float, days: pd.DatetimeIndex) -> list[pd.Series]:
    """Each price has lasting moves and passing weather. All their shocks have this correlation."""
    rng = np.random.default_rng(round(100 * correlation))
    moves = 35 * persistent(len(days), 2, 1000, rng) + 8 * persistent(len(days), 2, 3, rng)
    second = correlation * moves[:, 0] + np.sqrt(1 - correlation**2) * moves[:, 1]
    return [pd.Series(200 + each, days, name="price [EUR/MWh]") for each in (moves[:, 0], second)]


def coverage(correlation: float, sign: int, origins: int) -> pd.Series:
    """In per cent, at level 90. The windows do not overlap."""
    days = pd.date_range("1980-01-07", periods=PAST_DAYS + WINDOW_DAYS * origins, tz="UTC")
    sites = {
        name: {"prices": prices, "profile": pd.Series(power, days, name="load [MW]")}
        for name, prices, power in zip("ab", markets(correlation, days), (1, sign), strict=True)
    }
    asked = {"horizon": "1w,4w", "statistic": "sum", "level": 90, "draws": 1000}
    table = aggfc.backtest(site=sites, start=days[PAST_DAYS], every="4w", **asked)
    rows = table.site.where(table.site == "total", "each site")
    return 100 * table.groupby([rows, "horizon"]).covered.mean()


def main(origins: int) -> None:
    warnings.simplefilter("ignore", aggfc.AggfcWarning)
    found = {
        (book, correlation): coverage(correlation, sign, origins)
        for book, sign in (("sum", 1), ("spread", -1))
        for correlation in CORRELATIONS
    }
    print(pd.DataFrame(found).T.round(1).to_string())


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 400)
