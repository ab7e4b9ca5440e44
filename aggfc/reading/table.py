"""Named columns of cells, before anything is known about what they mean."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import pyarrow as pa

from aggfc.core import limits
from aggfc.core.arrays import IntArray
from aggfc.core.spans import some
from aggfc.errors import DataError


class NoTableError(DataError):
    """The file or sheet holds nothing that looks like a time series."""


@dataclass(frozen=True, eq=False)
class Table:
    file: str
    names: tuple[str, ...]
    types: tuple[pa.DataType, ...]
    column: Callable[[int], pa.Array]
    """Loads one column, so that a wide Parquet file is never in memory twice."""
    lines: IntArray
    """Where each row is in the file, counted from 1."""
    line_word: str = "line"
    sheet: str = ""
    units: tuple[str, ...] = ()
    """The line of units below the header, if there is one."""
    preamble: tuple[tuple[str, ...], ...] = ()
    """The rows above the header."""
    details: dict[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def title(self) -> str:
        return f'{self.file} (sheet "{self.sheet}")' if self.sheet else self.file

    def at(self, row: int) -> str:
        return f"{self.title}, {self.line_word} {self.lines[row]}"

    def take(self, rows: IntArray) -> "Table":
        return replace(self, column=lambda i: self.column(i).take(rows), lines=self.lines[rows])

    def cell(self, index: int, row: int) -> str:
        return distinct(self.column(index).slice(row, 1))[0][0]

    def sample(self, index: int, size: int = 12) -> list[str]:
        """Some cells that are not empty, from all over a column."""
        cells = self.column(index)
        cells = cells.drop_null() if cells.null_count else cells
        rows = sorted({(len(cells) - 1) * k // (size - 1) for k in range(size)}) if cells else []
        if pa.types.is_timestamp(cells.type):
            return distinct(cells.take(rows))[0] if rows else []
        texts = (str(cells[row].as_py()).strip().removesuffix(".0") for row in rows)
        return [text for text in dict.fromkeys(texts) if text]

    def matching(self, pattern: str) -> list[int]:
        """The columns whose whole name, in lower case, matches a pattern."""
        return list(_matching(self.names, pattern))

    def find(self, name: str) -> list[int]:
        """The columns that a user may mean: letter case, padding and the unit are optional."""
        loose = _squeezed(name)
        for own, wanted in (
            (str, name),
            (folded, folded(name)),
            (_squeezed, loose),
            (_bare, loose),
        ):
            if found := [i for i, column in enumerate(self.names) if own(column) == wanted]:
                return found
        return []

    def index(self, name: str, flag: str) -> int:
        """The one column of that name, which the user gave in the option `flag`."""
        found = self.find(name)
        if len(found) == 1:
            return found[0]
        problem = "several columns" if found else "no column"
        names = quoted_list(self.names[i] for i in found or range(len(self.names)))
        raise DataError(f"{self.title} has {problem} {quoted(name)} for {flag}. It has {names}.")


@lru_cache(maxsize=256)
def _matching(names: tuple[str, ...], pattern: str) -> tuple[int, ...]:
    compiled = re.compile(pattern)
    return tuple(i for i, name in enumerate(names) if compiled.fullmatch(folded(name)))


def distinct(cells: pa.Array, trimmed: bool = True) -> tuple[list[str], IntArray]:
    """The different texts of a column, trimmed and in order of appearance, and each row's one."""
    encoded = cells.dictionary_encode(null_encoding="encode")
    numbers: dict[str, int] = {}
    texts = (
        encoded.dictionary if is_text(cells.type) else encoded.dictionary.cast(pa.large_string())
    ).to_pylist()
    padding = None if trimmed else ""
    codes = [numbers.setdefault((text or "").strip(padding), len(numbers)) for text in texts]
    return list(numbers), np.array(codes, np.int64)[encoded.indices.to_numpy()]


def is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def column_names(header: Iterable[str]) -> tuple[str, ...]:
    """Trimmed names, none of them empty and no two alike."""
    names: dict[str, None] = {}
    for number, cell in enumerate(header, 1):
        name = " ".join(unicodedata.normalize("NFC", cell).split()) or f"column {number}"
        while name in names:
            name += f" (column {number})"
        names[name] = None
    return tuple(names)


def check_size(file: str, rows: int, columns: int, tables: int = 1) -> None:
    for count, limit, noun in (
        (tables, limits.TABLES, "separate tables"),
        (rows, limits.ROWS, "rows"),
        (columns, limits.COLUMNS, "columns"),
        (rows * columns, limits.CELLS, "cells"),
    ):
        if count > limit:
            raise DataError(
                f"{file} has {count:,} {noun}, and the limit is {limit:,}. "
                "Save only the part that you need."
            )


def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).lower().split())


def _squeezed(text: str) -> str:
    return re.sub(r"[\s_]", "", folded(text))


def _bare(name: str) -> str:
    return _squeezed(re.split(r"[\[(]", name)[0])


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 70 else f'"{text[:67]}..."'


def quoted_list(names: Iterable[str], most: int = 25) -> str:
    return some([quoted(name) for name in names], most)
