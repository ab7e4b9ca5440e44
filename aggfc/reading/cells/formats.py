"""From paths to tables: each file goes to the reader of its format."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from aggfc.core import messages
from aggfc.core.spans import some
from aggfc.reading.cells import containers, decoding, frames, text, workbook
from aggfc.reading.cells.allowance import memory_named
from aggfc.reading.cells.containers import Blob
from aggfc.reading.cells.layout import across, lists
from aggfc.reading.cells.standards import mscons, nem12
from aggfc.reading.cells.web import documents
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import NoTableError, Table


def load(paths: Sequence[str], options: ReadOptions) -> list[Table]:
    """Tables with a row for each time."""
    return [across.lengthened(t, options) for t in read_blobs(containers.blobs(paths), options)]


def load_lists(
    paths: Sequence[str], options: ReadOptions, may_be_empty: bool = False
) -> list[Table]:
    """Tables whose rows need no time, such as lists of contracts. No row is taken for a footer."""

    def read(blob: Blob) -> list[Table]:
        tables = read_blob(blob, options, as_list=True)
        filled = [lists.with_units_row(table) for table in tables if len(table)]
        if not (filled or may_be_empty):
            raise _no_numbers(blob.name)
        return filled or tables

    # Lists are slow to parse, so the limits on unpacking are met first.
    return gather(list(containers.blobs(paths)), read)


def read_blobs(blobs: Iterable[Blob], options: ReadOptions) -> list[Table]:
    return gather(blobs, lambda blob: read_blob(blob, options))


def gather(blobs: Iterable[Blob], read: Callable[[Blob], list[Table]]) -> list[Table]:
    """The tables of all files. One that was only swept up need not hold any."""
    tables, skipped = [], []
    for blob in blobs:
        try:
            tables += read(blob)
        except NoTableError as error:
            if not blob.swept_up:
                raise
            skipped.append((blob.name, error))
    if not tables:
        raise skipped[0][1]
    if skipped:
        messages.warn(f"No series was found in {some([name for name, _ in skipped], 5)}.")
    return tables


def read_blob(blob: Blob, options: ReadOptions, as_list: bool = False) -> list[Table]:
    """The tables as they stand in the file, whose hours may yet run across."""
    name, content, _, allowance = blob
    with memory_named(name):
        if isinstance(content, Path) or content.startswith(containers.PARQUET):
            tables = [frames.read_parquet(name, content, allowance)]
        elif content.startswith((*containers.ZIP, workbook.XLS)):
            tables = workbook.read_workbook(name, content, options, allowance, as_list)
        else:
            data, encoding = decoding.as_utf8(name, content, options)
            if standard := next((s for s in (nem12, mscons) if s.START.match(data)), None):
                tables = [standard.read(name, data)]
            elif documents.is_document(data):
                tables = documents.read_document(name, data, options, allowance, as_list)
            else:
                tables = text.read_text(name, data, options, as_list)
            tables = [replace(t, details={"encoding": encoding} | t.details) for t in tables]
        if not tables:
            raise _no_numbers(name)
        return tables


def _no_numbers(file: str) -> NoTableError:
    return NoTableError(f"{file} has no rows with a number.")
