"""What the terminal and the report say of expected values, quotes, scenarios and years."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from aggfc.output.rounding import as_known, rounder
from tests.output.printed import cells, report_text

QUICK = ["--draws", "200", "-o", "t.csv"]


def test_expected_stands_beside_the_median_where_a_method_has_it(cli, daily):
    options = ["--period", "2025-04", "--method", "adaptive,naive", "--report", "r.html"]
    printed = cli("interval", "p.csv", *options, *QUICK).stdout
    row, headers = pd.read_csv("t.csv").iloc[0], cells(printed, "Window")
    assert [header[:2] for header in headers] == [["Point", "Expected"], ["Point", "80%"]]
    assert cells(printed, "2025-04")[0][:2] == [f"{row.point:.2f}", f"{row.expected:.2f}"]
    assert "Point is the median" in printed
    assert f"April 2025 {row.expected:.1f} EUR/MWh between" in report_text()
    assert (
        "is the expected outcome" in report_text() and "is the median. The chance" in report_text()
    )


def test_forward_is_shown_up_to_the_last_quote_and_has_its_part(cli, daily):
    options = ["--period", "2025-04,2025-05", "--quote", "2025-04=61.5", "--explain"]
    printed = cli("interval", "p.csv", *options, "--report", "r.html", *QUICK).stdout
    bounds, parts = cells(printed, "Window")
    assert bounds[2] == "Forward" and parts[-2:] == ["Quotes", "Point"]
    assert cells(printed, "2025-04")[0][2] == "61.50" and cells(printed, "2025-05")[0][3] == "to"
    assert float(cells(printed, "2025-04")[1][-2]) == round(pd.read_csv("t.csv").quotes_part[0], 2)


def test_columns_move_below_only_as_far_as_80_columns_need(cli, daily):
    options = ["--period", "M+1,Y+1", "--hours", "base", "--quote", "2026=55", "--statistic", "sum"]
    printed = cli("interval", "p.csv", *options, "--above", "1500", *QUICK).stdout
    assert max(map(len, printed.splitlines())) <= 80
    assert cells(printed, "Window") == [
        ["Point", "Expected", "80%", "90%", "P(>1,500)"],
        ["Forward"],
    ]


def test_a_scenario_is_labelled_everywhere(cli, daily):
    gas = 30 + np.random.default_rng(0).normal(0, 1, len(daily)).cumsum()
    (daily + 2 * gas).to_csv("p.csv")
    pd.Series(gas, daily.index, name="gas").to_csv("gas.csv")
    pd.Series(60, daily.index.shift(len(daily)), name="gas").to_csv("dear.csv")
    options = ["--drivers", "gas.csv", "--future-drivers", "dear.csv", "--period", "M+1"]
    options += ["--explain", "--report", "r.html", "--plot", "c.svg"]
    printed = cli("interval", "p.csv", *options, *QUICK).stdout
    label = f"Scenario: {pd.read_csv('t.csv').scenario[0]}"
    assert all(label in text for text in (printed, report_text(), Path("c.svg").read_text()))
    assert "Drivers" in cells(printed, "Window")[1]
    assert "Scenario for price" in report_text() and "if the scenario holds" in report_text()


def test_a_backtest_shows_each_year_and_the_error_of_the_quotes(cli, daily):
    pd.DataFrame({"date": daily.index.date, "W+1": 55.0}).to_csv("q.csv", index=False)
    options = ["--period", "W+1", "--every", "5w", "--start", "2024-01-17", "--forwards", "q.csv"]
    printed = cli(
        "backtest", "p.csv", *options, "--level", "90", "--report", "r.html", *QUICK
    ).stdout
    rows = pd.read_csv("t.csv")
    errors = [abs(rows.point - rows.actual), abs(55 - rows.actual), 55 - rows.actual]
    quoted = [f"{len(rows)}", *(f"{error.mean():.2f}" for error in errors)]
    assert cells(printed, "W+1")[1] == quoted and " ".join(quoted) in report_text()
    late = rows[rows.origin > "2025"]
    year = ["2", f"{100 * late.covered.mean():.0f}", f"({(late.upper - late.lower).mean():.1f})"]
    assert cells(printed, "2025") == [year] and " ".join(year) in report_text()


def test_of_many_periods_the_report_leads_with_the_first_of_each_kind(cli, daily):
    cli("interval", "p.csv", "--period", "M+1..M+6,Q+1,Q+2,Y+1", "--report", "r.html", *QUICK)
    names = re.findall("<div><h3>(.*?)</h3>", Path("r.html").read_text())
    assert names == ["March 2025", "April to June 2025", "2026"]


def test_scoring_the_tables_of_a_scenario_says_so(cli, daily):
    cli("interval", "p.csv", "--as-of", "2025-01-06", "--horizon", "1w", *QUICK)
    assert "scenario" not in cli("backtest", "p.csv", "--forecasts", "t.csv").stderr
    pd.read_csv("t.csv").assign(scenario="gas at 60").to_csv("t.csv", index=False)
    assert "came true: gas at 60." in cli("backtest", "p.csv", "--forecasts", "t.csv").stderr


def test_the_scores_of_large_sums_fit_80_columns(cli, daily):
    (1e7 * daily).to_csv("p.csv")
    options = ["--horizon", "1w..4w", "--every", "18w", "--start", "2024-01-17", "--level", "90"]
    printed = cli("backtest", "p.csv", *options, "--statistic", "sum", *QUICK).stdout
    assert max(map(len, printed.splitlines())) <= 80
    assert cells(printed, "Window")[0][-3:] == ["Width", "Winkler", "MAE"]
    assert "in millions of EUR/MWh" in printed


@pytest.mark.parametrize(
    ("figures", "shown"),
    [
        ((3_012_345, 2_409_000, 3_661_000), "3.01 2.41 3.66 million"),
        ((264_321, 236_400, 298_700), "264,000 236,000 299,000"),
        ((116.2, 95.4, 136.9), "116 95 137"),
        ((0.0842, 0.0791, 0.0903), "0.0842 0.0791 0.0903"),
        ((0.0, 0.0, 0.0), "0 0 0"),
    ],
)
def test_a_headline_is_rounded_as_far_as_it_is_known(figures, shown):
    show, word = as_known(*figures)
    assert " ".join(map(show, figures)) + word == shown


def test_a_column_of_zeros_has_no_decimals():
    assert rounder([0.0, 0.0])(0.0) == "0"
