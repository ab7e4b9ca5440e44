"""Write the synthetic files in sample_data/. Run: python scripts/make_sample_data.py [FOLDER]"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from aggfc.core.arrays import FloatArray
from aggfc.simulation.weather import persistent, temperatures, wind_speeds

SEED = 2027
ZONE = "Europe/Berlin"
STATIONS = 15


def bump(hour: FloatArray, centre: float, width: float) -> FloatArray:
    return np.exp(-0.5 * ((hour - centre) / width) ** 2)


def prices(
    times: pd.DatetimeIndex, wind: FloatArray, temperature: FloatArray, rng: np.random.Generator
) -> FloatArray:
    """A drifting fuel cost times the demand that wind and sun leave over, with spikes."""
    hour, count = times.hour.to_numpy() + 0.5, len(times)
    working = np.select([times.day_of_week < 5, times.day_of_week == 5], [1, 0.45], 0.2)
    summer = 0.5 - 0.5 * np.cos(2 * np.pi * (times.day_of_year.to_numpy() + 10) / 365)
    clouds, demand_noise, hourly_noise = (persistent(count, 1, h, rng)[:, 0] for h in (30, 60, 3))
    demand = 0.72 + working * (0.42 * bump(hour, 13.5, 5) + 0.22 * bump(hour, 8, 1.6))
    demand += 0.32 * bump(hour, 18.5 + 2 * summer, 1.9) + 0.014 * np.maximum(14 - temperature, 0)
    sun = (0.05 + 0.55 * summer) * bump(hour, 13.3, 2.5) * np.clip(1 + 0.3 * clouds, 0.2, 1.5)
    left = demand - sun - 0.08 * (np.minimum(wind, 11) - 4) + 0.05 * (demand_noise + hourly_noise)
    fuel = 85 * np.exp(np.cumsum(rng.normal(0, 0.0015, count)))
    spikes = (rng.random(count) < 0.04 * (left > 1.35)) * rng.exponential(150, count)
    return fuel * left + np.convolve(spikes, [0.4, 1, 0.4], "same")


def load_curve() -> pd.DataFrame:
    """A plant with a day shift on weekdays, in MW."""
    times = pd.date_range("2026-12-01", "2027-07-01", freq="h", tz=ZONE, inclusive="left")
    shift = (times.day_of_week < 5) & (times.hour >= 6) & (times.hour < 18)
    return pd.DataFrame({"timestamp": times, "load [MW]": np.where(shift, 5.0, 1.5)})


def main(folder: Path) -> None:
    rng = np.random.default_rng(SEED)
    times = pd.date_range("2023-12-18", "2026-12-21", freq="h", tz=ZONE, inclusive="left")
    instants = times.as_unit("s").asi8
    wind, temperature = wind_speeds(instants, STATIONS, rng), temperatures(instants, STATIONS, rng)
    price = prices(times, wind.mean(axis=1), temperature.mean(axis=1), rng)
    names = [f"s{n + 1:02}_{kind}" for kind in ("wind_ms", "temp_c") for n in range(STATIONS)]
    weather = pd.DataFrame(np.hstack([wind, temperature]).round(1), columns=names)
    weather.iloc[9000:9300, 3] = np.nan
    weather.insert(0, "timestamp", times)

    folder.mkdir(exist_ok=True)
    table = pd.DataFrame({"timestamp": times, "price [EUR/MWh]": price.round(2)})
    table.to_csv(folder / "prices.csv", index=False, lineterminator="\n")
    load_curve().to_csv(folder / "load.csv", index=False, lineterminator="\n")
    weather.to_parquet(folder / "weather.parquet", index=False, compression="zstd")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "sample_data")
