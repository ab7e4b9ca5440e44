"""Which quotes are known at an origin, and which of them are fresh enough for its curve."""

import numpy as np

from aggfc.core.arrays import BoolArray
from aggfc.core.messages import warn
from aggfc.core.spans import counted
from aggfc.forwards.quotes import Forwards, Quotes, dated_on, joined
from aggfc.reading.deliveries.grammar.periods import to_date

FRESH_DAYS = 7
"""Exchanges close for up to five days at Easter and Christmas."""
USABLE_DAYS = 31
"""A month's moves are about as large as what a quote knows beyond recent prices."""


def known_quotes(forwards: Forwards, today: int) -> Quotes | None:
    """The history at an origin on the day `today`; None if its newest quotes are of no use."""
    dated = dated_at(forwards, today)
    newest = int(dated.quoted[-1]) if len(dated) else None
    if newest is None and len(forwards.dated):
        warn(f"no quote is dated before the origin; the first is of {_day(forwards.dated, 0)}.")
    if newest is not None:
        _warn_of_age(dated[dated.quoted == newest], today, bool(forwards.undated))
    if not forwards.undated:
        return dated if newest is not None and today - newest <= USABLE_DAYS else None
    # Typed quotes must come last, also after those of a file that is ahead of the prices.
    typed = dated_on(today, forwards.undated)
    if newest is None or newest < today:
        return joined([dated, typed])
    typed.quoted[:] = newest
    newest_day = dated[dated.quoted == newest]
    return joined([dated.before(newest), newest_day[adds_to(typed, newest_day)], typed])


def dated_at(forwards: Forwards, today: int) -> Quotes:
    """The dated quotes that an origin on the day `today` knows."""
    return _live(forwards.dated, today) if forwards.live else forwards.dated.before(today)


def _live(dated: Quotes, today: int) -> Quotes:
    """Quotes may be a little newer than the prices. A history that runs far beyond them is cut."""
    before = dated.before(today)
    if not len(before) or dated.quoted[-1] - today <= USABLE_DAYS:
        return dated
    warn(
        f"the quotes run to {_day(dated, -1)}, long after the last price, so only those before the "
        "origin are used. For today's forecast, bring the prices or the model up to date."
    )
    return before


def latest_rows(known: Quotes, today: int) -> BoolArray:
    """The last day's quotes, and those of the days before it that price what it leaves out."""
    newest = known.quoted[-1]
    chosen = known.quoted == newest
    recent = len(known.before(newest - FRESH_DAYS))
    for day in np.unique(known.quoted[recent:])[-2::-1]:
        rows = recent + np.flatnonzero(
            (known.quoted[recent:] == day) & (known.start[recent:] >= today)
        )
        chosen[rows] = adds_to(known[recent:][chosen[recent:]], known[rows])
    return chosen


def adds_to(newer: Quotes, older: Quotes) -> BoolArray:
    """The older quotes that price some time which neither newer nor shorter ones do."""
    both = joined([newer, older])
    edges = np.unique([both.start, both.end])
    inside = (both.start[:, None] <= edges) & (edges < both.end[:, None])
    taken = np.arange(len(both)) < len(newer)
    by_newer = inside[taken & (both.hours == "base")].any(axis=0)
    for row in len(newer) + np.argsort(older.end - older.start, kind="stable"):
        if (inside[row] & ~by_newer).any():
            covered = by_newer | inside[taken & (both.hours == both.hours[row])].any(axis=0)
            taken[row] = (inside[row] & ~covered).any()
    return taken[len(newer) :]


def _warn_of_age(newest: Quotes, today: int, has_typed: bool) -> None:
    age = today - int(newest.quoted[0])
    if abs(age) <= FRESH_DAYS:
        return
    opening = f"the newest quotes ({newest.listed(2)}) are of {_day(newest, 0)}, "
    opening += counted(abs(age), "day")
    if age < 0:
        warn(
            f"{opening} after the last price. They are used all the same: bring the prices or the "
            "model up to date, or go back with --as-of."
        )
    elif age > USABLE_DAYS or has_typed:
        warn(f"{opening} before the origin, and too old to use. Supply newer ones.")
    else:
        warn(f"{opening} before the origin. The market may have moved since: supply newer ones.")


def _day(quotes: Quotes, row: int) -> str:
    return str(to_date(quotes.quoted[row]))
