"""Nothing is passed over in silence: each column and word is used, harmless, or reported.

A warning quotes the leftover, says how its row was read, and names the option that settles it.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import time

import numpy as np

from aggfc.core.arrays import BoolArray, IntArray
from aggfc.core.messages import warn
from aggfc.core.spans import DAY, some
from aggfc.errors import DataError
from aggfc.reading.deliveries.columns import holds_times
from aggfc.reading.deliveries.dates import local_times
from aggfc.reading.deliveries.grammar.headers import PERIODS, Role, buyer_and_seller, role
from aggfc.reading.deliveries.grammar.names import (
    is_relative,
    names_period,
    parse_contract,
    read_name,
)
from aggfc.reading.deliveries.grammar.periods import EPOCH
from aggfc.reading.deliveries.grammar.words import (
    Meaning,
    Word,
    as_written,
    having,
    in_prose,
    tidy,
    values,
)
from aggfc.reading.deliveries.headings import Leftover, in_headings
from aggfc.reading.deliveries.rows import Cells
from aggfc.reading.deliveries.table import Deliveries
from aggfc.reading.table import distinct, folded, quoted, quoted_list

_FEW_KINDS = 8
"""With more different cells than this, and few repeats, a column holds names and sorts nothing."""
_HARMLESS: tuple[Role, ...] = ("id", "remark", "party", "aside")
_VALUATIONS: tuple[Role, ...] = ("settlement", "close", "last", "bid", "ask")


def report(
    found: Deliveries, values_used: list[int], read_as: Callable[[int], str] | None = None
) -> dict[str, str]:
    """Warn of each leftover that could change the money, and give what was read, by topic.

    `values_used` has the columns of values that the view took, and `read_as` describes a row.
    """
    table, rows = found.table, found.rows
    picked = set(map(folded, found.options.where_columns))
    used = {*found.columns.used, *values_used, *found.unit_columns}
    leftovers = [*in_headings(found, values_used), *_in_areas(found, picked), *_in_dates(found)]
    leftovers += _in_parties(found)
    for index, header in enumerate(table.names):
        if folded(header) in picked or not table.sample(index):
            continue
        if index in rows.cells:
            leftovers += _in_words(found, index, rows.cells[index])
        elif index not in used:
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


def _is_telling(words: tuple[Word, ...]) -> bool:
    return bool(having(words, "hours", "length", "side"))


def _first_row(
    cells: Cells, has_it: Iterable[object], among: BoolArray | bool = True
) -> int | None:
    """`has_it` has an entry for each different cell."""
    rows = np.flatnonzero(np.array(list(map(bool, has_it)))[cells.codes] & among)
    return int(rows[0]) if len(rows) else None


def _in_words(found: Deliveries, index: int, cells: Cells) -> Iterator[Leftover]:
    """An unknown word beside known ones, or a column that sorts the rows into a few kinds."""
    header, flag = found.table.names[index], found.options.flag
    is_telling = index == found.columns.name or any(map(_is_telling, cells.words))
    if role(header) == "remark" and not is_telling:
        yield from _in_remarks(found, header, cells)
    known = set(map(tidy, found.options.ignore))
    unknown = [
        [as_written(word, text) for word in having(words, "unknown") if word.text not in known]
        for text, words in zip(cells.texts, cells.words, strict=True)
    ]
    is_readable = np.array([bool(row.name) for row in found.rows.different])[found.rows.codes]
    row = _first_row(cells, unknown, is_readable)
    if row is None or _repeats_delivery(found, index):
        return
    cell, word = cells.texts[cells.codes[row]], unknown[cells.codes[row]][0]
    example = "sell" if found.kind.has_sides and not is_telling else "peak"
    advice = f"If it means {example}, for example, give {flag('means', f'{word}={example}')}"
    if is_telling:
        others = dict.fromkeys(each for own in unknown for each in own if each != word)
        what = f"in {quoted(cell)} in column {quoted(header)}, {quoted(word)} is not understood"
        what += f", and neither is {quoted_list(others, 8)}" if others else ""
        yield Leftover(row, what, f"If that is right, give {flag('ignore', word)}. {advice}.")
        return
    kinds = list(filter(None, cells.texts))
    is_many = len(kinds) > _FEW_KINDS and 2 * len(kinds) > len(found)
    are_ids = len(kinds) == len(found) and all(re.search(r"\d{4}", text) for text in kinds)
    is_constant = len(cells.texts) == 1 and not found.kind.has_sides
    if is_many or is_constant or (are_ids and not any(map(names_period, kinds))):
        return
    if len(kinds) > 1:
        advice += f". To count only some rows, give {flag('where', f'{header}={kinds[0]}')}"
    what = f"column {quoted(header)} is not understood, and holds {quoted_list(kinds, _FEW_KINDS)}"
    yield Leftover(row, what, f"If that is right, give {flag('ignore', header)}. {advice}.")


def _in_remarks(found: Deliveries, header: str, cells: Cells) -> Iterator[Leftover]:
    """A remark never sets the hours or the side, but it may show that the row lacks them."""
    meanings: tuple[Meaning, ...] = ("hours", "side") if found.kind.has_sides else ("hours",)
    for meaning in meanings:
        lacking = np.array([not having(row.words, meaning) for row in found.rows.different])
        hints = (values(in_prose(text), meaning) - {"base", "buy"} for text in cells.texts)
        if (row := _first_row(cells, hints, lacking[found.rows.codes])) is not None:
            what = f"the remark {quoted(cells.texts[cells.codes[row]])} is not used"
            ignore = found.options.flag("ignore", header)
            yield Leftover(row, what, f'Add a column "{meaning}", or give {ignore}.')


def _in_values(found: Deliveries, index: int) -> Iterator[Leftover]:
    """Of a column of dates or numbers that no view took."""
    table, flag, needs = found.table, found.options.flag, found.kind.needs
    header, is_dated = table.names[index], holds_times(table, index)
    own = role(header)
    # Exchanges list many figures beside a price. Beside a volume, a figure may multiply it.
    is_figure = "volume" not in needs or own in _VALUATIONS or (own == "price" and own not in needs)
    is_signed = own == "id" and any(cell.startswith("-") for cell in table.sample(index, 200))
    if (own in _HARMLESS and not is_signed) or (is_figure and not is_dated):
        return
    texts, codes = distinct(table.column(index))
    counts_rows = len(found) > 2 and texts == [str(n + 1) for n in range(len(found))]
    if counts_rows or _repeats_delivery(found, index) or _gives_length(found, texts, codes):
        return
    advice = "If not, work it into the other columns."
    if is_dated and found.columns.dated is None:
        advice = f"If it is the day of the trade, give {flag('time_column', header)}."
    what = f"column {quoted(header)} is not used, and holds {quoted_list(filter(None, texts), 3)}"
    row = _first_row(Cells(texts, codes, []), texts) or 0
    yield Leftover(row, what, f"If that is right, give {flag('ignore', header)}. {advice}")


def _gives_length(found: Deliveries, texts: list[str], codes: IntArray) -> bool:
    """Whether each number is its row's days or hours. Those of a peak row are not known here."""
    for row, code in zip(found.rows.each(), codes, strict=True):
        first, end, hours, _ = parse_contract(row.name or "1970", EPOCH)
        count = int(texts[code]) if texts[code].isdigit() else -np.inf
        days, is_part = (end - first).days, hours != "base"
        if not (
            count == days or abs(count - 24 * days) <= 1 or (is_part and days < count < 24 * days)
        ):
            return False
    return True


