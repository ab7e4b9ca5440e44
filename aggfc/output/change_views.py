"""What has changed since an earlier origin, in sentences and in tables."""

import math

import pandas as pd

from aggfc.output.rounding import Show, as_known, ranges, scaled_rounder
from aggfc.output.wording import (
    View,
    a_few,
    as_revenue,
    currency,
    energy_unit,
    filled,
    in_unit,
    is_amount,
    view_of,
    window_labels,
    window_names,
)
from aggfc.pipeline.result import Result
from aggfc.settings.sites import TOTAL

CAUSE_NAMES = {
    "change_quotes": "quotes",
    "change_drivers": "drivers",
    "change_weather": "weather",
    "change_prices": "spot prices",
    "change_volume": "volume",
    "change_hedges": "hedges",
}
_MOST_WINDOWS, _MOST_SERIES = 4, 3
_FINEST_SHARE = 1e-3
"""Of the figure itself. A change that is smaller than this is only simulation noise."""


def compared_windows(result: Result) -> list[tuple[Result, str, pd.Series]]:
    """The few windows that get a sentence, each with its name and its row at the widest level.

    With sites they are the total's, and one site alone must never be taken for that.
    """
    if result.command != "interval" or (result.sites and not (result.table.site == TOTAL).any()):
        return []
    result, found = as_revenue(result.leading()), []
    if not filled(table := result.table, "previous"):
        return []
    table = table[(table.level == table.level.max()) & table.previous.notna()]
    keys = [key for key in ("series", "method") if result.table[key].nunique() > 1]
    groups = [rows for _, rows in table.groupby(["series", "method"], sort=False)]
    for rows in groups if len(groups) <= _MOST_SERIES else ():
        rows = rows if len(rows) <= _MOST_WINDOWS else a_few(rows)
        whose = f" ({', '.join(rows[keys].iloc[0])})" if keys else ""
        named = zip(window_names(rows), rows.iterrows(), strict=True)
        found += [(result, name + whose, row) for name, (_, row) in named]
    return found


def changes_in_words(result: Result) -> list[str]:
    """Such as "2027 is expected to cost EUR 3.01 million, 84,000 less than a week ago: quotes
    -97,000, volume +13,000.", and then how the range has moved."""
    return [
        f"{_outcome(own, name, row)}, {_causes(row)}. {_bounds(row)}"
        for own, name, row in compared_windows(result)
    ]


def change_rounder(row: pd.Series) -> Show:
    """With a sign, and two digits for the largest of a window's changes."""
    largest = max(abs(row.expected - row.previous), row[list(CAUSE_NAMES)].abs().max())
    finest = max(largest / 10, _FINEST_SHARE * abs(row.expected)) or 1
    places = -math.floor(math.log10(finest))

    def show(change: float) -> str:
        rounded = round(change, places)
        return f"{rounded:+,.{max(places, 0)}f}" if rounded else ""

    return show


def earlier_in_words(row: pd.Series) -> str:
    """`a week ago`, or `on 2026-12-01`."""
    apart = row.origin.tz_localize(None) - row.since.tz_localize(None)
    named = {pd.Timedelta(days=1): "a day ago", pd.Timedelta(days=7): "a week ago"}
    time = "" if row.since == row.since.normalize() else f" at {row.since:%H:%M}"
    return named.get(apart, f"on {row.since:%Y-%m-%d}{time}")


def _outcome(result: Result, name: str, row: pd.Series) -> str:
    show, word = as_known(row.expected, row.lower, row.upper)
    figure, money = show(row.expected) + word, currency(result, row.series)
    verb = "earn" if "revenue" in row else "cost"
    if is_amount(result.table):
        text = f"{verb} {money} {figure}"
    elif "volume" in row:
        text = f"{verb} {figure} {money} per {energy_unit(result, row.series)}"
    elif row.statistic == "mean":
        text = f"average {figure} {result.unit(row.series)}"
    else:
        text = f"add up to {figure}"
    is_plural = name.startswith("The next") and name.split()[2].isdigit()
    return " ".join(f"{name} {'are' if is_plural else 'is'} expected to {text}".split())


def _causes(row: pd.Series) -> str:
    show, change = change_rounder(row), row.expected - row.previous
    than = f"{show(change)[1:]} {'more' if change > 0 else 'less'} than"
    text = f"{than if show(change) else 'about the same as'} {earlier_in_words(row)}"
    largest_first = sorted(CAUSE_NAMES, key=lambda column: -abs(row[column]))
    parts = [f"{CAUSE_NAMES[each]} {show(row[each])}" for each in largest_first if show(row[each])]
    return f"{text}: {', '.join(parts)}" if parts else text


def _bounds(row: pd.Series) -> str:
    pairs = (row.previous_lower, row.previous_upper), (row.lower, row.upper)
    # A fixed outcome has no width to round by, so the wider range decides.
    show, word = as_known(row.expected, *max(pairs, key=lambda pair: pair[1] - pair[0]))
    then, now = (" to ".join(dict.fromkeys(map(show, pair))) + word for pair in pairs)
    moved = f"is still {now}" if then == now else f"was {then}, and is now {now}"
    return f"The {row.level:g}% range {moved}."


def change_views(
    result: Result, rows: pd.DataFrame, labels: dict[str, list[str]] | None = None
) -> list[View]:
    """For rows at one level: the causes, and the figures then and now.

    `labels` is the first column, which by default names the windows.
    """
    if not filled(rows, "previous"):
        return []
    labels, first = (
        labels or {"Window": window_labels(rows)},
        rows.dropna(subset="previous").iloc[0],
    )
    unit = currency(result, first.series) if is_amount(rows) else result.unit(first.series)
    unit = unit if "volume" in rows or first.statistic == "mean" else ""
    parts = {
        name.capitalize(): rows[each] for each, name in CAUSE_NAMES.items() if rows[each].any()
    }
    parts["Change"] = rows.expected - rows.previous
    show, scale = scaled_rounder([*pd.concat(parts), *rows.expected / 10])
    causes = {name: list(map(show, values)) for name, values in parts.items()}
    title = f"Change since {first.since:%Y-%m-%d %H:%M}"
    by_cause = view_of(
        title, f"What has moved the expected value{in_unit(unit, scale)}.", labels | causes
    )
    show, scale = scaled_rounder([*rows.lower, *rows.upper])
    figures = {
        "Then": list(map(show, rows.previous)),
        "Now": list(map(show, rows.expected)),
        f"{first.level:g}% then": ranges(rows.previous_lower, rows.previous_upper, show),
        f"{first.level:g}% now": ranges(rows.lower, rows.upper, show),
    }
    subtitle = f"The expected value and its interval{in_unit(unit, scale)}."
    return [by_cause, view_of("", subtitle, labels | figures)]
