"""Horizons (`4w`) and delivery periods (`2027-Q1`, `M+1`) as stretches of time from an origin."""

from datetime import date, datetime, time
from typing import NamedTuple

from aggfc.core import clock, limits
from aggfc.core.spans import Span, parse_span
from aggfc.errors import UsageError
from aggfc.reading.deliveries.grammar.names import ContractError, parse_contract, read_name
from aggfc.reading.deliveries.grammar.periods import period_range
from aggfc.reading.deliveries.grammar.words import having


class Stretch(NamedTuple):
    label: str
    """As the user asked for it."""
    name: str
    """The calendar period that it stands for at this origin; empty for a horizon."""
    start: int
    end: int
    hours: str = "base"
    """Those that its name gives, as in `Q1-27 Peak`."""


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

    An entry is any name that a quote may have, or a range. Two dates make one period, with both
    days in it, and any other range lists each period. Periods run from midnight to midnight in
    `delivery_zone`, where that is given.
    """
    today = clock.wall_datetime(origin, zone).date()
    found: dict[str, Stretch] = {}
    for entry in entries:
        try:
            listed = _expand(entry, today)
        except ContractError as error:
            raise UsageError(
                f'--period "{entry}" {error}. Write 2027-01, 2027-Q1, 2027-W03, Cal-27, Win-27, '
                "2027-01-10..2027-01-20, or D+1, W+1, M+0, Q+1, Y+1, W+1..W+17."
            ) from None
        for label, name, edges, hours in listed:
            start, end = (clock.instant_of(edge, delivery_zone or zone) for edge in edges)
            found[label] = Stretch(label, name, start, end, hours)
    return list(found.values())


def check_count(count: int) -> None:
    if count > limits.WINDOWS:
        raise UsageError(f"that is over the limit of {limits.WINDOWS:,} windows. Ask for fewer.")


def _ends(entry: str) -> tuple[str, str]:
    first, dots, last = entry.partition("..")
    return first.strip(), (last if dots else first).strip()


def _expand(entry: str, today: date) -> list[tuple[str, str, tuple[datetime, ...], str]]:
    """The label, the calendar's name, the edges and the hours of each period of an entry."""
    ends = period_range(entry, today)
    if not ends and ".." in entry and ":" not in entry:
        ends = period_range("..".join(_plain(end, today) for end in _ends(entry)), today)
    if not ends or (ends[0].unit == "D" and ends[0].lead is None):
        _plain(entry, today)
        contract = parse_contract(entry, today)
        name = str(contract._replace(hours="base"))
        return [(name if ends else entry.strip(), name, contract.edges, contract.hours)]
    listed: list[tuple[str, str, tuple[datetime, ...], str]] = []
    while (period := ends[0].after(len(listed))) <= ends[1]:
        label = str(period) if period.lead is None else f"{period.unit}+{period.lead}"
        days = period.first_day, period.after(1).first_day
        listed.append(
            (label, str(period), tuple(datetime.combine(d, time()) for d in days), "base")
        )
        check_count(len(listed))
    return listed


def _plain(name: str, today: date) -> str:
    """What is typed can be typed again, so here an unknown word is an error."""
    parse_contract(name, today)
    for word in having(read_name(name).words, "unknown"):
        raise ContractError(f'has "{word.text}" beside its period, which is not understood')
    return read_name(name).plain
