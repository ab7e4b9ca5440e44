"""What twenty years of forward quotes add to a run."""

from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from aggfc.simulation.weather import persistent
from benchmarks.measure import AGGFC, output_of, processor_seconds, within

LISTED = {"W": 4, "M": 7, "Q": 7, "Y": 2}
"""Contracts quoted on each day, which makes about 110,000 quotes in 21 years."""


def market(folder: Path) -> tuple[Path, Path]:
    """Daily prices around a drifting level, and that level as the quote for every day to come."""
    rng, days = np.random.default_rng(0), pd.date_range("2004-01-01", "2024-12-31", name="date")
    level = pd.Series(50 * np.exp(0.4 * persistent(len(days), 1, 700, rng)[:, 0]), days)
    prices = level * np.exp(0.2 * persistent(len(days), 1, 3, rng)[:, 0])
    closes, parts = level[days.day_of_week < 5].round(2), []
    before = prices.cumsum() - prices
    for length, count in LISTED.items():
        # Weeks and months are still quoted while they deliver.
        for lead in np.arange(count) + (length in "QY"):
            periods = closes.index.to_period(length) + lead
            delivery = {"start": periods.start_time, "end": (periods + 1).start_time}
            part = pd.DataFrame({"quoted": closes.index, **delivery, "price": closes.array})
            first = np.minimum(part.start, part.quoted).clip(days[0])
            known = before[part.quoted].to_numpy() - before[first].to_numpy()
            surprise = known - (part.quoted - first).dt.days * part.price
            parts.append(part.assign(price=part.price + surprise / (part.end - part.start).dt.days))
    files = folder / "quoted-prices.parquet", folder / "forwards.parquet"
    prices.to_frame("price").to_parquet(files[0])
    pd.concat(parts).sort_values("quoted").to_parquet(files[1], index=False)
    return files


def cpu_seconds(command: list[object]) -> float:
    return processor_seconds(lambda: output_of(command))


def run(folder: Path, prices: str | None, forwards: str | None) -> None:
    files = (prices, forwards) if prices else market(folder)
    asked = [files[0], "--period", "M+1,Q+1,Q+2,Y+1", "--jobs", 1, "--format", "csv"]
    for verb, extra, target, repeats in (
        ("interval", [], 1.5, 7),
        ("backtest", ["--every", "4w"], 2, 2),
    ):
        plain = [*AGGFC, verb, *asked, *extra]
        # The two alternate, so that a busy moment on the machine slows both.
        pairs = [
            (cpu_seconds([*plain, "--forwards", files[1]]), cpu_seconds(plain))
            for _ in range(repeats)
        ]
        own, peer = map(median, zip(*pairs, strict=True))
        within(f"{verb} with twenty years of quotes", own, "the same without", peer, target)
