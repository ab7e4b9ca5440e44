"""Backtests beside those of an earlier commit."""

import subprocess
import sys
import tarfile
from functools import partial
from pathlib import Path

from benchmarks.data import Files
from benchmarks.measure import output_of, processor_seconds, seconds_and_megabytes, within

ROOT = Path(__file__).parents[1]
_FROM_TREE = (
    "import runpy, sys; sys.path.insert(0, sys.argv.pop(1));"
    "runpy.run_module('aggfc', run_name='__main__')"
)


def checked_out(commit: str, folder: Path) -> Path:
    archive = folder / "earlier.tar"
    subprocess.run(["git", "-C", ROOT, "archive", "-o", archive, commit, "aggfc"], check=True)
    with tarfile.open(archive) as tar:
        tar.extractall(folder / commit, filter="data")
    output_of([sys.executable, "-m", "compileall", "-q", folder / commit])
    return folder / commit


def run(commit: str, files: Files, folder: Path) -> None:
    earlier = checked_out(commit, folder)
    for what, options, target in (
        ("M+1,Q+1,Q+2,Y+1", ["--period", "M+1,Q+1,Q+2,Y+1", "--every", "2w"], 0.6),
        ("17 weeks with weather", ["--weather", files.weather, "--every", "3w"], 1),
    ):
        words = ["backtest", files.prices, *options, "--jobs", 1, "--format", "csv"]
        compare(f"A backtest of {what}", words, commit, earlier, target)


def compare(work: str, words: list[object], commit: str, tree: Path, target: float) -> None:
    """The time and the memory of one command, here and in the `tree` of that commit."""
    commands = [[sys.executable, "-c", _FROM_TREE, each, *words] for each in (ROOT, tree)]
    own, peer = least_seconds(commands)
    within(work, own, commit, peer, target)
    own, peer = (seconds_and_megabytes(command)[1] for command in commands)
    print(f"  peak memory {own:,.0f} MB against {peer:,.0f} MB", flush=True)


def least_seconds(commands: list[list[object]]) -> list[float]:
    """The commands alternate, so that a busy moment on the machine slows all of them."""
    runs = [[processor_seconds(partial(output_of, each)) for each in commands] for _ in range(2)]
    return list(map(min, zip(*runs, strict=True)))
