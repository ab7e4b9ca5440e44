import json

import numpy as np
import pandas as pd
import pytest

from aggfc.core import messages
from aggfc.core.messages import AggfcWarning
from aggfc.errors import DataError
from aggfc.forwards.describe import quotes_table
from aggfc.forwards.files import read_quotes
from aggfc.reading import ReadOptions

DAY = "2026-12-18"
BASE = {
    (DAY, "2027-01", "base", 95.5),
    (DAY, "2027-Q1", "base", 90.0),
    (DAY, "2027", "base", 70.0),
}
PEAK = {(day, name, "peak", price + 20) for day, name, _, price in BASE}

# Each text has its lines joined by |.
BASE_LAYOUTS = {
    "exclusive ends": "quoted,start,end,price|@,2027-01-01,2027-02-01,95.5"
    "|@,2027-01-01,2027-04-01,90|@,2027-01-01,2028-01-01,70",
    "inclusive ends": "Trade date,Delivery start,Delivery end,Settlement"
    "|@,2027-01-01,2027-01-31,95.5"
    "|@,2027-01-01,2027-03-31,90|@,2027-01-01,2027-12-31,70",
    "ends at 23:59": "from,to,as of,close|2027-01-01 00:00,2027-01-31 23:59,@,95.5"
    "|2027-01-01 00:00,2027-03-31 23:59,@,90|2027-01-01 00:00,2027-12-31 23:59,@,70",
    "a contract without a price": "id,date,start,end,price|DE_BASE,@,2027-01-01,2027-02-01,95.5"
    "|DE_BASE,@,2027-01-01,2027-04-01,90|DE_BASE,@,2027-01-01,2028-01-01,70"
    "|DE_BASE,@,2028-01-01,2029-01-01,",
    "midnights in UTC": "date,start,end,price|@,2026-12-31T23:00Z,2027-01-31T23:00Z,95.5"
    "|@,2026-12-31T23:00Z,2027-03-31T22:00Z,90|@,2026-12-31T23:00Z,2027-12-31T23:00Z,70",
    "day first": "date,start,end,price|18/12/2026,01/01/2027,01/02/2027,95.5"
    "|18/12/2026,01/01/2027,01/04/2027,90|18/12/2026,01/01/2027,01/01/2028,70",
    "German": "Handelstag;Kontrakt;Preis|18.12.2026;Jan-27;95,50|18.12.2026;Q1-27;90,00"
    "|18.12.2026;Cal-27;70,00",
    "Spanish": "Fecha;Contrato;Precio|18/12/2026;Ene-27;95,5|18/12/2026;Q1-27;90"
    "|18/12/2026;YR-27;70",
    "French": "Date;Échéance;Cours|18/12/2026;janv.-27;95,5|18/12/2026;T1 2027;90"
    "|18/12/2026;Cal 27;70",
    "a column per contract": "date,M Jan_27,Q1 2027,YR-27|@,95.5,90,70",
    "years as headers": "date,2027-01,2027-Q1,2027|@,95.5,90,70",
    "relative": "date,M+1,Q+1,Y+1|@,95.5,90,70",
    "front contracts": "date,Front month,Front quarter,Year ahead|@,95.5,90,70",
    "a column per day": "contract,@|Jan-27,95.5|Q1-27,90|Cal-27,70",
    "a vendor's prefix": "Date,Name,Open,High,Low,Last,Settle,Volume,Open interest"
    "|@,FTB M Jan-27,1,2,1,2,95.5,10,7|@,FTB Q1-27,1,2,1,2,90,10,7|@,FTB YR-27,,,,,70,0,7",
    "codes": "date,value,RIC|@,95.5,DEBMF27|@,90,DEBQF7^2|@,70,DEBYF27",
    "product and first month": "Trading day,Product,Delivery period,Settlement price"
    "|@,DEBM,2027-01,95.5|@,DEBQ,2027-01,90|@,DEBY,2027-01,70",
    "length and first day": "date,tenor,delivery,price|@,Month,2027-01-01,95.5"
    "|@,Quarter,2027-01-01,90|@,Year,2027-01-01,70",
    "length as a letter": "date,type,start,price|@,M,2027-01-01,95.5|@,Q,2027-01-01,90"
    "|@,Y,2027-01-01,70",
    "period and year": "date,period,year,price|@,Jan,2027,95.5|@,Q1,2027,90|@,Cal,2027,70",
    "names beside dates": "date,contract,start,end,expiry,price"
    "|@,Month,2027-01-01,2027-01-31,2026-12-30,95.5|@,Quarter,2027-01-01,2027-03-31,2026-12-29,90"
    "|@,Year,2027-01-01,2027-12-31,2026-12-28,70",
    "bid and ask": "date,contract,bid,ask|@,Jan-27,95,96|@,Q1-27,89,91|@,Cal-27,69.5,70.5",
    "the date in the title": "Settlement prices of 18.12.2026||contract,price|Jan-27,95.5"
    "|Q1-27,90|Cal-27,70",
    "words before the date": "Closing prices 18/12/2026|contract,Settle yesterday,price"
    "|Jan-27,1,95.5|Q1-27,1,90|Cal-27,1,70",
    "the last of a day": "time,contract,price|@ 17:00,Jan-27,95.5|@ 09:00,Jan-27,99"
    "|@ 17:00,Q1-27,90|@ 17:00,Cal-27,70",
    "no header": "@,Jan-27,95.5|@,Q1-27,90|@,Cal-27,70",
    "Poland": "date,market,contract,price|@,PL,Jan-27,95.5|@,PL,Q1-27,90|@,PL,Cal-27,70",
    "a spreadsheet's month": "date,contract,price|@,2027-01-01,95.5|@,Q1-27,90|@,Cal-27,70",
    "exponents": "date,Jan-27,Q1-27,Cal-27|@,9.55E+01,9e1,70",
    "a line of units": "date,contract,Exchange price|,,EUR/MWh"
    "|@,Jan-27,95.5|@,Q1-27,90|@,Cal-27,70",
    "numbers beside a year": "date,year,quarter,month,price"
    "|@,2027,,1,95.5|@,2027,1,,90|@,2027,,,70",
    "first and last month": "date,from,to,price|@,2027-01,2027-01,95.5|@,2027-01,2027-03,90"
    "|@,Jan-27,Dec-27,70",
    "gaps": "date,Jan-27,Feb-27,Q1-27,Cal-27|2026-12-17,,,,|@,95.5,n/a,90,70",
}
PEAK_LAYOUTS = {
    "a column of hours": "date,contract,load,price|@,Jan-27,Base,95.5|@,Q1-27,Base,90"
    "|@,Cal-27,Base,70|@,Jan-27,Peak,115.5|@,Q1-27,Peak,110|@,Cal-27,Peak,90",
    "BL and PL": "date,contract,kind,price|@,Jan-27,BL,95.5|@,Q1-27,BL,90|@,Cal-27,BL,70"
    "|@,Jan-27,PL,115.5|@,Q1-27,PL,110|@,Cal-27,PL,90",
    "a flag": "date,contract,is_peak,price|@,Jan-27,0,95.5|@,Q1-27,0,90|@,Cal-27,0,70"
    "|@,Jan-27,1,115.5|@,Q1-27,1,110|@,Cal-27,1,90",
    "B and P": "date,contract,type,price|@,Jan-27,B,95.5|@,Q1-27,B,90|@,Cal-27,B,70"
    "|@,Jan-27,P,115.5|@,Q1-27,P,110|@,Cal-27,P,90",
    "a column for each": "date,contract,Baseload,Peakload|@,Jan-27,95.5,115.5|@,Q1-27,90,110"
    "|@,Cal-27,70,90",
    "in the headers": "date,BASE_M-01-27,BASE_Q-1-27,BASE_Y-27,PEAK_M-01-27,PEAK_Q-1-27,PEAK_Y-27"
    "|@,95.5,90,70,115.5,110,90",
    "a row for each": "date,profile,Jan-27,Q1-27,Cal-27|@,base,95.5,90,70|@,peak,115.5,110,90",
    "two header lines": ",Base,Base,Base,Peak,,"
    "|date,Jan-27,Q1-27,Cal-27,Jan-27,Q1-27,Cal-27"
    "|@,95.5,90,70,115.5,110,90",
}


