"""Terms that depend on the local clock alone."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from aggfc.core import clock
from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.spans import DAY, HOUR, WEEK
from aggfc.errors import UsageError

WEEKEND_NAMES = ("Saturday", "Sunday")
DAYS_PER_YEAR = 365.25


def harmonics(step: int) -> int:
    """The paper's 84 cycles a week, or as many as a longer step can show."""
    return WEEK // max(step, HOUR) // 2


def fourier_terms(phase: FloatArray, count: int) -> FloatArray:
    """Sines, then cosines, of 1 to `count` cycles per unit of phase."""
    angles = 2 * np.pi * np.outer(phase, np.arange(1, count + 1))
    terms = np.hstack([np.sin(angles), np.cos(angles)])
    # Standardising would blow the rounding error of a vanishing term up into a covariate.
    terms[np.abs(terms) < 1e-9] = 0
    return terms


def weekly_terms(wall: IntArray, count: int) -> FloatArray:
    seconds, repeats = np.unique(clock.second_of_week(wall), return_inverse=True)
    return fourier_terms(seconds / WEEK, count)[repeats]


def weekly_names(count: int) -> list[str]:
    cycles = [f"{WEEK / HOUR / k:.4g} h cycle" for k in range(1, count + 1)]
    return [f"{cycle} ({wave})" for wave in ("sine", "cosine") for cycle in cycles]


def yearly_terms(days: IntArray, count: int) -> FloatArray:
    return fourier_terms(days / DAYS_PER_YEAR, count)


def days_from(origin: int, instants: IntArray, step: int, zone: str) -> IntArray:
    """The day of each step, where day 0 begins at the origin and each at that local time."""
    wall = clock.to_wall(np.append(instants, origin), zone)
    days = np.maximum.accumulate((wall[:-1] + step // 2 - wall[-1]) // DAY)
    # In the hour that comes twice, the wall clock can put a step on the wrong side.
    return np.where(instants < origin, np.minimum(days, -1), np.maximum(days, 0))


def weekday(wall: IntArray) -> IntArray:
    """Monday is 0."""
    return clock.second_of_week(wall) // DAY


def weekend_terms(wall: IntArray) -> FloatArray:
    return (weekday(wall)[:, None] == np.array([5, 6])).astype(float)


def is_holiday(wall: IntArray, country: str) -> BoolArray:
    return falls_on(wall, partial(holiday_days, country))


def falls_on(wall: IntArray, days_in: Callable[[int], list[int]]) -> BoolArray:
    """Whether each time lies on one of the days (since 1970) that `days_in` lists for its year."""
    years = np.unique(wall.astype("datetime64[s]").astype("datetime64[Y]").astype(np.int64)) + 1970
    return np.isin(wall // DAY, [day for year in years for day in days_in(int(year))])


def slots_of(wall: IntArray, step: int, holidays: str | None = None) -> IntArray:
    """The place of each step in the week. A public holiday takes Sunday's."""
    seconds = clock.second_of_week(wall + step // 2)
    if holidays:
        seconds = np.where(is_holiday(wall, holidays), 6 * DAY + seconds % DAY, seconds)
    return seconds // step


@cache
def holiday_days(country: str, year: int, categories: tuple[str, ...] | None = None) -> list[int]:
    """A year's public holidays in `DE`, or in a region such as `DE-BY`, as days since 1970."""
    import holidays

    code, _, region = (part.strip() for part in country.partition("-"))
    try:
        whole = holidays.country_holidays(code.upper())
    except (NotImplementedError, TypeError, AttributeError):
        raise UsageError(
            f'no public holidays are known for "{country}". Give --holidays an ISO 3166 code '
            "such as DE, or one with a region such as DE-BY."
        ) from None
    regions = {name.casefold(): name for name in (*whole.subdivisions_aliases, *whole.subdivisions)}
    try:
        subdiv = regions.get(region.casefold(), region.upper()) or None
        dates = holidays.country_holidays(code.upper(), subdiv, year, categories=categories)
    except NotImplementedError:
        raise UsageError(
            f'--holidays "{country}" names an unknown region. {code.upper()} has: '
            f"{', '.join(whole.subdivisions) or 'none'}."
        ) from None
    return np.array(list(dates), "datetime64[D]").astype(np.int64).tolist()
