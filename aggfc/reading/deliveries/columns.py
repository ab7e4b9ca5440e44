"""Which columns of a table say when each row delivers, and when it was traded or quoted."""

import re
from typing import NamedTuple

import pyarrow as pa

from aggfc.reading.deliveries.grammar.headers import PERIODS, Role, role
from aggfc.reading.deliveries.grammar.names import names_period, read_name
from aggfc.reading.deliveries.grammar.words import Meaning
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import NUMBER, time_kind
from aggfc.reading.table import Table

CLOCK_TIME = re.compile(r"(\d\d?):(\d\d)(?::\d\d)?")
_NO_DELIVERY: tuple[Role, ...] = ("remark", "party", "aside")
"""A date or a period in such a column is about something else."""


class Kind(NamedTuple):
    """How quotes, hedges, plans and scenarios differ for the reader."""

    noun: str
    """As in "a table of hedges"."""
    needs: tuple[Role, ...]
    """The values that each row must have: a price, a volume, or both."""
    refuses: tuple[Meaning, ...]
    """A row with a word of these meanings is not what it would be taken for."""
    most_rows: int
    has_sides: bool = False
    """Whether a row may be a sale. Then even a column that never varies can turn the sign."""


class Columns(NamedTuple):
    name: int | None = None
    parts: tuple[int, ...] = ()
    """Such as `Q1` or `Jan`, where `name` holds only the year."""
    start: int | None = None
    end: int | None = None
    times_of_day: tuple[int, ...] = ()
    """Of the start and of the end, where these have columns of their own."""
    dated: int | None = None
    """The day of the trade or of the quote."""

    @property
    def has_periods(self) -> bool:
        return self.name is not None or self.start is not None

    @property
    def delivery(self) -> list[int]:
        found = (self.name, *self.parts, self.start, self.end, *self.times_of_day)
        return [index for index in found if index is not None]

    @property
    def used(self) -> list[int]:
        return self.delivery + ([] if self.dated is None else [self.dated])


def find_columns(table: Table, kind: Kind, options: ReadOptions) -> Columns:
    """A start with an end comes first, then a column of names, and then a start alone."""
    roles = [role(header) for header in table.names]
    samples = [[] if own in _NO_DELIVERY else table.sample(i) for i, own in enumerate(roles)]
    shares = [_share_of_names(sample, i, roles[i]) for i, sample in enumerate(samples)]
    times = [
        i for i, own in enumerate(samples) if own and shares[i] <= 0.5 and holds_times(table, i)
    ]

    def take(among: list[int], *wanted: Role) -> int | None:
        found = next((i for each in wanted for i in among if roles[i] == each), None)
        if found in times:
            times.remove(found)
        return found

    dated = None
    if options.time_column:
        dated = table.index(options.time_column[0], options.flag("time_column", "NAME"))
        times = [index for index in times if index != dated]
    dated = take(times, "traded", "date") if dated is None else dated
    named = [index for index, share in enumerate(shares) if share and roles[index] != "traded"]
    start, end = (take([*times, *named], edge) for edge in ("start", "end"))
    named = [index for index in named if index not in (start, end) or None in (start, end)]
    name = max(named, key=lambda i: (shares[i], *_rank(roles[i], samples[i])), default=None)
    if name is None and start is None and end is None and len(times) >= 2:
        start, end = times[-2:]
        del times[-2:]
    elif name is None and start is None:
        start = take(times, *PERIODS)
    if dated is None and times and not kind.has_sides:
        dated = times[0]
    if start is not None and end is not None and (name is None or _are_filled(table, start, end)):
        return Columns(None, (), start, end, _times_of_day(roles, samples), dated)
    if name is None:
        return Columns(start=start, dated=dated)
    is_year = all(names_period(c) and read_name(c).period.isdigit() for c in samples[name])
    parts = (i for i, sample in enumerate(samples) if is_year and any(map(is_part_of_year, sample)))
    return Columns(name, tuple(parts), dated=dated)


def holds_times(table: Table, index: int) -> bool:
    """A number counts as a date only under a header that suggests one."""
    header, sample = table.names[index], table.sample(index)
    suggested = role(header) in ("start", "end", "traded", "date") or "dat" in header.lower()
    kinds = {"written", "compact", "serial", "epoch"} if suggested else {"written", "compact"}
    single = [cell for cell in sample if len(re.findall(r"\d\.\d\d?\.\d{4}", cell)) < 2]
    timely = 2 * sum(time_kind(cell) in kinds for cell in single) > len(sample)
    return timely or pa.types.is_timestamp(table.types[index])


def holds_numbers(table: Table, index: int) -> bool:
    """Perhaps with a unit, unlike a code such as DE000A1B2, a date or a period."""
    number = re.compile(r"(?:[^\w\s]|[A-Z]{3} ?){0,3} ?\d[\d.,'’\s]*(?:[eE][-+]?\d+)?\D*")
    return any(map(number.fullmatch, table.sample(index))) and not holds_times(table, index)


def is_part_of_year(text: str) -> bool:
    """Such as `Jan` or `Q1`."""
    whole = f"{text} 2027"
    if NUMBER.fullmatch(text) or names_period(text) or not names_period(whole):
        return False
    return read_name(whole).period != "2027"


def _share_of_names(sample: list[str], index: int, header: Role) -> float:
    """A plain date is rather a time, and a plain number a year only where one would expect it."""
    may_be_year = header in PERIODS or (index == 0 and header != "id")
    if not sample or (all(map(NUMBER.fullmatch, sample)) and not may_be_year):
        return 0
    return sum(map(_is_name, sample)) / len(sample)


def _is_name(cell: str) -> bool:
    return names_period(cell) and (time_kind(cell) != "written" or ".." in read_name(cell).period)


def _rank(header: Role, sample: list[str]) -> tuple[bool, bool, bool]:
    """Among columns of periods, ids and bare years come last."""
    return header != "id", not all(map(NUMBER.fullmatch, sample)), header in PERIODS


def _are_filled(table: Table, *indices: int) -> bool:
    """A book may give dates only for the rows that have no name."""
    cells = (table.column(index).cast(pa.large_string()).to_pylist() for index in indices)
    return all(cell and cell.strip() for column in cells for cell in column)


def _times_of_day(roles: list[Role], samples: list[list[str]]) -> tuple[int, ...]:
    clocks = [i for i, own in enumerate(samples) if own and all(map(CLOCK_TIME.fullmatch, own))]
    found = tuple(index for edge in ("start", "end") for index in clocks if roles[index] == edge)
    return found if len(found) == 2 else ()
