"""What each row of a table says: the day of the quote, and the name of its contract."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from aggfc.core import clock
from aggfc.core.arrays import BoolArray, IntArray
from aggfc.core.spans import DAY
from aggfc.errors import DataError
from aggfc.forwards.contracts import OTHER_GOODS, named_hours
from aggfc.forwards.quotes import to_date
from aggfc.forwards.reading.columns import Columns
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import Table, distinct, folded, quoted
from aggfc.reading.time.parse_stamps import read_stamps
from aggfc.reading.time.parsed import DateOrderError, Stamps

_DAY_NAMES = (
    r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)(?:[T ]00:00[:0.]*)?",
    r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})",
)
_MONDAY = 4


class Names(NamedTuple):
    texts: list[str]
    """Each different name, as `parse_contract` takes it."""
    codes: IntArray
    """Which of them each row has."""
    reading: str = ""
    """What had to be decided, in words."""


def quote_times(table: Table, found: Columns, options: ReadOptions) -> tuple[IntArray, str]:
    """On the local clock, and how the dates are written."""
    assert found.quoted is not None
    stamps = _stamps(table, found.quoted, found, options)
    if stamps.offsets is None or not stamps.zone:
        return stamps.wall, stamps.description
    # Midnight in UTC is a plain date, on whichever clock.
    zone = options.tz if stamps.zone == "UTC" and stamps.seconds.any() else stamps.zone
    return clock.to_wall(stamps.wall - stamps.offsets, zone or "UTC"), stamps.description


def contract_names(table: Table, found: Columns, options: ReadOptions) -> Names:
    """From the column of names or those of start and end, with what other columns add."""
    if found.contract is None:
        names = _names_of_dates(table, found, options)
    elif found.end is not None:
        names = _names_of_dates(table, found, options)
        names = _combined(names, table, found.contract, "{1} {0}", _other_goods)
    else:
        texts, codes = distinct(table.column(found.contract))
        names = with_months([text.removesuffix(".0") for text in texts], codes)
    for index in found.qualifiers:
        names = _combined(names, table, index, "{1} {0}")
    if found.hours is not None:
        return _combined(names, table, found.hours, "{0}:{1}")
    if found.contract is not None and found.end is not None:
        return _combined(names, table, found.contract, "{0}:{1}", lambda n: named_hours(n) or "")
    return names


def with_months(texts: list[str], codes: IntArray) -> Names:
    """A spreadsheet turns Jan-27 into 1 January. Such dates are months unless other days occur."""
    days = {
        text: match for text in texts for form in _DAY_NAMES if (match := re.fullmatch(form, text))
    }
    monthly = all(int(match["day"]) == 1 for match in days.values())
    spelt = {
        text: f"{match['year']}-{match['month']:0>2}" + ("" if monthly else f"-{match['day']:0>2}")
        for text, match in days.items()
    }
    reading = "the first of a month stands for that month" if days and monthly else ""
    return Names([spelt.get(text, text) for text in texts], codes, reading)


def with_hours(names: Names, in_title: str | None) -> Names:
    """What only the whole table tells: beside BL, PL is peak; and a title may name the hours."""
    texts = names.texts
    if any(re.search(r"\bBL\b", text) for text in texts):
        return names._replace(texts=[re.sub(r"\bPL\b", "Peak", text) for text in texts])
    if in_title in (None, "base") or any(":" in text or named_hours(text) for text in texts):
        return names
    reading = "; ".join(filter(None, (names.reading, f"{in_title} hours, by the title or name")))
    return Names([f"{text}:{in_title}" for text in texts], names.codes, reading)


def name_words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.upper())


def _other_goods(name: str) -> str:
    return " ".join(word for word in name_words(name) if re.fullmatch(OTHER_GOODS, word))


def _combined(
    names: Names, table: Table, index: int, form: str, part: Callable[[str], str] = str
) -> Names:
    texts, codes = distinct(table.column(index))
    texts = list(map(part, texts))
    pairs, codes = np.unique(names.codes * len(texts) + codes, return_inverse=True)
    both = (form.format(names.texts[p // len(texts)], texts[p % len(texts)]) for p in pairs)
    return Names([text.strip(": ") for text in both], codes, names.reading)


def _names_of_dates(table: Table, found: Columns, options: ReadOptions) -> Names:
    def nearest_midnights(index: int) -> IntArray:
        """So that 23:59, and a local midnight written in UTC, are both an edge of the day."""
        return (_stamps(table, index, found, options).wall + DAY // 2) // DAY

    assert found.start is not None
    start = nearest_midnights(found.start)
    if found.end is None:
        days, codes = np.unique(start, return_inverse=True)
        return with_months([str(to_date(day)) for day in days], codes)
    end = nearest_midnights(found.end)
    inclusive = _are_inclusive(start, end, table.names[found.end])
    last = end - ~inclusive
    if (last < start).any():
        raise DataError(
            f"{table.at(int((last < start).argmax()))}: the delivery ends before it starts. "
            f"Check the columns {quoted(table.names[found.start])} and "
            f"{quoted(table.names[found.end])}."
        )
    span = int((last - start).max()) + 1
    periods, codes = np.unique(start * span + last - start, return_inverse=True)
    texts = [f"{to_date(p // span)}..{to_date(p // span + p % span)}" for p in periods.tolist()]
    ends = "the last day of delivery", "the day after delivery"
    seen = [text for text, rows in zip(ends, (inclusive, ~inclusive), strict=True) if rows.any()]
    return Names(texts, codes, f"an end is {' or '.join(seen)}")


def _are_inclusive(start: IntArray, end: IntArray, header: str) -> BoolArray:
    """Whole months and weeks show how their end is meant, and other rows follow most of them.

    Without any, periods that follow each other show it.
    """

    def whole(stop: IntArray) -> BoolArray:
        edges = np.array([start, stop])
        days = edges.astype("datetime64[D]")
        months, weeks = days == days.astype("datetime64[M]"), edges % 7 == _MONDAY
        return (months.all(axis=0) | weeks.all(axis=0)) & (stop > start)

    inclusive, exclusive = whole(end + 1) | (end == start), whole(end)
    lead = int(inclusive.sum()) - int(exclusive.sum())
    if not lead:
        lead = int(np.isin(end + 1, start).sum()) - int(np.isin(end, start).sum())
    usual = lead > 0 if lead else "excl" not in folded(header)
    return np.where(inclusive == exclusive, usual, inclusive)


def _stamps(table: Table, index: int, found: Columns, options: ReadOptions) -> Stamps:
    """01/04/2027 may not tell day from month, while 31/03/2027 in another column does."""
    try:
        return read_stamps(table, index, options)
    except DateOrderError as error:
        dates = [i for i in (found.quoted, found.start, found.end) if i is not None]
        alike = [table.column(i) for i in dates if table.types[i] == table.types[index]]
        stacked = replace(
            table, column=lambda _: pa.concat_arrays(alike), lines=np.tile(table.lines, len(alike))
        )
        try:
            order = read_stamps(stacked, index, options).order
        except DataError:
            raise error from None
        return read_stamps(table, index, replace(options, date_order=order))
