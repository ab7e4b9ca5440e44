"""From paths to tables: each file goes to the reader of its format."""

from collections.abc import Sequence
from pathlib import Path

from aggfc.core import limits, messages
from aggfc.core.spans import some
from aggfc.reading.cells import containers, frames, text, workbook
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import NoTableError, Table


def load(paths: Sequence[str], options: ReadOptions) -> list[Table]:
    allowance = containers.Allowance(limits.UNPACKED_BYTES)
    tables, skipped = [], []
    for name, content, swept_up in containers.blobs(paths, allowance):
        try:
            if isinstance(content, Path) or content.startswith(containers.PARQUET):
                tables.append(frames.read_parquet(name, content, allowance))
            elif content.startswith(containers.ZIP):
                tables += workbook.read_workbook(name, content, options, allowance)
            else:
                tables += text.read_text(name, content, options)
        except NoTableError as error:
            if not swept_up:
                raise
            skipped.append((name, error))
    if not tables:
        raise skipped[0][1]
    if skipped:
        messages.warn(f"No series was found in {some([name for name, _ in skipped], 5)}.")
    return tables
