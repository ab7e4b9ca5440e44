"""From the dates of a column to days since 1970, in one format for all of them."""

import re
from collections import Counter
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np

from aggfc.core import limits
from aggfc.core.arrays import IntArray
from aggfc.reading.time.month_names import month_number
from aggfc.reading.time.parsed import BadCellError, UnknownOrderError

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_EPOCH = date(1970, 1, 1).toordinal()
_ISO = re.compile(r"(19|20)\d\d-\d\d-\d\d")


class Dates(NamedTuple):
    days: IntArray
    order: str
    reason: str = ""
    """Why that order was taken, if the dates alone allowed another."""


def read_dates(texts: list[str], given: str | None, usual: str | None, timed: bool) -> Dates:
    """Read distinct dates, in the order `given` by the user, else the only one that fits.

    `usual` is the portal's order, and `timed` says that each day has several rows.
    """
    if all(map(_ISO.fullmatch, texts)):
        with suppress(ValueError):  # The slower way below says which date is wrong.
            return Dates(np.array(texts, "datetime64[D]").astype(np.int64), "ymd")
    forms, fields = zip(*map(_split, texts), strict=True)
    form = Counter(forms).most_common(1)[0][0]
    for position, other in enumerate(forms):
        if other != form:
            raise BadCellError(position, f'is not written like "{texts[forms.index(form)]}"')
    if form in ORDERS:
        orders = [form]
    else:
        orders = [given] if given else ["dmy", "mdy"] + ["ymd"] * (form[-1] == "2")
    readings = {order: [_day(numbers, order) for numbers in fields] for order in orders}
    sound = {order: np.array(days) for order, days in readings.items() if None not in days}
    if not sound:
        order = min(readings, key=lambda order: readings[order].count(None))
        raise BadCellError(
            readings[order].index(None),
            f"is not a date from {limits.FIRST_YEAR} to {limits.LAST_YEAR} when read "
            f"{ORDERS[order]}, like the rest of the column",
        )
    order, reason = _choose(sound, usual, form[0] == ".", timed)
    if form not in ORDERS:
        _check_not_half_swapped(fields, sound[order], order)
    return Dates(sound[order], order, reason)


def _split(text: str) -> tuple[str, tuple[int, ...]]:
    """A date's form, which is its order if that is plain to see, and its three numbers."""
    if text.isdigit():
        return "ymd", (int(text[:4]), int(text[4:6]), int(text[6:]))
    parts = re.findall(r"\d+|[A-Za-zÀ-ÿ]{3,}", text)
    numbers = tuple(int(part) if part.isdigit() else month_number(part) for part in parts)
    if len(parts[0]) == 4 and parts[0].isdigit():
        return "ymd", numbers
    if not (parts[0].isdigit() and parts[1].isdigit()):
        return "dmy" if parts[0].isdigit() else "mdy", numbers
    return f"{text[len(parts[0])]}{len(parts[2])}", numbers


def _day(numbers: tuple[int, ...], order: str) -> int | None:
    year, month, day = (numbers[order.index(part)] for part in "ymd")
    if year < 100:
        year += 2000 if year < 70 else 1900
    if not limits.FIRST_YEAR <= year <= limits.LAST_YEAR:
        return None
    try:
        return date(year, month, day).toordinal() - _EPOCH
    except ValueError:
        return None


def _choose(
    sound: dict[str, IntArray], usual: str | None, dotted: bool, timed: bool
) -> tuple[str, str]:
    first, days = next(iter(sound.items()))
    differing = np.any([other != days for other in sound.values()], axis=0)
    if not differing.any():
        return first, ""
    # A spreadsheet may have rewritten a portal's dates, so unbroken days outrank its habit.
    unbroken = [order for order in sound if _share_consecutive(sound[order]) > 0.7]
    scattered = [order for order in sound if _share_consecutive(sound[order]) < 0.3]
    monthly = not timed and any(_all_first_of_month(other) for other in sound.values())
    if len(unbroken) == 1 and len(scattered) == len(sound) - 1 and not monthly:
        return unbroken[0], "only then do the days follow each other"
    if usual in sound:
        return str(usual), "as the portal writes them"
    if dotted and "dmy" in sound:
        return "dmy", "as is usual with dots"
    position = int(differing.argmax())
    raise UnknownOrderError(
        position, {o: date.fromordinal(int(sound[o][position]) + _EPOCH) for o in sound}
    )


def _share_consecutive(days: IntArray) -> float:
    steps = np.diff(np.unique(days))
    return float(np.mean(steps == 1)) if len(steps) else 0.5


def _all_first_of_month(days: IntArray) -> bool:
    dates = days.astype("datetime64[D]")
    return bool((dates == dates.astype("datetime64[M]")).all())


def _check_not_half_swapped(
    fields: tuple[tuple[int, ...], ...], days: IntArray, order: str
) -> None:
    """A spreadsheet in the wrong language swaps day and month wherever both are 12 or less."""
    if order == "ymd" or len(days) < 4 or abs(np.diff(days)).max() == 1:
        return
    other = "mdy" if order == "dmy" else "dmy"
    swapped = [_day(numbers, other) for numbers in fields]
    mended = np.array([old if new is None else new for old, new in zip(days, swapped, strict=True)])
    if None in swapped and abs(np.diff(mended)).max() == 1:
        raise BadCellError(
            int((mended != days).argmax()),
            "seems to have had its day and month swapped by a spreadsheet, unlike other rows",
        )
