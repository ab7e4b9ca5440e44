"""48 sites with their own meters in four markets, against one of those sites, on one core."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from aggfc.simulation.weather import persistent
from benchmarks.data import market
from benchmarks.measure import AGGFC, output_of, processor_seconds, seconds_and_megabytes, within

SITES, MARKETS = 48, 4
MOST_TIMES, MOST_MEGABYTES = 8, 1500
TOP = 'period = "M+1,Q+1,Y+1"\nstatistic = "sum"\ntz = "Europe/Berlin"\njobs = 1\nformat = "csv"\n'


def configs(folder: Path) -> tuple[Path, Path]:
    """For all sites and for the first. A meter has two years of hourly readings, as CSV."""
    prices, rng = (
        pd.read_parquet(market(folder, 4, 1, series=MARKETS).prices),
        np.random.default_rng(0),
    )
    for number, (_, series) in enumerate(prices.items()):
        series.round(2).rename("price [EUR/MWh]").to_csv(folder / f"market-{number}.csv")
    times, tables = prices.index[-2 * 8760 :], []
    shift = (times.day_of_week < 5) & (times.hour >= 6) & (times.hour < 18)
    for number in range(SITES):
        energy = (400 + 800 * shift) * np.exp(0.1 * persistent(len(times), 1, 50, rng)[:, 0])
        pd.Series(energy.round(1), times, name="load [kWh]").to_csv(folder / f"site-{number}.csv")
        files = f'prices = "market-{number % MARKETS}.csv"\nload = "site-{number}.csv"\n'
        tables.append(f"[site.s{number}]\n{files}")
    company, alone = folder / "company.toml", folder / "alone.toml"
    company.write_text(TOP + "".join(tables), "utf-8")
    alone.write_text(TOP + tables[0], "utf-8")
    return company, alone


def run(folder: Path) -> None:
    company, alone = ([*AGGFC, "interval", "--config", path] for path in configs(folder))
    own, peer = (processor_seconds(partial(output_of, each), 3) for each in (company, alone))
    within(f"{SITES} sites in {MARKETS} markets", own, "one site", peer, MOST_TIMES)
    memory = seconds_and_megabytes(company)[1]
    verdict = "holds" if memory < MOST_MEGABYTES else "MISSED"
    print(f"  peak memory {memory:,.0f} MB; target {MOST_MEGABYTES:,} {verdict}", flush=True)
