"""Files and pandas objects in, regular series out."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from aggfc.arrays import FloatArray
from aggfc.dataset import Dataset, Source, Timeline
from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions

__all__ = ["ReadOptions", "from_pandas", "gaps", "read_any", "read_prices", "read_weather"]


def gaps(values: FloatArray) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(np.isnan(values), prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _load(paths: Sequence[str]) -> pd.DataFrame:
    try:
        return pd.concat(
            pd.read_parquet(p) if p.endswith(".parquet") else pd.read_csv(p) for p in paths
        )
    except (OSError, ValueError) as error:
        raise DataError(f"{paths[0]} cannot be read: {error}") from None


def read_prices(paths: Sequence[str], options: ReadOptions) -> Dataset:
    return from_pandas(_load(paths), options)


def read_any(paths: Sequence[str], options: ReadOptions) -> Dataset:
    return read_prices(paths, options)


def read_weather(
    paths: Sequence[str], options: ReadOptions, prices: Dataset | None = None
) -> Dataset:
    return from_pandas(_load(paths), options, weather=True, prices=prices)


def from_pandas(
    data: pd.Series | pd.DataFrame,
    options: ReadOptions,
    *,
    weather: bool = False,
    prices: Dataset | None = None,
) -> Dataset:
    frame = pd.DataFrame(data)
    if not isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.set_index(frame.columns[0])
    times = pd.DatetimeIndex(pd.to_datetime(frame.index)).as_unit("s")
    frame = frame[list(options.column)] if options.column else frame
    if frame.shape[1] > 1 and not (weather or options.all_columns or options.column):
        raise DataError("There are several value columns. Choose one with --column.")
    kept = frame.notna().any(axis=1).to_numpy()
    instants = times.to_numpy("datetime64[s]").astype(np.int64)[kept]
    start, step = int(instants.min()), int(np.diff(np.unique(instants)).min())
    values = np.full(((instants.max() - start) // step + 1, frame.shape[1]), np.nan)
    values[(instants - start) // step] = frame.to_numpy(float)[kept]
    timeline = Timeline(start, step, options.tz or str(times.tz or "UTC"))
    names = tuple(map(str, frame.columns))
    source = Source(has_zone=bool(times.tz or options.tz))
    return Dataset(timeline, values, names, ("",) * len(names), source)
