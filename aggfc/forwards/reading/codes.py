"""Columns that describe a contract in code, rewritten in the words that a name would have."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta

import pandas as pd
import pyarrow as pa

from aggfc.forwards.contracts import is_contract, is_relative, parse_contract
from aggfc.forwards.reading.columns import END, START
from aggfc.reading.cells import frames
from aggfc.reading.table import Table, distinct, folded

_YES, _NO = ("1", "true", "yes", "y"), ("0", "false", "no", "n")
_OF_DELIVERY = r"(delivery|contract)?[ _]?"
_NUMBERED = {"quarter|quartal": "Q", "month|monat": "M", "week|woche|kw": "W"}


def table_of(data: pd.Series | pd.DataFrame) -> Table:
    """A pandas period keeps its length, and an index of years counts as a column."""
    if isinstance(data, pd.Series | pd.DataFrame):
        frame = data.to_frame(data.name or "price") if isinstance(data, pd.Series) else data
        if pd.api.types.is_integer_dtype(frame.index) and frame.index.isin(range(1990, 2100)).all():
            frame = frame.rename_axis(frame.index.name or "year")
        if isinstance(frame.index, pd.PeriodIndex):
            frame = frame.set_axis(frame.index.astype(str))
        periods = [name for name, kind in frame.dtypes.items() if isinstance(kind, pd.PeriodDtype)]
        data = frame.astype(dict.fromkeys(periods, str))
    return frames.read_frame("the table of quotes", data)


def spelt_out(table: Table) -> Table:
    for index in table.matching(r"(is|on)?[ _]?peak([ _]?load)?\??"):
        table = _rewritten(table, index, dict.fromkeys(_YES, "peak") | dict.fromkeys(_NO, "base"))
    for index in table.matching(r".*(type|load|profile?|shape|kind|product).*"):
        table = _rewritten(table, index, {"b": "base", "p": "peak"})
    if table.matching(f"{_OF_DELIVERY}(year|jahr)"):
        for words, letter in _NUMBERED.items():
            for index in table.matching(f"{_OF_DELIVERY}({words})"):
                numbers = {
                    f"{n:0{width}}": f"{letter}{n}" for n in range(1, 54) for width in (1, 2)
                }
                table = _rewritten(table, index, numbers | {"": ""})
    return _with_ranges(table)


def _rewritten(table: Table, index: int, words: dict[str, str]) -> Table:
    """Only if every cell of the column is one of the codes."""
    texts, codes = distinct(table.column(index))
    texts = [text.lower().removesuffix(".0") for text in texts]
    if not set(texts) <= set(words):
        return table
    return _replaced(table, index, pa.array([words[text] for text in texts]).take(codes))


def _with_ranges(table: Table) -> Table:
    """From 2027-01 to 2027-03 is one contract, which includes both."""

    def periods_under(header: re.Pattern[str]) -> Callable[[int], bool]:
        return lambda index: (
            bool(header.search(folded(table.names[index])))
            and all(_is_period(text) for text in distinct(table.column(index))[0])
        )

    columns = range(len(table.names))
    start, end = (next(filter(periods_under(header), columns), None) for header in (START, END))
    if start is None or end is None:
        return table
    (firsts, first), (lasts, last) = (distinct(table.column(index)) for index in (start, end))
    begins = [parse_contract(text).first_day for text in firsts]
    ends = [parse_contract(text).end_day - timedelta(1) for text in lasts]
    names = pa.array([f"{begins[a]}..{ends[b]}" for a, b in zip(first, last, strict=True)])
    return _replaced(_replaced(table, start, names), end, pa.nulls(len(table), pa.string()))


def _is_period(text: str) -> bool:
    return not re.match(r"\d{4}-\d\d-\d\d", text) and is_contract(text) and not is_relative(text)


def _replaced(table: Table, index: int, cells: pa.Array) -> Table:
    cells = cells.cast(pa.large_string())
    types = (*table.types[:index], cells.type, *table.types[index + 1 :])
    return replace(table, types=types, column=lambda i: cells if i == index else table.column(i))
