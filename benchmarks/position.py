"""What a year of 15-minute meter readings and 50 hedges add to a run, and what --since adds."""

from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from aggfc.simulation.weather import persistent
from benchmarks.data import market
from benchmarks.earlier import checked_out, compare, least_seconds
from benchmarks.measure import AGGFC, seconds_and_megabytes, within

MOST_MEGABYTES = 1000
DAY_BY_DAY = "1b833e8"
"""The last release that simulated every day of a load."""


def position(folder: Path, end: pd.Timestamp) -> list[object]:
    """The options for a meter file that ends at `end`, and for hedges over the next year."""
    rng = np.random.default_rng(0)
    times = pd.date_range(end=end, periods=4 * 8760 + 1, freq="15min", name="timestamp")[:-1]
    shift = (times.day_of_week < 5) & (times.hour >= 6) & (times.hour < 18)
    energy = (400 + 800 * shift) * np.exp(0.1 * persistent(len(times), 1, 200, rng)[:, 0])
    meter, hedges = folder / "meter.csv", folder / "hedges.csv"
    pd.Series(energy.round(1), times, name="consumption [kWh]").to_csv(meter)
    months = pd.period_range(end.tz_convert(None), periods=12, freq="M")
    periods = [*months.astype(str), *months.strftime("%Y-Q%q")[::3], str(months[-1].year)]
    trades = {
        "period": np.resize(periods, 50),
        "hours": rng.choice(["base", "peak"], 50),
        "mw": rng.uniform(0, 0.3, 50).round(2),
        "price": rng.uniform(50, 80, 50).round(2),
    }
    pd.DataFrame(trades).to_csv(hedges, index=False)
    return ["--load", meter, "--hedges", hedges, "--statistic", "sum"]


def run(folder: Path) -> None:
    prices, weather = market(folder, 4, 20)
    held = position(folder, pd.read_parquet(prices).index[-1] + pd.Timedelta("1h"))
    for what, windows in (
        ("17 weeks", []),
        ("12 months and a year", ["--period", "M+1..M+12,Y+1"]),
    ):
        plain = [*AGGFC, "interval", prices, *windows, "--tz", "Europe/Berlin", "--format", "csv"]
        # The two alternate, so that a busy moment on the machine slows both.
        runs = [[seconds_and_megabytes([*plain, *more]) for more in (held, [])] for _ in range(7)]
        own, peer = (median(seconds for seconds, _ in side) for side in zip(*runs, strict=True))
        within(f"A position over {what}", own, "the price alone", peer, 2)
        memory = max(megabytes for (_, megabytes), _ in runs)
        verdict = "holds" if memory < MOST_MEGABYTES else "MISSED"
        print(f"  peak memory {memory:,.0f} MB; target {MOST_MEGABYTES:,} {verdict}", flush=True)
    periods = ["--period", "M+1,Q+1,Y+1", "--tz", "Europe/Berlin", "--jobs", 1, "--format", "csv"]
    weekly = [*AGGFC, "interval", prices, "--weather", weather, *held, *periods]
    own, peer = least_seconds([[*weekly, "--since", "1w"], weekly])
    within("A position with --since 1w", own, "the same without", peer, 3)
    backtest(folder, periods)


def backtest(folder: Path, periods: list[object]) -> None:
    """Two years of origins, each with two years of readings or more before it."""
    prices, meter = market(folder, 6, 1).prices, folder / "load.parquet"
    hourly = pd.read_parquet(prices).iloc[:, 0]
    spells = persistent(len(hourly), 1, 100, np.random.default_rng(1))[:, 0]
    (8 + hourly / 30 + spells).to_frame("load [MW]").to_parquet(meter)
    origins = ["--start", "2007-01-01", "--end", "2008-12-31", "--every", "3w"]
    words = ["backtest", prices, "--load", meter, *origins, *periods]
    earlier = checked_out(DAY_BY_DAY, folder)
    compare("A backtest of M+1,Q+1,Y+1 with a load", words, DAY_BY_DAY, earlier, 0.6)
