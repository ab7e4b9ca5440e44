"""`inspect` and the report show each input as it was understood."""

from pathlib import Path

import pandas as pd
import pytest

import aggfc
from tests.position.positions import cold_market

MARKET = cold_market(182)
BOOK = (
    "traded,period,hours,side,mw,price,Comment\n2024-03-01,Q3-24,peak,sell,2,50,first\n"
    "2024-06-20,Jul-24,base,buy,5,60,second\n"
)


@pytest.fixture
def job(cli):
    MARKET.prices.to_csv("prices.csv")
    (MARKET.prices.resample("D").mean() / 2).rename("gas [p/therm]").to_csv("gas.csv")
    Path("book.csv").write_text(BOOK)
    Path("plan.csv").write_text("period,mw\n2024,10\n")
    Path("quotes.csv").write_text("date,Jul-24\n2024-06-07,61.25\n2024-06-28,77.75\n")
    named = {"prices": "prices", "hedges": "book", "profile": "plan", "forwards": "quotes"}
    Path("job.toml").write_text("".join(f'{key} = "{name}.csv"\n' for key, name in named.items()))
    return cli


def test_each_hedge_has_its_hours_side_and_energy(job):
    shown = job("inspect", "--hedges", "book.csv", "--tz", "Europe/Berlin", "-o", "t.csv").stdout
    first = pd.read_csv("t.csv").iloc[0]
    assert first.iloc[:6].tolist() == [
        *("2024-07-01T00:00:00+02:00", "2024-10-01T00:00:00+02:00"),
        *("peak", -2 * 66 * 12, 50, "2024-03-01"),
    ]
    assert "sell 1,584 MWh of 2024-Q3 peak at 50" in shown and '"Comment"' in shown


def test_a_config_shows_every_input_and_keeps_the_table_of_the_prices(job):
    shown = job("inspect", "--config", "job.toml", "--drivers", "gas.csv", "-o", "t.csv").stdout
    for words in ("Quotes", "buy 3,720 MWh", "87,600 MWh a year", "gas [p/therm]"):
        assert words in " ".join(shown.split())
    assert len(pd.read_csv("t.csv")) == len(MARKET.prices)


def test_a_report_lists_what_its_origin_knew(job):
    asked = ("--config", "job.toml", "--period", "2024-07", "--draws", 200, "--report", "r.html")
    job("interval", *asked, "--as-of", "2024-06-10")
    page = Path("r.html").read_text("utf-8")
    assert "sell 1,584 MWh" in page and "buy 3,720 MWh" not in page
    assert "2024-07 at 61.25" in page and "77.75" not in page


@pytest.mark.parametrize(("unit", "factor"), [("snt/kWh", 100), ("Rp./kWh", 100), ("€/MWh", 1)])
def test_a_price_per_kwh_is_per_kwh_in_any_coin(unit, factor):
    plan = pd.DataFrame({"month": ["2024-07"], "MWh": [1000]})
    options = {"profile": plan, "statistic": "sum", "method": "qtl", "level": 80}
    prices = (MARKET.prices * factor / (1000 if "kWh" in unit else 1)).rename(f"price [{unit}]")
    cost, in_euros = (aggfc.interval(each, **options).point[0] for each in (prices, MARKET.prices))
    assert cost == pytest.approx(factor * in_euros, rel=1e-3)


def test_prices_need_a_known_unit_to_give_a_cost():
    options = {"profile": pd.DataFrame({"month": ["2024-07"], "MWh": [1000]}), "draws": 200}
    with pytest.warns(aggfc.AggfcWarning, match="taken to be per MWh"):
        aggfc.interval(MARKET.prices.rename("price"), **options)
    with pytest.raises(aggfc.DataError, match='"p/therm", which is not understood'):
        aggfc.interval(MARKET.prices.rename("price [p/therm]"), **options)


def test_the_hours_in_a_periods_name_reach_the_table():
    table = aggfc.interval(MARKET.prices, period="Jul-24 Peak", level=80, draws=200)
    assert (table.horizon[0], table.hours[0], table.steps[0]) == ("Jul-24 Peak", "peak", 276)
    with pytest.raises(aggfc.UsageError, match="naive cannot serve"):
        aggfc.interval(MARKET.prices, period="Jul-24 Peak", method="naive")
