"""From Parquet files and pandas objects, whose columns have types, to tables."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from aggfc.errors import DataError, UsageError
from aggfc.reading.cells.allowance import Allowance, memory_named
from aggfc.reading.table import NoTableError, Table, check_size, column_names, is_text

_LONGEST_TEXT = 256
"""No time, number or label is longer, so the rest of a cell need never be decoded."""
_ROW_BYTES = 16
"""A time and a number, which is the least that a row decodes to."""


def read_parquet(file: str, content: bytes | Path, allowance: Allowance) -> Table:
    """A column is decoded, and counts against the limits, only when it is asked for."""
    import pyarrow.parquet as pq

    with _damage_refused(file):
        source = content if isinstance(content, Path) else pa.py_buffer(content)
        with pq.ParquetFile(source) as parquet:
            meta, schema = parquet.metadata, parquet.schema_arrow
        check_size(file, meta.num_rows, meta.num_columns)
        allowance.foresee(file, _ROW_BYTES * meta.num_rows)
        names, types = schema.names, schema.types
        leaves = [meta.schema.column(leaf) for leaf in range(meta.num_columns)]
        places = {leaf.path: place for place, leaf in enumerate(leaves)}
        texts = [leaf.path for leaf in leaves if leaf.physical_type == "BYTE_ARRAY"]
        groups = [meta.row_group(group) for group in range(meta.num_row_groups)]
    # Held open only while wide: a folder can have more files than a process may keep open.
    opened: list[pq.ParquetFile] = []
    counted: set[int] = set()

    def column(index: int) -> pa.Array:
        name, kind = names[index], types[index]
        if name not in places or pa.types.is_fixed_size_binary(kind):  # Lists, records, raw bytes.
            return pa.nulls(meta.num_rows, _plain_type(kind))
        with _damage_refused(file):
            chunks = [group.column(places[name]) for group in groups]
            if index not in counted:
                allowance.foresee(file, sum(chunk.total_uncompressed_size for chunk in chunks))
            # As a dictionary, a text that is repeated is held once. Arrow has none for deltas.
            deltas = any("DELTA" in code for chunk in chunks for code in chunk.encodings)
            if name in texts:
                once = [] if deltas else [name]
                reader = pq.ParquetFile(source, metadata=meta, read_dictionary=once)
            else:
                reader = opened[0] if opened else pq.ParquetFile(source, metadata=meta)
                if len(names) > 50 and not opened:
                    opened.append(reader)
            parts, rows = [], 2**10 if deltas and name in texts else 2**20
            for batch in reader.iter_batches(rows, columns=[name], use_threads=False):
                batch.validate(full=True)
                cells = batch.column(names[:index].count(name))
                parts.append(_shortened(cells) if name in texts else cells)
                if index not in counted:
                    allowance.spend(file, max(cells.nbytes, parts[-1].nbytes))
            counted.add(index)
            if sum(map(len, parts)) != meta.num_rows:
                raise ValueError("rows are missing")
            return parts[0] if len(parts) == 1 else pa.concat_arrays(parts)

    return _typed_table(file, names, types, column, meta.num_rows)


def _shortened(cells: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(cells.type):
        return _shortened(cells.dictionary).take(cells.indices)
    try:
        return pc.utf8_slice_codeunits(cells.cast(pa.large_string()), 0, _LONGEST_TEXT)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # Raw bytes.
        return pa.nulls(len(cells), pa.large_string())


@contextmanager
def _damage_refused(file: str) -> Iterator[None]:
    try:
        with memory_named(file):
            yield
    except (pa.ArrowException, OSError, ValueError, IndexError) as error:
        cause = str(error).strip().partition("\n")[0][:150]
        raise DataError(f"{file} is a damaged Parquet file ({cause}). Save it again.") from None


def titled(title: str, data: Any) -> list[tuple[str, Any]]:
    """A pandas object or each of a list of them, with what messages call it."""
    if not isinstance(data, list):
        return [(title, data)]
    return [(f"{title}, item {number}", each) for number, each in enumerate(data, 1)]


def read_frames(title: str, data: Any) -> list[Table]:
    """The items of a list are read like several files."""
    return [read_frame(*each) for each in titled(title, data)]


def read_frame(title: str, data: pd.Series | pd.DataFrame) -> Table:
    if isinstance(data, pd.Series):
        data = data.to_frame("value" if data.name is None else data.name)
    if not isinstance(data, pd.DataFrame):
        raise UsageError(f"Expected a pandas Series or DataFrame, not {type(data).__name__}.")
    levels = [data.index.get_level_values(level) for level in range(data.index.nlevels)]
    levels = [x for x in levels if x.name is not None or not pd.api.types.is_integer_dtype(x)]
    names = ["index" if level.name is None else str(level.name) for level in levels]
    names += ["_".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in data.columns]
    check_size(title, len(data), len(names))
    columns = [_to_arrow(pd.Series(level)) for level in levels]
    columns += [_to_arrow(column) for _, column in data.items()]
    return _typed_table(title, names, [c.type for c in columns], columns.__getitem__, len(data))


def _to_arrow(column: pd.Series) -> pa.Array:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    if column.dtype == object:
        # Arrow would give mixed zones, and mixed numbers and text, the type of the first cell.
        column = column.map(str, na_action="ignore").astype("str")
    try:
        cells = pa.array(column, from_pandas=True)
    except (pa.ArrowException, TypeError, ValueError):
        cells = pa.array(column.astype("str"), from_pandas=True)
    return cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells


def _typed_table(
    file: str, names: list[str], types: list[pa.DataType], load: Callable, rows: int
) -> Table:
    if rows <= 0:
        raise NoTableError(f"{file} has no rows.")
    plain = tuple(map(_plain_type, types))

    def column(index: int) -> pa.Array:
        cells = load(index)
        try:
            return cells if cells.type == plain[index] else cells.cast(plain[index])
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError, pa.ArrowTypeError):
            return pa.nulls(rows, plain[index])  # Lists, records and raw bytes are of no use.

    return Table(file, column_names(names), plain, column, np.arange(1, rows + 1), "row")


def _plain_type(kind: pa.DataType) -> pa.DataType:
    """One of the few types that the rest of the reader knows: time, number or text."""
    if pa.types.is_dictionary(kind):
        return _plain_type(kind.value_type)
    if pa.types.is_date(kind):
        return pa.timestamp("ms")
    if pa.types.is_boolean(kind) or pa.types.is_float16(kind):
        return pa.float64()
    known = (pa.types.is_timestamp, pa.types.is_integer, pa.types.is_floating, is_text)
    return kind if any(test(kind) for test in known) else pa.large_string()
