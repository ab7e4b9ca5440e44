"""A book is read rightly, or a message names what was not understood and how to settle it."""

import re
import shlex

import pandas as pd
import pytest

import aggfc
from tests.support import heard

# In UTC, the first quarter of 2027 has 2,160 hours and 64 weekdays, so 768 hours of peak.
BASE, PEAK = 2160, 768


@pytest.fixture
def book(tmp_path):
    """The MWh of each hedge and all that was said. Lines are joined by |."""

    def read(text, *reading, name="book.csv", **options):
        (tmp_path / name).write_text(text.replace("|", "\n") + "\n", "utf-8")
        table, said = heard(aggfc.inspect, hedges=tmp_path / name, hedges_read=reading, **options)
        return table.mwh.round(6).tolist(), said

    return read


def advice(said):
    """The values of the reading options that a message offers, as a shell would pass them."""
    offers = re.findall(r"""--hedges-read ("[^"]*"|'[^']*'|\S+?(?=[.,]?(?: |$)))""", said)
    return [shlex.split(offer)[0] for offer in offers]


@pytest.mark.parametrize(
    ("text", "mwh"),
    [
        ("period,Buy / Sell,mw,price|Q1-27,B,3,40|Q1-27,S,1,45", [3 * BASE, -BASE]),
        ("Produkt;K/V;MW;Preis|Q1-27;K;3;40|Q1-27;V;1;45", [3 * BASE, -BASE]),
        ("period,action,mw,price|Q1-27,,3,40|Q1-27,Sell,1,45", [3 * BASE, -BASE]),
        ("period,position,mw,price|Q1-27,short,1,40|Q1-27,long,1,40", [-BASE, BASE]),
        ("period,description,mw,price|Q1-27,Vente,1,40|Q1-27,Achat,1,40", [-BASE, BASE]),
        ("period,mw,price|Sell Q1-27,1,40", [-BASE]),
        (";Buy;;Sell;|period;MW;price;MW;price|Q1-27;2;100;1;130", [2 * BASE, -BASE]),
        ("Supplier,period,mw,price|EDF,Q1-27,1,80|Total,Jan-27,5,90|Total,,6,", [BASE, 5 * 744]),
        ("id,period,mwh,price|1,2027,200,100|2,2027,200,80|Subtotal,2027,400,90", [200, 200]),
        ("period,mw,price,portfolio,site|Q1-27,1,40,Gas & Power,Oil mill", [BASE]),
        ("period,mw,hours,price|Q1-27,1,2160,40", [BASE]),
        ("period,Monthly volume (MWh),price|Jan-27,100,40", [100]),
        ("period,mw,price|01.01.2027 - 31.03.2027,1,40", [BASE]),
        ("period,mw,price|I kw. 2027,1,40|1T 2027 Tranche 2,1,40", [BASE, BASE]),
        ("period,Buy MW,Sell MW,price|Q1-27,1,,40|Q1-27,,2,40", [BASE, -2 * BASE]),
        ("period,mw,price|Enero 2027,1,40|Février 2027,1,40", [744, 672]),
        ("period,mw,price|listopad 2027,1,40|styczeń 2027,1,40", [720, 744]),
        ("period,mw,price|listopad 2027,1,40|siječanj 2027,1,40", [744, 744]),
        ("period,hours,mw,price|Q1-27,Non-Peak,1,40|Q1-27,7x24,1,40", [BASE - PEAK, BASE]),
        ("period,mw,price|Q1-27 Off - Peak,1,40", [BASE - PEAK]),
        ("period,product,mw,price|Q1-27,5x16,1,40|Q1-27,2x16,1,40", [64 * 16, 26 * 16]),
        ("start,end,mw,price|2027-01-04 08:00,2027-01-04 20:00,1,40", [12]),
        ("start,end,mw,price|2027-01-04 22:00,2027-01-05 06:00,1,40", [8]),
        ("start,end,mw,price|2027-01-01 00:00,2027-01-31 23:45,1,40", [744]),
        ("start,end,hours,mw,price|2027-01-01 08:00,2027-03-31 20:00,peak,1,40", [PEAK]),
        ("start,end,mw,price|2027-01-02,2027-01-04,1,40|2027-01-09,2027-01-10,1,40", [48, 48]),
        ("start,start time,end,end time,mw,price|2027-01-04,08:00,2027-01-05,20:00,1,40", [24]),
        ("period,start,end,mw,price|Q1-27,,,1,40|Jan-27,2027-01-01,2027-01-31,1,40", [BASE, 744]),
        ("product,year,quarter,month,mw,price|Base,2027,1,2,1,40", [672]),
        ("period,volume [MWh/h],price|Q1-27,1,40", [BASE]),
        ("period,volume,unit,price|Q1-27,10,MWh/d,40|Q1-27,10,MWh per month,40", [900, 30]),
        (",Q1-27,Jan-27|MW,1,2|Price,40,41", [BASE, 2 * 744]),
        ("period,base MW,peak MW,base price,peak price|Q1-27,1,2,40,60", [BASE, 2 * PEAK]),
        ("period,mw,price,,period,mw,price|Q1-27,1,40,,Jan-27,2,41", [BASE, 2 * 744]),
        (
            "Trade ID,Trade Date,Trader,Book,Counterparty,Buy/Sell,Commodity,Product,Start,End,"
            "Volume (MW),Volume (MWh),Price (EUR/MWh),Currency,Notional,Status"
            "|T-1001,2026-03-02,ab,Hedge,Gas Natural,Buy,Power,DE Base Q1-27,2027-01-01,2027-03-31,"
            "2,4320,88.5,EUR,382320,Confirmed"
            "|T-1002,2026-04-02,cd,Sales,Peak Co,Sell,Power,DE Peak Q1-27,2027-01-01,2027-03-31,"
            "1,768,120,EUR,92160,Confirmed",
            [2 * BASE, -PEAK],
        ),
        (
            "Nr.;Abschlussdatum;Lieferant;Produkt;Lieferzeitraum;Leistung [MW];Preis [€/MWh];"
            "Wert [€];Bemerkung|1;02.03.2026;Stadtwerke;Base;Q1 27;1,5;88,50;286740;1. Tranche",
            [1.5 * BASE],
        ),
    ],
)
def test_what_is_ordinary_is_read_without_a_word(book, text, mwh):
    assert book(text) == (mwh, "")


