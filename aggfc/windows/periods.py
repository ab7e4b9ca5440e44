"""Horizons (`4w`) and delivery periods (`2027-Q1`, `M+1`) as stretches of time from an origin."""

import re
from datetime import date, datetime, timedelta
from typing import NamedTuple

from aggfc.core import clock, limits
from aggfc.core.spans import Span, parse_span
from aggfc.errors import UsageError

_MONTHS = {"M": 1, "Q": 3, "Y": 12}
_FORMS = (
    ("Y", r"(\d{4})"),
    ("Q", r"(\d{4})-?Q([1-4])"),
    ("M", r"(\d{4})-(\d\d)"),
    ("W", r"(\d{4})-?W(\d\d?)"),
    ("D", r"(\d{4})-(\d\d)-(\d\d)"),
)


class Stretch(NamedTuple):
    label: str
    """As the user asked for it."""
    name: str
    """The calendar period that it stands for at this origin; empty for a horizon."""
    start: int
    end: int


class _Period(NamedTuple):
    unit: str
    first_day: date

    def after(self, count: int) -> "_Period":
        if self.unit not in _MONTHS:
            days = count * (7 if self.unit == "W" else 1)
            return self._replace(first_day=self.first_day + timedelta(days))
        month = self.first_day.year * 12 + self.first_day.month - 1 + count * _MONTHS[self.unit]
        return self._replace(first_day=date(month // 12, month % 12 + 1, 1))

    def __str__(self) -> str:
        day = self.first_day
        quarter = f"%Y-Q{(day.month + 2) // 3}"
        forms = {"D": "%Y-%m-%d", "W": "%G-W%V", "M": "%Y-%m", "Q": quarter, "Y": "%Y"}
        return day.strftime(forms[self.unit])


def horizon_spans(entries: tuple[str, ...]) -> list[Span]:
    """`1w..17w` is every week from 1 to 17."""
    spans: list[Span] = []
    for entry in entries:
        try:
            first, last = (parse_span(text) for text in _ends(entry))
        except UsageError as error:
            raise UsageError(f"--horizon: {error}") from None
        if first.unit != last.unit or first.number > last.number:
            raise UsageError(f'--horizon "{entry}" must rise in one unit, as 1w..17w does.')
        if last.seconds > limits.HORIZON:
            raise UsageError(f'--horizon "{entry}" is over the limit of 5 years. Shorten it.')
        check_count(len(spans) + last.number - first.number + 1)
        spans += [Span(number, first.unit) for number in range(first.number, last.number + 1)]
    return list(dict.fromkeys(spans))


def horizons(entries: tuple[str, ...], origin: int, zone: str) -> list[Stretch]:
    spans = horizon_spans(entries)
    return [Stretch(str(span), "", origin, clock.shift(origin, span, zone)) for span in spans]


def periods(
    entries: tuple[str, ...], origin: int, zone: str, delivery_zone: str | None = None
) -> list[Stretch]:
    """Relative periods count from the one that holds the origin.

    Two dates make one period, with both days in it. Any other range lists each period.
    Periods run from midnight to midnight in `delivery_zone`, where that is given.
    """
    today = clock.wall_datetime(origin, zone).date()
    found: dict[str, Stretch] = {}
    for entry in entries:
        try:
            for label, name, first, stop in _expand(entry.upper(), today):
                start, end = (midnight(day, delivery_zone or zone) for day in (first, stop))
                found[label] = Stretch(label, name, start, end)
        except (ValueError, OverflowError):
            raise UsageError(
                f'--period "{entry}" is not a period. Write 2027-01, 2027-Q1, 2027-W03, 2027, '
                "2027-01-10..2027-01-20, or D+1, W+1, M+0, Q+1, Y+1, W+1..W+17."
            ) from None
    return list(found.values())


def check_count(count: int) -> None:
    if count > limits.WINDOWS:
        raise UsageError(f"that is over the limit of {limits.WINDOWS:,} windows. Ask for fewer.")


def _ends(entry: str) -> tuple[str, str]:
    first, dots, last = entry.partition("..")
    return first.strip(), (last if dots else first).strip()


def _expand(entry: str, today: date) -> list[tuple[str, str, date, date]]:
    (first, lead), (last, last_lead) = (_parse(text, today) for text in _ends(entry))
    if first.unit != last.unit or first > last or (lead is None) != (last_lead is None):
        raise ValueError
    if first.unit == "D" and lead is None and first != last:
        return [(f"{first}..{last}", f"{first}..{last}", first.first_day, last.after(1).first_day)]
    listed: list[tuple[str, str, date, date]] = []
    while (period := first.after(len(listed))) <= last:
        label = str(period) if lead is None else f"{period.unit}+{lead + len(listed)}"
        listed.append((label, str(period), period.first_day, period.after(1).first_day))
        check_count(len(listed))
    return listed


def _parse(text: str, today: date) -> tuple[_Period, int | None]:
    """The period, and for a relative one how many periods ahead it lies."""
    if relative := re.fullmatch(r"([DWMQY])\+(\d{1,4})", text):
        unit, lead = relative[1], int(relative[2])
        if unit in _MONTHS:
            current = date(today.year, today.month - (today.month - 1) % _MONTHS[unit], 1)
        else:
            current = today - timedelta(today.weekday() if unit == "W" else 0)
        return _Period(unit, current).after(lead), lead
    for unit, form in _FORMS:
        if match := re.fullmatch(form, text):
            year, part, day = (*map(int, match.groups()), 1, 1)[:3]
            if unit == "W":
                return _Period(unit, date.fromisocalendar(year, part, 1)), None
            return _Period(unit, date(year, 3 * part - 2 if unit == "Q" else part, day)), None
    raise ValueError


def midnight(day: date, zone: str) -> int:
    if not 1700 <= day.year <= 2200:
        raise ValueError
    return clock.instant_of(datetime(day.year, day.month, day.day), zone)
