"""Each portal's layout with made-up numbers, across both clock changes."""

import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from aggfc.errors import DataError
from aggfc.reading import read_any, read_weather
from aggfc.reading.portals import PORTALS
from tests.reading.samples import BERLIN, assert_holds, german, read, save, series, text

HOUR = pd.Timedelta(hours=1)
EUROPE = ["2024-03-30", "2024-10-26"]
AMERICA = ["2024-03-09", "2024-11-02"]


def wall(t):
    return t.tz_localize(None)


def period(t, step=HOUR):
    return (t - t.normalize()) // step + 1


def with_skipped_hour(prices):
    """Rows on the wall clock, with an empty one for the hour that spring leaves out."""
    rows = [(wall(t), v) for t, v in prices.items()]
    skipped = pd.Timestamp("2024-03-31 02:00")
    inside = rows[0][0] < skipped < rows[-1][0]
    return sorted([*rows, (skipped, "")], key=lambda row: row[0]) if inside else rows


def entsoe_old(p):
    yield '"MTU (CET)","Day-ahead Price [EUR/MWh]","Currency","BZN|XX"'
    for t, v in with_skipped_hour(p):
        yield f'"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M}","{v}","EUR"'


def entsoe_wrapped(p):
    return ('"' + line.replace('"', '""') + '"' for line in entsoe_old(p))


def entsoe_new(p, sequence="Without Sequence"):
    def stamp(t):
        near = (t - 2 * HOUR).dst() != (t + 2 * HOUR).dst()
        return f"{t:%d/%m/%Y %H:%M:%S}" + f" ({t:%Z})" * near

    yield "MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh),Intraday Price (EUR/MWh)"
    step = p.index[1] - p.index[0]
    for t, v in p.items():
        yield f"{stamp(t)} - {stamp(t + step)},BZN|XX,{sequence},{v},"


def smard_german(p):
    yield "\ufeffDatum von;Datum bis;Nord [€/MWh] Originalauflösungen;Süd [€/MWh]"
    for t, v in p.resample("15min").first().items():
        end = wall(t) + HOUR / 4
        yield f"{t:%d.%m.%Y %H:%M};{end:%d.%m.%Y %H:%M};{'-' if np.isnan(v) else german(v)};1,50"


def smard_english(p):
    yield "Start date;End date;Nord [€/MWh] Calculated resolutions"
    for t, v in p.items():
        yield f"{t:%b %d, %Y %I:%M %p};{wall(t) + HOUR:%b %d, %Y %I:%M %p};{v:,.2f}"


def smard_old(p):
    yield "Date;Time of day;Nord[€/MWh]"
    yield from (f"{t:%b %d, %Y;%I:%M %p};{v}" for t, v in p.items())


def energy_charts(p):
    yield "Date (GMT+1),Renewable,Day Ahead Auction (XX)"
    yield ',Power (MW),"Price (EUR/MWh, EUR/tCO2)"'
    yield from (f"{t.isoformat(timespec='minutes')},21000.5,{v}" for t, v in p.items())


def nord_pool(p):
    yield from ("Elspot Prices in EUR/MWh;;;", "Last updated 31-12-2024;;;", ";Hours;SYS;DK1")
    for t, v in with_skipped_hour(p):
        yield f"{t:%d-%m-%Y;%H}\xa0-\xa0{t + HOUR:%H};{v and '1,5'};{str(v).replace('.', ',')}"


def energinet(p, header="HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR"):
    yield header
    for t, v in p[::-1].items():
        for area, euros in (("DK2", v + 1), ("DK1", v)):
            both = [german(euros), german(7 * euros)][:: 1 if header.endswith("DKK") else -1]
            yield f"{t.tz_convert(None):%Y-%m-%d %H:%M};{t:%Y-%m-%d %H:%M};{area};{';'.join(both)}"


def energinet_new(p):
    return energinet(p, "TimeUTC;TimeDK;PriceArea;DayAheadPriceEUR;DayAheadPriceDKK")


