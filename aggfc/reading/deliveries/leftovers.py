"""Nothing is passed over in silence: each column and word is used, harmless, or reported.

A warning quotes the leftover, says how its row was read, and names the option that settles it.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

import numpy as np

from aggfc.core.messages import warn
from aggfc.core.spans import DAY, some
from aggfc.errors import DataError
from aggfc.reading import units
from aggfc.reading.deliveries.columns import holds_times
from aggfc.reading.deliveries.dates import local_times
from aggfc.reading.deliveries.grammar.headers import PERIODS, Role, role
from aggfc.reading.deliveries.grammar.names import (
    is_relative,
    names_period,
    parse_contract,
    read_name,
)
from aggfc.reading.deliveries.grammar.periods import EPOCH
from aggfc.reading.deliveries.grammar.words import having, in_prose, tidy, values
from aggfc.reading.deliveries.layout import titles
from aggfc.reading.deliveries.rows import Cells
from aggfc.reading.deliveries.table import Deliveries
from aggfc.reading.table import distinct, folded, quoted, quoted_list
from aggfc.reading.values.stated_units import unit_columns

_FEW_KINDS = 8
"""With more different cells than this, and few repeats, a column holds names and sorts nothing."""
_HARMLESS: tuple[Role, ...] = ("id", "remark", "party", "aside")
_VALUATIONS: tuple[Role, ...] = ("settlement", "close", "last", "bid", "ask")

Leftover = tuple[int, str, str]
"""A row, what was left over in it, and the remedy."""


def report(
    found: Deliveries, values_used: list[int], read_as: Callable[[int], str] | None = None
) -> dict[str, str]:
    """Warn of each leftover that could change the money, and give what was read, by topic.

    `values_used` has the columns of values that the view took, and `read_as` describes a row.
    """
    table, rows = found.table, found.rows
    picked = set(map(folded, found.options.where_columns))
    used = {*found.columns.used, *values_used, *unit_columns(table)}
    leftovers = [*_in_titles(found, values_used), *_in_areas(found, picked), *_in_doubt(found)]
    for index, header in enumerate(table.names):
        if folded(header) in picked or not table.sample(index):
            continue
        if index in rows.cells:
            leftovers += _in_words(found, index, rows.cells[index])
        elif index not in used and role(header) not in _HARMLESS:
            leftovers += _in_values(found, index)
    for row, what, remedy in leftovers:
        own = rows.different[rows.codes[row]]
        how = read_as(row) if read_as else own.name if ":" in own.name else f"{own.name}, base load"
        warn(f"{table.at(row)}: {what}. The row is read as {how}. {remedy}")
    return _facts(found, used)


def joined(facts: Iterable[dict[str, str]]) -> dict[str, str]:
    """What was read of several tables, with each finding named once."""
    findings: dict[str, dict[str, None]] = {}
    for topic, finding in (entry for each in facts for entry in each.items() if entry[1]):
        findings.setdefault(topic, {})[finding] = None
    return {topic: some(list(own), 6, "; ") for topic, own in findings.items()}


def _facts(found: Deliveries, used: set[int]) -> dict[str, str]:
    def named(indices: list[int]) -> str:
        return quoted_list((found.table.names[index] for index in indices), 100)

    telling = [i for i, cells in found.rows.cells.items() if any(map(_is_telling, cells.words))]
    delivery = named(list(dict.fromkeys([*found.columns.delivery, *telling])))
    others = [i for i in range(len(found.table.names)) if i not in {*used, *telling}]
    return {
        "Files": found.table.title,
        "Layout": found.layout,
        "Delivery": "; ".join(filter(None, (delivery, found.rows.periods.reading))),
        "Left out": named([index for index in others if found.table.sample(index)]),
    }


def _is_telling(words: tuple) -> bool:
    return bool(having(words, "hours", "length", "side"))


def _in_words(found: Deliveries, index: int, cells: Cells) -> Iterator[Leftover]:
    header, flag = found.table.names[index], found.options.flag
    is_telling = index == found.columns.name or any(map(_is_telling, cells.words))
    if role(header) == "remark" and not is_telling:
        yield from _in_remarks(found, index, cells)
    known = set(map(tidy, found.options.ignore))
    unknown = [
        [w for w in having(words, "unknown") if w.text not in known] for words in cells.words
    ]
    sound = np.array([bool(row.name) for row in found.rows.different])[found.rows.codes]
    rows = np.flatnonzero(np.array(list(map(bool, unknown)))[cells.codes] & sound)
    if not len(rows) or _repeats_delivery(found, index):
        return
    row, kinds = int(rows[0]), [text for text in cells.texts if text]
    cell, word = cells.texts[cells.codes[row]], unknown[cells.codes[row]][0].text
    example = "sell" if found.kind.has_sides and not is_telling else "peak"
    meaning = f"say what it means, as in {flag('means', f'{word}={example}')}"
    if is_telling:
        words = list(dict.fromkeys(quoted(each.text) for own in unknown for each in own))
        what = f"in {quoted(cell)} in column {quoted(header)}, {words[0]} is not understood"
        what += f", and neither is {some(words[1:], 4)} in other places" * (len(words) > 1)
        yield row, what, f"If that is right, give {flag('ignore', word)}. If not, {meaning}."
        return
    is_many = len(kinds) > _FEW_KINDS and 2 * len(kinds) > len(found)
    are_ids = len(kinds) == len(found) and all(re.search(r"\d{4}", text) for text in kinds)
    is_constant = len(cells.texts) == 1 and not found.kind.has_sides
    if not (is_many or (are_ids and not any(map(names_period, kinds))) or is_constant):
        pick = f"pick rows with {flag('where', f'{header}={kinds[0]}')}, or " * (len(kinds) > 1)
        what = f"column {quoted(header)} is not understood, and holds {quoted_list(kinds, 5)}"
        yield (
            row,
            what,
            f"If that is right, give {flag('ignore', header)}. If not, {pick}{meaning}.",
        )


def _in_remarks(found: Deliveries, index: int, cells: Cells) -> Iterator[Leftover]:
    """A remark never sets the hours or the side, but it may show that the row lacks them."""
    header = found.table.names[index]
    meanings = ("hours", "side") if found.kind.has_sides else ("hours",)
    for meaning in meanings:
        if any(having(row.words, meaning) for row in found.rows.different):
            continue
        for code, text in enumerate(cells.texts[:5_000]):
            if values(in_prose(text), meaning) - {"base", "buy"}:
                remedy = (
                    f'Add a column "{meaning}", or give {found.options.flag("ignore", header)}.'
                )
                yield (
                    int((cells.codes == code).argmax()),
                    f"the remark {quoted(text)} is not used",
                    remedy,
                )
                break


def _in_values(found: Deliveries, index: int) -> Iterator[Leftover]:
    """Of a column of dates or numbers that no view took."""
    table, flag = found.table, found.options.flag
    header, (texts, codes) = table.names[index], distinct(table.column(index))
    row = int(np.array(list(map(bool, texts)))[codes].argmax())
    what = (
        f"column {quoted(header)} is not used, and holds {quoted_list(filter(None, texts[:9]), 3)}"
    )
    remedy = f"If that is right, give {flag('ignore', header)}."
    if holds_times(table, index):
        if not _repeats_delivery(found, index):
            dated = f" If it is the day of the trade, give {flag('time_column', header)}."
            yield row, what, remedy + dated * (found.columns.dated is None)
        return
    # Exchanges list many figures beside a price. Beside a volume, a figure may multiply it.
    is_money = units.is_price(header) and not units.price_in(header)
    is_harmless = is_money or role(header) in _VALUATIONS or "volume" not in found.kind.needs
    is_harmless |= role(header) == "price" and "price" not in found.kind.needs
    counts_rows = len(found) > 2 and texts == [str(n + 1) for n in range(len(found))]
    if not (is_harmless or counts_rows or _repeats_delivery(found, index)):
        yield row, what, f"{remedy} If not, work it into the other columns."


def _repeats_delivery(found: Deliveries, index: int) -> bool:
    """Whether each cell is an edge of its row's delivery, or a period such as its year."""
    table, rows = found.table, found.rows
    is_dated = holds_times(table, index)
    if index == found.columns.name or not (is_dated or role(table.names[index]) in PERIODS[1:]):
        return False
    texts, codes = distinct(table.column(index))
    days = np.full(len(found), np.nan)
    with suppress(DataError):
        days = (
            local_times(table, index, found.columns, found.options)[0] / DAY if is_dated else days
        )
    for row in np.unique(codes * len(rows.different) + rows.codes, return_index=True)[1]:
        cell, name = texts[codes[row]], rows.different[rows.codes[row]].name
        if not (cell and name) or is_relative(name):
            continue
        first, end = parse_contract(name)[:2]
        edges = np.array([0, (end - first).days - 1, (end - first).days]) + (first - EPOCH).days
        periods = (read_name(t).plain for t in (cell, f"{cell} {first.year}") if names_period(t))
        own = (parse_contract(period, first) for period in periods if not is_dated)
        if not (
            (np.abs(edges - days[row]) <= 0.5).any()
            or any(a < end and first < b for a, b, *_ in own)
        ):
            return False
    return True


