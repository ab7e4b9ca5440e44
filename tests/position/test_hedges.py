import numpy as np
import pandas as pd
import pytest

import aggfc
from tests.position.positions import cold_market, flat, written
from tests.support import BOUNDS

# The prices end with June 2024. July has 744 hours, 276 of them peak.
PRICES = cold_market(182).prices
LOAD = flat(10, "2024-03-01", "2025-01-01")
HEADER = "period,hours,mw,price\n"


@pytest.fixture
def cost(tmp_path):
    def run(text, **options):
        options = {"period": "2024-07", "statistic": "sum", "level": 90, "draws": 200} | options
        hedges = written(tmp_path, text) if isinstance(text, str) else text
        return aggfc.interval(PRICES, profile=LOAD, hedges=hedges, **options).iloc[0]

    return run


@pytest.mark.parametrize("method", ["adaptive", "adj", "qtl"])
def test_a_fully_hedged_flat_load_costs_its_contract(cost, method):
    row = cost("period,mwh,price\n2024-07,7440,61.5\n", method=method)
    assert row[BOUNDS].tolist() == pytest.approx([7440 * 61.5] * 3, rel=1e-12)
    assert (row.hedged_share, row.open_volume) == pytest.approx((100, 0))
    assert cost(HEADER + "Jul-24,base,10,61.5\n", statistic="mean").upper == pytest.approx(61.5)


def test_the_open_part_is_bought_at_spot(cost):
    spot, row = cost(None), cost(HEADER + "2024-Q3,base,4,50\n")
    for name in (*BOUNDS, "expected"):
        assert row[name] == pytest.approx(744 * 4 * 50 + 0.6 * spot[name])
    oversold = cost(HEADER + "2024-Q3,base,15,50\n")
    assert oversold.lower == pytest.approx(744 * 15 * 50 - 0.5 * spot.upper)


def test_overlapping_hedges_and_sales_add_up(cost):
    row = cost(HEADER + "Cal-24,base,5,50\nQ3-24,peak,3,70\nJul-24,,-1,80\nJul-24,,-1,80\n")
    assert row.fixed_cost == pytest.approx(744 * 5 * 50 + 276 * 3 * 70 - 744 * 2 * 80)
    assert row.open_volume == pytest.approx(7440 - 744 * 3 - 276 * 3)
    assert row.hedged_share == pytest.approx(100 * (744 * 3 + 276 * 3) / 7440)


@pytest.mark.parametrize(
    "text",
    [
        "Contract;Volume [kW];Price [EUR/MWh]\nQ3-24 Peak;-2500;70,5\n",
        "period,hours,mw,mwh,price\n2024-Q3,peak,,-1980,70.5\n",
        "period,hours,mw,mwh,price\n2024-Q3,peak,-2.5,-1980,70.5\nTotal,,,-1980,\n",
        "id,start,end,shape,quantity,unit,price\n7,2024-07-01,2024-09-30,Peakload,-2.5,MW,70.5\n",
        "period,volume,price\n2024-Q3:peak,-2500 kW,70.5\n",
        "period,hours,volume,price\n,,kW,EUR/MWh\n2024-Q3,peak,-2500,70.5\n",
        "year,quarter,is peak,mwh,price\n2024,3,yes,-1980,70.5\n",
        "from,to,load,mwh,price\nJul-24,Sep-24,P,-1980,70.5\n",
        "Volumes in kW, prices in EUR/MWh\nperiod,volume,price\n2024-Q3:peak,-2500,70.5\n",
        "product,start,end,mw,price\nDE Peak Q3-24,2024-07-01,2024-09-30,-2.5,70.5\n",
        "product,type,start,end,mw,price\nPeak Q3-24,Peak,2024-07-01,2024-09-30,-2.5,70.5\n",
        "year,product,mw,price\n2024,Q3-24 peak,-2.5,70.5\n",
        "product,side,mw,price\n2024-Q3:peak,Sell,2.5,70.5\n",
        "period,hours,mw,price\nQ+0,Mon-Fri 08-20,-2.5,70.5\n",
        pd.DataFrame({"period": ["2024-Q3"], "hours": "peak", "mw": -2.5, "price": 70.5}),
    ],
)
def test_one_sale_however_it_is_written(cost, text):
    with pytest.warns(aggfc.AggfcWarning, match="add to the volume at spot"):
        assert cost(text).fixed_cost == pytest.approx(-276 * 2.5 * 70.5)