def omie(p):
    step = p.index[1] - p.index[0]
    yield "MARGINALPDBC;"
    yield from (f"{t:%Y;%m;%d};{period(t, step)};{v + 1:.2f};{v};" for t, v in p.items())
    yield "*"


def gme(p):
    yield "Data;Ora;€/MWh"
    yield from (f"{t:%d/%m/%Y};{period(t)};{german(v)}" for t, v in p.items())


def gme_quarters(p):
    yield "Data;Ora;Periodo;€/MWh"
    yield from (f"{t:%d/%m/%Y};{period(t)};{period(t, HOUR / 4)};{v}" for t, v in p.items())


def aemo(p):
    step = p.index[1] - p.index[0]
    yield "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE"
    yield from (f"QLD1,{t + step:%Y/%m/%d %H:%M:%S},6000,{v},TRADE" for t, v in p.items())


def ercot(p):
    yield "Delivery Date,Hour Ending,Repeated Hour Flag,Settlement Point,Settlement Point Price"
    for (t, v), again in zip(p.items(), wall(p.index).duplicated(), strict=True):
        for point, price in (("HB_A", v), ("HB_B", 1)):
            yield f"{t:%m/%d/%Y},{t.hour + 1:02}:00,{'NY'[int(again)]},{point},{price}"


def ercot_real_time(p):
    yield "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointPrice,DSTFlag"
    for (t, v), again in zip(p.items(), wall(p.index).duplicated(), strict=True):
        yield f"{t:%m/%d/%Y},{t.hour + 1},{t.minute // 15 + 1},{v},{'NY'[int(again)]}"


def pjm(p):
    yield "datetime_beginning_utc,datetime_beginning_ept,pnode_id,energy_price_da,total_lmp_da"
    for t, v in p.items():
        yield f"{t.tz_convert(None):%m/%d/%Y %I:%M:%S %p},{t:%m/%d/%Y %I:%M:%S %p},1,2.5,{v}"


def nyiso(p, shift=0 * HOUR):
    yield "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr)"
    for t, v in p.items():
        stamp = f"{t + shift:%m/%d/%Y %H:%M}" + ":00" * bool(shift)
        yield from (f"{stamp},EAST,61001,{v},0.1", f"{stamp},WEST,61002,1,0.1")


def nyiso_real_time(p):
    return nyiso(p, HOUR / 12)


def ember(p):
    yield "Country,ISO3 Code,Datetime (UTC),Datetime (Local),Price (EUR/MWhe)"
    yield from (f"Ruritania,RUR,{t.tz_convert(None)},{wall(t)},{v}" for t, v in p.items())


def omie_portugal(p):
    step = p.index[1] - p.index[0]
    yield "MARGINALPDBCPT;"
    yield from (f"{t:%Y;%m;%d};{period(t, step)};{v};{v + 1:.2f};" for t, v in p.items())
    yield "*"


def pse(p):
    yield "Data;Godzina;RCE"
    twice = wall(p.index).duplicated(keep="last")
    for (t, v), first in zip(p.items(), twice, strict=True):
        yield f"{t:%Y%m%d};{'2A' if first else t.hour + 1};{str(v).replace('.', ',')}"


def aeso(p):
    yield from ("Pool Price", "", "Date (HE),Price ($),30Ravg ($),AIL Demand (MW)")
    for (t, v), again in zip(p.items(), wall(p.index).duplicated(), strict=True):
        yield f'"{t:%m/%d/%Y} {t.hour + 1:02}{"*" * int(again)}","{v}","{v + 1:.2f}","9000.0"'


def ieso(p):
    yield "Date,Hour,HOEP,Hour 1 Predispatch"
    yield from (f"{t:%Y-%m-%d},{t.hour + 1},{v},{v + 1:.2f}" for t, v in p.items())


