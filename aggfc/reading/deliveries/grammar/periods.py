"""The plain spelling of calendar periods: `2027-Q1`, `2027-W03`, `M+1`, and ranges of them."""

import re
from datetime import date, timedelta
from typing import NamedTuple

EPOCH = date(1970, 1, 1)
_YEARS = range(1700, 2201)
MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_MONTHS = {"M": 1, "Q": 3, "Y": 12}
_FORMS = (
    ("Y", r"(\d{4})"),
    ("Q", r"(\d{4})-?Q([1-4])"),
    ("M", r"(\d{4})-(\d\d)"),
    ("W", r"(\d{4})-?W(\d\d?)"),
    ("D", r"(\d{4})-(\d\d)-(\d\d)"),
)


class Period(NamedTuple):
    unit: str
    """D, W, M, Q or Y."""
    first_day: date
    lead: int | None = None
    """For a relative period, how many periods after today's it lies."""

    def after(self, count: int) -> "Period":
        lead = None if self.lead is None else self.lead + count
        if self.unit not in _MONTHS:
            days = count * (7 if self.unit == "W" else 1)
            return Period(self.unit, self.first_day + timedelta(days), lead)
        month = self.first_day.year * 12 + self.first_day.month - 1 + count * _MONTHS[self.unit]
        return Period(self.unit, date(month // 12, month % 12 + 1, 1), lead)

    def __str__(self) -> str:
        day = self.first_day
        quarter = f"%Y-Q{(day.month + 2) // 3}"
        forms = {"D": "%Y-%m-%d", "W": "%G-W%V", "M": "%Y-%m", "Q": quarter, "Y": "%Y"}
        return day.strftime(forms[self.unit])


def period_range(text: str, today: date) -> tuple[Period, Period] | None:
    """The first and the last period of `A..B`, or one period twice. None if the text is neither."""
    one, dots, other = text.upper().partition("..")
    try:
        first, last = (_parse(end.strip(), today) for end in (one, other if dots else one))
    except (ValueError, OverflowError):
        return None
    alike = first.unit == last.unit and (first.lead is None) == (last.lead is None)
    in_reach = first.first_day.year in _YEARS and last.first_day.year in _YEARS[:-1]
    return (first, last) if alike and in_reach and first.first_day <= last.first_day else None


def to_date(day: int) -> date:
    """Days count from 1970."""
    return EPOCH + timedelta(int(day))


def _parse(text: str, today: date) -> Period:
    if relative := re.fullmatch(r"([DWMQY])\+(\d{1,4})", text):
        unit = relative[1]
        if unit in _MONTHS:
            current = date(today.year, today.month - (today.month - 1) % _MONTHS[unit], 1)
        else:
            current = today - timedelta(today.weekday() if unit == "W" else 0)
        return Period(unit, current, 0).after(int(relative[2]))
    for unit, form in _FORMS:
        if match := re.fullmatch(form, text):
            year, part, day = (*map(int, match.groups()), 1, 1)[:3]
            if unit == "W":
                return Period(unit, date.fromisocalendar(year, part, 1))
            return Period(unit, date(year, 3 * part - 2 if unit == "Q" else part, day))
    raise ValueError
