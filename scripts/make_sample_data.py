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
) -> dict[str, FloatArray]:
    """A fuel cost times the demand that wind and sun leave over, with spikes; and its causes."""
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
    price = fuel * left + np.convolve(spikes, [0.4, 1, 0.4], "same")
    return {"price": price, "fuel": fuel, "sun": sun}


def market(times: pd.DatetimeIndex, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The price with its fuel cost and sunshine, and the weather."""
    instants = times.as_unit("s").asi8
    wind, temperature = wind_speeds(instants, STATIONS, rng), temperatures(instants, STATIONS, rng)
    hourly = prices(times, wind.mean(axis=1), temperature.mean(axis=1), rng)
    names = [f"s{n + 1:02}_{kind}" for kind in ("wind_ms", "temp_c") for n in range(STATIONS)]
    weather = pd.DataFrame(np.hstack([wind, temperature]).round(1), columns=names)
    return pd.DataFrame(hourly, times), weather


def is_peak(times: pd.DatetimeIndex) -> np.ndarray:
    return (times.day_of_week < 5) & (times.hour >= 8) & (times.hour < 20)


def closing_fuel(hourly: pd.DataFrame) -> pd.Series:
    """At 17:00 of each trading day."""
    times = hourly.index
    closed = (100 * times.month + times.day).isin([101, 1224, 1225, 1226, 1231])
    fuel = hourly.fuel[(times.hour == 17) & (times.day_of_week < 5) & ~closed]
    return fuel.set_axis(fuel.index.tz_localize(None).normalize().rename("date"))


def gas(fuel: pd.Series, rng: np.random.Generator) -> pd.Series:
    """A plant burns two MWh of gas for one of power, and its other costs wander around 15."""
    other_costs = 15 + 0.8 * persistent(len(fuel), 1, 40, rng)[:, 0]
    return ((fuel - other_costs) / 2).round(2).rename("gas [EUR/MWh]")


def usual_months(rng: np.random.Generator) -> pd.DataFrame:
    """For each month to come, its hours and its usual price per unit of fuel cost.

    They come from thirty other years, so that the quotes know nothing of the sample's weather.
    """
    times = pd.date_range("1990-01-01", "2020-01-01", freq="h", tz=ZONE, inclusive="left")
    other = market(times, rng)[0]
    ratio, peak = other.price / other.fuel, is_peak(times)
    usual = ratio.groupby([times.month, peak]).mean()
    hours = pd.date_range("2024-01-01", "2029-01-01", freq="h", tz=ZONE, inclusive="left")
    table = pd.DataFrame({"month": hours.tz_localize(None).to_period("M"), "peak": is_peak(hours)})
    table["ratio"] = usual.unstack().to_numpy()[hours.month - 1, table.peak.astype(int)]
    return table.groupby(["month", "peak"]).ratio.agg(["sum", "size"]).unstack()


def quotes(fuel: pd.Series, rng: np.random.Generator) -> pd.DataFrame:
    """Four months, four quarters and two years a day: the expected price, with a market's error."""
    months = usual_months(rng)
    ratios, hours = months["sum"].to_numpy(), months["size"].to_numpy()
    level_errors, slope_errors = 0.025 * persistent(len(fuel), 2, 30, rng).T
    rows = []
    for (day, cost), level, slope in zip(fuel.items(), level_errors, slope_errors, strict=True):
        years_ahead = (months.index.asi8 - day.to_period("M").ordinal) / 12
        sums = ratios * cost * np.exp(level + slope * years_ahead)[:, None]
        for length, count, form in (("M", 4, "%b-%y"), ("Q", 4, "Q%q-%y"), ("Y", 2, "Cal-%y")):
            within, current = months.index.asfreq(length).asi8, day.to_period(length)
            for period in (current + lead for lead in range(1, count + 1)):
                total, size = (each[within == period.ordinal].sum(0) for each in (sums, hours))
                base, peak = total.sum() / size.sum(), total[1] / size[1]
                rows.append((day, period.strftime(form), round(base, 2), round(peak, 2)))
    return pd.DataFrame(rows, columns=["date", "contract", "base [EUR/MWh]", "peak [EUR/MWh]"])


def load_curve() -> pd.DataFrame:
    """A plant with a day shift on weekdays, in MW."""
    times = pd.date_range("2026-12-01", "2027-07-01", freq="h", tz=ZONE, inclusive="left")
    shift = (times.day_of_week < 5) & (times.hour >= 6) & (times.hour < 18)
    return pd.DataFrame({"timestamp": times, "load [MW]": np.where(shift, 5.0, 1.5)})


def meter(temperature: pd.Series, rng: np.random.Generator) -> pd.DataFrame:
    """That plant's last 56 weeks, as a portal exports them. It heats with power."""
    hours = temperature.index[-56 * 168 :]
    closed = (100 * hours.month + hours.day).isin([101, 501, 1003, 1224, 1225, 1226, 1231])
    shift = (hours.day_of_week < 5) & (hours.hour >= 6) & (hours.hour < 18) & ~closed
    orders, noise = (persistent(len(hours), 1, memory, rng)[:, 0] for memory in (400, 3))
    power = 1.2 + 3.4 * shift * (1 + 0.06 * orders) + 0.08 * np.maximum(14 - temperature[hours], 0)
    energy = (1000 * power * (1 + 0.04 * noise)).round().astype(int)
    return pd.DataFrame({"start": hours.strftime("%d.%m.%Y %H:%M"), "consumption [kWh]": energy})


def hedges(forwards: pd.DataFrame) -> pd.DataFrame:
    """Tranches at the quotes of their day, one of them partly sold again."""
    trades = [
        ("2026-02-10", "Cal-27", "base", 0.5),
        ("2026-06-16", "Cal-27", "base", 0.5),
        ("2026-09-08", "Q1-27", "peak", 1.5),
        ("2026-10-13", "Jan-27", "base", 1.0),
        ("2026-12-01", "Jan-27", "base", -0.4),
    ]
    quoted = forwards.set_index(["date", "contract"])
    rows = [
        (day, name, hours, mw, quoted.loc[(day, name), f"{hours} [EUR/MWh]"])
        for day, name, hours, mw in trades
    ]
    return pd.DataFrame(rows, columns=["traded", "period", "hours", "mw", "price [EUR/MWh]"])


def plan() -> pd.DataFrame:
    periods = ["2027-01", "2027-02", "2027-03", "2027-Q2", "2027-Q3", "2027-Q4"]
    return pd.DataFrame({"period": periods, "volume [MWh]": [2500, 2350, 2450, 6000, 5700, 7100]})


def company(
    hourly: pd.DataFrame, temperature: pd.Series, rng: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """By file name, the other sites of the plant's owner: a store, a solar park, a plant abroad."""
    times, metered = hourly.index, slice(-56 * 168, None)
    opening = (times.day_of_week < 6) & (times.hour >= 7) & (times.hour < 20)
    store = 450 + 350 * opening + 30 * np.maximum(14 - temperature.to_numpy(), 0)
    store *= 1 + 0.03 * persistent(len(times), 1, 48, rng)[:, 0]
    solar = 7000 * np.maximum(hourly.sun.to_numpy() - 0.02, 0)
    # Abroad, coal takes the place of a part of the gas, and the local weather has its own say.
    coal = 95 * np.exp(np.cumsum(rng.normal(0, 0.0015, len(times))))
    local = 9 * persistent(len(times), 1, 40, rng)[:, 0]
    abroad = 4.25 * (0.55 * hourly.price.to_numpy() + 0.45 * coal + local)

    def table(name: str, values: FloatArray, rows: slice = metered) -> pd.DataFrame:
        return pd.DataFrame({"timestamp": times, name: values.round().astype(np.int32)})[rows]

    return {
        "store.parquet": table("consumption [kW]", store),
        "solar.parquet": table("generation [kW]", solar),
        "prices_pl.parquet": table("price [PLN/MWh]", abroad, slice(None)),
        "plan_pl.csv": pd.DataFrame({"period": [2026, 2027, 2028], "mw": [1.4, 1.5, 1.5]}),
    }


def main(folder: Path) -> None:
    rng = np.random.default_rng(SEED)
    times = pd.date_range("2023-12-18", "2026-12-21", freq="h", tz=ZONE, inclusive="left")
    hourly, weather = market(times, rng)
    weather.iloc[9000:9300, 3] = np.nan
    weather.insert(0, "timestamp", times)

    folder.mkdir(exist_ok=True)
    table = pd.DataFrame({"timestamp": times, "price [EUR/MWh]": hourly.price.to_numpy().round(2)})
    table.to_csv(folder / "prices.csv", index=False, lineterminator="\n")
    load_curve().to_csv(folder / "load.csv", index=False, lineterminator="\n")
    weather.to_parquet(folder / "weather.parquet", index=False, compression="zstd")
    fuel, rng = closing_fuel(hourly), np.random.default_rng([SEED, 1])
    gas(fuel, rng).to_csv(folder / "gas.csv", lineterminator="\n")
    forwards = quotes(fuel, rng)
    temperature = weather.set_index("timestamp").filter(like="temp").mean(axis=1)
    tables = {"forwards": forwards, "hedges": hedges(forwards), "plan": plan()}
    for name, rows in (tables | {"meter": meter(temperature, rng)}).items():
        rows.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")
    for name, rows in company(hourly, temperature, np.random.default_rng([SEED, 2])).items():
        if name.endswith(".csv"):
            rows.to_csv(folder / name, index=False, lineterminator="\n")
        else:
            deltas = dict.fromkeys(rows, "DELTA_BINARY_PACKED")
            rows.to_parquet(
                folder / name,
                index=False,
                compression="zstd",
                use_dictionary=False,
                column_encoding=deltas,
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "sample_data")
