"""A position as rounded text: its volumes, and its cost at other hedged shares."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from aggfc.evaluation.realised import kinds_of
from aggfc.output.wording import (
    View,
    cost_name,
    currency,
    energy_unit,
    filled,
    per_cent,
    ranges,
    rounder,
    view_of,
    window_labels,
)
from aggfc.pipeline.result import Result
from aggfc.pipeline.tables import window_keys

_MOST_DETAILED = 3


def has_position(rows: pd.DataFrame) -> bool:
    """Whether there is more to say of the volume than a profile's total."""
    return "volume_lower" in rows or "open_volume" in rows


def volume_view(result: Result, windows: pd.DataFrame) -> View:
    """`windows` are the rows of one series and method, at one level."""
    series, show = windows.series.iloc[0], _volume_rounder(windows)
    columns = {"Window": window_labels(windows), "Volume": list(map(show, windows.volume))}
    subtitle = f"Volume in {energy_unit(result, series)}"
    if filled(windows, "volume_lower"):
        subtitle = f"Expected volume in {energy_unit(result, series)}"
        label = f"{windows.level.iloc[0]:g}%"
        columns[label] = ranges(windows.volume_lower, windows.volume_upper, show)
    if "open_volume" in windows:
        subtitle += f", and what hedges fix{_in(currency(result, series))}"
        columns["Hedged"] = list(map(per_cent, windows.hedged_share))
        columns["Open"] = list(map(show, windows.open_volume))
        columns["Fixed cost"] = list(map(rounder(windows.fixed_cost), windows.fixed_cost))
    return view_of("", subtitle, columns)


def volume_in_words(result: Result, window: pd.Series) -> str:
    show, unit = _volume_rounder(window), energy_unit(result, window.series)
    text = "Expected volume" if "volume_lower" in window else "Volume"
    text += f" {show(window.volume)} {unit}"
    if "open_volume" in window:
        share = per_cent(window.hedged_share)
        text += f", {share} hedged" * bool(share) + f", {show(window.open_volume)} {unit} open"
    return f"{text}."


def hedging_windows(result: Result) -> list[pd.DataFrame]:
    """The rows of `Result.hedging`, by series, method and window."""
    table = result.hedging
    if table is None or table.empty:
        return []
    keys = ["series", "method", *window_keys(table)]
    spans = result.table.drop_duplicates(keys)[[*keys, "start", "end"]]
    table = table.drop(columns=["start", "end"], errors="ignore").merge(spans)
    return [rows for _, rows in table.groupby(keys, sort=False)]


def in_detail(windows: list[pd.DataFrame]) -> list[pd.DataFrame]:
    """Of many windows: the longest horizon, or the first month, quarter and year."""
    if len(windows) <= _MOST_DETAILED:
        return windows
    firsts = pd.concat([rows.iloc[:1] for rows in windows], ignore_index=True)
    if "period" not in firsts:
        return [windows[int((firsts.end - firsts.start).argmax())]]
    return [windows[at] for at in kinds_of(firsts).drop_duplicates().index[-_MOST_DETAILED:]]


def hedging_label(result: Result, rows: pd.DataFrame) -> str:
    """The window, with its series and method where the run has several."""
    names = [rows[key].iloc[0] for key in ("series", "method") if result.table[key].nunique() > 1]
    return ", ".join([*names, window_labels(rows)[0]])


def narrowest_in_words(result: Result, rows: pd.DataFrame) -> str:
    narrowest, held = rows[rows.narrowest].iloc[0], rows[rows.held].iloc[0]
    show = rounder([*rows.lower, *rows.upper])
    text = f"• {hedging_label(result, rows)}: {per_cent(narrowest.share)}"
    text += f", with a width of {show(narrowest.upper - narrowest.lower)}"
    if narrowest.held:
        return f"{text}. That is the share held."
    return f"{text} against {show(held.upper - held.lower)} at the {per_cent(held.share)} held."


def hedging_view(result: Result, rows: pd.DataFrame) -> View:
    first, show = rows.iloc[0], rounder([*rows.lower, *rows.upper])
    marks = [
        ", ".join(name for name in ("held", "narrowest") if row[name]) for _, row in rows.iterrows()
    ]
    columns = {
        "": marks,
        "Hedged": list(map(per_cent, rows.share)),
        f"Bought, {energy_unit(result, first.series)}": list(
            map(rounder(rows.traded), rows.traded)
        ),
        "Expected": list(map(show, rows.expected)),
        f"{first.level:g}%": ranges(rows.lower, rows.upper, show),
        "Width": list(map(show, rows.upper - rows.lower)),
        "Mean beyond": list(map(show, rows.tail_mean)),
    }
    price = f"{rounder([first.forward])(first.forward)} {result.unit(first.series)}".strip()
    subtitle = f"{cost_name(result, first.series)}. The block is priced at {price}."
    return view_of(hedging_label(result, rows), subtitle, columns)


def _volume_rounder(windows: pd.DataFrame | pd.Series) -> Callable[[float], str]:
    return rounder(np.ravel([windows.volume, windows.get("open_volume", windows.volume)]))


def _in(unit: str) -> str:
    return f" in {unit}" if unit else ""