def test_a_hedge_that_touches_no_window_is_named(cost):
    text = HEADER + "2024-07,base,1,60\n2034-07,base,1,60\n2024-07,peak,1,60\n"
    named = r"no window: 2034-07 \(.*line 3\), 2024-07:peak \(.*line 4\)\.$"
    with pytest.warns(aggfc.AggfcWarning, match=named):
        cost(text, hours="offpeak")


def test_a_backtest_names_the_hedges_that_no_origin_reaches(tmp_path):
    hedges = written(tmp_path, HEADER + "2024-05,base,1,60\n2024-12,base,1,60\n")
    options = {"horizon": "1w", "start": "2024-04-01", "every": "5w", "method": "qtl"}
    with pytest.warns(aggfc.AggfcWarning, match=r"no window: 2024-12 \(.*line 3\)\.$"):
        aggfc.backtest(PRICES, profile=LOAD, hedges=hedges, **options)


def test_a_plain_peak_hedge_on_another_markets_clock_is_warned_of(cost):
    with pytest.warns(aggfc.AggfcWarning, match="use peak-pjm"):
        cost(HEADER + "2024-08,peak,1,60\n", period="2024-08", tz="America/New_York")
    row = cost(HEADER + "2024-07,peak-pjm,1,60\n", period="2024-Q3")
    assert row.fixed_cost == pytest.approx(22 * 16 * 60)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (HEADER + "2024-07,base,1,60\n2024-08,base,1,\n", r"line 3: .*no price\. Fill in"),
        (HEADER + "2024-07,base,1,60\n2024-08,base,,60\n", r"line 3: .*no volume\. Fill"),
        (HEADER + "2024-07,base,1,60\nsoon,base,1,60\n", r"line 3: .*no delivery period\. Write"),
        (HEADER + "2024-07,base,1,60\n2024-08,solar,1,60\n", r"line 3: .*names no known hours"),
        (HEADER + "2024-07,base,1,60\n2024-08,base,1,sixty\n", r"line 3: .*not a number"),
        (
            "period,hours,mw,price\n2024-07,HT,1,60\n",
            r'line 2: .*"HT" in column "hours" names no known hours',
        ),
        ("period,mw\n2024-07,1\n", "Add a column for the price"),
        ("period,lots,price\n2024-07,1,60\n", "no volume in a known unit"),
        ("period,volume,price\n2024-07,1,60\n", r"line 2: .*has no unit\. Give MW"),
        ("Prices per MWh\nperiod,volume,price\n2024-07,1,60\n", r"line 3: .*has no unit"),
        ("period,volume [therm],price\n2024-07,1,60\n", r'line 2: .*unknown unit "therm"'),
        ("period,mw,mwh,price\n2024-07,1,276,60\n", r"line 2: .*744 hours.*disagree"),
        ("period,side,mw,price\n2024-07,buy,-1,60\n", r"line 2: .*negative volume"),
        (
            "period,mw,price,state\n2024-07,1,60,done\n2024-07,1,60,Cancelled\n",
            "line 3: .*not held",
        ),
        ("period,type,mw,price\n2024-07,Call,1,60\n", r"line 2: .*is an option"),
        ("period,mw,price [GBP/MWh]\n2024-07,1,60\n", r"GBP/MWh, but the prices are in EUR"),
    ],
)
def test_a_faulty_hedge_is_refused_with_its_line(cost, tmp_path, text, said):
    with pytest.raises(aggfc.DataError, match=rf"hedges\.csv.*{said}"):
        cost(text, output=tmp_path / "out.csv")
    assert not (tmp_path / "out.csv").exists()


def test_hedges_need_a_volume_and_a_likely_price(cost, tmp_path):
    with pytest.raises(aggfc.UsageError, match="--load or --profile"):
        aggfc.interval(PRICES, hedges=written(tmp_path, HEADER + "2024-07,base,1,60\n"))
    with pytest.warns(aggfc.AggfcWarning, match="same unit"):
        cost(HEADER + "2024-07,base,1,0.06\n")


