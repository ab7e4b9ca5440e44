"""Reading a clean, wide CSV file: against `pandas.read_csv`, and at ten times the size.

python -m benchmarks reading
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import cycle
from pathlib import Path

import numpy as np
import pandas as pd

from aggfc.core import messages
from aggfc.core.dataset import Dataset
from aggfc.reading import ReadOptions, read_prices, read_weather

YEARS = 5
HOURS = 8760
COLUMNS = 150


def write_csv(path: Path, years: int) -> pd.DataFrame:
    """Write one year of values again and again, since formatting numbers is slow."""
    times = pd.date_range("1975-01-01", periods=years * HOURS, freq="h", unit="s", tz="UTC")
    year = np.random.default_rng(0).normal(10, 8, (HOURS, COLUMNS)).round(2)
    rows = [",".join(map(str, row)) for row in year.tolist()]
    names = [f"s{k}_temp" for k in range(COLUMNS)]
    with path.open("w") as file:
        file.write(",".join(["timestamp", *names]) + "\n")
        stamps = np.datetime_as_string(times.tz_convert(None).to_numpy())
        file.writelines(f"{stamp},{row}\n" for stamp, row in zip(stamps, cycle(rows)))
    return pd.DataFrame(year, times[-HOURS:], names)


def as_weather(path: Path) -> Dataset:
    with messages.collect():
        return read_weather([str(path)], ReadOptions())


def as_prices(path: Path) -> Dataset:
    with messages.collect():
        return read_prices([str(path)], ReadOptions(all_columns=True))


def timed(read: Callable[[Path], object], path: Path) -> float:
    """Processor time, which counts every thread."""
    start = time.process_time()
    read(path)
    return time.process_time() - start


def cost(path: Path, last_year: pd.DataFrame) -> tuple[float, float]:
    """The seconds and the added megabytes of one reading, for a fresh process to measure."""
    start, before = time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    dataset = as_weather(path)
    seconds = time.process_time() - start
    added = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    check_agreement(dataset.rows(len(dataset) - HOURS, len(dataset)), last_year)
    return seconds, added / (2**20 if sys.platform == "darwin" else 2**10)


def check_agreement(dataset: Dataset, expected: pd.DataFrame) -> None:
    np.testing.assert_allclose(dataset.values, expected.to_numpy(), rtol=1e-14)
    assert dataset.to_frame().index.tz_convert(None).equals(expected.index.tz_localize(None))


def run() -> None:
    # Forked from a small server, a process does not inherit this one's peak of memory.
    context = multiprocessing.get_context("forkserver")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, context, max_tasks_per_child=1) as fresh,
    ):
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        last_years = write_csv(small, YEARS), write_csv(large, 10 * YEARS)
        print(f"Reading {YEARS} years by {COLUMNS} columns of hourly CSV")
        expected = pd.read_csv(small, index_col=0, parse_dates=True)
        for label, read in (("weather", as_weather), ("prices", as_prices)):
            check_agreement(read(small), expected)
            own, peer = np.min(
                [[timed(r, small) for r in (read, pd.read_csv)] for _ in range(3)], 0
            )
            print(f"  as {label}: {own:.2f} s, {own / peer:.2f} times that of pandas.read_csv")
        (seconds, memory), (more_seconds, more_memory) = fresh.map(cost, (small, large), last_years)
        print(
            f"  ten times the rows: {more_seconds / seconds:.1f} times the time and "
            f"{more_memory / memory:.1f} times the memory ({more_memory:,.0f} MB)"
        )
