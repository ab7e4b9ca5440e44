"""Any layout as a table with a row for each delivery.

People put periods, days, sets of hours or whole blocks of columns side by side. In each case the
columns form groups, and one operation stacks the groups below each other.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from aggfc.core.arrays import BoolArray
from aggfc.reading import units
from aggfc.reading.deliveries.codes import only_columns, with_codes_in_words
from aggfc.reading.deliveries.columns import Kind, find_columns, holds_numbers, is_part_of_year
from aggfc.reading.deliveries.grammar.headers import PRICES, role, with_role
from aggfc.reading.deliveries.grammar.names import names_period, read_name
from aggfc.reading.deliveries.grammar.words import Meaning, having, in_prose, tidy, values, words_in
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import COMPACT_DATE, WRITTEN_DATE
from aggfc.reading.portals import GENERIC
from aggfc.reading.table import Table, column_names, distinct, is_text
from aggfc.reading.time.month_names import month_number
from aggfc.reading.values.stated_units import unit_of

_REPEAT = re.compile(r" \(column \d+\)$")
_DATE = re.compile(rf"(?<![\d.])(?:{WRITTEN_DATE}|{COMPACT_DATE})(?!\d)")
_TOTAL_WORD = (
    r"(grand |sub-?|weighted )?(totale?|average)|mean|(zwischen)?summe|gesamt|razem|totaal"
)
_TOTAL = re.compile(rf"(?i)sum|durchschnitt|({_TOTAL_WORD})\b.{{0,12}}|.{{0,12}} ({_TOTAL_WORD})")


class Group(NamedTuple):
    columns: dict[str, int]
    """By their name in the stacked table."""
    labels: dict[str, str]
    """Columns that are added, each with its text for this group."""


Grouping = Callable[[Table, Kind, ReadOptions], list[Group]]


def a_row_for_each(table: Table, kind: Kind, options: ReadOptions) -> tuple[Table, list[str], str]:
    """The table, the names that the columns of `options.column` now have, and its layout."""
    table, layouts = with_codes_in_words(_turned(_without_totals(table))), list[str]()
    asked = list(options.column)
    for layout, grouping in _GROUPINGS.items():
        if not (groups := grouping(table, kind, options)):
            continue
        picked = {index for name in asked for index in table.find(name)}
        renamed = [new for group in groups for new, old in group.columns.items() if old in picked]
        chosen = [group for group in groups if not picked.isdisjoint(group.columns.values())]
        is_choice = bool(renamed) and grouping is not _blocks
        table = with_codes_in_words(_stacked(table, groups, chosen if is_choice else groups))
        asked, layouts = list(dict.fromkeys(renamed)) or asked, [*layouts, layout]
    return table, asked, ", and ".join(layouts) or "a row for each delivery"


def titles(table: Table) -> list[str]:
    """What stands above the header, the sheet's name and the file's name: the nearest first."""
    above = " ".join(cell[:200] for row in table.preamble[:100] for cell in row)
    return [above, table.sheet, re.split(r"[/\\]", table.file)[-1]]


def with_date_of_title(table: Table) -> Table:
    """People keep a file or a sheet for each day's quotes."""

    def dates_in(title: str) -> list[str]:
        # Else "prices 18/12" would pass for a date.
        words = re.findall(r"[^\W\d_]{3,}", title) if _DATE.search(title) else []
        for word in (word for word in words if not month_number(word)):
            title = title.replace(word, ";")
        return _DATE.findall(title)

    return _with_title_as_column(table, "trade date in the title", dates_in)


def with_year_of_title(table: Table) -> Table:
    """A budget's rows may be plain months, under the title `Budget 2027`."""
    return _with_title_as_column(table, "year", re.compile(r"\b20\d\d\b(?![-/.]\d)").findall)


def _with_title_as_column(table: Table, header: str, find: Callable[[str], list[str]]) -> Table:
    """Only if the nearest title that has such a text has just one."""
    found = set(next(filter(None, map(find, titles(table))), []))
    if len(found) != 1:
        return table
    groups = [Group({name: i for i, name in enumerate(table.names)}, {header: found.pop()})]
    return replace(_stacked(table, groups, groups), units=table.units, preamble=table.preamble)


def _without_totals(table: Table) -> Table:
    """Also without the header that pasted files repeat."""
    texts, codes = distinct(table.column(0))
    is_note = np.array([bool(_TOTAL.fullmatch(t)) or t == table.names[0] for t in texts], bool)
    rows = is_note[codes]
    if role(table.names[0]) == "party" and rows.any():
        # Total is also a supplier, whose rows are filled in like any other.
        filled = np.array([_filled(table, [index]) for index in range(len(table.names))])
        rows &= (
            ~filled[filled[:, ~rows].all(axis=1)].all(axis=0)
            | np.equal(texts, table.names[0])[codes]
        )
    return table.take(np.flatnonzero(~rows)) if 0 < rows.sum() < len(table) else table


