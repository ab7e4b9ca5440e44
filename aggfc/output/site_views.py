"""Sites as rounded text: each one's part of the cost and of the risk."""

import numpy as np
import pandas as pd

from aggfc.core.spans import listed
from aggfc.evaluation.realised import kinds_of
from aggfc.output.rounding import per_cent, ranges, rounder, scaled_rounder
from aggfc.output.wording import (
    View,
    cost_name,
    currency,
    energy_unit,
    filled,
    view_of,
    window_names,
)
from aggfc.pipeline.result import Result
from aggfc.pipeline.tables import window_keys
from aggfc.settings.sites import TOTAL

_LEAST_NET = 0.2
"""Of the sites' gross cost or volume. A ratio to a smaller total is huge, and says nothing."""
_MOST_ROWS = 18
"""Beyond this, only the longest window is broken down by site. The table file has them all."""


def site_windows(result: Result) -> list[pd.DataFrame]:
    """The sites' rows at the widest level, for each kind of period, with the longest first.

    There are none without a total.
    """
    if result.command != "interval" or not result.sites or not (result.table.site == TOTAL).any():
        return []
    table = result.table[result.table.level == result.table.level.max()]
    table = table[table.method == table.method.iloc[0]]
    windows = [rows for _, rows in table.groupby(window_keys(table), sort=False)]
    firsts = pd.concat([rows.iloc[:1] for rows in windows], ignore_index=True)
    if "period" in firsts:
        firsts = firsts[~kinds_of(firsts).duplicated()]
    longest = (firsts.start - firsts.end).sort_values(kind="stable").index
    is_short = "period" in firsts and len(longest) * len(windows[0]) <= _MOST_ROWS
    return [windows[at] for at in (longest if is_short else longest[:1])]


def sites_view(result: Result, rows: pd.DataFrame) -> View:
    """`rows` hold one window of each site and of the total."""
    total = result.leading()
    series, is_total = total.table.series.iloc[0], rows.site == TOTAL
    show, scale = scaled_rounder([*total.table.lower, *total.table.upper, *rows.lower, *rows.upper])
    energy = energy_unit(total, series)
    columns = {
        "Site": rows.site.tolist(),
        energy: list(map(rounder(rows.volume), rows.volume)),
        "Expected": list(map(show, rows.expected)),
        f"{rows.level.max():g}% interval": ranges(rows.lower, rows.upper, show),
    }
    subtitle = f"{cost_name(total, series, scale)}."
    per_unit = f"{currency(total, series)}/{energy}" if currency(total, series) else f"Per {energy}"
    if rows.statistic.iloc[0] == "sum":
        subtitle += " A negative cost is a revenue." * bool((rows.expected < 0).any())
        if (prices := _unit_prices(rows)).notna().any():
            columns[per_unit] = list(map(rounder(prices), prices))
    else:
        subtitle += " For a negative volume it is a revenue." * bool((rows.volume < 0).any())
    if not np.isclose(rows.volume[is_total].sum(), rows.volume[~is_total].sum()):
        subtitle += "\nThe total's volume is its load, without the generation."
    costs = rows.expected * (rows.volume if rows.statistic.iloc[0] == "mean" else 1)
    if (whole := costs[is_total].sum()) > _LEAST_NET * costs[~is_total].abs().sum():
        columns["Cost share"] = list(map(per_cent, 100 * costs / whole))
    if filled(rows[~is_total], "risk_share"):
        columns["Risk share"] = list(map(per_cent, rows.risk_share))
    return view_of(f"{window_names(rows)[0]}, by site", subtitle, columns, movable=(per_unit,))


def _unit_prices(rows: pd.DataFrame) -> pd.Series:
    """The expected cost of a unit of energy, to compare with a bill. NaN for a netted volume."""
    is_total, gross = rows.site == TOTAL, rows.volume[rows.site != TOTAL].abs().sum()
    is_netted = is_total & (rows.volume.abs() < _LEAST_NET * gross)
    return rows.expected / rows.volume.where((rows.volume != 0) & ~is_netted)


def rates_in_words(result: Result) -> str:
    """The exchange rates that the total assumes; empty if it has none."""
    tables = (table for table in result.settings.site if table.exchange_rate not in (None, 1))
    if not (rates := listed(f"{table.name} at {table.exchange_rate:g}" for table in tables)):
        return ""
    return (
        f"Other money is converted at a fixed rate ({rates}), so the ranges hold no currency risk."
    )


def sites_in_words(rows: pd.DataFrame) -> list[str]:
    """Where the risk of this window lies, and why the sites' bounds do not add up."""
    sites, total = rows[rows.site != TOTAL], rows[rows.site == TOTAL]
    if len(sites) < 2 or not filled(sites, "risk_share"):
        return []
    riskiest = sites.loc[sites.risk_share.idxmax()]
    lines = [
        f'The site "{riskiest.site}" carries the largest share of the risk in '
        f"{window_names(rows)[0]}, with {per_cent(riskiest.risk_share)}. A site's risk share "
        "is its part of the extra cost in the 10% of cases that cost the company most."
    ]
    if (sites.risk_share < -0.5).any():
        lines.append(
            "A negative share means that the site gains when the company as a whole loses."
        )
    saved = 1 - np.sum(total.upper - total.lower) / np.sum(sites.upper - sites.lower)
    if rows.statistic.iloc[0] == "sum" and saved >= 0.01:
        lines.append(
            f"The total's interval is {saved:.0%} narrower than the sum of the sites' intervals, "
            "because the sites do not all meet their worst case together."
        )
    return lines
