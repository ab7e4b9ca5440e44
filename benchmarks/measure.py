"""Timing, and the lines that report it."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from statistics import median
from typing import Any

AGGFC = [sys.executable, "-m", "aggfc"]
# A child of this large process would start with its peak of memory, so a small one starts it.
_PEAK = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median seconds, and the last result."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
    return median(seconds), result


def processor_seconds(work: Callable[[], Any], repeats: int = 1) -> float:
    """The least that it took, with its child processes. Other work on the machine counts less."""
    seconds = []
    for _ in range(repeats):
        before = sum(os.times()[:4])
        work()
        seconds.append(sum(os.times()[:4]) - before)
    return min(seconds)


def output_of(command: list[Any]) -> str:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{command} failed:\n{done.stderr}")
    return done.stdout


def process(command: list[Any], repeats: int = 1) -> tuple[float, str]:
    return timed(lambda: output_of(command), repeats)


def seconds_and_megabytes(command: list[Any]) -> tuple[float, float]:
    seconds, printed = process([sys.executable, "-c", _PEAK, *command])
    return seconds, int(printed.split()[-1]) / (2**20 if sys.platform == "darwin" else 2**10)


def faster(work: str, own: float, peer_name: str, peer: float, target: float) -> None:
    verdict = "holds" if peer / own >= target else "MISSED"
    print(
        f"{work}: {peer / own:.1f} times as fast as {peer_name} "
        f"({own:.3g} s, {peer:.3g} s); target {target:g} {verdict}",
        flush=True,
    )


def within(work: str, own: float, peer_name: str, peer: float, target: float) -> None:
    verdict = "holds" if own / peer <= target else "MISSED"
    print(
        f"{work}: {own / peer:.2f} times the time of {peer_name} "
        f"({own:.3g} s, {peer:.3g} s); target {target:.2g} {verdict}",
        flush=True,
    )


def agree(what: str, own: float, peer: float, tolerance: float) -> None:
    print(f"  {what}: {own:.6g} against {peer:.6g}", flush=True)
    if abs(own - peer) > tolerance * abs(peer):
        raise SystemExit(f"the answers differ by more than {tolerance:.1%}")