@pytest.mark.parametrize(
    ("text", "named", "offer", "settled"),
    [
        ("period,irány,mw,price|Q1-27,eladás,1,40", "eladás", "means", [-BASE]),
        ("period,position,mw,price|Q1-27,vendu,1,40|Q1-27,,2,40", "vendu", "means", [-BASE, 4320]),
        ("period,mw,price|Q1-27 csúcs,1,40", "csúcs", "means", [PEAK]),
        ("period,mw,price|UPL Jan-27,1,40", "UPL", "ignore", [744]),
        ("period,laji,mw,price|Q1-27,sähkö,1,40|Q1-27,lämpö,2,40", "lämpö", "where", [BASE]),
        ("period,site,mw,price|Q1-27,Lyon,1,40|Q1-27,Paris,2,40", "Paris", "where", [BASE]),
        ("period,mw,price|DE Q1-27,1,40|FR Q1-27,2,40", "FR Q1-27", "where", [BASE]),
        ("period,mw,price|XYBQ 2027-01,1,40", "XYBQ", "ignore", None),
        ("period,mw,price,factor|Q1-27,1,40,-1", "factor", "ignore", [BASE]),
        ("period,mw,price,confirmed|Jan-27,1,40,Y", "confirmed", "ignore", [744]),
        ("period,mw,price,ostopäivä|Q1-27,1,40,2026-06-30", "ostopäivä", "time-column", [BASE]),
        ("period,mw,price,valid until|Q1-27,1,40,2027-02-15", "valid until", "ignore", [BASE]),
        ("period,sold MW,price|Q1-27,1,40", "sold MW", "ignore", [BASE]),
        ("period,Monatsmenge (MWh),price|2027,100,40", "Monatsmenge", "ignore", [100]),
        ("period,Weekend MW,price|Q1-27,1,40", "Weekend", "ignore", [BASE]),
        ("period,mwh,Total price (EUR)|Q1-27,100,4000", "Total", "ignore", [100]),
        ("In thousands|period,mwh,price|Q1-27,1,40", "thousands", "ignore", [1]),
        ("period,mw,hours,price|Q1-27,1,768,40", "768", "ignore", [BASE]),
        ("period,gas MW,price|Q1-27,1,40", "gas MW", "ignore", [BASE]),
        ("period,mw,price,comment|Q1-27,1,40,sold back", "sold back", "ignore", [BASE]),
        ("period,buyer,seller,mw,price|Q1-27,A,B,1,40|Q1-27,B,A,1,40", "seller", "ignore", None),
    ],
)
def test_a_leftover_is_named_and_its_advice_settles_it(book, text, named, offer, settled):
    _, said = book(text)
    assert named in said and "The row is read as a purchase of 2027" in said
    mwh, said = book(text, next(each for each in advice(said) if each.startswith(offer)))
    assert not said and (settled is None or mwh == settled)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Produkt;MW;Preis;Verkaufsdatum|Q1-27;2;100;13.03.2026", "speaks of a sale"),
        ("id,period,mwh,price|1,2027,20,10|2,2027,20,8|Yhteensä,2027,40,9", "like the total"),
        ("date,period,mw,price|02/03/2026,Q1-27,1,40", "date-order=dmy"),
        ("start,mw,price|2027-03-15,1,40", "does not say how long it lasts"),
        ("start,mw,price|2027-01-01,1,40", "does not say how long it lasts"),
        ("start,end,mw,price|2027-01-01 08:00,2027-03-31 20:00,1,40", "only for some hours"),
    ],
)
def test_rows_that_can_mean_two_things_are_reported(book, text, words):
    assert words in book(text)[1]


