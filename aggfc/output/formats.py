"""A table as CSV, JSON or Parquet, at full precision."""

import json
from typing import Any

import numpy as np
import pandas as pd

TABLE_SUFFIXES = (".csv", ".parquet", ".json")


def encode(table: pd.DataFrame, suffix: str) -> bytes:
    if suffix == ".parquet":
        table = table.copy(deep=False)
        table.attrs = {}
        return table.to_parquet(index=False)
    columns = [_portable(column, suffix) for _, column in table.items()]
    if suffix == ".json":
        values = [column.astype(object).where(column.notna(), None).tolist() for column in columns]
        rows = (dict(zip(table.columns, row, strict=True)) for row in zip(*values, strict=True))
        return ("[\n" + ",\n".join(json.dumps(row) for row in rows) + "\n]\n").encode()
    header = [_not_a_formula(name) for name in table.columns]
    text = pd.concat(columns, axis=1).to_csv(index=False, header=header, lineterminator="\n")
    return text.encode(errors="replace")


def _portable(column: pd.Series, suffix: str) -> pd.Series:
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        return pd.Series(_iso_times(column), index=column.index)
    if suffix == ".csv" and pd.api.types.is_string_dtype(column.dtype):
        return column.map({text: _not_a_formula(text) for text in column.unique()})
    return column


def _iso_times(times: pd.Series) -> np.ndarray:
    wall = times.dt.tz_localize(None).to_numpy("datetime64[s]")
    minutes = (wall - times.dt.tz_convert(None).to_numpy("datetime64[s]")).astype(int) // 60
    distinct, which = np.unique(minutes, return_inverse=True)
    offsets = [f"{'-' if m < 0 else '+'}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in distinct]
    return np.char.add(np.datetime_as_string(wall), np.array(offsets, str)[which])


def _not_a_formula(text: Any) -> Any:
    """A spreadsheet would run a cell that starts like a formula; a quote in front stops it."""
    risky = isinstance(text, str) and text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if risky else text
