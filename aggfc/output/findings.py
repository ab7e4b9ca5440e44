"""The few sentences with which a report opens."""

from collections.abc import Callable

import pandas as pd

from aggfc.evaluation.realised import kinds_of
from aggfc.output.position_views import has_position, volume_in_words
from aggfc.output.wording import chance, quantity, rounder, scenario, window_labels
from aggfc.pipeline.result import Result

_MOST_WINDOWS, _MOST_LINES = 6, 12


def findings(result: Result) -> list[str]:
    """For a forecast: the widest interval of each window, or of a few among many."""
    if result.command != "interval":
        return result.verdict
    table = result.table[result.table.level == result.table.level.max()]
    lines: list[str] = []
    for (_, method), rows in table.groupby(["series", "method"], sort=False):
        rows = rows if len(rows) <= _MOST_WINDOWS else _a_few(rows)
        show = rounder([*rows.lower, *rows.upper])
        by = f" ({method})" if table.method.nunique() > 1 else ""
        sure = f"{rows.level.iloc[0]:g}% probability"
        sure += " for all at once" if "simultaneous" in rows else ""
        sure += " if the scenario holds" if scenario(rows) else ""
        lines += filter(None, [scenario(rows)])
        lines.append(f"{quantity(result, rows)}{by}, with {sure}:")
        for label, (_, window) in zip(window_labels(rows), rows.iterrows(), strict=True):
            volume = f" {volume_in_words(result, window)}" if has_position(rows) else ""
            lines.append(f"• {label}: {_in_words(window, show)}{volume}")
    return lines if len(lines) <= _MOST_LINES else []


def _a_few(windows: pd.DataFrame) -> pd.DataFrame:
    """The first window and the last; of periods, the first of each kind."""
    chosen = windows.index.isin(windows.index[[0, -1]])
    return windows[chosen | ("period" in windows) & ~kinds_of(windows).duplicated()]


def _in_words(window: pd.Series, show: Callable[[float], str]) -> str:
    lower, upper = show(window.lower), show(window.upper)
    if lower == upper:
        parts, names = [f"exactly {upper}"], ["forward"]
    else:
        parts = [f"between {lower} and {upper}", f"median {show(window.point)}"]
        names = ["expected", "forward"]
    parts += [f"{name} {show(window[name])}" for name in names if pd.notna(window.get(name))]
    text = ", ".join(parts) + "."
    if "probability" in window:
        text += f" The chance of exceeding {window.above:,.10g} is {chance(window.probability)}."
    return text
