import numpy as np
import pandas as pd
import pytest

import aggfc
from tests.position.positions import LOAD_SHAPE, PRICE_SHAPE, cold_market, written

MARKET = cold_market(366)


@pytest.fixture
def table(tmp_path):
    def run(plan, period="2025-02,2025-Q1", **options):
        plan = written(tmp_path, plan, "plan.csv") if isinstance(plan, str) else plan
        options = {"period": period, "level": 90, "draws": 200} | options
        return aggfc.interval(MARKET.prices, profile=plan, **options)

    return run


@pytest.mark.parametrize(
    "plan",
    [
        "month,volume [MWh]\n2025-01,900\n2025-02,700\n2025-03,500\n",
        "Monat;Menge (kWh)\nJan-25;900000\nFeb-25;700000\nMrz-25;500000\nSumme;2100000\n",
        "site,unit,Jan-25,Feb-25,Mar-25\nA,GWh,0.9,0.7,0.5\n",
        "month,volume\n,[GWh]\n2025-01,0.9\n2025-02,0.7\n2025-03,0.5\n",
        "Plan in kWh\nmonth,volume\n2025-01,900000\n2025-02,700000\n2025-03,500000\n",
        "Site of 5 MW\nmonth,volume\n2025-01,900\n2025-02,700\n2025-03,500\n",
        "Year,Jan,Feb,Mar,Total\n2025,900,700,500,2100\n2026,1,2,3,6\n",
        "Month,Budget 2025 (MWh)\nJan,900\nFeb,700\nMar,500\n",
        "Budget 2025\nmonth,MWh\nJan,900\nFeb,700\nMar,500\n",
        "year,month,mwh\n2025,1,900\n2025,2,700\n2025,3,500\n",
        "year,month,volume\n2025,January,900\n2025,February,700\n2025,March,500\n",
        "date,MWh\n2025-01-01,900\n2025-02-01,700\n2025-03-01,500\n",
        "date,MWh\n31.01.2025,900\n28.02.2025,700\n31.03.2025,500\n",
        "period,hours,mwh\n2025-01,,900\n2025-02,peak,400\n2025-02,offpeak,300\n2025-03,,500\n",
        pd.Series([900, 700, 500], pd.period_range("2025-01", periods=3, freq="M"), name="MWh"),
        pd.Series([900, 700, 500], pd.date_range("2025-01", periods=3, freq="MS"), name="MWh"),
    ],
)
def test_monthly_volumes_however_they_are_written(table, plan):
    assert table(plan).volume.tolist() == pytest.approx([700, 2100])


@pytest.mark.parametrize(
    "plan",
    [
        "quarter,mwh\nQ1-25,2160\n",
        "year,mwh\n2025,8760\n",
        "year,mwh\n2025,8760\n2026,1\n",
        "period,mw\n2025-Q1,1\n",
        "year,quarter,mwh\n2025,1,2160\n",
        "from,to,mwh\n2025-01,2025-03,2160\n",
        "date,mwh\n2025-01-01,2160\n2025-04-01,5\n",
        "date,mwh\n2025-12-31,8760\n2026-12-31,5\n",
    ],
)
def test_a_quarter_or_a_year_is_spread_evenly(table, plan):
    assert table(plan).volume.tolist() == pytest.approx([672, 2160])


@pytest.mark.parametrize("method", ["adaptive", "adj"])
def test_a_load_lends_its_shape_and_leaves_the_totals(table, method):
    plan, options = "month,mwh\n2025-01,900\n", {"hours": ["base", "09-15"], "method": method}
    even, shaped = (table(plan, "2025-01", load=load, **options) for load in (None, MARKET.load))
    assert even.volume.tolist() == pytest.approx([900, 225])
    assert shaped.volume[0] == pytest.approx(900)
    assert shaped.volume[1] == pytest.approx(900 * LOAD_SHAPE[9:15].sum() / 240, rel=0.03)
    premium = np.average(PRICE_SHAPE, weights=LOAD_SHAPE) - PRICE_SHAPE.mean()
    assert shaped.expected[0] - even.expected[0] == pytest.approx(premium, abs=0.6)
    assert "volume_lower" not in shaped


@pytest.mark.parametrize(
    ("plan", "said"),
    [
        ("period,mwh\n2025,900\n2025-02,70\n", r"2025-02 \(.*line 3\) overlaps 2025 \(.*line 2"),
        ("month,mwh\n2025-01,900\n2025-03,500\n", "needs the profile at 2025-02-01"),
        ("month,mwh\n2025-01,900\n2025-02,\n2025-03,500\n", "line 3: 2025-02 has no volume"),
        ("month,volume [GJ]\n2025-01,900\n", r'plan\.csv, line 2: .*unknown unit "GJ"'),
        ("month,mwh\nJanuary,900\nFebruary,700\n", "need their year"),
        ("site,Jan-25,Feb-25\nA,1,2\nB,1,2\n", r"line 3\) overlaps"),
        ("month,north,south\n2025-01,1,2\n", "--profile-read column=north or"),
        ("month,mwh\n2024-01,900\n2024-02,700\n", "give it as --load"),
    ],
)
def test_a_faulty_plan_is_refused(table, plan, said):
    with pytest.raises(aggfc.DataError, match=said):
        table(plan)


def test_a_curve_of_the_past_points_to_load_and_cannot_go_with_one(table):
    with pytest.raises(aggfc.DataError, match="give it as --load"):
        aggfc.interval(MARKET.prices, profile=MARKET.load)
    with pytest.raises(aggfc.UsageError, match="by month, quarter or year"):
        table(MARKET.load, load=MARKET.load)