@pytest.fixture
def read(tmp_path):
    def run(*texts, names=("a.csv", "b.csv"), unit="", **options):
        for name, text in zip(names, texts, strict=False):
            (tmp_path / name).write_text(text.replace("@", DAY).replace("|", "\n") + "\n", "utf-8")
        with messages.collect() as said:
            paths = tuple(str(tmp_path / name) for name in names[: len(texts)])
            forwards = read_quotes(paths, ReadOptions(via="--forwards-read", **options), unit)
        return rows(forwards), " ".join(text for _, text in said)

    return run


def rows(forwards):
    table = quotes_table(forwards)[["quoted", "contract", "hours", "price"]]
    return set(map(tuple, table.astype(object).where(table.notna(), None).to_numpy()))


@pytest.mark.parametrize("layout", BASE_LAYOUTS)
def test_every_layout_gives_the_same_quotes(read, layout):
    assert read(BASE_LAYOUTS[layout]) == (BASE, "")


@pytest.mark.parametrize("layout", PEAK_LAYOUTS)
def test_base_and_peak_are_told_apart(read, layout):
    assert read(PEAK_LAYOUTS[layout]) == (BASE | PEAK, "")


def test_a_file_name_may_give_the_day_and_the_hours(read):
    base, peak = "Jan-27,95.5|Q1-27,90|Cal-27,70", "Jan-27,115.5|Q1-27,110|Cal-27,90"
    names = ("base_2026-12-18.csv", "peak_20261218.csv")
    assert read(*(f"contract,price|{t}" for t in (base, peak)), names=names) == (BASE | PEAK, "")