def test_a_period_under_way_keeps_what_was_paid(cost):
    row = cost(HEADER + "2024-Q2,base,4,50\n", period="2024-06-01..2024-06-30", as_of="2024-06-30")
    settled = 720 * 4 * 50 + 6 * PRICES["2024-06-01":"2024-06-29"].sum()
    assert settled < row.lower < row.upper < settled + 6 * 24 * 120


@pytest.mark.parametrize("day", ["2024-04-03", "45385"])
def test_a_backtest_holds_only_what_was_traded_by_each_origin(tmp_path, day):
    hedges = written(tmp_path, f"traded,period,mw,price\n,2024,2,50\n{day},2024-Q2,5,70\n")
    options = {"profile": LOAD, "hedges": hedges, "statistic": "sum", "horizon": "1w", "level": 90}
    rows = aggfc.backtest(PRICES, start="2024-04-01", end="2024-04-08", draws=200, **options)
    first, second = PRICES["2024-04-01":"2024-04-14"].to_numpy().reshape(2, -1).sum(axis=1)
    np.testing.assert_allclose(rows.actual, [168 * 100 + 8 * first, 168 * 450 + 3 * second])

    saved = tmp_path / "saved.csv"
    aggfc.interval(PRICES, as_of="2024-04-01", draws=200, output=saved, **options)
    later = aggfc.backtest(PRICES, forecasts=saved, profile=LOAD, hedges=hedges)
    assert later[[*BOUNDS, "actual"]].iloc[0].equals(rows[[*BOUNDS, "actual"]].iloc[0])
    other = written(tmp_path, "period,mw,price\n2024,3,50\n", "other.csv")
    with pytest.warns(match="other hedges"), pytest.raises(aggfc.DataError):
        aggfc.backtest(PRICES, forecasts=saved, profile=LOAD, hedges=other)


@pytest.mark.parametrize(
    "text",
    [
        HEADER,
        "Book of 2024\nProdukt;Menge;Preis\n;MW;EUR/MWh\n;;\n",
        pd.DataFrame(columns=["period", "mw", "price"]),
    ],
)
def test_a_header_alone_means_that_nothing_is_hedged_yet(cost, text):
    row = cost(text)
    assert (row.hedged_share, row.open_volume, row.fixed_cost) == pytest.approx((0, 7440, 0))
    assert row[BOUNDS].tolist() == cost(None)[BOUNDS].tolist()


@pytest.mark.parametrize(
    "text",
    ["Sorry, try later\n", HEADER + "2024-07,base,,\n", HEADER + "July,base,tbd,tbd\n"],
)
def test_other_text_without_a_number_does_not_pass_for_an_empty_book(cost, text):
    with pytest.raises(aggfc.DataError, match="no rows with a number"):
        cost(text)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (HEADER + "2024-07,base,7440,60\n", "2024-07 are 744 times its volume"),
        (HEADER + "2024-07,base,1,6.1\n", "is at 6.1, while prices average"),
        ("period,area,mw,price\n2024-07,DE,1,60\n2024-07,FR,1,60\n", "where=area=DE"),
    ],
)
def test_a_doubtful_book_gets_a_warning(cost, text, said):
    with pytest.warns(aggfc.AggfcWarning, match=said):
        cost(text)


@pytest.mark.filterwarnings("error")
def test_rows_that_are_picked_need_no_warning(cost):
    text = (
        "period,area,state,mw,price\nJul-24,DE,done,1,60\nJul-24,FR,done,2,60\nJul-24,DE,void,4,60"
    )
    row = cost(text, hedges_read=["where=area=DE", "where=area=FR", "where=state=done"])
    assert row.fixed_cost == pytest.approx(744 * 3 * 60)


def test_a_remark_or_a_counterparty_does_not_set_the_hours(cost):
    text = "period,mw,price,{}\nJul-24,1,60,{}\n".format
    assert cost(text("counterparty", "Peak Energy")).fixed_cost == pytest.approx(744 * 60)
    assert cost(text("note", "Q1 tranche")).fixed_cost == pytest.approx(744 * 60)
    assert cost(text("comment", "peak load")).fixed_cost == pytest.approx(276 * 60)
    with pytest.warns(aggfc.AggfcWarning, match=r"line 2: the remark .* 2024-07 base load"):
        assert cost(text("comment", "peak was too dear")).fixed_cost == pytest.approx(744 * 60)
