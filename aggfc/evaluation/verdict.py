"""What a backtest shows, in plain words, and whether it passes the user's thresholds."""

import math

import numpy as np
import pandas as pd

from aggfc.core.spans import counted, listed
from aggfc.evaluation.significance import FEWEST_INDEPENDENT, Timing, diebold_mariano
from aggfc.evaluation.summary import ALL_AT_ONCE
from aggfc.pipeline.tables import SIGNIFICANT, instants, window_keys
from aggfc.settings.options import BacktestSettings

_WORRYING_SHORTFALL = 10
"""Points of coverage. A shortfall this large is no reassurance, even where it could be chance."""


def verdict(table: pd.DataFrame, summary: pd.DataFrame) -> list[str]:
    """What cannot be told comes first, so that no later line is taken to vouch for it."""
    methods = [(str(method), cells) for method, cells in summary.groupby("method", sort=False)]
    lines = _too_few(summary[summary.coverage_p.isna()])
    lines += [line for method, cells in methods for line in _doubts(method, cells)]
    lines += _ranking(table) if len(methods) > 1 else []
    for method, cells in methods:
        lines += _coverage(method, cells) + _against_forward(method, cells)
    if "future_weather" in table:
        lines.append("These forecasts knew the realised weather, which no real forecast does.")
    return lines


def _labels(cells: pd.DataFrame) -> list[str]:
    return [" ".join(key).strip() for key in cells[window_keys(cells)].to_numpy()]


def _places(cells: pd.DataFrame, with_series: bool) -> str:
    """Such as `M+1 (82%), Q+1 (78%)`."""
    return listed(
        f"{series + ' ' if with_series else ''}{label} ({coverage:.0f}%)"
        for series, label, coverage in zip(
            cells.series, _labels(cells), cells.coverage, strict=True
        )
    )


def _too_few(untested: pd.DataFrame) -> list[str]:
    if untested.empty:
        return []
    return [
        "Cannot tell whether all intervals hold, because there are fewer than "
        f"{FEWEST_INDEPENDENT} independent windows for {listed(_labels(untested))}. "
        "A longer backtest would help."
    ]


def _doubtful(cells: pd.DataFrame) -> pd.Series:
    """Far short of the level, yet not clearly so."""
    return (cells.level - cells.coverage > _WORRYING_SHORTFALL) & ~(cells.coverage_p < SIGNIFICANT)


def _doubts(method: str, cells: pd.DataFrame) -> list[str]:
    doubtful = cells[_doubtful(cells)]
    if doubtful.empty:
        return []
    rows = doubtful[doubtful.level == doubtful.level.max()]
    return [
        f"Cannot tell whether {method} holds its {rows.level.max():g}% at "
        f"{_places(rows, cells.series.nunique() > 1)}: that is low, but could be chance."
    ]


def _against_forward(method: str, cells: pd.DataFrame) -> list[str]:
    quoted = cells[cells.forward_mae > 0] if "forward_mae" in cells else cells[:0]
    if quoted.empty:
        return []
    ratio = np.average(quoted.quoted_mae / quoted.forward_mae, weights=quoted.quoted)
    return [f"{method}'s point had {ratio:.2f} times the error of the forward price."]


def _coverage(method: str, cells: pd.DataFrame) -> list[str]:
    several = cells.series.nunique() > 1
    lines = [
        f"{method} covered less than its {level:g}% at {_places(rows, several)}."
        for level, rows in cells[cells.coverage_p < SIGNIFICANT].groupby("level")
    ]
    unsure = cells.coverage_p.isna() | _doubtful(cells)
    windows = [cells[name] for name in ("series", *window_keys(cells))]
    sound = cells[~unsure.groupby(windows).transform("any")]
    if not lines and len(sound):
        overall = ", ".join(
            f"{_pooled(rows):.0f}% at level {level:g}" for level, rows in sound.groupby("level")
        )
        where = f" at {listed(_labels(sound))}" if unsure.any() else ""
        lines.append(f"{method} showed no clear shortfall in coverage{where} (overall {overall}).")
    if failed := cells.drop_duplicates("series").failed.sum():
        lines.append(f"{method} failed at {counted(failed, 'origin')}, which its scores leave out.")
    return lines


def _pooled(cells: pd.DataFrame, measure: str = "coverage") -> float:
    """Of whole bands, if that is what was asked for."""
    bands = cells[cells.horizon == ALL_AT_ONCE]
    cells = bands if len(bands) else cells
    return float(np.average(cells[measure], weights=cells.windows))


def _ranking(table: pd.DataFrame) -> list[str]:
    """Losses count on common windows, relative to the mean for their series, window and level."""
    cell = ["series", *window_keys(table), "level"]
    losses = table.pivot(index=["origin", *cell], columns="method", values="winkler").dropna()
    if losses.empty:
        return ["The methods have no window in common, so they cannot be ranked."]
    typical = losses.mean(axis=1).groupby(cell).transform("mean")
    by_origin = losses.div(typical.where(typical > 0, 1), axis=0).groupby("origin").mean()
    if not by_origin.to_numpy().any():
        return ["No method had any loss."]
    best, second = by_origin.mean().sort_values(kind="stable").index[:2]
    ends = table.groupby("origin").end.max()[by_origin.index]
    origins = instants(by_origin.index.to_series())
    difference = (by_origin[second] - by_origin[best]).to_numpy()
    p_value = diebold_mariano(difference, Timing(origins, origins, instants(ends)))
    if math.isnan(p_value):
        sure = "there are too few independent windows to rule out chance"
    elif p_value < SIGNIFICANT:
        sure = f"that is unlikely to be chance (p = {p_value:.2g})"
    else:
        sure = f"that could be chance (p = {p_value:.2g})"
    gain = 1 - by_origin[best].mean() / by_origin[second].mean()
    return [f"{best} was best, with {gain:.0%} less Winkler loss than {second}; {sure}."]


def broken_thresholds(summary: pd.DataFrame, settings: BacktestSettings) -> list[str]:
    broken = []
    for (series, method), cells in summary.groupby(["series", "method"], sort=False):
        who, top = f'{method} on "{series}"', cells.level.max()
        coverage, loss = _pooled(cells[cells.level == top]), _pooled(cells, "winkler")
        worst = cells.loc[[(cells.level - cells.coverage).idxmax()]]
        level, covered = worst.level.item(), worst.coverage.item()
        if settings.min_coverage is not None and coverage < settings.min_coverage:
            broken.append(
                f"{who} covered {coverage:.1f}% at level {top:g}, "
                f"under --min-coverage {settings.min_coverage:g}."
            )
        if settings.max_shortfall is not None and level - covered > settings.max_shortfall:
            broken.append(
                f"{who} covered {covered:.1f}% at level {level:g} for {_labels(worst)[0]}, "
                f"beyond --max-shortfall {settings.max_shortfall:g}."
            )
        if settings.max_winkler is not None and loss > settings.max_winkler:
            broken.append(
                f"{who} has a Winkler loss of {loss:.4g}, "
                f"over --max-winkler {settings.max_winkler:g}."
            )
    return broken