def test_a_relative_name_counts_from_each_rows_own_day(read):
    found, _ = read("date,M+1,W+1|2026-11-30,80,81|2026-12-01,90,91")
    assert {row[1::2] for row in found} == {
        *(("2026-12", 80), ("2027-01", 90), ("2026-W50", 81), ("2026-W50", 91))
    }


def test_days_of_delivery_are_not_taken_for_months(read):
    found, _ = read(
        "Trade Date,Instrument Date,Settle|12/30/2026,12/31/2026,60|12/30/2026,1/1/2027,40"
    )
    assert {row[1] for row in found} == {"2026-12-31", "2027-01-01"}


def test_frames_and_other_formats_read_like_text(tmp_path):
    frame = pd.DataFrame(sorted(BASE), columns=["date", "contract", "hours", "price"])
    (tmp_path / "q.json").write_text(json.dumps(frame.to_dict("records")))
    frame["date"] = pd.to_datetime(frame.date)
    frame.to_parquet(tmp_path / "q.parquet")
    wide = frame.pivot(index="date", columns="contract", values="price")
    paths = [(str(tmp_path / name),) for name in ("q.json", "q.parquet")]
    for given in (frame, wide, frame.set_index(["date", "contract"]).price, *paths):
        assert rows(read_quotes(given, ReadOptions())) == BASE


def test_pandas_periods_and_years_keep_their_length():
    quarters = pd.Series([90.0, 80.0], pd.PeriodIndex(["2027Q1", "2027Q2"], freq="Q"))
    for given in (quarters, quarters.rename_axis("contract").reset_index(name="price")):
        assert {row[1] for row in rows(read_quotes(given, ReadOptions()))} == {"2027-Q1", "2027-Q2"}
    assert rows(read_quotes(pd.Series({2027: 70}), ReadOptions())) == {(None, "2027", "base", 70)}


def test_a_workbook_with_a_sheet_for_base_and_one_for_peak(tmp_path):
    header = ["Date", pd.Timestamp("2027-01-01"), "Q1-27", 2027]
    with pd.ExcelWriter(tmp_path / "q.xlsx") as book:
        for sheet, more in (("Base", 0), ("Peak", 20)):
            row = [pd.Timestamp(DAY), 95.5 + more, 90 + more, 70 + more]
            pd.DataFrame([row], columns=header).to_excel(book, sheet_name=sheet, index=False)
        pd.DataFrame({"note": ["version"], "number": [2]}).to_excel(book, sheet_name="About")
    with pytest.warns(AggfcWarning, match="no quotes were found in .*About"):
        assert rows(read_quotes((str(tmp_path / "q.xlsx"),), ReadOptions())) == BASE | PEAK


