"""Lengths of time such as `36h` or `4w`: read from options and written in messages."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from aggfc.errors import UsageError

MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR
WEEK = 7 * DAY
YEAR = 365 * DAY
UNITS = {"min": MINUTE, "h": HOUR, "d": DAY, "w": WEEK, "y": YEAR}


class Span(NamedTuple):
    number: int
    unit: str

    @property
    def seconds(self) -> int:
        return self.number * UNITS[self.unit]

    @property
    def on_wall_clock(self) -> bool:
        """Days and weeks follow the local clock; hours and minutes are elapsed time."""
        return UNITS[self.unit] >= DAY

    def __str__(self) -> str:
        return f"{self.number}{self.unit}"


def parse_span(text: str) -> Span:
    match = re.fullmatch(r"([0-9]{1,7}) ?(min|h|d|w|y)", text.strip().lower())
    if not match or int(match[1]) == 0:
        raise UsageError(
            f'"{text}" is not a length of time. Write a whole number above 0 and one of '
            "min, h, d, w or y, such as 36h or 4w."
        )
    return Span(int(match[1]), match[2])


def counted(number: float, noun: str) -> str:
    """`1 day`, `3 days`, `1,200 rows`."""
    return f"{number:,.10g} {noun}{'' if number == 1 else 's'}"


def in_per_cent(share: float) -> str:
    """`12%`, `0.04%`, `99.7%`: two digits, and more where it would else round to all."""
    rest = min(share, 1 - share)
    decimals = 0 if rest <= 0 or rest >= 0.1 else 1 - math.floor(math.log10(100 * rest))
    text = f"{100 * share:.{decimals}f}"
    return (text.rstrip("0").rstrip(".") if decimals else text) + "%"


def some(items: Sequence[str], most: int, joint: str = ", ") -> str:
    """The first few items, and how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return joint.join(items[:most]) + more


def listed(items: Iterable[str], most: int = 6) -> str:
    """The same, with each item named once."""
    return some(list(dict.fromkeys(items)), most)


def in_words(seconds: float) -> str:
    """A length of time in the largest unit that suits it."""
    for noun, size in (("week", WEEK), ("day", DAY), ("hour", HOUR)):
        if seconds >= size and (seconds % size == 0 or seconds >= 4 * size):
            return counted(round(seconds / size, 1), noun)
    return counted(round(seconds / MINUTE, 1), "minute")
