"""Cells in code, such as B and S, rewritten in words. The user can supply such meanings too."""

import re
from collections.abc import Callable
from dataclasses import replace

import pyarrow as pa

from aggfc.reading.deliveries.grammar.headers import role, with_role
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import Table, column_names, distinct, folded, is_text
from aggfc.reading.time.month_names import AMBIGUOUS, in_english

_PEAK_FLAGS = dict.fromkeys(("1", "true", "yes", "y"), "peak")
_PEAK_FLAGS |= dict.fromkeys(("0", "false", "no", "n"), "base")
_LONG_SHORT = {"long": "buy", "short": "sell"}
_SIDE_CODES = dict.fromkeys((*"bkacple", "1", "+"), "buy") | _LONG_SHORT
_SIDE_CODES |= dict.fromkeys((*"sv", "-1", "-"), "sell")
"""The first letters of buying and selling in the languages of `words`."""
_NUMBERED = {"quarter": "Q", "month": "M", "week": "W"}


def with_users_meanings(table: Table, options: ReadOptions) -> Table:
    """Without the columns and words of `ignore`, and with those of `means` translated."""
    dropped = set(map(folded, options.ignore))
    table = only_columns(table, [i for i, n in enumerate(table.names) if folded(n) not in dropped])
    if not (options.ignore or options.means):
        return table
    return _reworded(table, lambda text: as_meant(text, options))


def as_meant(text: str, options: ReadOptions) -> str:
    pairs = (entry.partition("=")[::2] for entry in (*options.means, *options.ignore))
    for word, meaning in pairs:
        whole_word = rf"(?i)(?<![^\W_]){re.escape(word.strip())}(?![^\W_]|\+)"
        text = re.sub(whole_word, meaning.strip().replace("\\", r"\\"), text)
    return text.strip()


def with_codes_in_words(table: Table) -> Table:
    """A letter or a number means something only where its whole column and its header agree."""
    has_year = bool(with_role(table, "year"))
    for index, header in enumerate(table.names):
        if not (role(header) or is_text(table.types[index])):
            continue
        cells = {cell.lower() for cell in table.sample(index, 200)}
        codes = _codes_of(role(header), cells, has_year)
        if cells and (cells <= set(codes) or role(header) == "side"):
            table = _rewritten(table, index, lambda text, codes=codes: codes.get(_code(text), text))  # type: ignore[misc]
        elif any(re.search(r"\bbl\b", cell) for cell in cells):
            table = _rewritten(table, index, lambda text: re.sub(r"(?i)\bPL\b", "Peak", text))
    return _with_months_settled(table)


def _codes_of(kind: str, cells: set[str], has_year: bool) -> dict[str, str]:
    if kind == "peak flag":
        return _PEAK_FLAGS
    if kind == "side" or cells == {"b", "s"}:
        return _SIDE_CODES
    if has_year and kind in _NUMBERED:
        return {f"{n:0{width}}": f"{_NUMBERED[kind]}{n}" for n in range(1, 54) for width in (1, 2)}
    if kind in ("hours", "kind", "period") and cells <= {"b", "p"}:
        # Under `type`, a lone P may also be a put. The letter stays, so that it is reported.
        return {"b": "base", "p": "peak" if "b" in cells or kind == "hours" else "peak P"}
    return _LONG_SHORT


def _code(text: str) -> str:
    return text.lower().removesuffix(".0")


def _with_months_settled(table: Table) -> Table:
    """The table's other months show whether `lis` is November or October."""
    texts = [i for i, kind in enumerate(table.types) if is_text(kind)]
    seen = " ".join([*table.names, *(cell for i in texts for cell in table.sample(i, 200))])
    if not AMBIGUOUS.search(seen):
        return table
    return _reworded(table, lambda text: AMBIGUOUS.sub(lambda m: in_english(m[0], seen), text))


def _reworded(table: Table, rewrite: Callable[[str], str]) -> Table:
    for index in (i for i, kind in enumerate(table.types) if is_text(kind)):
        table = _rewritten(table, index, rewrite)
    return replace(
        table,
        names=column_names(map(rewrite, table.names)),
        preamble=tuple(tuple(map(rewrite, row)) for row in table.preamble),
    )


def _rewritten(table: Table, index: int, rewrite: Callable[[str], str]) -> Table:
    texts, codes = distinct(table.column(index))
    cells = pa.array(list(map(rewrite, texts)), pa.large_string()).take(codes)
    types = (*table.types[:index], cells.type, *table.types[index + 1 :])
    return replace(table, types=types, column=lambda i: cells if i == index else table.column(i))


def only_columns(table: Table, kept: list[int]) -> Table:
    return replace(
        table,
        names=tuple(table.names[index] for index in kept),
        types=tuple(table.types[index] for index in kept),
        units=tuple(table.units[index] for index in kept if index < len(table.units)),
        column=lambda index: table.column(kept[index]),
    )
