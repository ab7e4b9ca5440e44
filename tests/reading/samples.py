"""Made-up series, and the checks that the reading tests share."""

from pathlib import Path

import numpy as np
import pandas as pd

from aggfc.core import messages
from aggfc.core.dataset import Dataset
from aggfc.reading import ReadOptions, read_prices, read_volumes

BERLIN = "Europe/Berlin"


def series(start="2024-01-12", days=3, step="1h", zone="UTC", seed=0) -> pd.Series:
    """Whole local days of prices with two decimals, some negative and some over 1,000."""
    end = pd.Timestamp(start) + pd.Timedelta(days=days)
    index = pd.date_range(start, end, freq=step, tz=zone, inclusive="left")
    return pd.Series(np.random.default_rng(seed).normal(400, 600, len(index)).round(2), index)


def text(prices: pd.Series, header="time,price", row="{t:%Y-%m-%d %H:%M},{v}") -> str:
    return "\n".join([header, *(row.format(t=t, v=v) for t, v in prices.items())]) + "\n"


def save(folder: Path, content: str | bytes, name="prices.csv") -> str:
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return str(path)


def read(*paths, reader=read_prices, **options) -> Dataset:
    """Read, and fail on any warning."""
    dataset, warnings, _ = heard(*paths, reader=reader, **options)
    assert not warnings
    return dataset


def volumes(paths, options) -> Dataset:
    return read_volumes(tuple(paths), options)


def heard(*paths, reader=read_prices, **options) -> tuple[Dataset, str, str]:
    """The dataset, its warnings and its notes."""
    with messages.collect() as said:
        dataset = reader([str(path) for path in paths], ReadOptions(**options))
    warnings, notes = ("\n".join(m.text for m in said if m.kind == k) for k in ("warning", "note"))
    return dataset, warnings, notes


def assert_holds(dataset: Dataset, expected: pd.Series, column: str | None = None) -> None:
    found = dataset.to_frame()[column or dataset.names[0]]
    found = found.dropna() if column else found
    assert list(found.index) == list(expected.index.tz_convert("UTC"))
    np.testing.assert_allclose(found.to_numpy(), expected.to_numpy(), rtol=1e-12)


def german(value: float) -> str:
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))
