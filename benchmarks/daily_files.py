"""Reading ten years of prices from a file for each day, against the same in one file.

python -m benchmarks daily
"""

import json
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from aggfc.reading import ReadOptions, read_prices
from benchmarks.measure import AGGFC, output_of, processor_seconds, within

DAYS = 3650
ZONE = "Europe/Madrid"


def plain(prices: pd.Series) -> str:
    return "timestamp,price\n" + "".join(f"{t.isoformat()},{v}\n" for t, v in prices.items())


def omie(prices: pd.Series) -> str:
    periods = prices.groupby(prices.index.date).cumcount() + 1
    rows = zip(prices.index, periods, prices, strict=True)
    return "MARGINALPDBC;\n" + "".join(f"{t:%Y;%m;%d};{k};{v};{v};\n" for t, k, v in rows) + "*\n"


def titled(prices: pd.Series) -> str:
    return f"Prices from {prices.index[0]:%d.%m.%Y}\n{plain(prices)}"


def date_in_title(prices: pd.Series) -> str:
    return "".join(
        f"Prices for {date:%d.%m.%Y}\nHour;Price\n"
        + "".join(f"{k};{v}\n" for k, v in enumerate(day, 1))
        for date, day in prices.groupby(prices.index.date)
    )


def records(prices: pd.Series) -> str:
    return json.dumps({"data": [{"start": t.isoformat(), "price": v} for t, v in prices.items()]})


LAYOUTS: dict[str, Callable[[pd.Series], str]] = {
    "CSV": plain,
    "OMIE": omie,
    "CSV with a dated title": titled,
    "CSV with the date only in its title": date_in_title,
    "JSON": records,
}


def run(folder: Path) -> None:
    start = pd.Timestamp("2015-01-01")
    end = start + pd.Timedelta(days=DAYS)
    times = pd.date_range(start, end, freq="h", tz=ZONE, inclusive="left")
    prices = pd.Series(np.random.default_rng(0).normal(50, 20, len(times)).round(2), times)
    for name, layout in LAYOUTS.items():
        one, many = folder / f"{name}.txt", folder / name
        one.write_text(layout(prices))
        many.mkdir()
        for day, part in prices.groupby(times.date):
            (many / f"{day}.txt").write_text(layout(part))
        for path in (one, many):
            found = read_prices([str(path)], ReadOptions(tz=ZONE)).values[:, 0]
            np.testing.assert_allclose(found, prices, rtol=1e-14)
        own, peer = (
            processor_seconds(
                lambda path=path: output_of([*AGGFC, "inspect", path, "--tz", ZONE]), 3
            )
            for path in (many, one)
        )
        within(f"`aggfc inspect` of {DAYS:,} daily files, {name}", own, "one file", peer, 3)
