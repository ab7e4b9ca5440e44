"""Figures as text, with as many digits as a reader can use."""

import math
from collections.abc import Callable, Iterable

Show = Callable[[float], str]

SCALES = {"": 1, "thousands": 1e3, "millions": 1e6}
_KNOWN_SHARE = 1 / 15
"""A headline keeps no digit that is worth less than about this share of its interval's width."""


def rounder(values: Iterable[float], digits: int = 4) -> Show:
    """One number of decimals for a whole table, enough for prices per kWh too."""
    largest = _largest(values)
    decimals = min(max(digits - 1 - math.floor(math.log10(largest)), 0), 12) if largest else 0
    return lambda value: f"{value:z,.{decimals}f}" if math.isfinite(value) else ""


def scaled_rounder(values: Iterable[float]) -> tuple[Show, str]:
    """Large amounts count in "thousands" or "millions", which is the second result."""
    largest = _largest(values)
    if largest < 1e5:
        return rounder([largest]), ""
    name = "millions" if largest >= 1e6 else "thousands"
    size = SCALES[name]
    # A fifth digit keeps a month legible beside its year.
    show = rounder([largest / size], digits=4 if largest < 1e7 else 5)
    return lambda value: show(value / size), name


def as_known(value: float, lower: float, upper: float) -> tuple[Show, str]:
    """Rounds as far as this interval knows its value. The second result is " million", or empty.

    An interval from 2.41 to 3.66 million gives "3.01", and one from 95 to 137 gives "116".
    """
    largest = _largest([value, lower, upper])
    size, word = (1e6, " million") if largest >= 1e6 else (1, "")
    finest = max(_KNOWN_SHARE * (upper - lower), 1e-3 * largest) or 1
    places = -math.floor(math.log10(finest / size))
    return lambda amount: f"{round(amount / size, places):z,.{max(places, 0)}f}", word


def chance(probability: float) -> str:
    """Never 0% or 100%: draws cannot show that something is certain."""
    return "<1%" if probability < 0.01 else ">99%" if probability > 0.99 else f"{probability:.0%}"


def per_cent(share: float) -> str:
    return f"{share:z,.0f}%" if math.isfinite(share) else ""


def ranges(lower: Iterable[float], upper: Iterable[float], show: Show) -> list[str]:
    """Such as `95.5 to 136.9`, padded so that a column of them lines up."""
    highs = list(map(show, upper))
    size = max(map(len, highs))
    return [f"{show(low)} to {high:>{size}}" for low, high in zip(lower, highs, strict=True)]


def _largest(values: Iterable[float]) -> float:
    return max((abs(value) for value in values if math.isfinite(value)), default=0)
