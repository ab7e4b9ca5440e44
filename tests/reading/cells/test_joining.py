"""Many like files give what they give one by one, and errors still name their own file."""

import json

import pytest

from aggfc.errors import DataError
from aggfc.reading import read_any
from aggfc.reading.cells import joining
from tests.reading.cells.changes import around, as_csv, both_changes, by_day
from tests.reading.cells.layout.test_across import on_the_wall
from tests.reading.cells.web.test_json import awattar
from tests.reading.cells.web.test_markup import entsoe
from tests.reading.samples import BERLIN, assert_holds, read, save, series, text

DAYS = joining.MANY_TABLES + 2
PRICES = series(days=DAYS)
LAYOUTS = {
    "plain": text,
    "no header": lambda day: text(day).partition("\n")[2],
    "dated titles": lambda day: f"Made {day.index[0]:%F}\n{text(day)}End of {day.index[0]:%F}\n",
    "footers of totals": lambda day: f"{text(day)}Total,{day.sum()}\n",
    "hours across": lambda day: as_csv(on_the_wall(day)),
    "json": lambda day: json.dumps(awattar(day)),
    "xml": entsoe,
}


def daily_files(folder, prices, write=text):
    return [save(folder, write(day), f"{date}.txt") for date, day in by_day(prices)]


@both_changes
@pytest.mark.parametrize("layout", LAYOUTS)
def test_daily_files_read_back(tmp_path, layout, season):
    prices = around(season, layout, days=DAYS)
    paths = daily_files(tmp_path, prices, LAYOUTS[layout])
    dataset = read(tmp_path, tz=BERLIN)
    assert_holds(dataset, prices)
    assert sorted(dataset.source.files) == paths


def test_an_error_names_its_own_file_and_line(tmp_path):
    broken = PRICES.astype(object)
    broken["2024-01-20 03:00"] = "4O.1"
    daily_files(tmp_path, broken)
    with pytest.raises(DataError, match=r'2024-01-20\.txt, line 5: "4O\.1"'):
        read(tmp_path)


def test_a_title_that_differs_is_still_read(tmp_path):
    def write(day):
        return f"Prices in {'NOK' if day.index[0].day == 20 else 'EUR'}/MWh\n{text(day)}"

    daily_files(tmp_path, PRICES, write)
    with pytest.raises(DataError, match="NOK/MWh"):
        read(tmp_path)


def test_each_file_keeps_its_own_dialect(tmp_path):
    def write(day):
        content = text(day, "time;price", "{t:%F %H:%M};{v}")
        return content.replace(".", ",") if day.index[0].day % 2 else content

    daily_files(tmp_path, PRICES, write)
    assert_holds(read(tmp_path), PRICES)


def test_files_stay_apart_as_series_or_stations(tmp_path):
    day = PRICES[:24]
    for k in range(DAYS):
        save(tmp_path, text(day + k, "time,temperature"), f"place_{chr(97 + k)}.csv")
    for dataset in (read(tmp_path, series_by="file"), read(tmp_path, reader=read_any)):
        assert len(dataset.names) == DAYS
        assert_holds(dataset, day + 3, dataset.names[3])
