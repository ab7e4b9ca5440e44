"""What cannot be known, or is over a limit, is refused with the cause and the remedy."""

import gzip
import io
import zipfile

import openpyxl
import pytest

from aggfc.core import limits
from aggfc.errors import DataError, UsageError
from aggfc.reading.cells.formats import load_lists
from aggfc.reading.options import ReadOptions
from tests.reading.samples import assert_holds, heard, read, save, series, text

PRICES = series()
CLEAN = text(PRICES)


def with_line(number, line):
    lines = CLEAN.splitlines()
    return "\n".join([*lines[: number - 1], line, *lines[number:]])


REFUSED = {
    "is empty": "",
    "no rows with a time": "time,price\n",
    'no numbers in "price"': text(PRICES, "time,price,volume", "{t},n/e,5"),
    "--column DE or --column FR": text(PRICES, "time,DE,FR", "{t},{v},{v}"),
    "--column NO or --column SE": text(PRICES, "time,NO,SE", "{t},{v},{v}"),
    "--column price or --column DK1": text(PRICES, "time,price,DK1", "{t},{v},{v}"),
    'line 5: "4O.1" .* --missing 4O.1': with_line(5, "2024-01-12 03:00,4O.1"),
    'line 5: "inf"': with_line(5, "2024-01-12 03:00,inf"),
    'line 5: "4,1" .* like the others': with_line(5, '2024-01-12 03:00,"4,1"'),
    "line 5 has 3 fields": with_line(5, "2024-01-12 03:00,4,1"),
    "line 2 has 3 fields": text(PRICES, row="{t},4,1"),
    "line 5: the time is missing": with_line(5, ",4.1"),
    'line 5: "noon" is not a time': with_line(5, "noon,4.1"),
    "line 2: .* is not a date": with_line(2, "2024-13-12 00:00,4.1"),
    "line 5: .* not a time of day": with_line(5, "2024-01-12 27:00,4.1"),
    "line 5: .* not written like": with_line(5, "12/01/2024 03:00,4.1"),
    "line 5: .* has an offset": with_line(5, "2024-01-12 03:00+01:00,4.1"),
    "line 5: a quotation mark": with_line(5, '2024-01-12 03:00,"4.1'),
    "line 73: .* is not a time": with_line(73, "2024-01-"),
    "line 5: .* not a date from 1850 to 2200": with_line(5, "9999-01-12 03:00,4.1"),
    "line 5: 2042-01-12 03:00 lies": with_line(5, "2042-01-12 03:00,4.1"),
    r"two values .*\(lines 4 and 5\)": with_line(5, "2024-01-12 02:00,4.1"),
    "1.234 could mean .*--decimal": text(PRICES, "time;load", "{t};1.234"),
    "1,234 could mean .*--decimal": text(PRICES, "time,load", '{t},"1,234"'),
    "--time-column a or --time-column b": text(PRICES, "a,b,p", "{t},2024-02-02 {t:%H}:00Z,{v}"),
    "web page": "<!DOCTYPE html><html>Please log in</html>",
    "damaged or encrypted archive": gzip.compress(CLEAN.encode())[:-20],
    "damaged Parquet": PRICES.rename("price").to_frame().to_parquet()[:-20],
}


def test_lists_meet_the_limits_before_any_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr("aggfc.core.limits.ALWAYS_UNPACKED_BYTES", 1000)
    paths = [save(tmp_path, b"\1\0\2\3\4", "a"), save(tmp_path, gzip.compress(b"0" * 10**6), "b")]
    with pytest.raises(DataError, match="over the limit"):
        load_lists(paths, ReadOptions())


@pytest.mark.parametrize("cause", REFUSED)
def test_refusal(tmp_path, cause):
    with pytest.raises(DataError, match=rf"prices\.csv.*{cause}"):
        read(save(tmp_path, REFUSED[cause]))


