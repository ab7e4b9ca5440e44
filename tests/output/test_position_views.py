"""What the terminal and the report say of volumes, hedges and other hedged shares."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.output.printed import cells, report_text

COST = ["interval", "p.csv", "--statistic", "sum", "--draws", "200", "-o", "t.csv"]
PLAN = ["--profile", "plan.csv"]
HEDGED = [*PLAN, "--hedges", "hedges.csv", "--report", "r.html"]


@pytest.fixture(autouse=True)
def position(daily):
    """A flat 10 MW, of which 4 are fixed at 60 for April's 720 hours."""
    days = pd.date_range("2025-02-24", "2026-12-31", tz="UTC", name="timestamp")
    pd.Series(10.0, days, name="load [MW]").to_csv("plan.csv")
    Path("hedges.csv").write_text("period,hours,mw,price\n2025-04,base,4,60\n")


def test_the_hedged_share_and_the_open_volume(cli):
    printed = cli(*COST, *HEDGED, "--period", "2025-04").stdout
    assert printed.startswith("Cost in thousands of EUR, including hedges")
    assert cells(printed, "2025-04")[1] == ["7,200", "40%", "4,320", "100%"]
    assert cells(printed, "2025-04")[2] == ["172.8"] and "7,200 40% 4,320" in report_text()
    assert "Should I fix more?" not in report_text()


def test_a_plain_profile_keeps_its_one_table(cli):
    printed = cli(*COST, *PLAN, "--period", "2025-04").stdout
    assert [row[0] for row in cells(printed, "2025-04")] == ["7,200"]


def test_an_uncertain_load_has_a_range(cli, daily):
    load = 10 + np.random.default_rng(0).normal(size=len(daily))
    pd.Series(load, daily.index, name="load [MW]").to_csv("meter.csv")
    printed = cli(*COST, "--load", "meter.csv", "--period", "2025-04").stdout
    row = pd.read_csv("t.csv").iloc[-1]
    shown = f"{row.volume:,.0f} {row.volume_lower:,.0f} to {row.volume_upper:,.0f}"
    assert "Expected volume in MWh" in printed and cells(printed, "2025-04")[1][:4] == shown.split()


def test_a_flat_load_is_narrowest_when_all_of_it_is_fixed(cli):
    cli(*COST, *HEDGED, "--period", "2025-04", "--quote", "2025-04=55")
    row, text = pd.read_csv("t.csv").iloc[-1], report_text()
    held = np.array([row.expected, row.lower, row.upper, row.upper - row.lower]) / 1000
    assert "when 100% of the volume is hedged. It is then 100% narrower than with the 40%" in text
    assert "held 40% 0 {:.1f} {:.1f} to {:.1f} {:.1f}".format(*held) in text
    # 2,880 MWh at 60 and 4,320 at 55.
    assert "narrowest 100% 4,320 410.4 410.4 to 410.4 0.0 410.4" in text
    assert "is no advice" in text and Path("r.html").read_text().count("<img") == 2


def test_a_position_that_is_all_fixed_has_one_figure(cli):
    Path("hedges.csv").write_text("period,hours,mw,price\n2025-04,base,10,60\n")
    cli(*COST, *HEDGED, "--period", "2025-04", "--quote", "2025-04=55", "--plot", "c.png")
    assert "April 2025 EUR 432,000 This is fixed." in report_text()
    assert "100% of the volume is hedged. That is the share held now." in report_text()


@pytest.mark.parametrize(
    ("windows", "detailed"),
    [
        ("--period=2026-01..2026-04,2026-Q1,2026-Q2", ["January 2026", "January to March 2026"]),
        ("--horizon=1w..5w", ["The next 5 weeks"]),
    ],
)
def test_of_many_windows_a_few_get_a_table(cli, windows, detailed):
    cli(*COST, *PLAN, windows, "--quote", "2026=55", "--quote", "2025-Q2=55", "--report", "r.html")
    section = Path("r.html").read_text().partition("Should I fix more?")[2].partition("<h2")[0]
    assert re.findall("<h3>(.*?)</h3>", section) == detailed


def test_the_command_in_the_report_keeps_the_newest_quotes_and_hedges(cli):
    Path("q.csv").write_text("date,contract,price\n2025-02-21,2025-04,55\n2025-02-24,2025-04,65\n")
    Path("hedges.csv").write_text("period,mw,price,traded\n2025-04,4,60,2025-02-25\n")
    cli(*COST, *HEDGED, "--period", "2025-04", "--forwards", "q.csv")
    assert pd.read_csv("t.csv").forward[0] == pytest.approx(2880 * 60 + 4320 * 65)
    command = re.search("To repeat this aggfc (.*) This report was", report_text())[1]
    cli(*shlex.split(command), "-o", "again.csv")
    assert Path("again.csv").read_bytes() == Path("t.csv").read_bytes()


def test_a_cost_in_millions_fits_80_columns_in_one_table(cli):
    Path("plan.csv").write_text("period,mw\n2025,150\n2026,150\n")
    options = ["--period", "M+1,Y+1", "--quote", "2026=55", "--hedges", "hedges.csv"]
    printed = cli(*COST, *PLAN, *options, "--above", "7e7").stdout
    assert max(map(len, printed.splitlines())) <= 80 and printed.startswith("Cost in millions")
    assert cells(printed, "Window")[0] == ["Point", "Expected", "Forward", "80%", "90%", "P(>70)"]
    assert cells(printed, "Y+1 2026")[0][1] == f"{pd.read_csv('t.csv').expected.iloc[-1] / 1e6:.3f}"


def test_what_a_plant_earns_is_called_revenue(cli, daily):
    pd.Series(1 + 0.1 * np.sin(np.arange(len(daily))), daily.index, name="output [MW]").to_csv(
        "park.csv"
    )
    printed = cli(
        *COST, "--generation", "park.csv", "--period", "2025-04", "--report", "r.html"
    ).stdout
    row = pd.read_csv("t.csv").iloc[-1]
    assert row.upper < 0 and printed.startswith("Revenue in EUR")
    assert f"{-row.upper:,.0f} to {-row.lower:,.0f}" in printed and "-" not in "".join(
        cells(printed, "2025-04")[1]
    )
    assert "Forecast of the revenue" in report_text()