def spp(p):
    yield "Interval,GMTIntervalEnd,Settlement Location,LMP,MLC"
    for t, v in p.shift(1, "h").items():
        yield f"{t:%m/%d/%Y %X},{t.tz_convert(None):%m/%d/%Y %X},HUB,{v},{v / 50:.2f}"


def elexon(p):
    yield "Settlement Date,Settlement Period,Price (£/MWh),Volume (MWh)"
    yield from (f"{t:%d/%m/%Y},{period(t, HOUR / 2)},{v},{abs(v)}" for t, v in p.items())


def miso(p):
    yield from ("Day Ahead Market ExPost LMPs", "All Hours-Ending are Eastern Standard Time (EST)")
    yield "Date,Node,Value," + ",".join(f"HE {hour}" for hour in range(1, 25))
    for day, part in p.groupby(p.index.date):
        for name, values in (("LMP", part), ("MCC", part / 4)):
            yield f"{day:%m/%d/%Y},HUB,{name}," + ",".join(map(str, values))


def caiso(p):
    yield "INTERVALSTARTTIME_GMT,OPR_DT,OPR_HR,NODE,POS,MW,GROUP"
    for t, v in p.sort_values().items():
        yield f"{t.tz_convert(None):%FT%T}-00:00,{t:%F},{period(t)},HUB,1,{v},1"


def jepx(p):
    yield "受渡日,時刻コード,約定総量(kWh),システムプライス(円/kWh)"
    yield from (f"{t:%Y/%m/%d},{period(t, HOUR / 2)},{abs(v)},{v}" for t, v in p.items())


def ote(p):
    yield "Den;Hodina;Cena (EUR/MWh);Množství (MWh)"
    yield from (f"{t:%d.%m.%Y};{period(t)};{german(v)};{german(abs(v))}" for t, v in p.items())


CASES = [
    (entsoe_old, "ENTSO-E", BERLIN, "1h", {}),
    (entsoe_wrapped, "ENTSO-E", BERLIN, "1h", {}),
    (entsoe_new, "ENTSO-E", BERLIN, "15min", {}),
    (smard_german, "SMARD", BERLIN, "1h", {"column": ("nord",)}),
    (smard_english, "SMARD", BERLIN, "1h", {}),
    (smard_old, "SMARD", BERLIN, "1h", {}),
    (energy_charts, "Energy-Charts", BERLIN, "1h", {}),
    (nord_pool, "Nord Pool", "Europe/Oslo", "1h", {"column": ("DK1",)}),
    (energinet, "Energinet", "Europe/Copenhagen", "1h", {"where": ("PriceArea=DK1",)}),
    (energinet_new, "Energinet", "Europe/Copenhagen", "15min", {"where": ("pricearea=dk1",)}),
    (omie, "OMIE", "Europe/Madrid", "1h", {}),
    (omie, "OMIE", "Europe/Madrid", "15min", {}),
    (gme, "GME", "Europe/Rome", "1h", {}),
    (gme_quarters, "GME", "Europe/Rome", "15min", {}),
    (aemo, "AEMO", "UTC+10:00", "30min", {}),
    (ercot, "ERCOT", "America/Chicago", "1h", {"where": ("Settlement Point=HB_A",)}),
    (ercot_real_time, "ERCOT", "America/Chicago", "15min", {}),
    (pjm, "PJM", "America/New_York", "1h", {}),
    (nyiso, "NYISO", "America/New_York", "1h", {"where": ("Name=EAST",)}),
    (nyiso_real_time, "NYISO", "America/New_York", "5min", {"where": ("Name=EAST",)}),
    (ember, "Ember", "Europe/Helsinki", "1h", {}),
    (omie_portugal, "OMIE PT", "Europe/Madrid", "1h", {}),
    (omie_portugal, "OMIE PT", "Europe/Madrid", "15min", {}),
    (pse, "PSE", "Europe/Warsaw", "1h", {}),
    (aeso, "AESO", "America/Edmonton", "1h", {}),
    (ieso, "IESO", "UTC-05:00", "1h", {}),
    (spp, "SPP", "America/Chicago", "1h", {}),
    (elexon, "Elexon", "Europe/London", "30min", {}),
    (miso, "MISO", "UTC-05:00", "1h", {}),
    (caiso, "CAISO", "America/Los_Angeles", "1h", {}),
    (jepx, "JEPX", "Asia/Tokyo", "30min", {}),
    (ote, "OTE", "Europe/Prague", "1h", {}),
]