def test_a_remedy_for_weather_is_spelled_as_its_option(tmp_path):
    with pytest.raises(DataError, match="--weather-read decimal=comma"):
        read(save(tmp_path, text(PRICES, "time;load", "{t};1.234")), via="--weather-read")


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"column": ("cost",)}, 'no column "cost".*"price"'), ({"where": ("area=X",)}, "area=DE")],
)
def test_a_wrong_name_shows_the_choices(tmp_path, options, cause):
    with pytest.raises(DataError, match=cause):
        read(save(tmp_path, text(PRICES, "time,area,price", "{t},DE,{v}")), **options)


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (text(PRICES + 1, "time,price [EUR/MWh]"), r"a.csv, line 2; .*b.csv, line 2.*must agree"),
        (text(series("2024-01-15"), "time,price [DKK/MWh]"), "one unit"),
    ],
)
def test_pieces_that_do_not_belong_together(tmp_path, second, cause):
    first = save(tmp_path, text(PRICES, "time,price [EUR/MWh]"), "a.csv")
    with pytest.raises(DataError, match=cause):
        read(first, save(tmp_path, second, "b.csv"))


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (text(PRICES, "t;p", "{t};1.234"), {"decimal": ","}, PRICES * 0 + 1234),
        (text(PRICES, "t;p", "{t};1.234"), {"decimal": "point"}, PRICES * 0 + 1.234),
        (CLEAN.replace(",", "~"), {"delimiter": "~"}, PRICES),
        (CLEAN, {"stamps": "end"}, PRICES.shift(-1, "h")),
        (CLEAN, {"portal": "aemo"}, PRICES.shift(-11, "h")),
        (text(PRICES, "SETTLEMENTDATE,RRP"), {"portal": "none"}, PRICES),
        (with_line(2, "2024-01-12 00:00,tbd"), {"missing": ("TBD",)}, PRICES[1:]),
        (with_line(2, "2024-01-12 00:00,-1.0"), {"missing": ("-1",)}, PRICES[1:]),
        (text(PRICES, "t,p\nwhen,what"), {"header_line": 1, "column": ("p",)}, PRICES),
        (
            text(PRICES, "t,Płn").encode("cp1250"),
            {"encoding": "cp1250", "column": ("Płn",)},
            PRICES,
        ),
        (text(PRICES, "a,b,p", "{t:%F,%H},{v}"), {"time_column": ("a", "b")}, PRICES),
    ],
)
def test_an_option_overrides_each_guess(tmp_path, content, options, expected):
    assert_holds(heard(save(tmp_path, content), **options)[0], expected)


@pytest.mark.parametrize(
    "option",
    ["tz", "file_tz", "date_order", "stamps", "step", "decimal", "delimiter", "encoding", "portal"],
)
def test_malformed_options(tmp_path, option):
    with pytest.raises(UsageError, match="nonsense"):
        read(save(tmp_path, CLEAN), **{option: "nonsense"})


@pytest.mark.parametrize(
    ("limit", "size"),
    [("UNPACKED_BYTES", 999), ("ROWS", 50), ("COLUMNS", 1), ("CELLS", 100), ("STEPS", 50)],
)
def test_limits(tmp_path, monkeypatch, limit, size):
    monkeypatch.setattr(limits, limit, size)
    with pytest.raises(DataError, match=f"limit (is|of) {size}"):
        read(save(tmp_path, CLEAN))


@pytest.mark.parametrize("kind", ["gzip", "zip"])
def test_bombs(tmp_path, kind):
    content = io.BytesIO(gzip.compress(b"0" * 2**22) * 2000 if kind == "gzip" else b"")
    if kind == "zip":
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("prices.csv", b"0" * (limits.ALWAYS_UNPACKED_BYTES + 1))
    with pytest.raises(DataError, match=r"unpack.*limit|limit.*unpack"):
        read(save(tmp_path, content.getvalue()))


def test_one_far_cell_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(DataError, match="cells, and the limit"):
        read(tmp_path / "far.xlsx")
