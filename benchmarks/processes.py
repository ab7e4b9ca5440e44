"""Whole commands, from the start of the process to its end."""

import io
import sys
from pathlib import Path
from statistics import median

import pandas as pd

from benchmarks.data import Files
from benchmarks.measure import AGGFC, agree, faster, output_of, process, within

IMPORT = [sys.executable, "-c", "import pandas, pyarrow.parquet"]
SCRIPT = """
import sys
import numpy as np, pandas as pd
from sklearn.linear_model import LassoCV
y, weather = pd.read_parquet(sys.argv[1]).iloc[:, 0], pd.read_parquet(sys.argv[2])
day, k = y.index.day_of_week.to_numpy(), np.arange(1, 85)
angles = 2 * np.pi * np.outer(24 * day + y.index.hour, k) / 168
x = np.c_[np.sin(angles[:, :-1]), np.cos(angles), day == 5, day == 6]
x = np.c_[x, weather.fillna(weather.mean())]
x = (x - x.mean(axis=0)) / x.std(axis=0)
print(LassoCV(cv=10).fit(x, y).predict(x[: 17 * 168]).mean())
"""


def against_import(work: str, command: list[object], target: float, repeats: int) -> str:
    """The two alternate, so that a busy moment on the machine slows both."""
    own, peer = [], []
    for _ in range(repeats):
        peer.append(process(IMPORT)[0])
        seconds, printed = process(command)
        own.append(seconds)
        peer.append(process(IMPORT)[0])
    within(work, median(own), "importing pandas", median(peer), target)
    return printed


def run(wide: Files, long: Files, folder: Path) -> None:
    paper = [*AGGFC, "interval", *wide.arguments, "--method", "adj", "--history", "365d"]
    own, printed = process([*paper, "--format", "csv"], 3)
    peer, answer = process([sys.executable, "-c", SCRIPT, *wide])
    within("interval --method adj, 151 weather series", own, "a LassoCV script", peer, 1 / 3)
    agree("17-week point", pd.read_csv(io.StringIO(printed)).point.iloc[-1], float(answer), 0.02)

    output_of([*AGGFC, "fit", *wide.arguments, "--output", folder / "model"])
    saved = against_import(
        "interval --model", [*AGGFC, "interval", "--model", folder / "model"], 2.5, 5
    )
    if saved != output_of([*AGGFC, "interval", *wide.arguments]):
        raise SystemExit("the model and the files give different tables")
    against_import("--help", [*AGGFC, "--help"], 0.7, 5)

    times = pd.read_parquet(long.prices).reset_index().timestamp
    start = (times.iloc[0] + pd.Timedelta(weeks=53)).ceil("D")
    backtest = [*AGGFC, "backtest", *long.arguments, "--every", "3w", "--format", "csv"]
    backtest += ["--start", f"{start:%F}", "--end", f"{start + pd.Timedelta(weeks=318):%F}"]
    against_import("Default backtest, 107 origins, one core", [*backtest, "--jobs", 1], 25, 2)
    against_import("Default backtest, 107 origins, all cores", backtest, 25, 2)

    simulate = [*AGGFC, "simulate", "--trials", 30, "--estimator", "lasso", "--format", "csv"]
    for work, command in (("Backtest", [*backtest, "--every", "10d"]), ("Simulation", simulate)):
        (one, alone), (two, shared) = (process([*command, "--jobs", jobs]) for jobs in (1, 2))
        faster(f"{work} on two cores", two, "one core", one, 1.6)
        if alone != shared:
            raise SystemExit("one and two cores give different tables")