def _in_parties(found: Deliveries) -> Iterator[Leftover]:
    """Where one company is now the buyer and now the seller, those columns give the side."""
    table, columns = found.table, buyer_and_seller(found.table)
    if len(columns) != 2 or any(having(row.words, "side") for row in found.rows.different):
        return
    buyers, (sellers, codes) = (
        distinct(table.column(columns[0]))[0],
        distinct(table.column(columns[1])),
    )
    row = _first_row(Cells(sellers, codes, []), (name and name in buyers for name in sellers))
    if row is not None and found.kind.has_sides:
        what = f"{quoted(sellers[codes[row]])} is the seller here, and the buyer in another row"
        ignore = found.options.flag("ignore", table.names[columns[1]])
        yield Leftover(row, what, f'Add a column "side", or give {ignore}.')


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
        remedy = f"Pick one with {found.options.flag('where', pick)}."
        remedy += " Repeat that to keep several." * found.kind.has_sides
        yield Leftover(int((cells.codes == second).argmax()), what, remedy)


def _in_dates(found: Deliveries) -> Iterator[Leftover]:
    """Dates that can mean two things, unless the rows name their length or their hours."""
    rows, start = found.rows, found.columns.start
    # In a plan or a scenario, each row lasts until the next.
    is_guess = rows.periods.is_guess and (found.kind.has_sides or len(rows.different) == 1)
    for code, own in enumerate(rows.different if start is not None else ()):
        since, until = parse_contract(own.name or "1970", EPOCH).edges
        is_daily = (until - since).days > 0 and until.time() > since.time() > time()
        if is_guess and not having(own.words, "length"):
            doubt, column = "and the table does not say how long it lasts", "end"
        elif is_daily and not having(own.words, "hours"):
            doubt, column = "and may be meant only for some hours of each day", "hours"
        else:
            continue
        row = int((rows.codes == code).argmax())
        what = f"the delivery starts at {quoted(found.table.cell(start or 0, row))}, {doubt}"
        yield Leftover(row, what, f'Add a column "{column}" to settle it.')
        return
