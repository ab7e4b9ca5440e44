"""Weather as its publishers mean it: codes, declared marks, units in cells, the preceding hour."""

import numpy as np
import pandas as pd
import pytest

from aggfc.reading import read_any, read_weather
from tests.reading.samples import assert_holds, heard, read, save, series, text

VALUES = (series(days=2).abs() % 8).round()
KNMI = "# STN,YYYYMMDD,HH,{}", "260,{t:%Y%m%d},{hour},{v:.0f}"
DWD = "STATIONS_ID;MESS_DATUM;QN_8;{};eor", "44;{t:%Y%m%d%H};3;{v:.0f};eor"
PLAIN = "time,{}", "{t},{v}"
OPEN_METEO = (
    "latitude,longitude,utc_offset_seconds\n52.5,13.4,0\n\ntime,{}",
    "{t:%Y-%m-%dT%H:%M},{v}",
)


def written(values, layout, name):
    rows = (layout[1].format(t=t, hour=t.hour + 1, v=v) for t, v in values.items())
    return "\n".join([layout[0].format(name), *rows])


@pytest.mark.parametrize(
    ("layout", "name", "code", "meaning"),
    [
        (KNMI, "DD", 990, np.nan),
        (KNMI, "RH", -1, 0),
        (KNMI, "SQ", -1, 0),
        (KNMI, "N", 9, np.nan),
        (KNMI, "T", -1, -1),
        (KNMI, "Q", 990, 990),
        (DWD, "V_N", -1, np.nan),
        (DWD, "D", 990, np.nan),
        (DWD, "TT_TU", -1, -1),
        (PLAIN, "wind direction", 999, np.nan),
        (PLAIN, "cloud_cover", -1, np.nan),
    ],
)
def test_a_code_is_no_reading(tmp_path, layout, name, code, meaning):
    values = VALUES.mask(VALUES.index.hour == 5, code)
    weather = read(save(tmp_path, written(values, layout, name)), reader=read_any)
    np.testing.assert_array_equal(weather.values[:, 0], values.replace(code, meaning))


@pytest.mark.parametrize(
    ("layout", "name", "hours"),
    [
        (DWD, "R1", -1),
        (DWD, "SD_SO", -1),
        (DWD, "TT_TU", 0),
        (OPEN_METEO, "shortwave_radiation (W/m²)", -1),
        (OPEN_METEO, "shortwave_radiation_instant (W/m²)", 0),
        (OPEN_METEO, "rain (mm)", -1),
        (OPEN_METEO, "snow_depth (m)", 0),
        (KNMI, "Q", 0),
        (KNMI, "T", 1),
        (PLAIN, "precip_past1h", -1),
        (PLAIN, "rain", 0),
    ],
)
def test_a_value_for_the_preceding_hour_belongs_to_it(tmp_path, layout, name, hours):
    weather = read(save(tmp_path, written(VALUES, layout, name)), reader=read_any)
    assert_holds(weather, VALUES.shift(hours, "h"))


def test_columns_of_one_file_move_apart_unless_the_stamps_are_given(tmp_path):
    layout = OPEN_METEO[0], OPEN_METEO[1] + ",{v}"
    path = save(tmp_path, written(VALUES, layout, "temperature_2m,rain"))
    assert_holds(read(path, reader=read_any), VALUES, "temperature_2m")
    assert_holds(read(path, reader=read_any), VALUES.shift(-1, "h"), "rain")
    assert_holds(read(path, reader=read_any, stamps="start"), VALUES, "rain")


def test_a_daily_sum_stays_on_its_day(tmp_path):
    values = series(days=10, step="D").abs()
    path = save(tmp_path, written(values, (OPEN_METEO[0], "{t:%Y-%m-%d},{v}"), "rain_sum (mm)"))
    assert_holds(read(path, reader=read_any), values)


@pytest.mark.parametrize(
    ("title", "mark", "is_missing"),
    [
        ("The value for missing source data is: -999", "-999", True),
        ("# missing_value = -99.9", "-99.9", True),
        ("9999 = no data", "9999", True),
        ("Fehlwert: -777.", "-777.0", True),
        ("Missing values are marked 'M'", "M", True),
        ("Missing values: 12", "12", False),
        ("Data missing since 2024-01-10", "-10", False),
        ("Lowest price: -500", "-500", False),
    ],
)
def test_a_mark_that_the_header_declares_missing(tmp_path, title, mark, is_missing):
    cells = series().astype(object)
    cells.iloc[7] = mark
    expected = series()
    expected.iloc[7] = np.nan if is_missing else float(mark)
    assert_holds(read(save(tmp_path, text(cells, f"{title}\ntime,price"))), expected)


@pytest.mark.parametrize(
    ("cell", "unit"),
    [
        *[("{v} °C", "°C"), ("{v}°", "°"), ("{v} F", "°F"), ("{v} %", "%"), ("{v}mm", "mm")],
        *[("{v} km/h", "km/h"), ("{v}\xa0m/s", "m/s"), ("{v} hPa", "hPa"), ("{v} W/m²", "W/m²")],
        *[("{v} mph", "mph"), ("{v} in", "in"), ("{v} € / MWh", "EUR/MWh"), ("PLN {v}", "PLN")],
    ],
)
@pytest.mark.parametrize("every", [1, 20])
def test_a_cell_with_its_unit_typed_in_is_a_number(tmp_path, cell, unit, every):
    values = series()
    cells = [v if k % every else cell.format(v=v) for k, v in enumerate(values)]
    weather = read(
        save(tmp_path, text(pd.Series(cells, values.index), "time,x")), reader=read_weather
    )
    assert_holds(weather, values)
    assert weather.units == (unit,)


@pytest.mark.parametrize("cell", ["54 °F", "1.2K"])
def test_weather_in_another_unit_is_a_gap(tmp_path, cell):
    cells = series().map("{} °C".format)
    cells.iloc[7] = cell
    weather, warnings, _ = heard(save(tmp_path, text(cells, "time,temp")), reader=read_weather)
    assert_holds(weather, series().drop(cells.index[7]), "temp")
    assert f'line 9: "{cell}" in column "temp" is not a number in °C' in warnings


def test_full_width_digits_are_digits_and_a_footnote_is_not(tmp_path):
    wide = {ord(digit): 0xFF10 + int(digit) for digit in "0123456789"}
    cells = series().map(lambda value: str(value).translate(wide))
    cells.iloc[7] = "12.5¹"
    weather, _, _ = heard(save(tmp_path, text(cells, "time,temp")), reader=read_weather)
    assert_holds(weather, series().drop(cells.index[7]), "temp")


@pytest.mark.parametrize("hours", [(7, 13, 20), (6, 12, 18), (7, 14, 21), (8, 14, 19)])
def test_uneven_readings_keep_their_hours(tmp_path, hours):
    values = series(days=30)
    values = values[values.index.hour.isin(hours)]
    weather = read(save(tmp_path, text(values, "time,temp")), reader=read_weather)
    assert_holds(weather, values, "temp")
