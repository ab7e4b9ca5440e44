"""What stands above the rows may change them all: `Monthly volume`, `Sales`, `in thousands`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from aggfc.reading import units
from aggfc.reading.deliveries.grammar.headers import qualifiers, span_in
from aggfc.reading.deliveries.grammar.names import names_period, parse_contract
from aggfc.reading.deliveries.grammar.periods import EPOCH
from aggfc.reading.deliveries.grammar.words import (
    Word,
    as_written,
    having,
    in_prose,
    tidy,
    values,
    words_in,
)
from aggfc.reading.deliveries.layout import titles
from aggfc.reading.deliveries.table import Deliveries
from aggfc.reading.table import quoted

_LEEWAY_DAYS = 3
"""By which a month, a quarter or a year may differ from its mean length."""


class Leftover(NamedTuple):
    row: int
    what: str
    remedy: str


def in_headings(found: Deliveries, values_used: list[int]) -> Iterator[Leftover]:
    """Of the headers of the columns that were used, and of the table's titles."""
    table, flag = found.table, found.options.flag
    known = set(map(tidy, found.options.ignore))
    headers = [table.names[index] for index in values_used]
    doubts = [(header, _in_header(found, header)) for header in headers]
    doubts += [(title, _in_title(found, title)) for title in titles(table)]
    if found.columns.name is not None:
        header = table.names[found.columns.name]
        doubts.append((header, having(in_prose(header), "other period")))
    if found.columns.dated is not None:
        # German writes "date of the sale" as one word.
        header = table.names[found.columns.dated]
        doubts.append((header, _in_title(found, re.sub(r"(?i)s(?=datum|tag)", " ", header))))
    for text, words in doubts:
        if not (words := tuple(word for word in words if word.text not in known)):
            continue
        ignores = " ".join(dict.fromkeys(flag("ignore", as_written(word, text)) for word in words))
        if having(words, "fuel"):
            what, remedy = "names a fuel", "A fuel belongs in --drivers"
        elif having(words, "side"):
            what, remedy = "speaks of a sale, but no row does", 'Add a column "side"'
        else:
            what = f"has {quoted(as_written(words[0], text))}, which is not taken into account"
            remedy = "If it changes what the rows mean, rewrite them"
        yield Leftover(0, f"{quoted(text.strip())} {what}", f"{remedy}. If not, give {ignores}.")


def _in_title(found: Deliveries, text: str) -> tuple[Word, ...]:
    """A title is prose, so only known words count. But sheets sort rows as a column does."""
    words, kind = in_prose(text), found.kind
    is_power = "power" in values(words, "harmless")
    doubts = having(words, "fuel") if "fuel" in kind.refuses and not is_power else ()
    if kind.has_sides and not any(having(row.words, "side") for row in found.rows.different):
        doubts += having(words, "side") if values(words, "side") == {"sell"} else ()
        if text == found.table.sheet and found.has_sibling_sheets and not re.search(r"\d", text):
            doubts += having(words, "unknown")
    if "volume" in kind.needs and (factor := units.multiplier_in(text)):
        doubts += words_in(factor)
    return doubts


def _in_header(found: Deliveries, header: str) -> tuple[Word, ...]:
    """Beside the name of a price or a volume, any other word may say that it is another one."""
    words = _in_title(found, header)
    if "volume" not in found.kind.needs or found.table.names.index(header) in found.asked:
        return words
    spans = {word: span_in(word.text) for word in qualifiers(header)}
    is_rate = not units.is_energy(units.volume_in(header) or "MWh")
    # "Monthly volume" says nothing new of rows that are months.
    unsettled = (
        w for w, days in spans.items() if not (days and (is_rate or _all_last(found, days)))
    )
    refused = ("unknown", "length", "hours", "other period", *found.kind.refuses)
    others = tuple(word for word in unsettled if word.meaning in refused or spans[word])
    return words or (() if names_period(header) and not having(others, "unknown") else others)


def _all_last(found: Deliveries, days: float) -> bool:
    contracts = (parse_contract(row.name, EPOCH) for row in found.rows.different if row.name)
    lengths = ((contract.end_day - contract.first_day).days for contract in contracts)
    return all(abs(length - days) <= min(_LEEWAY_DAYS, days / 10) for length in lengths)
