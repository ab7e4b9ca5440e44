"""Thousands of like files, such as one for each day, read as one table.

Each table has a fixed cost of some milliseconds, which would dwarf that of its rows. Joining is
only a short cut: if the joined table meets any error, its files are read one by one.
"""

import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cache
from itertools import chain, islice, takewhile
from typing import TypeVar

import numpy as np
import pyarrow as pa

from aggfc.core import messages
from aggfc.core.arrays import IntArray
from aggfc.core.dataset import Dataset
from aggfc.core.spans import listed
from aggfc.errors import DataError
from aggfc.reading.cells import containers, decoding, formats
from aggfc.reading.cells.containers import Blob
from aggfc.reading.cells.layout import across
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import COMPACT_DATE, WRITTEN_DATE
from aggfc.reading.table import Table, folded

Read = TypeVar("Read", bound=Dataset)

MANY_TABLES = 20
"""Fewer take no time worth saving."""
_MOMENT = re.compile(rf"{WRITTEN_DATE}(?:[ T-]+\d\d?:[\d:.]+)?|{COMPACT_DATE}")


@dataclass(frozen=True, eq=False)
class Joined(Table):
    files: tuple[str, ...] = ()
    owners: IntArray = field(default_factory=lambda: np.empty(0, np.int64))
    """Which of the files each row is from."""
    pieces: Callable[[], list[Table]] = list

    @property
    def title(self) -> str:
        return listed(self.files, 1)

    def at(self, row: int) -> str:
        return f"{self.files[self.owners[row]]}, {self.line_word} {self.lines[row]}"

    def take(self, rows: IntArray) -> Table:
        return Table.take(replace(self, owners=self.owners[rows]), rows)


def read_joined(
    paths: Sequence[str], options: ReadOptions, from_tables: Callable[[list[Table]], Read]
) -> Read:
    """What `from_tables` makes of the files, if it takes them all for pieces of the same series."""

    def interpret(tables: list[Table]) -> Read:
        with decoding.guess_named(tables, options):
            return from_tables([across.lengthened(table, options) for table in tables])

    found = containers.blobs(paths)
    blobs = deque(islice(found, MANY_TABLES))
    keys = [options.series_by or "", *options.where_columns]
    by_file = "file" in map(folded, keys)
    if len(blobs) < MANY_TABLES or by_file:
        tables = formats.read_blobs(chain(_handed_over(blobs), found), options)
        if len(tables) < MANY_TABLES or by_file:
            return interpret(tables)
    else:
        blobs += found
        tables = _read_runs(blobs, options)
    tables = _stack_alike(tables)
    if not any(isinstance(table, Joined) for table in tables):
        return interpret(tables)
    try:
        with messages.collect() as said:
            dataset = interpret(tables)
    except DataError:
        dataset = None
    if dataset is None or dataset.source.failed:
        return interpret([piece for table in tables for piece in _pieces(table)])
    for message in said:
        messages.send(message)
    behind = {table.file: table.files for table in tables if isinstance(table, Joined)}
    files = dict.fromkeys(f for file in dataset.source.files for f in behind.get(file, [file]))
    return replace(dataset, source=replace(dataset.source, files=tuple(files)))


def apart(tables: list[Table], options: ReadOptions) -> list[Table]:
    """A table for each file again."""
    return [
        piece if piece is table else across.lengthened(piece, options)
        for table in tables
        for piece in _pieces(table)
    ]


def _pieces(table: Table) -> list[Table]:
    return table.pieces() if isinstance(table, Joined) else [table]


def _handed_over(blobs: deque[Blob]) -> Iterator[Blob]:
    """Each in turn, keeping no hold on its bytes."""
    while blobs:
        yield blobs.popleft()


