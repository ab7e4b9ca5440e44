"""Stations, variables and steps of weather files."""

import numpy as np
import pandas as pd
import pytest

from aggfc.core import messages
from aggfc.errors import DataError
from aggfc.reading import ReadOptions, from_pandas, read_any, read_weather
from tests.reading.samples import assert_holds, heard, read, save, series, text

NORTH, SOUTH = series(seed=1), series(seed=2)


def weather_text(values, name="temp"):
    return text(values, f"time,{name}", "{t},{v}")


def beside(prices=None, history=None):
    prices = None if prices is None else from_pandas(prices, ReadOptions())
    return lambda paths, options: read_weather(paths, options, prices, history)


def test_stray_columns_are_named_and_left_out(tmp_path):
    frame = pd.DataFrame({"temp": NORTH, "copy": NORTH, "flat": 1.0, "snow": np.nan})
    frame = frame.assign(station_id=7, temp_qc=1, lat=52.1, sky="clear")
    weather, _, notes = heard(save(tmp_path, frame.to_csv()), reader=read_any)
    assert weather.names == ("temp", "copy", "flat")
    assert weather.source.left_out == {
        "snow": "empty",
        "station_id": "an id",
        "temp_qc": "a quality flag",
        "lat": "a coordinate",
        "sky": "text",
    }
    assert all(name in notes for name in frame.columns)


def test_notes_stay_short_with_many_columns():
    frame = pd.DataFrame({f"s{k}_{x}": NORTH for k in range(100) for x in ("temp", "qc")})
    frame.iloc[5] = np.nan
    with messages.collect() as said:
        assert len(from_pandas(frame, ReadOptions(), weather=True).names) == 100
    assert 0 < sum(len(message.text) for message in said) < 500


@pytest.mark.parametrize(
    "pattern", ["{place}_{year}.csv", "{place}/{year}.csv", "{year}/weather-{place}.csv.txt"]
)
def test_a_file_per_station_and_year(tmp_path, pattern):
    for place, values in (("bad_north", NORTH), ("south", SOUTH)):
        for year, part in ((2023, values[:40]), (2024, values[35:])):
            save(tmp_path, weather_text(part), pattern.format(place=place, year=year))
    weather = read(tmp_path, reader=read_weather)
    assert weather.names == ("bad-north_temp", "south_temp")
    assert_holds(weather, NORTH, "bad-north_temp")
    assert_holds(weather, SOUTH, "south_temp")

    path = save(tmp_path, weather_text(series("2024-01-15")[:1]), "south_forecast.csv")
    future = read(path, reader=beside(history=weather))
    assert (future.names, future.timeline.step) == (("south_temp",), 3600)


def test_pieces_in_time_and_files_per_variable_keep_their_names(tmp_path):
    save(tmp_path, weather_text(NORTH[:40]), "a.csv")
    save(tmp_path, weather_text(NORTH[40:], " TEMP"), "b.csv")
    save(tmp_path, weather_text(SOUTH, "wind"), "c.csv")
    weather = read(tmp_path, reader=read_weather)
    assert weather.names == ("temp", "wind")
    assert_holds(weather, NORTH, "temp")


def test_pieces_that_disagree_at_their_seam_are_not_two_stations(tmp_path):
    save(tmp_path, weather_text(NORTH[:37]), "a.csv")
    save(tmp_path, weather_text(SOUTH[36:]), "b.csv")
    with pytest.raises(DataError, match="must agree"):
        read(tmp_path, reader=read_weather)


@pytest.mark.parametrize("key", ["station", "city_name", "messpunkt"])
@pytest.mark.parametrize("melted", [False, True])
def test_a_long_table_of_stations(tmp_path, key, melted):
    stations = (("north", NORTH), ("south", SOUTH))
    frame = pd.concat(pd.DataFrame({key: k, "temp": v, "wind": -v}) for k, v in stations)
    frame = frame.melt(key, ignore_index=False) if melted else frame
    weather = read(save(tmp_path, frame.to_csv()), reader=read_weather)
    assert weather.names == ("north_temp", "north_wind", "south_temp", "south_wind")
    assert_holds(weather, -SOUTH, "south_wind")


def test_a_daily_value_joins_hourly_ones_only_once_its_day_is_over(tmp_path):
    daily = series(step="D")
    save(tmp_path, weather_text(NORTH), "hourly.csv")
    save(tmp_path, weather_text(daily, "rain"), "daily.csv")
    weather = read(tmp_path, reader=beside(NORTH))
    assert_holds(weather, NORTH, "temp")
    known = pd.Series(daily.to_numpy().repeat(24), NORTH.index).shift(23, "h")
    assert_holds(weather, known, "rain")


def test_a_value_no_coarser_than_the_prices_fills_its_own_step(tmp_path):
    fine = series(step="10min")
    save(tmp_path, weather_text(fine), "fine.csv")
    save(tmp_path, weather_text(NORTH, "rain"), "hourly.csv")
    weather = read(tmp_path, reader=beside(NORTH))
    assert_holds(weather, fine, "temp")
    assert_holds(weather, NORTH.reindex(fine.index, method="ffill"), "rain")


def test_reports_at_odd_minutes_go_to_their_hour(tmp_path):
    late = pd.to_timedelta(np.random.default_rng(0).integers(48, 56, len(NORTH)), "min")
    path = save(tmp_path, weather_text(NORTH.set_axis(NORTH.index + late)))
    assert_holds(read(path, reader=read_weather), NORTH)


def test_weather_without_a_zone_beside_prices_with_one(tmp_path):
    path = save(tmp_path, text(NORTH, "time,temp"), "weather.csv")
    assert "weather.csv has none" in heard(path, reader=beside(SOUTH))[1]
    assert not heard(path, reader=beside(SOUTH.tz_localize(None)))[1]


def test_weather_that_barely_overlaps_the_prices(tmp_path):
    path = save(tmp_path, weather_text(NORTH))
    assert "overlaps only 10%" in heard(path, reader=beside(series(days=30)))[1]
