"""A position as rounded text: its volumes, and its cost at other hedged shares."""

import pandas as pd

from aggfc.evaluation.realised import kinds_of
from aggfc.output.rounding import per_cent, ranges, rounder, scaled_rounder
from aggfc.output.wording import (
    View,
    cost_name,
    currency,
    energy_unit,
    filled,
    in_unit,
    view_of,
    window_labels,
    window_names,
)
from aggfc.pipeline.result import Result
from aggfc.pipeline.tables import window_keys

_MOST_DETAILED = 3
_AT_FIXED_PRICES = {"fixed_cost": "Hedges", "fee_cost": "Fees", "ppa_cost": "PPA"}


def has_position(rows: pd.DataFrame) -> bool:
    """Whether there is more to say of the volume than a profile's total."""
    return any(name in rows for name in ("volume_lower", "open_volume", "generation", "fee_cost"))


def volume_views(result: Result, windows: pd.DataFrame) -> list[View]:
    """`windows` are the rows of one series and method, at one level."""
    series, labels = windows.series.iloc[0], {"Window": window_labels(windows)}
    show = rounder([*windows.volume, *windows.get("open_volume", ())])
    columns = labels | {"Volume": list(map(show, windows.volume))}
    subtitle = f"Volume in {energy_unit(result, series)}"
    if filled(windows, "volume_lower"):
        subtitle = f"Expected volume in {energy_unit(result, series)}"
        label = f"{windows.level.iloc[0]:g}%"
        columns[label] = ranges(windows.volume_lower, windows.volume_upper, show)
    if "generation" in windows and "revenue" not in windows:
        columns["Generation"] = list(map(show, windows.generation))
    if "open_volume" in windows:
        columns["Hedged"] = list(map(per_cent, windows.hedged_share))
        columns["Open"] = list(map(show, windows.open_volume))
    if filled(windows, "capture_rate"):
        columns["Capture"] = list(map(per_cent, 100 * windows.capture_rate))
    made = [view_of("", subtitle, columns, movable=("Capture", "Generation"))]
    if fixed := [name for name in _AT_FIXED_PRICES if name in windows and windows[name].any()]:
        show, scale = scaled_rounder(windows[fixed].to_numpy().ravel())
        columns = labels | {
            _AT_FIXED_PRICES[name]: list(map(show, windows[name])) for name in fixed
        }
        subtitle = (
            f"Amounts{in_unit(currency(result, series), scale)} that are paid at fixed prices"
        )
        made.append(view_of("", subtitle, columns))
    return made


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
    """The window, with its site, and with its series and method where the run has several."""
    names = [rows[key].iloc[0] for key in ("series", "method") if result.table[key].nunique() > 1]
    return ", ".join([*rows.get("site", pd.Series())[:1], *names, window_names(rows)[0]])


def narrowest_in_words(result: Result, rows: pd.DataFrame) -> str:
    narrowest, held = rows[rows.narrowest].iloc[0], rows[rows.held].iloc[0]
    text = (
        f"{hedging_label(result, rows)}: the interval is narrowest when "
        f"{per_cent(narrowest.share)} of the volume is hedged."
    )
    if narrowest.held:
        return f"{text} That is the share held now."
    saved = 1 - (narrowest.upper - narrowest.lower) / (held.upper - held.lower)
    return f"{text} It is then {saved:.0%} narrower than with the {per_cent(held.share)} held now."


def hedging_view(result: Result, rows: pd.DataFrame) -> View:
    first, (show, scale) = rows.iloc[0], scaled_rounder([*rows.lower, *rows.upper])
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
    subtitle = f"{cost_name(result, first.series, scale)}. The block that is bought costs {price}."
    return view_of(hedging_label(result, rows), subtitle, columns)