def _read_runs(waiting: deque[Blob], options: ReadOptions) -> list[Table]:
    """Text files that follow each other with the same header and footer are parsed at once."""
    unjoinable: set[str] = set()

    def read(blob: Blob) -> list[Table]:
        tables = formats.read_blob(blob, options)
        details = tables[0].details
        # Where the date is in the title, the rows of two files cannot stand under one.
        plain = "delimiter" in details and "date" not in details and tables[0].line_word == "line"
        if len(tables) > 1 or not plain or blob.name in unjoinable:
            return tables
        head, tail = _frame(tables[0], _text(blob, options))
        texts = (_text(other, options) for other in chain([blob], waiting))
        bodies = list(takewhile(bool, (_body(text, head, tail) for text in texts)))
        if len(bodies) < 2:
            return tables
        run = [blob, *islice(waiting, len(bodies) - 1)]
        if joined := _parsed_at_once(run, head, bodies, tail, options):
            joined.details["encoding"] = tables[0].details["encoding"]
            for _ in bodies[1:]:
                waiting.popleft()
            return [joined]
        unjoinable.update(other.name for other in run)
        return tables

    return formats.gather(_handed_over(waiting), read)


def _text(blob: Blob, options: ReadOptions) -> bytes:
    if isinstance(blob.content, bytes):
        with suppress(DataError):
            return decoding.as_utf8(blob.name, blob.content, options)[0].rstrip(b"\n")
    return b""


def _frame(table: Table, text: bytes) -> tuple[bytes, bytes]:
    """What stands before and after the rows of a file."""
    lines = text.split(b"\n")
    head, tail = lines[: table.lines[0] - 1], lines[table.lines[-1] :]
    return b"\n".join([*head, b""]), b"\n".join([b"", *tail])


def _body(text: bytes, head: bytes, tail: bytes) -> bytes:
    """The rows of a file whose titles and footer are those given, but for their dates."""
    body = text.split(b"\n", head.count(b"\n"))[-1]
    rows = body.rsplit(b"\n", tail.count(b"\n"))[0]
    own = text[: len(text) - len(body)], body[len(rows) :]
    alike = all(
        a == b or _undated(a) == _undated(b) for a, b in zip(own, (head, tail), strict=True)
    )
    return rows.strip(b"\n") if alike else b""


def _undated(text: bytes) -> str:
    return _MOMENT.sub("", text.decode())


def _parsed_at_once(
    run: list[Blob], head: bytes, bodies: list[bytes], tail: bytes, options: ReadOptions
) -> Joined | None:
    """None unless every line between the headers and the footers is a row, with no warning."""
    whole = run[0]._replace(content=head + b"\n".join(bodies) + tail)
    try:
        with messages.collect() as said:
            table, *more = formats.read_blob(whole, replace(options, encoding="utf-8"))
    except DataError:
        return None
    counts = np.array([body.count(b"\n") + 1 for body in bodies])
    offsets = table.lines - head.count(b"\n") - 1
    if more or said or not np.array_equal(offsets, np.arange(counts.sum())):
        return None
    owners = np.repeat(np.arange(len(run)), counts)
    return _joined(
        replace(table, lines=table.lines - (np.cumsum(counts) - counts)[owners]),
        [blob.name for blob in run],
        owners,
        lambda: formats.read_blobs(run, options),
    )


def _stack_alike(tables: list[Table]) -> list[Table]:
    """Tables of any format that differ only in their rows, and in the dates of their titles."""
    groups: dict[object, list[Table]] = {}
    for table in tables:
        titles = tuple(_MOMENT.sub("", "|".join(row)[:500]) for row in table.preamble)
        key = (table.names, table.types, table.units, table.sheet, table.line_word, titles)
        groups.setdefault(table if isinstance(table, Joined) else key, []).append(table)
    return [_stacked(group) if len(group) > 1 else group[0] for group in groups.values()]


def _stacked(tables: list[Table]) -> Joined:
    whole = replace(
        tables[0],
        column=cache(lambda index: pa.concat_arrays([table.column(index) for table in tables])),
        lines=np.concatenate([table.lines for table in tables]),
    )
    owners = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    return _joined(whole, [table.file for table in tables], owners, lambda: tables)


def _joined(
    table: Table, files: list[str], owners: IntArray, pieces: Callable[[], list[Table]]
) -> Joined:
    own = {each.name: getattr(table, each.name) for each in fields(table)}
    return Joined(**own, files=tuple(files), owners=owners, pieces=pieces)