def test_periods_that_follow_each_other_show_how_their_end_is_meant(read):
    found, _ = read("date,start,end,price|@,2027-01-05,2027-01-06,90|@,2027-01-06,2027-01-07,80")
    assert {row[1] for row in found} == {"2027-01-05", "2027-01-06"}


def test_gas_among_the_quotes_is_left_out(read):
    found, said = read("date,contract,commodity,price|@,Cal-27,Power,70|@,Q1-27,Gas,39")
    assert found == {(DAY, "2027", "base", 70)} and '"Gas Q1-27"' in said


def test_the_table_of_inspect_reads_back_the_same(read, tmp_path):
    read(PEAK_LAYOUTS["BL and PL"])
    table = quotes_table(read_quotes((str(tmp_path / "a.csv"),), ReadOptions()))
    assert read(table.to_csv(index=False).strip()) == (BASE | PEAK, "")


def test_any_periods_come_back_whichever_way_their_end_is_written():
    rng = np.random.default_rng(0)
    months = pd.date_range("2027-01-01", periods=40, freq="MS")
    first = rng.choice(24, 12, replace=False)
    start = months[first].append(months[:5] + pd.Timedelta(days=9))
    end = months[first + rng.integers(1, 13, 12)].append(months[:5] + pd.Timedelta(days=20))
    for back in (0, 1):
        frame = pd.DataFrame({"date": DAY, "start": start, "end": end - pd.Timedelta(days=back)})
        table = quotes_table(read_quotes(frame.assign(price=np.arange(17) + 1), ReadOptions()))
        assert list(table.sort_values("price").end) == list(end.strftime("%Y-%m-%d"))


def test_a_contract_that_cannot_be_read_is_named_and_left_out(read):
    found, said = read(BASE_LAYOUTS["German"] + "|18.12.2026;Q5-27;50|18.12.2026;FTS YR-27;30")
    assert found == BASE
    assert all(words in said for words in ("line 5", '"Q5-27"', '"FTS YR-27"'))


def test_a_month_that_a_spreadsheet_turned_into_a_past_day_is_named(read):
    _, said = read("date,contract,price|@,2026-01-27,95.5|@,Q1-27,90|@,Cal-27,70")
    assert "(2026-01-27 at 95.5) are not used" in said


@pytest.mark.parametrize("dated", [True, False])
def test_two_prices_for_one_contract_are_both_left_out(read, dated):
    day = "@," if dated else ""
    lines = [f"{day}2027-W{week:02},50" for week in range(1, 40)]
    header = "date,contract,price" if dated else "contract,price"
    found, said = read("|".join([header, *lines]), f"{header}|{day}W03-27,60|{day}W04-27,50")
    assert len(found) == 38 and "2027-W03" not in {row[1] for row in found}
    assert all(words in said for words in ("a.csv, line 4", "b.csv, line 2", "contradict"))


def test_two_markets_are_refused_with_the_option_that_picks_one(read):
    text = "date,area,contract,price|@,DE,Cal-27,70|@,FR,Cal-27,60"
    with pytest.raises(DataError, match="--forwards-read where=area=DE"):
        read(text)
    assert read(text, where=("area=DE",))[0] == {(DAY, "2027", "base", 70)}


