"""The panels of a backtest's and a simulation's chart."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import date2num
from matplotlib.ticker import MaxNLocator

from aggfc.output.charts.drawing import INK, ORANGE, PALETTE, RED, bands, heading, wall
from aggfc.output.wording import filled, quantity, window_labels
from aggfc.pipeline.result import Result


def track(axes: Axes, rows: pd.DataFrame, result: Result) -> None:
    """One window and level over the origins."""
    times, missed = wall(rows.origin), ~rows.covered.to_numpy(bool)
    half = np.diff(times) / 2 if len(times) > 1 else np.array([84], "timedelta64[h]")
    edges = np.concatenate([[times[0] - half[0]], times + np.append(half, half[-1])[: len(times)]])
    axes.xaxis_date()
    axes.use_sticky_edges = False
    for _, style in bands(rows):
        axes.stairs(rows.upper, date2num(edges), baseline=rows.lower, fill=True, **style)
    if filled(rows, "forward"):
        axes.plot(
            times, rows.forward, ".-", color=ORANGE, linewidth=0.9, markersize=2, label="forward"
        )
    axes.plot(times, rows.actual, ".-", color=INK, linewidth=0.9, markersize=2.5, label="outcome")
    axes.plot(times[missed], rows.actual[missed], "o", color=RED, markersize=4, label="missed")
    subtitle = f"{rows.method.iloc[0]}, {rows.horizon.iloc[0]}"
    subtitle += f" {rows.hours.iloc[0]}" if "hours" in rows else ""
    subtitle += f", by origin: {missed.sum()} of {len(rows)} missed"
    subtitle += ", with realised weather" if "future_weather" in rows else ""
    heading(axes, quantity(result, rows), subtitle)


def backtest_coverage(axes: Axes, cells: pd.DataFrame) -> None:
    labels, levels = list(dict.fromkeys(window_labels(cells))), cells.level.unique()
    for index, level in enumerate(levels):
        line, colour = cells[cells.level == level], PALETTE[index % len(PALETTE)]
        at = np.array([labels.index(label) for label in window_labels(line)], float)
        at += 0.3 * (index - (len(levels) - 1) / 2) / len(levels)
        axes.axhline(level, color=colour, linewidth=0.9, linestyle="--")
        axes.vlines(at, line.coverage_low, line.coverage_high, colour, alpha=0.35, linewidth=2)
        axes.plot(
            at, line.coverage, "o", color=colour, markersize=4.5, label=f"coverage at {level:g}%"
        )
    every = -(-len(labels) // (9 if max(map(len, labels)) < 5 else 4))
    axes.set_xticks(range(0, len(labels), every), labels[::every])
    axes.set_xlim(-0.6, len(labels) - 0.4)
    axes.set_ylim(top=101)
    heading(axes, "Coverage by horizon, in %", "With 95% ranges; dashed: as claimed")


def simulated_coverage(axes: Axes, cells: pd.DataFrame, contenders: list[tuple[str, str]]) -> None:
    first = cells.iloc[0]
    axes.axhline(first.level, color=INK, linewidth=0.9, linestyle="--")
    methods, estimators = (list(dict.fromkeys(names)) for names in zip(*contenders, strict=True))
    for (method, estimator), line in cells.groupby(["method", "estimator"], sort=False):
        axes.errorbar(
            line.steps,
            line.coverage,
            line.coverage_se,
            color=PALETTE[methods.index(method) % len(PALETTE)],
            linestyle=("-", "--", ":", "-.")[estimators.index(estimator)],
            marker="o",
            markersize=3,
            elinewidth=0.7,
            label=f"{method} {estimator}".removesuffix(" none") if len(estimators) > 1 else method,
        )
    axes.set_xticks(cells.steps.unique()[:: -(-cells.steps.nunique() // 8)])
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.set(xlabel="hours ahead", ylim=(None, 101))
    title = f"Scenario {first.scenario}, {first.errors} errors"
    heading(axes, title, f"Coverage of {first.level:g}% intervals, sparsity {first.sparsity}%")