@pytest.mark.parametrize(
    ("text", "named", "offer", "settled"),
    [
        ("Produkt;Sparte;MW;Preis|Q1-27;Strom;1;40|Q1-27;Erdgas;2;20", "Erdgas", "where", [BASE]),
        ("period,type,mwh,price|Q1-27,Baseload PPA,800,45", "PPA", "ignore", [800]),
        ("period,side,mw,price|Q1-27,eladás,1,40", "eladás", "means", [-BASE]),
        ("period,hours,mw,price|Q1-27,HT,1,40", "HT", "means", [PEAK]),
        ("period,mw,price,currency|Q1-27,1,40,EUR|Q1-27,2,900,TRY", "TRY", "where", [BASE]),
        ("period,mw,kw,price|Q1-27,1,1000,40", "several columns", "ignore", [BASE]),
    ],
)
def test_a_row_that_is_something_else_is_refused_with_advice(book, text, named, offer, settled):
    with pytest.raises(aggfc.DataError, match=named) as refusal:
        book(text)
    offered = next(each for each in advice(str(refusal.value)) if each.startswith(offer))
    assert book(text, offered) == (settled, "")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("period,mw,price|G3BY 2027-01,1,20", "no contract for power"),
        ("period,volume [MWh/t],price|Q1-27,100,40", 'unknown unit "MWh/t"'),
        ("period,Menge in Tsd. MWh,price|Q1-27,1,40", 'unknown unit "Tsd MWh"'),
        ("period,mw,price [EUR/therm]|Q1-27,1,40", "no price of power"),
        ("period,share,price|Q1-27,0.3,40", "whether they are per cent"),
        ("period,hours,MWh per day,price|Q1-27,peak,12,40", "on how many days"),
        ("period,mw,price|listopad 2027,1,40", "LISTOPAD"),
        ("period,mw,price" + "|Q1-27,1,40" * 10_001, "10,001 rows of hedges, .* limit is 10,000"),
    ],
    ids=lambda value: value[:40],
)
def test_what_is_only_partly_understood_is_an_error(book, text, words):
    with pytest.raises(aggfc.DataError, match=words):
        book(text)


def test_sheets_sort_rows_as_a_column_does(tmp_path):
    rows = pd.DataFrame({"period": ["Q1-27"], "mw": 1, "price": 40})
    with pd.ExcelWriter(tmp_path / "h.xlsx") as sheets:
        for name in ("Hedges 2027", "Eladások"):
            rows.to_excel(sheets, sheet_name=name, index=False)
    said = heard(aggfc.inspect, hedges=tmp_path / "h.xlsx")[1]
    assert said.count("warning") == 1 and '"Eladások"' in said


def test_a_sheet_or_a_file_named_peak_holds_peak(book):
    assert book("period,mw,price|Q1-27,1,40", name="peak.csv") == ([PEAK], "")


@pytest.mark.parametrize("header", ["date", "Transaction date", "Kaufdatum", "Fecha de operación"])
def test_the_day_of_the_trade_has_many_names(tmp_path, header):
    (tmp_path / "h.csv").write_text(f"{header},period,mw,price\n2026-09-20,Q1-27,1,40\n", "utf-8")
    assert aggfc.inspect(hedges=tmp_path / "h.csv").traded.tolist() == ["2026-09-20"]


def test_a_share_serves_a_row_that_delivers_whatever_flows(tmp_path):
    text = "period,type,share,mwh,price\n2027,Solar PPA,30%,900,40\n2027,Base,,876,50\n"
    (tmp_path / "h.csv").write_text(text)
    table = aggfc.inspect(hedges=tmp_path / "h.csv").fillna(0)
    assert (table.share.tolist(), table.mwh.tolist()) == ([30, 0], [0, pytest.approx(876)])
