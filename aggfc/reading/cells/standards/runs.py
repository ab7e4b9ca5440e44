"""Runs of readings from one channel of one meter, and the table that they make together."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.reading.table import NoTableError, Table, check_size


class Labels(NamedTuple):
    """What holds for all readings of a run. Each becomes a column, which `--where` can name."""

    point: str
    channel: str
    """The format's own code."""
    kind: str
    """What the code means, such as `offtake` or `reactive`."""
    unit: str


class Run(NamedTuple):
    labels: Labels
    starts: IntArray
    ends: IntArray
    values: FloatArray
    lines: IntArray


def table_of(file: str, standard: str, runs: list[Run], clock: str, word: str = "line") -> Table:
    """`clock` is the zone that the times are on, or empty if the file names none."""
    sizes = [len(run.values) for run in runs]
    if not sum(sizes):
        raise NoTableError(
            f"{file} is {standard} with no readings. Check the dates of the download."
        )
    labels, *parts = zip(*runs, strict=True)
    start = f"start ({clock})" if clock else "start"
    names = (start, "end", "value", "metering point", *Labels._fields[1:])
    check_size(file, sum(sizes), len(names))
    starts, ends, values, lines = map(np.concatenate, parts)
    owners = np.repeat(np.arange(len(runs)), sizes)
    times = pa.timestamp("s", "UTC" if clock == "UTC" else None)
    columns = [pa.array(starts, times), pa.array(ends, times), pa.array(values)]
    columns += [pa.array(texts).take(owners) for texts in zip(*labels, strict=True)]
    types = tuple(column.type for column in columns)
    details = {"format": standard}
    return Table(file, names, types, columns.__getitem__, lines, word, details=details)