def test_a_prefix_picks_one_of_two_markets(read):
    for text in (
        "date,contract,price|@,FTB YR-27,70|@,FPB YR-27,60",
        "date,FTB YR-27,FPB YR-27|@,70,60",
    ):
        with pytest.raises(DataError, match="--forwards-read where=prefix=FTB"):
            read(text)
        assert read(text, where=("prefix=FTB",))[0] == {(DAY, "2027", "base", 70)}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,contract,price [ct/kWh]|@,Cal-27,7", "ct/kWh, but the prices are in EUR/MWh"),
        ("date,contract,price|@,Cal-27,£70", "GBP"),
        ("date,contract,price,currency|@,Cal-27,300,PLN", "PLN"),
        ("date,contract,price,unit|@,Cal-27,70,EUR/MWh|@,Q1-27,80,GBP/MWh", "GBP"),
        ("date,contract,price|@,Cal-27,seventy|@,Q1-27,80", "line 2"),
        ("period,price|Baseload,|Jan-27,99|Peakload,|Feb-27,135", "describe other rows"),
        ("contract,year,price|Peak load,,|Q1,2027,120|Q2,2027,100", "describe other rows"),
        ("contract,year,price|Peak load,2027,|Q1,2027,120|Q2,2027,100", "describe other rows"),
        ("contract,year,price|In ct/kWh,2027,|Q1,2027,12|Q2,2027,10", "describe other rows"),
        ("date,contract,price|@,Jan-27/Feb-27,2.5", "names no|not understood"),
        ("date,contract,price|@,Foo,70", "names no"),
        ("date,contract,price|@,Cal-27,", "no rows with a number"),
        ("date,contract,a,b|@,Cal-27,70,71", "--forwards-read column=a or"),
        ("date,start,end,price|@,2027-02-01,2027-01-01,70", "ends before it starts"),
        ("date,contract,price|01/02/2026,Cal-27,70", "date-order"),
        ("date,contract,price|@,Cal-27,70|,Q1-27,80", "line 3"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(read, text, words):
    with pytest.raises(DataError, match=words):
        read(text, unit="EUR/MWh")


def test_names_beside_dates_tell_the_hours_and_what_is_not_power(tmp_path):
    rows = [
        f"{DAY},{name} Cal-27,2027-01-01,2027-12-31,{price}"
        for name, price in (("DE", 70), ("DE Peak", 90), ("TTF", 30))
    ]
    (tmp_path / "q.csv").write_text("\n".join(["date,product,start,end,price", *rows]))
    with pytest.warns(AggfcWarning, match='line 4: .*"TTF"'):
        table = quotes_table(read_quotes((str(tmp_path / "q.csv"),), ReadOptions()))
    assert dict(zip(table.hours, table.price, strict=True)) == {"base": 70, "peak": 90}


def test_blocks_side_by_side_are_all_read(read):
    text = (
        "Settlement,Date,Name,,Settlement,Date,Name"
        "|95.5,@,Jan-27,,90,@,Q1-27|,,,,89,2026-12-17,Q1-27"
    )
    found, said = read(text)
    assert {row[1::2] for row in found} == {("2027-01", 95.5), ("2027-Q1", 90), ("2027-Q1", 89)}
    assert not said


def test_blocks_may_stand_under_their_contracts(read):
    found, _ = read("Jan-27,,Q1-27,,Cal-27,|Date,Last,Date,Last,Date,Last|@,95.5,@,90,@,70")
    assert found == BASE


def test_bid_and_ask_for_base_and_peak_give_their_means(read):
    found, _ = read("date,year,quarter,BID_BASE,ASK_BASE,BID_PEAK,ASK_PEAK|@,2027,1,89,91,108,112")
    assert found == {(DAY, "2027-Q1", "base", 90), (DAY, "2027-Q1", "peak", 110)}


def test_a_weekend_is_a_delivery_like_any_other(read):
    found, said = read("product,date,begin,end,price|DE_BASE_WE,@,2027-01-09,2027-01-11,60")
    assert (found, said) == ({(DAY, "2027-01-09..2027-01-10", "base", 60)}, "")


def test_gas_that_is_given_as_quotes_is_reported(read):
    text = "date,contract,TTF gas [EUR/MWh]|@,Q1-27,39"
    assert '"TTF gas [EUR/MWh]" names a fuel' in read(text)[1]
    assert read(text, ignore=("TTF", "gas")) == ({(DAY, "2027-Q1", "base", 39)}, "")


def test_an_unknown_word_beside_a_quotes_period_is_reported(read):
    found, said = read("date,contract,price|@,UPL Cal-27,90")
    assert found == {(DAY, "2027", "base", 90)} and '"UPL" is not understood' in said
    assert read("date,contract,price|@,UPL Cal-27,90", means=("UPL=peak-gb",))[0] == {
        (DAY, "2027", "peak-gb", 90)
    }


def test_a_contract_without_a_price_beside_a_year_is_no_subheading(read):
    rows = "@,Q1,2027,120|@,Q1 Peak,2027,|@,Peak,2027,130|@,Peak,2028,"
    assert read(f"date,contract,year,price|{rows}") == (
        {(DAY, "2027-Q1", "base", 120), (DAY, "2027", "peak", 130)},
        "",
    )