def _turned(table: Table) -> Table:
    """A book with a column for each contract, and rows such as `MW` and `price`."""
    labels = [table.cell(0, row) for row in range(len(table))] if len(table) < 20 else []
    across = range(1, len(table.names))
    if not {"price", "volume"} <= set(map(role, labels)) or not names_period(table.names[-1]):
        return table
    cells = [list(table.names[1:])]
    cells += [[table.cell(index, row) for index in across] for row in range(len(table))]
    return replace(
        table,
        names=column_names(["period", *labels]),
        types=(pa.large_string(),) * len(cells),
        column=lambda index: pa.array(cells[index], pa.large_string()),
        lines=np.array(across) + 1,
        line_word="column",
        units=(),
    )


def _blocks(table: Table, kind: Kind, options: ReadOptions) -> list[Group]:
    """The same headers come again, perhaps under a line that names each block's hours or period."""
    names = [_REPEAT.sub("", name) for name in table.names]
    above = [*(table.preamble[-1] if table.preamble else ()), *[""] * len(names)][: len(names)]
    tells = [bool(names_period(cell) or having(in_prose(cell), "hours", "side")) for cell in above]
    groups: dict[str | int, Group] = {}
    if len({cell for cell, telling in zip(above, tells, strict=True) if telling}) > 1:
        label = ""
        for index, name in enumerate(names):
            label = above[index] * tells[index] if above[index].strip() else label
            if label:
                header = "contract" if names_period(label) else "type"
                groups.setdefault(label, Group({}, {header: label})).columns[name] = index
        return list(groups.values())
    counts, seen = Counter(names), Counter[str]()
    for index, name in enumerate(names):
        if counts[name] > 1:
            groups.setdefault(seen[name], Group({}, {})).columns[name] = index
            seen[name] += 1
    first = groups[0].columns.values() if groups else ()
    is_block = len(first) > 1 and any(holds_numbers(table, index) for index in first)
    return list(groups.values()) if is_block else []


def _periods_across(table: Table, kind: Kind, options: ReadOptions) -> list[Group]:
    """Beside a column of years, the headers may be `Jan` or `Q1`, and the other way round."""
    found = find_columns(table, kind, options)
    years = table.sample(found.name) if found.name is not None and not found.parts else []
    has_years = bool(years) and all(map(str.isdigit, years))
    if found.has_periods and not has_years:
        return []
    is_period = is_part_of_year if has_years else lambda n: names_period(n) or _DATE.fullmatch(n)
    free = [index for index in range(len(table.names)) if index not in found.used]
    if not any(is_period(table.names[index]) for index in free):
        return []
    groups: dict[object, Group] = {}
    for index in free:
        header = _REPEAT.sub("", table.names[index])
        own = role(header)
        # One that cannot be read is stacked as well, so that it is reported.
        if own == "aside" or not (is_period(header) or (not own and holds_numbers(table, index))):
            continue
        name = own if own in (*PRICES, "volume") else (*kind.needs, "value")[0]
        key = _delivery(header) if names_period(header) else header
        key = index if key in groups and name in groups[key].columns else key
        group = groups.setdefault(key, Group({}, {"month" if has_years else "period": header}))
        group.columns[name] = index
        if unit := unit_of(replace(table, preamble=()), index, GENERIC):
            group.labels[f"{name} unit"] = unit
    return list(groups.values())


def _delivery(header: str) -> object:
    """The same for `Jan-27 bid` and `Jan-27 ask`."""
    period, words = read_name(header)
    return period, frozenset(word for word in words if word.meaning != "harmless")


def _days_across(table: Table, kind: Kind, options: ReadOptions) -> list[Group]:
    """A column of prices for each day of trading."""
    days = [index for index, header in enumerate(table.names) if _DATE.match(header)]
    if kind.needs != ("price",) or not days or find_columns(table, kind, options).dated is not None:
        return []
    return [Group({"settlement": index}, {"trade date": table.names[index]}) for index in days]


