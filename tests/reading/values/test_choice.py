"""Which column is taken without being named, in price files and in meter files."""

import pandas as pd
import pytest

from aggfc.errors import DataError
from tests.reading.samples import BERLIN, assert_holds, german, read, save, series, text, volumes

PRICES = series()
OTHER = "{t:%j%H}.5"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("SettlementPeriod,Price,Volume", "{t.hour},{v},OTHER"),
        ("Price,Open,High,Low,Change %", "{v},OTHER,OTHER,OTHER,OTHER%"),
        ("Open,High,Low,Close,Adj Close,Volume", "OTHER,OTHER,OTHER,{v},OTHER,OTHER"),
        ("Open,High,Low,Last,Settle", "OTHER,OTHER,OTHER,OTHER,{v}"),
        ("LMP ($/MWh),Congestion,Losses", "{v},OTHER,OTHER"),
        ("price,price_forecast", "{v},OTHER"),
        ("Cena (PLN/MWh),Wolumen (MWh)", "{v},OTHER"),
        ("ACTUAL_POOL_PRICE,ACTUAL_AIL", "{v},OTHER"),
        ("Purchase Bid (MW),MCP (Rs/MWh)", "OTHER,{v}"),
        ("precipitation,spot", "OTHER,{v}"),
        ("Account Number,Group,OPR_INTERVAL,x", "{t:%j}7,{t.day},{t.hour},{v}"),
        ("VAT,price cap,spot price", "0.19,4000,{v}"),
    ],
)
def test_the_plain_price_is_taken(tmp_path, header, row):
    content = text(PRICES, f"time,{header}", "{t}," + row.replace("OTHER", OTHER))
    assert_holds(read(save(tmp_path, content)), PRICES)


@pytest.mark.parametrize(
    "names",
    [
        ("Price (EUR)", "Price (DKK)"),
        ("Day-ahead price", "Intraday price"),
        ("Price forecast", "Actual"),
        ("Price", "Price.1"),
        ("Price", "Price FR"),
        ("Close", "Far"),
        ("Gas price", "Germany"),
    ],
)
def test_a_real_doubt_is_asked_about_without_ids_periods_or_constants(tmp_path, names):
    header = f"time,MPRN,Settlement Period,VAT,{','.join(names)}"
    content = text(PRICES, header, "{t},{t:%j}1,{t.hour},0.19,{v}," + OTHER)
    with pytest.raises(DataError, match="has 2 columns of values"):
        read(save(tmp_path, content))


def test_a_price_that_stands_still_is_not_replaced_by_a_volume(tmp_path):
    content = text(PRICES[:6], "time,price,volume", "{t},0,{v}")
    assert read(save(tmp_path, content)).names == ("price",)


def usage_and_cost(rows):
    yield from ("Name,A B", "Account Number,0123", "")
    yield "TYPE,DATE,START TIME,END TIME,USAGE,UNITS,COST,NOTES"
    for t, end, v in rows:
        last = end - pd.Timedelta("1min")
        yield f"Electric usage,{t:%Y-%m-%d,%H:%M},{last:%H:%M},{v},kWh,${v / 4:.2f},"


def from_and_to(rows):
    yield "Van (datum);Van (tijdstip);Tot (datum);Tot (tijdstip);EAN-code;Register;Volume;Eenheid"
    for t, end, v in rows:
        register = "Afname Dag" if 7 <= t.hour < 22 else "Afname Nacht"
        yield f'{t:%d-%m-%Y;%X};{end:%d-%m-%Y;%X};="5400000001";{register};{german(v)};kWh'


def with_a_revision_date(rows):
    yield "ESIID,USAGE_DATE,REVISION_DATE,USAGE_START_TIME,USAGE_END_TIME,USAGE_KWH,ESTIMATED"
    for t, end, v in rows:
        revised = t.normalize() + pd.Timedelta("31h")
        yield f"'1000000000001,{t:%m/%d/%Y},{revised:%m/%d/%Y %X}, {t:%H:%M}, {end:%H:%M},{v},A"


def unit_above_the_header(rows):
    yield from ("Identifiant PRM;Type de donnees;Unite", "30000000000001;Courbe de charge;kWh")
    yield "Horodate;Valeur"
    yield from (f"{end.isoformat()};{v}" for _, end, v in rows)


def ends_newest_first(rows):
    yield "MPRN,Meter Serial Number,Read Value,Read Type,Read Date and End Time"
    for _, end, v in rows[::-1]:
        yield f"10000000001,000034,{v},Active Import Interval (kWh),{end:%d-%m-%Y %H:%M}"


def value_before_its_times(rows):
    yield "Consumption (kwh), Estimated Cost Inc. Tax (p), Start, End"
    yield from (f"{v}, {v * 24:.1f}, {t.isoformat()}, {end.isoformat()}" for t, end, v in rows)


def unit_in_each_cell(rows):
    yield "Datum;Uhrzeit bis;Wert;Status"
    for t, _, v in rows:
        end = t.tz_localize(None) + pd.Timedelta("15min")
        yield f"{t:%d.%m.%Y};{end:%H:%M};{german(v)} kWh;W"


METERS = [usage_and_cost, from_and_to, with_a_revision_date, unit_above_the_header]
METERS += [ends_newest_first, value_before_its_times, unit_in_each_cell]


@pytest.mark.parametrize("start", ["2024-03-30", "2024-10-26"])
@pytest.mark.parametrize("layout", METERS)
def test_meter_files(tmp_path, layout, start):
    zone = "Europe/Dublin" if layout is ends_newest_first else BERLIN
    usage = series(start, step="15min", zone=zone).abs()
    rows = [(t, t + pd.Timedelta("15min"), v) for t, v in usage.items()]
    dataset = read(save(tmp_path, "\n".join(layout(rows))), tz=zone, reader=volumes)
    assert_holds(dataset, usage)
    assert dataset.units == ("kWh",)


@pytest.mark.parametrize(("unit", "total"), [("kWh", "sum"), ("kW", "mean")])
def test_energy_is_summed_where_the_step_changes_and_power_is_averaged(tmp_path, unit, total):
    old, new = series(days=2), series("2024-01-14", 2, "15min", seed=1)
    path = save(tmp_path, text(pd.concat([old, new]), f"time,Verbrauch {unit}"))
    assert_holds(read(path, reader=volumes), pd.concat([old, new.resample("h").agg(total)]))