@pytest.mark.parametrize("season", [0, 1], ids=["spring", "autumn"])
@pytest.mark.parametrize(("layout", "portal", "zone", "step", "options"), CASES)
def test_portal_across_a_clock_change(tmp_path, layout, portal, zone, step, options, season):
    prices = series(
        (AMERICA if zone.startswith(("America", "UTC-")) else EUROPE)[season], 3, step, zone
    )
    dataset = read(save(tmp_path, "\r\n".join(layout(prices)), "download"), **options)
    assert_holds(dataset, prices)
    assert (dataset.source.portal, dataset.timeline.zone) == (portal, zone)
    assert dataset.units[0].endswith(("/MWh", "/kWh")) or portal == "CAISO"


def test_every_portal_is_documented():
    page = (Path(__file__).parents[2] / "docs/input.md").read_text(encoding="utf-8")
    assert [portal.key for portal in PORTALS if f"`{portal.key}`" not in page] == []


@pytest.mark.parametrize(
    ("layout", "zone"), [(entsoe_new, BERLIN), (gme, "Europe/Rome"), (pjm, "America/New_York")]
)
def test_the_portal_settles_the_date_of_a_single_day(tmp_path, layout, zone):
    prices = series("2024-02-03", 1, zone=zone)
    assert_holds(read(save(tmp_path, "\n".join(layout(prices)))), prices)


@pytest.mark.parametrize(
    ("layout", "later", "zone", "steps", "options"),
    [
        (omie, omie, "Europe/Madrid", ("1h", "15min"), {}),
        (aemo, aemo, "UTC+10:00", ("30min", "5min"), {}),
        (entsoe_new, entsoe_new, BERLIN, ("1h", "15min"), {}),
        (energinet, energinet_new, BERLIN, ("1h", "15min"), {"where": ("PriceArea=DK1",)}),
    ],
)
@pytest.mark.parametrize("pasted", [False, True])
def test_a_market_that_turned_finer(tmp_path, layout, later, zone, steps, options, pasted):
    old, new = series("2025-09-29", 2, steps[0], zone), series("2025-10-01", 2, steps[1], zone, 1)
    parts = ["\n".join(layout(old)) + "\n", "\n".join(later(new)) + "\n"]
    for number, part in enumerate(["".join(parts)] if pasted else parts):
        save(tmp_path, part, f"part{number}")
    assert_holds(read(tmp_path, **options), pd.concat([old, new.resample(steps[0]).mean()]))


def test_two_auctions_are_refused_until_one_is_chosen(tmp_path):
    first, second = series(zone=BERLIN), series(step="15min", zone=BERLIN, seed=1)
    lines = [*entsoe_new(first, "Sequence 1"), *list(entsoe_new(second, "Sequence 2"))[1:]]
    path = save(tmp_path, "\n".join(lines))
    with pytest.raises(DataError, match=r'lines 2 and 74.*"Sequence"') as refusal:
        read(path)
    assert '--where "Sequence=Sequence 1" or --where "Sequence=Sequence 2"' in str(refusal.value)
    assert_holds(read(path, where=("Sequence=Sequence 2",)), second)


def test_a_workbook_with_a_sheet_per_month(tmp_path):
    prices = series("2024-10-30", 5, zone="America/Chicago")
    book = openpyxl.Workbook()
    book.active.append(["Notes on this report"])
    for month, part in prices.groupby(prices.index.month):
        sheet = book.create_sheet(f"month {month}")
        for line in ercot(part):
            sheet.append(line.split(","))
    book.save(tmp_path / "year.xlsx")
    assert_holds(read(tmp_path / "year.xlsx", where=("Settlement Point=HB_A",)), prices)