def _hours_across(table: Table, kind: Kind, options: ReadOptions) -> list[Group]:
    """Columns such as `base MW` and `peak MW`, unless other columns hold all that is needed."""
    numeric = [index for index in range(len(table.names)) if holds_numbers(table, index)]
    hours = {index: values(words_in(table.names[index]), "hours") for index in numeric}
    plain = {role(table.names[index]) for index in numeric if not hours[index]}
    if set(kind.needs) <= plain | ({"price"} if "settlement" in plain else set()):
        return []
    groups = _by_word(table, numeric, "hours")
    # In a plan, a lone "peak kW" is more likely the highest demand.
    return groups if len(groups) > 1 or "price" in kind.needs else []


def _sides_across(table: Table, kind: Kind, options: ReadOptions) -> list[Group]:
    """Columns such as `buy MW` and `sell MW`."""
    numeric = [index for index in range(len(table.names)) if holds_numbers(table, index)]
    groups = _by_word(table, numeric, "side") if kind.has_sides else []
    return groups if len(groups) == 2 else []


def _by_word(table: Table, columns: list[int], meaning: Meaning) -> list[Group]:
    """A group for each value of a word in these headers. The word moves into a column."""
    groups: dict[str, Group] = {}
    for index in columns:
        header, below = table.names[index], "".join(table.units[index : index + 1])
        if len(words := having(words_in(header), meaning)) != 1:
            continue
        parts = (
            part for part in re.split(r"[ _]+", header) if tidy(part) not in words[0].text.split()
        )
        name = " ".join(parts) or "value"
        name += f" [{below}]" if below and not units.bracketed(name) else ""
        own = groups.setdefault(words[0].value, Group({}, {meaning: words[0].value})).columns
        own[header if name in own else name] = index
    return list(groups.values())


_GROUPINGS: dict[str, Grouping] = {
    "blocks side by side": _blocks,
    "a column for each period": _periods_across,
    "a column for each day": _days_across,
    "a column for each set of hours": _hours_across,
    "columns for purchases and for sales": _sides_across,
}


def _stacked(table: Table, groups: list[Group], chosen: list[Group]) -> Table:
    """The rows of each chosen group that hold anything, beside the columns of no group."""
    grouped = {index for group in groups for index in group.columns.values()}
    common = only_columns(table, [i for i in range(len(table.names)) if i not in grouped])
    rows = [np.flatnonzero(_filled(table, group.columns.values())) for group in chosen]
    order = np.argsort(np.concatenate(rows), kind="stable")
    common = common.take(np.concatenate(rows)[order])
    pieces: dict[str, list[pa.Array | None]] = {}
    for position, (group, own) in enumerate(zip(chosen, rows, strict=True)):
        cells = {name: table.column(index).take(own) for name, index in group.columns.items()}
        cells |= {name: pa.repeat(text, len(own)) for name, text in group.labels.items()}
        for name, piece in cells.items():
            pieces.setdefault(name, [None] * len(chosen))[position] = piece
    added = [_joined(each, list(map(len, rows))).take(order) for each in pieces.values()]
    count, below = len(common.names), dict(enumerate(table.units))
    units_row = [below.get(next(g.columns.get(n, -1) for g in chosen), "") for n in pieces]
    # A label such as "Volume in MWh" before a row of periods states their unit, as a title would.
    labels = (*common.names, *(c for i in with_role(common, "", "kind") for c in common.sample(i)))
    return replace(
        common,
        names=column_names([*common.names, *pieces]),
        types=(*common.types, *(cells.type for cells in added)),
        column=lambda index: common.column(index) if index < count else added[index - count],
        units=(*(*common.units, *[""] * count)[:count], *units_row) if table.units else (),
        preamble=(*table.preamble, tuple(filter(units.volume_in, labels))),
    )


def _filled(table: Table, columns: Iterable[int]) -> BoolArray:
    filled = np.zeros(len(table), bool)
    for index in columns:
        cells = table.column(index)
        texts, codes = distinct(cells) if is_text(cells.type) else ([], np.empty(0, np.int64))
        filled |= np.array(list(map(bool, texts)))[codes] if texts else np.array(cells.is_valid())
    return filled


def _joined(pieces: list[pa.Array | None], lengths: list[int]) -> pa.Array:
    """As numbers if all pieces are, and as text if they differ otherwise."""
    kinds = {piece.type for piece in pieces if piece is not None and len(piece)}
    is_numeric = all(pa.types.is_floating(each) or pa.types.is_integer(each) for each in kinds)
    kind = pa.float64() if is_numeric else kinds.pop() if len(kinds) == 1 else pa.large_string()
    return pa.concat_arrays(
        [
            piece.cast(kind, safe=False) if piece is not None and len(piece) else pa.nulls(n, kind)
            for piece, n in zip(pieces, lengths, strict=True)
        ]
    )
