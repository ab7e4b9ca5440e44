"""The files that the benchmarks run on."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from aggfc.core import messages
from aggfc.reading import ReadOptions, read_prices, read_weather
from aggfc.simulation.weather import persistent, station_weather


class Files(NamedTuple):
    prices: Path
    weather: Path

    @property
    def arguments(self) -> list[str]:
        return [str(self.prices), "--weather", str(self.weather)]


def market(folder: Path, years: float, stations: int, per_hour: int = 1, series: int = 1) -> Files:
    """Prices with a weekly shape, a drifting level and a dependence on the weather."""
    rng, hours = np.random.default_rng(0), round(years * 8760)
    times = pd.date_range("2005-01-03", periods=hours, freq="h", tz="UTC", name="timestamp")
    weather, names = station_weather(times.as_unit("s").asi8, stations, rng)
    effect = weather @ rng.uniform(-4, 1, stations) / stations
    shape = 8 * np.sin(times.hour.to_numpy() * np.pi / 24) * (1 + (times.day_of_week < 5))
    noise = 5 * persistent(hours, series, 8, rng) + 8 * persistent(hours, series, 3000, rng)
    values = np.repeat((60 + effect + shape)[:, None] + noise, per_hour, axis=0)
    steps = pd.date_range(
        times[0], periods=len(values), freq=f"{60 // per_hour}min", name="timestamp"
    )
    stem = f"{years}-{stations}-{per_hour}-{series}"
    files = Files(folder / f"prices-{stem}.parquet", folder / f"weather-{stem}.parquet")
    pd.DataFrame(values, steps, [f"price{n}" for n in range(series)]).to_parquet(files.prices)
    pd.DataFrame(weather.round(1), times, names).to_parquet(files.weather)
    return files


def wide_year(folder: Path, prices: str | None, weather: str | None) -> Files:
    """The last 8760 hours, with the first 151 weather series that are 90% complete."""
    if not (prices and weather):
        return market(folder, 1, 151)
    with messages.collect():
        target = read_prices([prices], ReadOptions()).to_frame().iloc[-8760:]
        columns = read_weather([weather], ReadOptions()).to_frame().reindex(target.index)
    usable = (columns.notna().mean() >= 0.9) & (columns.std() > 0)
    files = Files(folder / "prices.parquet", folder / "weather.parquet")
    target.interpolate().to_parquet(files.prices)
    columns.loc[:, usable].iloc[:, :151].to_parquet(files.weather)
    return files
