"""What each row says: its period, and the words of all its other cells taken together."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from aggfc.core.arrays import IntArray
from aggfc.reading.deliveries.columns import CLOCK_TIME, Columns, holds_numbers, holds_times
from aggfc.reading.deliveries.dates import Periods, periods_of_dates, with_months
from aggfc.reading.deliveries.grammar.headers import PERIODS, role
from aggfc.reading.deliveries.grammar.hours import as_label
from aggfc.reading.deliveries.grammar.names import (
    NO_POWER_BLOCK,
    ContractError,
    Name,
    names_period,
    read_hours,
    read_name,
)
from aggfc.reading.deliveries.grammar.words import Word, having, in_prose, tidy, values, words_in
from aggfc.reading.deliveries.layout import titles
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import Table, distinct, is_text
from aggfc.reading.values.stated_units import unit_columns

_MOST_KINDS = 5_000
"""A column with more different cells holds ids or prose, and is not searched for words."""
_DIGIT = re.compile(r"\d")
_WORDS_OF_A_LABEL = 2
"""As in `peak load`. A longer remark is prose."""


class Cells(NamedTuple):
    """The different cells of one column, and the words of each that count."""

    texts: list[str]
    codes: IntArray
    words: list[tuple[Word, ...]]


class Row(NamedTuple):
    """All rows with the same period and the same words share one."""

    name: str
    """In the plain spelling, such as `2027-Q1:peak`. It is empty if it cannot be read."""
    written: str
    words: tuple[Word, ...] = ()
    fault: str = ""
    """Why it cannot be read, in words that follow `written`."""


class Rows(NamedTuple):
    different: list[Row]
    codes: IntArray
    """Which of them each row of the table is."""
    cells: dict[int, Cells]
    """By column, for the name and for each other column of words."""
    periods: Periods

    def each(self) -> list[Row]:
        return [self.different[code] for code in self.codes]


def read_rows(table: Table, found: Columns, options: ReadOptions) -> Rows:
    periods = _periods(table, found, options)
    own = [_name(text).words for text in periods.texts]
    beside_dates = _settled_by_dates(periods) if found.end is not None else ()
    cells = {
        index: _cells(table, index, beside_dates)
        for index in range(len(table.names))
        if index not in found.used and _holds_words(table, index)
    }
    telling = [each for each in cells.values() if any(map(_tell, each.words))]
    periods, by_title = _with_title(table, periods, [*own, *(w for c in telling for w in c.words)])
    codes, first_rows = _alike([periods.codes, *(each.codes for each in telling)])
    different = []
    for row in first_rows:
        others = [(each.texts[each.codes[row]], each.words[each.codes[row]]) for each in telling]
        different.append(_row(periods.texts[periods.codes[row]], others, by_title))
    if found.name is not None:
        cells[found.name] = Cells(periods.texts, periods.codes, own)
    return Rows(different, codes, cells, periods)


def _row(text: str, others: list[tuple[str, tuple[Word, ...]]], by_title: tuple[Word, ...]) -> Row:
    written = " ".join([*(cell for cell, words in others if _tell(words)), text])
    try:
        period, words = read_name(text)
        words += tuple(word for _, own in others for word in own) + by_title
        return Row(Name(period, words).plain, written, words)
    except ContractError as error:
        return Row("", written, fault=str(error))


def _periods(table: Table, found: Columns, options: ReadOptions) -> Periods:
    spell: Callable[..., str]
    if found.name is None:
        periods = periods_of_dates(table, found, options)
        columns = [
            (periods.texts, periods.codes),
            *(distinct(table.column(i)) for i in found.times_of_day),
        ]
        spell = _with_times_of_day
    else:
        texts, codes = distinct(table.column(found.name))
        periods = with_months([text.removesuffix(".0") for text in texts], codes)
        columns = [(periods.texts, codes), *(distinct(table.column(i)) for i in found.parts)]
        spell = _with_part
    codes, first_rows = _alike([codes for _, codes in columns])
    texts = [spell(*(texts[codes[row]] for texts, codes in columns)) for row in first_rows]
    return periods._replace(texts=texts, codes=codes)


def _with_part(year: str, *parts: str) -> str:
    """Beside a month, its quarter adds nothing."""
    finer = [part for part in parts if part and not re.fullmatch(r"[Qq][1-4]", part)]
    before, digits, after = year.partition("20") if any(parts) else ("", "", year)
    return f"{before} {' '.join(finer or parts)} {digits}{after}".strip()


def _with_times_of_day(days: str, *times: str) -> str:
    hours = "-".join(CLOCK_TIME.sub(_whole_hour, time) for time in times)
    return days if hours in ("", "-", "00-00", "00-24") else f"{days}:{hours}"


def _whole_hour(time: re.Match[str]) -> str:
    return f"{int(time[1]) + (time[2] == '59'):02}" if time[2] in ("00", "59") else time[0]


def _alike(columns: list[IntArray]) -> tuple[IntArray, list[int]]:
    """A number for each row that is the same where all columns are, and the first row of each."""
    codes = np.zeros(len(columns[0]), np.int64)
    for own in columns:
        _, first_rows, codes = np.unique(
            codes * (own.max() + 1) + own, return_index=True, return_inverse=True
        )
    return codes, first_rows.tolist()


def _name(text: str) -> Name:
    return read_name(text) if names_period(text) else Name("", words_in(text))


def _tell(words: tuple[Word, ...]) -> bool:
    """Whether the words bear on what a row is."""
    return any(word.meaning not in ("harmless", "unknown") for word in words)


def _holds_words(table: Table, index: int) -> bool:
    if role(table.names[index]) == "group" and not pa.types.is_floating(table.types[index]):
        return True
    is_other = holds_times(table, index) or index in unit_columns(table)
    # 5x16 begins like a number.
    names_hours = any(having(words_in(cell), "hours") for cell in table.sample(index))
    is_value = holds_numbers(table, index) and not names_hours
    return is_text(table.types[index]) and not (is_other or is_value)


def _settled_by_dates(periods: Periods) -> tuple[str, ...]:
    """A start and an end leave nothing open about a season, or about a weekend of a few days."""
    days = (
        np.array(text[:22].split(".."), "datetime64[D]")
        for text in periods.texts
        if re.fullmatch(r"[\d.-]{22}", text)
    )
    is_short = all((last - first).astype(int) < 4 for first, last in days)
    return ("days", "weekend") if is_short else ("days",)


def _cells(table: Table, index: int, beside_dates: tuple[str, ...]) -> Cells:
    """`beside_dates` has the kinds of other periods that a start and an end make harmless.

    A column that holds nothing but buy and sell gives the side, whatever its header is.
    """
    texts, codes = distinct(table.column(index))
    header = role(table.names[index])
    if len(texts) > _MOST_KINDS:
        return Cells(texts, codes, [()] * len(texts))
    if header == "hours":
        return Cells(texts, codes, list(map(_hours, texts)))
    found = list(map(_words, texts))
    lengths = {value for words in found for value in values(words, "length")}
    has_hours = [bool(having(words, "hours")) for words in found]
    # Under another header, "Y" is rather a yes, and "quarterly" is how the bill is paid.
    trusts_length = header in (*PERIODS, "kind") or len(lengths) > 1 or any(has_hours)
    meanings = {word.meaning for words in found for word in words}
    is_label = all(has_hours) and max(len(text.split()) for text in texts) <= _WORDS_OF_A_LABEL
    are_ids = header == "id" and not any(has_hours) and all(_DIGIT.search(t) for t in texts if t)
    if header in ("party", "aside") and meanings != {"side"}:
        return Cells(texts, codes, [()] * len(texts))
    if are_ids or (header == "remark" and not is_label and meanings != {"side"}):
        return Cells(texts, codes, list(map(_plain_refusals, found)))
    if header == "group":
        areas = [(Word("area", tidy(text), tidy(text)),) * bool(text) for text in texts]
        return Cells(
            texts, codes, [_plain_refusals(w) or a for w, a in zip(found, areas, strict=True)]
        )

    def counted(word: Word) -> Word:
        if word.meaning == "other period":
            return word._replace(meaning="harmless" if word.value in beside_dates else "unknown")
        if word.meaning == "length" and (beside_dates or not trusts_length):
            return word._replace(meaning="harmless" if beside_dates else "unknown")
        return word

    return Cells(texts, codes, [tuple(map(counted, words)) for words in found])


def _plain_refusals(words: tuple[Word, ...]) -> tuple[Word, ...]:
    """`Gas` and `cancelled` count wherever they stand, unlike `Gas & Power` or `Oil mill`."""
    is_more = having(words, "unknown") or "power" in values(words, "harmless")
    return () if is_more else having(words, *NO_POWER_BLOCK)


def _words(text: str) -> tuple[Word, ...]:
    """Outside a column of hours, `08-20` may be anything, while `Mon-Fri 08-20` is plain."""
    is_label = re.search(r"[a-z]{3}[-, ]", text.lower()) and as_label(text)
    return read_hours(text) if is_label else _name(text).words


def _hours(text: str) -> tuple[Word, ...]:
    try:
        return read_hours(text)
    except ContractError:
        return (Word("other period", "hours", text),)


def _with_title(
    table: Table, periods: Periods, words: list[tuple[Word, ...]]
) -> tuple[Periods, tuple[Word, ...]]:
    """Where no row names its hours, a title may: a sheet named Peak holds peak contracts."""
    named = (having(in_prose(title), "hours") for title in titles(table))
    hours = next(filter(None, named), ())
    labels = values(hours, "hours")
    if len(labels) != 1 or labels == {"base"} or any(having(own, "hours") for own in words):
        return periods, ()
    reading = "; ".join(filter(None, (periods.reading, f"{labels.pop()} hours, by the title")))
    return periods._replace(reading=reading), hours