def _in_areas(found: Deliveries, picked: set[str]) -> Iterator[Leftover]:
    """Rows for several markets or sites would all be set against one price."""
    for index, cells in found.rows.cells.items():
        header = found.table.names[index]
        areas = [sorted(values(words, "area")) for words in cells.words]
        kinds = {" ".join(own): code for code, own in reversed(list(enumerate(areas))) if own}
        if len(kinds) < 2 or picked & {folded(header), "prefix"} or not found.kind.needs:
            continue
        first, second = sorted(kinds.values())[:2]
        is_group = role(header) == "group" or cells.texts[first].upper() in kinds
        word = having(cells.words[first], "area")[0].text
        pick = f"{header}={cells.texts[first]}" if is_group else f"prefix={word}"
        shown = quoted_list((cells.texts[code] for code in sorted(kinds.values())), 5)
        what = f"column {quoted(header)} tells places apart ({shown}), and all of them are counted"
        remedy = f"Pick one with {found.options.flag('where', pick)}, or repeat that for several."
        yield int((cells.codes == second).argmax()), what, remedy


def _in_titles(found: Deliveries, values_used: list[int]) -> Iterator[Leftover]:
    """A title or a value's header may show that the whole table is for gas, or lists sales."""
    texts = [*(found.table.names[index] for index in values_used), *titles(found.table)]
    has_sides = any(having(row.words, "side") for row in found.rows.different)
    for text in texts:
        words = in_prose(text)
        fuels = () if "power" in values(words, "harmless") else having(words, "fuel")
        is_sale = found.kind.has_sides and not has_sides and values(words, "side") == {"sell"}
        for word in (fuels if "fuel" in found.kind.refuses else ())[:1]:
            remedy = f"A fuel belongs in --drivers. If these {found.kind.noun} are right, give "
            yield (
                0,
                f"{quoted(text.strip())} names a fuel",
                remedy + found.options.flag("ignore", word.text) + ".",
            )
            return
        for word in having(words, "side")[:is_sale]:
            remedy = f'Add a column "side", or give {found.options.flag("ignore", word.text)}.'
            yield 0, f"{quoted(text.strip())} speaks of a sale, but only a row can", remedy
            return


def _in_doubt(found: Deliveries) -> Iterator[Leftover]:
    """Dates that can mean two things, unless the rows name their hours or their length."""
    rows, start = found.rows, found.columns.start
    settles = "length" if found.columns.end is None else "hours"
    is_list = found.columns.end is None and not found.kind.has_sides and len(rows.different) > 1
    if start is None or is_list or not rows.periods.doubt:
        return
    unsettled = [
        bool(row.name)
        and not having(row.words, settles)
        and (settles == "length" or "T" in row.name)
        for row in rows.different
    ]
    for row in np.flatnonzero(np.array(unsettled)[rows.codes])[:1].tolist():
        what = (
            f"the delivery starts at {quoted(found.table.cell(start, row))}. {rows.periods.doubt}"
        )
        yield row, what, f'Add a column "{"end" if settles == "length" else "hours"}" to settle it.'
