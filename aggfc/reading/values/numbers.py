"""From cells to numbers: decimal and thousands marks, signs, and marks for a missing value."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.errors import DataError
from aggfc.reading import units
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import NUMBER
from aggfc.reading.table import Table, distinct, is_text, quoted
from aggfc.reading.values import codes

MISSING = (
    *("", "-", "--", "---", "–", "—", "−", ".", "..", "...", "?", "*", "/", "\\n", "<na>"),
    *("na", "n/a", "n.a.", "n.a", "n/e", "n/d", "n.d.", "k.a.", "n.v.", "nan", "nat", "nil"),
    *("null", "(null)", "none", "missing", "no data", "#n/a", "#nv", "#n/d", "#n/b", "#value!"),
)
SENTINELS = (-999.0, -999.9, -9999.0, -9999.9, -99999.0)
"""Marks for missing weather. They could be real prices."""

_LARGEST = 1e30
_NO_FAULTS = np.empty(0, np.int64)
_AMBIGUOUS = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
_UNIT = rf"(?P<unit>{units.IN_CELL})"
_BESIDE_NUMBER = rf"^([-+−(' ]*)(?:{units.IN_CELL})[\s\pZ]*|[\s\pZ]*(?:{units.IN_CELL})([-) ]*)$"
_REWRITES = (
    (r"[−–‐‑]", "-"),
    (r"^'", ""),
    (r"^\((.*)\)$", r"-\1"),
    (r"^([\d.,]+)-$", r"-\1"),
    (r"[\pZ'’](\d{3})\b", r"\1"),
)


class Numbers(NamedTuple):
    values: FloatArray
    faults: IntArray
    """The rows that hold neither a number nor a mark for a missing one."""
    decimal: str = ""
    unit: str = ""
    """The one typed into the cells. Cells with another are faults."""


def read_numbers(table: Table, index: int, options: ReadOptions) -> Numbers:
    cells = table.column(index)
    if declared := codes.declared_missing(table):
        options = replace(options, missing=(*options.missing, *declared))
    numbers = _plain(cells, options)
    if numbers is None:
        numbers = _written(table, index, cells, options)
    values, faults = numbers.values, numbers.faults
    marks = [float(m.replace(",", ".")) for m in options.missing if _is_number(m)]
    if marks:
        values = without(values, marks)
    if max(np.fmax.reduce(values), -np.fmin.reduce(values)) > _LARGEST:
        huge = np.abs(values) > _LARGEST
        values, faults = np.where(huge, np.nan, values), np.union1d(faults, np.flatnonzero(huge))
    return numbers._replace(values=values, faults=faults)


def without(values: FloatArray, marks: Sequence[float]) -> FloatArray:
    """The values with NaN in place of the marks, which may have been stored in single precision."""
    if not np.fmin.reduce(values) <= max(marks) + 1:
        return values
    suspects = np.flatnonzero((values >= min(marks) - 1) & (values <= max(marks) + 1))
    marked = suspects[np.isclose(values[suspects, None], marks, rtol=1e-7, atol=0).any(axis=1)]
    if len(marked):
        values = values.copy()
        values[marked] = np.nan
    return values


def numbers_of(table: Table, index: int, options: ReadOptions) -> FloatArray:
    """The values of a column, or the error for its first cell that is no number."""
    numbers = read_numbers(table, index, options)
    if len(numbers.faults):
        raise fault(table, index, int(numbers.faults[0]), options)
    return numbers.values


def fault(table: Table, index: int, row: int, options: ReadOptions) -> DataError:
    """Why a cell is no number. If most cells are none, the column is blamed."""
    cell, read = table.cell(index, row), read_numbers(table, index, options)
    mostly = len(read.faults) > 4 * np.count_nonzero(~np.isnan(read.values))
    if mostly and (np.isnan(read.values).all() or len(table.take(read.faults).sample(index)) > 1):
        mark = "comma" if options.decimal == "." else "point"
        remedy = "Name a column of numbers with " + options.flag("column", "NAME")
        if options.decimal and NUMBER.fullmatch(cell):
            remedy = f"Its decimal mark may be another: {options.flag('decimal', mark)}"
        elif not options.column:
            remedy = "Write them as plain numbers, such as 1234.5"
        return DataError(
            f"{table.title}: column {quoted(table.names[index])} holds no numbers, but the likes "
            f"of {quoted(cell)}. {remedy}."
        )
    unit = re.search(_UNIT, cell.lower())
    with_unit = unit and NUMBER.fullmatch(cell.lower().replace(unit[0], "", 1).strip())
    if unit and with_unit and units.differ(read.unit, unit[0]):
        return DataError(
            f"{table.at(row)}: {quoted(cell)} in column {quoted(table.names[index])} is not in "
            f"{read.unit} like other cells. A series needs one unit: convert it, or leave it out."
        )
    return DataError(
        f"{table.at(row)}: {quoted(cell)} in column {quoted(table.names[index])} is not a number"
        f"{' written like the others' if re.fullmatch(r'[-0-9.,]+', cell) else ''}. Mend it, or "
        f"give {options.flag('missing', cell[:40])} if it marks a missing value."
    )


def _is_number(text: str) -> bool:
    return re.fullmatch(r"[-+]?\d{1,30}([.,]\d+)?", text.strip()) is not None


def _plain(cells: pa.Array, options: ReadOptions) -> Numbers | None:
    """The fast path: typed numbers, or text in which a point is surely the decimal mark."""
    if pa.types.is_floating(cells.type):
        return Numbers(np.asarray(cells.to_numpy(zero_copy_only=False), float), _NO_FAULTS)
    if is_text(cells.type) and options.decimal == ",":
        return None
    try:
        if is_text(cells.type):  # A failing cast is slow, so try a few cells first.
            cells[:50].cast(pa.float64())
        values = cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    except pa.ArrowException:
        return None
    if is_text(cells.type) and not options.decimal:
        head = [cell for cell in cells[:8].to_pylist() if cell and "." in cell]
        sure = any(not re.match(_AMBIGUOUS, cell) for cell in head)
        if not sure and _decimal_marks(cells) != {"."} and _any(cells, _AMBIGUOUS):
            return None
    return Numbers(values, _NO_FAULTS)


def _written(table: Table, index: int, cells: pa.Array, options: ReadOptions) -> Numbers:
    encoded = cells.cast(pa.large_string()).fill_null("").dictionary_encode()
    texts = pc.utf8_lower(pc.utf8_trim_whitespace(encoded.dictionary))
    marks = [*MISSING, *(mark.strip().lower() for mark in options.missing)]
    missing = pc.is_in(texts, pa.array(marks, texts.type))
    texts = pc.if_else(missing, None, texts)
    positions, unit = encoded.indices.to_numpy(), ""
    if _any(texts, r"[^-\d.,]|.-"):
        # Only full-width digits, as normalising would also turn a footnote's ¹ into a digit.
        wide = pc.match_substring_regex(texts, r"[\x{ff10}-\x{ff19}]")
        texts = pc.if_else(wide, pc.utf8_normalize(texts, "NFKC"), texts)
        texts, unit = _without_unit(texts, np.bincount(positions, minlength=len(texts)))
        for pattern, replacement in _REWRITES:
            texts = pc.replace_substring_regex(texts, pattern, replacement)
    decimal = options.decimal or _decimal(table, index, texts, options)
    sound = pc.match_substring_regex(texts, _grammar(decimal))
    texts = pc.replace_substring(pc.if_else(sound, texts, None), "," if decimal == "." else ".", "")
    values = pc.replace_substring(texts, ",", ".").cast(pa.float64())
    faulty = ~sound.fill_null(True).to_numpy(zero_copy_only=False)
    faults = np.flatnonzero(faulty[positions])
    return Numbers(values.to_numpy(zero_copy_only=False)[positions], faults, decimal, unit)


def _without_unit(texts: pa.Array, counts: IntArray) -> tuple[pa.Array, str]:
    """The texts without the unit that most cells have, and that unit. Any other stays in."""
    found = pc.struct_field(pc.extract_regex(texts, _UNIT), 0)
    typed, which = distinct(pc.if_else(pc.match_substring_regex(texts, r"\d"), found, None))
    cells = np.bincount(which, counts) * np.array([bool(text) for text in typed])
    if not cells.any():
        return texts, ""
    usual = units.standard(typed[cells.argmax()])
    alike = np.array([bool(text) and not units.differ(text, usual) for text in typed])
    bare = pc.replace_substring_regex(texts, _BESIDE_NUMBER, r"\1\2")
    return pc.if_else(pa.array(alike[which]), bare, texts), usual


def _grammar(decimal: str) -> str:
    point, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+)"
    return rf"^[-+]?(?:{whole}(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d{{1,3}})?$"


def _any(texts: pa.Array, pattern: str) -> bool:
    return bool(pc.any(pc.match_substring_regex(texts, pattern)).as_py())


def _decimal_marks(texts: pa.Array) -> set[str]:
    """The decimal mark that most cells prove, by making no sense with the other."""
    point, comma = (pc.match_substring_regex(texts, _grammar(mark)) for mark in ".,")
    lead = (pc.sum(point).as_py() or 0) - (pc.sum(comma).as_py() or 0)
    return {"."} if lead > 0 else {","} if lead < 0 else set()


def _decimal(table: Table, index: int, texts: pa.Array, options: ReadOptions) -> str:
    """The decimal mark of a whole column; where it could be either, the other columns decide."""
    if marks := _decimal_marks(texts):
        return marks.pop()
    doubtful = texts.filter(pc.match_substring_regex(texts, _AMBIGUOUS))
    if not len(doubtful):
        return "."
    for other in [i for i, kind in enumerate(table.types) if is_text(kind)][:30]:
        marks |= _decimal_marks(pc.utf8_trim_whitespace(table.column(other)[:2000]))
    if "delimiter" in table.details and pa.float64() in table.types:
        marks.add(".")
    if len(marks) == 1:
        return marks.pop()
    # Semicolons hint at a language that writes 1.234 for 1234, as does a mix with 987.
    foreign = table.details.get("delimiter") == "semicolon" or _any(texts, r"^-?\d{3}$")
    if not foreign and not _any(doubtful, ","):
        return "."
    example = doubtful[0].as_py()
    raise DataError(
        f"{table.title}: in column {quoted(table.names[index])}, {example} could mean "
        f"{example.replace(',', '.')} or {re.sub('[.,]', '', example)}. Name the decimal mark: "
        f"{options.flag('decimal', 'point')} or {options.flag('decimal', 'comma')}."
    )
