"""What ten times the work costs, and the memory of the largest case."""

from pathlib import Path

from benchmarks.data import market
from benchmarks.measure import AGGFC, seconds_and_megabytes


def tenfold(what: str, small: list[object], large: list[object]) -> None:
    (seconds, memory), (more_seconds, more_memory) = map(seconds_and_megabytes, (small, large))
    print(
        f"Ten times the {what}: {more_seconds / seconds:.1f} times the time ({seconds:.1f} s, "
        f"{more_seconds:.1f} s), {more_memory / memory:.2f} times the memory "
        f"({more_memory:,.0f} MB)",
        flush=True,
    )


def run(folder: Path) -> None:
    output = ["--quiet", "--jobs", 1, "--output", folder / "table.parquet"]
    interval = [*AGGFC, "interval", *output]
    backtest = [*AGGFC, "backtest", *market(folder, 6, 30).arguments, "--start", "2009-01-05"]
    simulate = [*AGGFC, "simulate", *output, "--scenario", "low", "--estimator", "lasso"]

    largest = market(folder, 20, 300, per_hour=4)
    for method in ("adaptive", "adj"):
        whole = [*interval, "--method", method, "--history", "20y"]
        small = [*whole, *market(folder, 2, 300, per_hour=4).arguments]
        what = f"rows ({method}, to 20 years of 15 minutes with 300 weather series)"
        tenfold(what, small, [*whole, *largest.arguments])
    tenfold("origins", *([*backtest, *output, "--every", every] for every in ("40d", "4d")))
    tenfold("trials", *([*simulate, "--errors", "short", "--trials", n] for n in (20, 200)))
    many = (market(folder, 4, 30, series=count) for count in (20, 200))
    tenfold("series", *([*interval, "--all-columns", *files.arguments] for files in many))
