"""A table of deliveries. Quotes, hedges, plans and scenarios are thin views of it."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.errors import DataError
from aggfc.reading.deliveries.columns import Columns, Kind, holds_numbers
from aggfc.reading.deliveries.dates import local_times
from aggfc.reading.deliveries.grammar.headers import role
from aggfc.reading.deliveries.grammar.names import EXAMPLES, NO_POWER_BLOCK, is_relative
from aggfc.reading.deliveries.grammar.words import Meaning, Word, as_written, having
from aggfc.reading.deliveries.rows import Row, Rows, read_rows
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import Table, quoted
from aggfc.reading.values.stated_units import unit_columns

_MOST_OFFERS = 4
_REFUSALS: dict[Meaning, str] = {
    "fuel": "is no contract for power",
    "as produced": 'delivers whatever flows, so it needs a "share" in per cent, and no volume',
    "option": "is an option or has no fixed price",
    "not held": "is not held",
}


@dataclass(frozen=True)
class Deliveries:
    """Rows are interpreted only when asked for, so a view can first drop those without a value."""

    table: Table
    """With a row for each delivery."""
    columns: Columns
    kind: Kind
    options: ReadOptions
    layout: str
    has_sibling_sheets: bool = False
    """Whether the table is one of several sheets of a workbook."""

    def __len__(self) -> int:
        return len(self.table)

    def take(self, rows: IntArray) -> "Deliveries":
        return self if len(rows) == len(self) else replace(self, table=self.table.take(rows))

    @cached_property
    def rows(self) -> Rows:
        return read_rows(self.table, self.columns, self.options)

    @cached_property
    def dates(self) -> tuple[FloatArray, str]:
        """When each row was traded or quoted, in local seconds or NaN, and how that is written."""
        if self.columns.dated is None:
            return np.full(len(self), np.nan), ""
        return local_times(self.table, self.columns.dated, self.columns, self.options)

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that may hold values."""
        table, used = self.table, self.columns.used
        free = (i for i, name in enumerate(table.names) if i not in used and role(name) != "id")
        return [index for index in free if holds_numbers(table, index)]

    @cached_property
    def unit_columns(self) -> dict[int, str]:
        """Those that give a unit row by row, each with the name of the value that it is for."""
        found = unit_columns(self.table).items()
        return {index: owner for index, owner in found if index not in self.columns.used}

    @property
    def asked(self) -> list[int]:
        """The columns that the user named with `column`."""
        flag = self.options.flag("column", "NAME")
        return [self.table.index(name, flag) for name in self.options.column]

    def problem(self, row: int, allowed: tuple[Meaning, ...] = ()) -> str:
        """Why a row cannot be taken, with its remedy. It is empty for a sound row."""
        own: Row = self.rows.different[self.rows.codes[row]]
        if own.fault:
            return f"{quoted(own.written)} {own.fault}. Write {EXAMPLES}."
        refused = (meaning for meaning in self.kind.refuses if meaning not in allowed)
        faults = having(own.words, "other period", *refused)
        return self._refusal(row, faults[0]) if faults else ""

    def check(self, row: int, allowed: tuple[Meaning, ...] = (), *, fixed: bool = False) -> None:
        """Refuse a row that cannot be taken; if `fixed`, also one that moves, as `M+1` does."""
        problem, name = self.problem(row, allowed), self.rows.different[self.rows.codes[row]].name
        if fixed and not problem and is_relative(name):
            problem = f"{name} would move with the origin. Name the period, as in 2027-01."
        if problem:
            raise DataError(f"{self.table.at(row)}: {problem}")

    def _refusal(self, row: int, word: Word) -> str:
        index, cells = next(
            (index, own)
            for index, own in self.rows.cells.items()
            if word in own.words[own.codes[row]]
        )
        header, flag = self.table.names[index], self.options.flag
        cell = cells.texts[cells.codes[row]]
        written = as_written(word, cell)
        if word.meaning == "other period":
            return (
                f"{quoted(word.text)} in column {quoted(header)} names no known hours. Write base, "
                f"peak, offpeak or others that --hours takes. If it means peak, give "
                f"{flag('means', f'{word.text}=peak')}. If it is no set of hours, give "
                f"{flag('ignore', header)}."
            )
        sound = (not having(words, *NO_POWER_BLOCK) for words in cells.words)
        others = [flag("where", f"{header}={text}") for text in compress(cells.texts, sound)]
        picks = 0 < len(others) <= _MOST_OFFERS and index != self.columns.name
        pick = f", or pick the others with {' '.join(others)}" if picks else ""
        return (
            f"{quoted(cell)} in column {quoted(header)} "
            f"{_REFUSALS[word.meaning]}. Remove the row{pick}. If the word {quoted(written)} "
            f"does not matter, give {flag('ignore', written)}."
        )