def dwd(values, station, name="TT_TU"):
    header = f"STATIONS_ID;MESS_DATUM;QN_9;  {name};eor"
    return text(values, header, f"{station:>11};" + "{t:%Y%m%d%H};    3;{v:>9};eor")


def test_zipped_stations_with_their_metadata(tmp_path):
    wanted = {}
    for seed, (station, name) in enumerate([(44, "TT_TU"), (44, "F"), (2812, "TT_TU")]):
        values = series("2024-10-26", seed=seed)
        wanted[f"{station}_{name}"] = values.drop(values.index[5]).shift(-(name == "F"), "h")
        values.iloc[5] = -999
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            archive.writestr("produkt_stunde.txt", dwd(values, station, name))
            archive.writestr("Metadaten_Geographie.txt", "Stations_id;hoehe;von\n44;12;20070208\n")
            archive.writestr("Metadaten_Parameter.html", "<html></html>")
        save(tmp_path, content.getvalue(), f"stundenwerte{seed}.zip")
    weather = read(tmp_path, reader=read_weather)
    assert weather.names == tuple(wanted)
    assert set(weather.source.left_out) == {"STATIONS_ID", "QN_9", "eor"}
    for name, values in wanted.items():
        assert_holds(weather, values, name)


def open_meteo(places):
    several = "location_id," * (len(places) > 1)
    yield several + "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation"
    for k, (latitude, offset, _) in enumerate(places):
        yield f"{k}," * bool(several) + f"{latitude},13.41,38.0,{offset},Europe/Berlin,CEST"
    yield f"\n{several}time,temperature_2m (°C),weather_code (wmo code)"
    for k, (_, offset, values) in enumerate(places):
        for t, v in values.items():
            yield f"{k}," * bool(several) + f"{t + offset * HOUR / 3600:%Y-%m-%dT%H:%M},{v},3"


def test_open_meteo_places_each_keep_their_fixed_offset(tmp_path):
    places = [(52.5 - k, 3600 * k, series("2024-10-26", seed=k)) for k in range(5)]
    weather = read(save(tmp_path, "\n".join(open_meteo(places))), reader=read_any)
    assert weather.units == ("°C",) * 5
    for k, (_, _, values) in enumerate(places):
        assert_holds(weather, values, f"site{k}_temperature_2m (°C)")


def test_a_forecast_on_another_grid_takes_the_names_of_the_history(tmp_path):
    for name, latitude, seed in (("a", 52.55, 0), ("b", 48.12, 1)):
        save(tmp_path, "\n".join(open_meteo([(latitude, 0, series(seed=seed))])), f"past/{name}")
    history = read(tmp_path / "past", reader=read_weather)
    path = save(tmp_path, "\n".join(open_meteo([(48.14, 0, series("2024-01-15", 1)[:2])])))
    future = read(path, reader=lambda paths, options: read_weather(paths, options, None, history))
    assert future.names == history.names[1:] == ("48.12N13.41E_temperature_2m (°C)",)


def test_knmi_temperature_is_read_at_the_end_of_its_numbered_hour(tmp_path):
    values = series("2024-10-26").round()
    lines = ["A line of prose, with commas, and more", "T  = Temperature (in 0.1 degrees)", ""]
    lines += ["# STN,YYYYMMDD,   HH,    T, T10N,   IX", ""]
    lines += [f"  260,{t:%Y%m%d},{t.hour + 1:5},{v:5.0f},     ,    1" for t, v in values.items()]
    weather = read(save(tmp_path, "\n".join(lines)), reader=read_any)
    assert (weather.names, weather.units) == (("T",), ("0.1 degrees",))
    assert_holds(weather, values.shift(1, "h"))
