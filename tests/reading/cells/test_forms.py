"""One series, saved in every form that is read, comes back equal."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest

from aggfc.reading import ReadOptions, from_pandas, read_weather
from tests.reading.samples import BERLIN, assert_holds, german, read, save, series, text

PRICES = series()
CLEAN = text(PRICES)
HOUR = pd.Timedelta(hours=1)


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def lines(header, row):
    return "\n".join([header, *(row(t, v) for t, v in PRICES.items())])


FORMS = {
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip of pieces": zipped(b=text(PRICES[30:]), a=text(PRICES[:40]), README="Prices, 2024"),
    "zip in a zip": zipped(inner=zipped(a=CLEAN)),
    "parquet": PRICES.rename("price").to_frame().to_parquet(),
    "parquet of text": pd.read_csv(io.StringIO(CLEAN), dtype=str).to_parquet(),
    **{
        encoding: text(PRICES, "Zeit,Börsenpreis").encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "aligned": text(PRICES, "time       price", "{t:%Y-%m-%d %H:%M}  {v:>9}"),
    "spaces": text(PRICES, "date time price", "{t:%Y-%m-%d %H:%M} {v}"),
    "decimal commas": lines("Zeit;Preis", lambda t, v: f"{t:%d.%m.%Y %H:%M};{german(v)}"),
    "quoted decimal commas": lines("t,p", lambda t, v: f'{t},"{german(v)}"'),
    "thousands commas": text(PRICES, row='{t},"{v:,.2f}"'),
    "thousands spaces": lines("t;p", lambda t, v: f"{t};{german(v).replace('.', chr(0x202F))}"),
    "thousands apostrophes": lines("t;p", lambda t, v: f"{t};{v:,.2f}".replace(",", "'")),
    "accounting": lines("t,p", lambda t, v: f"{t}," + (f"(${-v})" if v < 0 else f"${v}")),
    "typographic minus": lines("t,p", lambda t, v: f"{t}," + str(v).replace("-", "−")),
    "titles and footer": f"sep=,\nPrices\nExported,2024-05-01\n\n{CLEAN}\nTotal,9\nSource: us\n",
    "dated title": f"Prices\nFrom,To\n2024-01-12,2024-01-14\n{CLEAN}",
    "unit line": text(PRICES, "time,price\n,EUR/MWh"),
    "empty rows": CLEAN.replace("\n", "\n,\n\n"),
    "comments": CLEAN.replace("\n", "\n# checked, twice, by us\n", 3),
    "repeated header": text(PRICES[:30]) + text(PRICES[30:]),
    "header in two lines": text(PRICES, 'time,"day-ahead\nprice"'),
    "no header": CLEAN.partition("\n")[2],
    "row numbers": pd.read_csv(io.StringIO(CLEAN)).to_csv(),
    "time last": text(PRICES, "price,time", "{v},{t}"),
    "volume beside": text(PRICES, "time,volume,price", "{t},45000,{v}"),
    "whole numbers beside": text(PRICES, "time,hourly_load,price", "{t},45000,{v}"),
    "newest first": text(PRICES[::-1]),
    "shuffled": text(PRICES.sample(frac=1, random_state=0)),
    "every row twice": text(pd.concat([PRICES, PRICES]).sort_index()),
    "offsets": text(PRICES.tz_convert("Asia/Kolkata"), row="{t},{v}"),
    "western offsets": text(PRICES.tz_convert("America/Denver"), row="{t:%Y-%m-%dT%H:%M%z},{v}"),
    "abbreviations": text(PRICES.tz_convert("America/Denver"), row="{t:%Y-%m-%d %H:%M %Z},{v}"),
    "zone in the title": "Time zone: Asia/Tokyo\n" + text(PRICES.tz_convert("Asia/Tokyo")),
    "zone in the header": text(PRICES.tz_convert("Asia/Tokyo"), "time (UTC+9),price"),
    **{
        stamp: text(PRICES, row='"{t:' + stamp + '}",{v}')
        for stamp in (
            *("%Y-%m-%dT%H:%M:%S.000Z", "%Y/%m/%d %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"),
            *("%d.%m.%y %H:%M", "%m/%d/%y %I:%M %p", "%d-%b-%Y %H:%M", "%d %B %Y, %H:%M"),
            *("%a, %b %d, %Y %I %p", "%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%dT%H%M%SZ", "%d%b%Y:%H:%M"),
        )
    },
    "range": lines("t,p", lambda t, v: f"{t:%Y-%m-%d %H:%M}-{t + HOUR:%H:%M},{v}"),
    "iso interval": lines("t,p", lambda t, v: f"{t.isoformat()}/{(t + HOUR).isoformat()},{v}"),
    "end before start": lines("end,start,p", lambda t, v: f"{t + HOUR},{t},{v}"),
    "ends only": lines("interval_end,p", lambda t, v: f"{t + HOUR},{v}"),
    "date and time": text(PRICES, "date,time,price", "{t:%Y-%m-%d,%H:%M},{v}"),
    "date and range": lines("day,slot,p", lambda t, v: f"{t:%F,%H:%M}-{t + HOUR:%H:%M},{v}"),
    "date and hour": text(PRICES, "date,hour,price", "{t:%Y-%m-%d},{t.hour},{v}"),
    "date and hhmm": lines("date,time,p", lambda t, v: f"{t:%Y%m%d},{t.hour * 100},{v}"),
    "hour ending": lines("date,HE,price", lambda t, v: f"{t:%F},{t.hour + 1},{v}"),
    "up to 24:00": lines("time,price", lambda t, v: f"{t:%F} {t.hour + 1:02}:00,{v}"),
    "periods": lines("date,period,price", lambda t, v: f"{t:%F},{t.hour + 1},{v}"),
    "parts": text(PRICES, "day,month,year,hour,minute,price", "{t:%d,%m,%Y,%H,%M},{v}"),
    "epoch": lines("time,price", lambda t, v: f"{t.timestamp():.0f},{v}"),
    "epoch in ms": lines("time,price", lambda t, v: f"{t.timestamp() * 1000:.0f},{v}"),
    "excel days": lines("time,price", lambda t, v: f"{t.timestamp() / 86400 + 25569:.5f},{v}"),
}


@pytest.mark.parametrize("form", FORMS)
def test_form(tmp_path, form):
    assert_holds(read(save(tmp_path, FORMS[form], "download")), PRICES)


def test_workbook_with_typed_cells(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Prices"], [], [None, "Date", "Time", "Price"]):
        book.active.append(row)
    for t, v in PRICES.items():
        book.active.append([None, t.date(), t.time(), v])
    book.save(tmp_path / "prices.xlsx")
    assert_holds(read(tmp_path / "prices.xlsx"), PRICES)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FORMS["gzip"])))
    assert_holds(read("-"), PRICES)


@pytest.mark.parametrize("pattern", ["", "*.*", "**/part*"])
def test_folders_and_globs_of_pieces_in_different_forms(tmp_path, pattern):
    save(tmp_path, text(PRICES[:40], "Time , PRICE", "{t},{v}"), "part1.csv")
    save(tmp_path, PRICES[30:].rename("price").to_frame().to_parquet(), "part2.parquet")
    save(tmp_path, b"\0\1", ".DS_Store")
    assert_holds(read(tmp_path / pattern), PRICES)


@pytest.mark.parametrize("mark", ["", "-", "N/A", "n/e", "NaN", "null", "#N/A", "?"])
def test_missing_marks_leave_a_gap(tmp_path, mark):
    marked, expected = PRICES.astype(object), PRICES.copy()
    marked.iloc[7], expected.iloc[7] = mark, float("nan")
    assert_holds(read(save(tmp_path, text(marked))), expected)


@pytest.mark.parametrize(
    "form",
    [
        lambda prices: prices,
        lambda prices: prices.astype("Float64"),
        lambda prices: prices.astype(object),
        lambda prices: prices.rename_axis("when").reset_index(),
        lambda prices: prices.set_axis(prices.index.astype(str)),
        lambda prices: prices.set_axis(prices.index.as_unit("s")).to_frame(),
    ],
)
def test_pandas_objects(form):
    prices = series("2024-10-26", zone=BERLIN)
    dataset = from_pandas(form(prices), ReadOptions())
    assert_holds(dataset, prices)
    assert dataset.timeline.zone == BERLIN


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("time,price_eur_mwh", "EUR/MWh"),
        ("time,Preis [ct/kWh]", "ct/kWh"),
        ("time,price\n,€/MWh", "EUR/MWh"),
        ("Prices in NOK/MWh\ntime,Oslo", "NOK/MWh"),
        ("time,load_mw", "MW"),
        ("time,price (Germany)", ""),
    ],
)
def test_units(tmp_path, header, unit):
    assert read(save(tmp_path, text(PRICES, header))).units == (unit,)


@pytest.mark.parametrize(
    "units", [("ms", "ms"), ("Bft", "Bft"), ("knots", "mph"), ("m s-1", "W m-2"), ("°C", "Bft")]
)
def test_a_line_of_units_never_replaces_the_names(tmp_path, units):
    content = text(PRICES, "time,north,south\n," + ",".join(units), "{t:%Y-%m-%d %H:%M},{v},{v}")
    weather = read(save(tmp_path, content), reader=read_weather)
    assert (weather.names, weather.units) == (("north", "south"), units)
    assert_holds(weather, PRICES, "south")


def test_a_line_of_metadata_never_replaces_the_names(tmp_path):
    assert read(save(tmp_path, text(PRICES, "Time zone,UTC\n,price"))).names == ("price",)
