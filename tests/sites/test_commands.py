"""Each command on a config with sites."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import aggfc
from tests.output.printed import cells, report_text
from tests.sites.conftest import meter
from tests.support import BOUNDS, heard, make_market

PAST = ["--start", "2026-06-08", "--end", "2026-07-06", "--every", "4w"]


def table(cli, *words, code=0):
    cli(*words, "-o", "t.csv", code=code)
    return pd.read_csv("t.csv")


def test_rows_come_by_site_with_the_total_last_and_the_same_bytes_from_any_jobs(cli, company):
    rows = table(cli, "interval", *company, "--jobs", "1")
    assert list(rows.site.unique()) == ["works", "poznan", "office", "total"]
    sums = rows[rows.site != "total"].groupby(["horizon", "level"]).sum(numeric_only=True)
    for name in ("expected", "volume", "open_volume", "fixed_cost", "fee_cost", "risk_share"):
        np.testing.assert_allclose(rows[rows.site == "total"][name], sums[name])
    cli("interval", *company, "--jobs", "2", "-o", "again.csv")
    assert Path("again.csv").read_bytes() == Path("t.csv").read_bytes()


@pytest.mark.parametrize("lines", [None, 3], ids=["missing", "too short"])
def test_a_site_that_fails_is_named_and_leaves_no_total(cli, company, lines):
    if lines:
        Path("works.csv").write_text("".join(Path("works.csv").read_text().splitlines(True)[:20]))
    else:
        Path("works.csv").unlink()
    done = cli("interval", *company, "-o", "t.csv", "--report", "r.html", code=1)
    assert 'error: "works" ' in done.stderr and "There is no total" in done.stderr
    assert set(pd.read_csv("t.csv").site) == {"poznan", "office"}
    assert "There is no total" in report_text() and "The large figure" not in report_text()
    assert '"works" ' in cli("fit", *company, "-o", "m.model", code=1).stderr
    assert not Path("m.model").exists()


@pytest.mark.parametrize("statistic", ["sum", "mean"])
def test_a_backtest_equals_saved_forecasts_that_are_scored_later(cli, company, statistic):
    job = [*company, "--statistic", statistic]
    rows = table(cli, "backtest", *job, *PAST, "--summary", "scores.csv")
    for day in ("2026-06-08", "2026-07-06"):
        cli("interval", *job, "--as-of", day, "-o", f"saved/{day}.csv")
    later = table(cli, "backtest", *company, "--forecasts", "saved")
    pd.testing.assert_frame_equal(rows, later[rows.columns], rtol=1e-9)
    assert list(pd.read_csv("scores.csv").site.unique()) == ["works", "poznan", "office", "total"]

    de, pl, load = (
        pd.read_csv(f"{n}.csv", index_col=0).iloc[:, 0]["2026-07":"2026-08"]
        for n in ("de", "pl", "works")
    )
    cost = 24 * ((load - 2) * de + 2 * 58 + 30 * load + 3 * de + 3 * pl / 4).sum()
    volume = 24 * (load + 6).sum() if statistic == "mean" else 1
    assert rows[rows.site == "total"].actual.iloc[0] == pytest.approx(cost / volume)


def test_a_model_gives_the_table_that_its_files_give(cli, company):
    direct = table(cli, "interval", *company)
    assert "adaptive on price [PLN/MWh], for poznan" in cli("fit", *company, "-o", "m.model").stdout
    pd.testing.assert_frame_equal(
        table(cli, "interval", *company, "--model", "m.model"), direct, check_exact=True
    )
    for name in ("de", "pl", "works", "plan", "book", "quotes"):
        Path(f"{name}.csv").unlink()
    asked = ["--period", "M+1,Q+1", "--statistic", "sum", "--draws", "400"]
    pd.testing.assert_frame_equal(
        table(cli, "interval", "--model", "m.model", *asked), direct, check_exact=True
    )
    Path("job.toml").write_text("[site.annex]\nfee = 3")
    assert 'has no site "annex"' in cli("interval", *company, "--model", "m.model", code=2).stderr


def test_a_model_keeps_the_weather_of_a_load_and_takes_new_hedges(tmp_path):
    market = make_market(weeks=60)
    prices = market.prices.rename("price [EUR/MWh]")
    load = (20 - 0.5 * market.weather.north_temp).rename("load [MW]")
    hedges = pd.DataFrame({"period": ["2025"], "mw": 4, "price": 50})
    asked = {
        "horizon": "2w",
        "statistic": "sum",
        "draws": 300,
        "hedges": hedges,
        "as_of": "2025-02-10",
    }
    aggfc.fit(prices, market.weather, load=load, fee=9, as_of="2025-02-10", output=tmp_path / "m")
    stored, said = heard(aggfc.interval, model=tmp_path / "m", **asked)
    direct = aggfc.interval(prices, market.weather, load=load, fee=9, **asked)
    pd.testing.assert_frame_equal(stored, direct, check_exact=True)
    assert "no past weather" not in said
    other, said = heard(aggfc.interval, model=tmp_path / "m", load=load, **asked)
    assert "the model holds no past weather" in said and not np.allclose(
        other[BOUNDS], direct[BOUNDS]
    )


def test_inspect_tells_each_input_once_with_its_sites(cli, company):
    printed = cli("inspect", *company, "-o", "t.csv").stdout
    assert printed.count("Data of works, office") == printed.count("Data of poznan") == 1
    assert "Load of works" in printed and list(pd.read_csv("t.csv"))[1] == "price [EUR/MWh]"
    Path("pl.csv").unlink()
    assert '"poznan" could not be read' in cli("inspect", *company, code=1).stderr


def test_the_report_leads_with_the_total_then_the_sites_and_the_months(cli, company):
    Path("job.toml").write_text(
        Path("job.toml").read_text().replace("site.office", 'site."<b>[red]"')
    )
    printed = cli(
        "interval", *company, "--period", "Y+1", "-o", "t.csv", "--report", "r.html"
    ).stdout
    total, text = pd.read_csv("t.csv").iloc[-1], report_text()
    lead = re.search(r"2027 EUR (\S+) million between (\S+) and (\S+) million", text)
    np.testing.assert_allclose(
        np.array(lead.groups(), float),
        total[["expected", "lower", "upper"]].astype(float) / 1e6,
        atol=0.051,
    )
    assert (
        lead.start()
        < text.index("2027, by site")
        < text.index("2027 by month")
        < text.index("in detail")
    )
    months = re.findall(
        r"(?:January|ember|ruary|March|April|May|June|July|August|October) ([\d.]+) [\d.]+ to", text
    )
    assert "fixed rate (poznan at 0.25)" in text
    assert len(months) == 12 and 1e6 * sum(map(float, months)) == pytest.approx(
        total.expected, rel=0.01
    )
    assert (
        cells(printed, "total")[0][-2:] == ["100%", "100%"]
        and max(map(len, printed.splitlines())) <= 80
    )
    assert cells(printed, "<b>[red]") and "<b>[red]" not in Path("r.html").read_text()


def test_the_backtest_of_sites_has_a_report_and_thresholds(cli, company):
    done = cli("backtest", *company, *PAST, "--max-winkler", "1", "--report", "r.html", code=1)
    assert done.stdout.startswith("Cost") and "for all sites" in done.stdout.splitlines()[0]
    assert 'adaptive on "poznan" has a Winkler loss' in done.stderr
    assert "for the site works" in report_text()


def test_several_meters_given_as_one_load_point_to_sites(cli, company):
    meter(3).to_csv("annex.csv")
    said = cli("interval", "de.csv", "--load", "works.csv", "--load", "annex.csv", code=1).stderr
    assert "[site." in said


def test_the_sites_table_gives_the_cost_of_a_unit(cli, company):
    printed = cli("interval", *company, "--period", "Q+1", "-o", "t.csv").stdout
    works = pd.read_csv("t.csv").iloc[0]
    shown = re.search(r"\nworks .* to +\S+ +(\S+) +\S+% +\S+%", printed)
    assert float(shown[1]) == pytest.approx(works.expected / works.volume, abs=0.051)


def test_old_prices_are_not_called_unreadable(cli, company):
    said = cli("interval", *company, "--as-of", "2030-01-01", "--max-age", "3d", code=3).stderr
    assert '"works" is left out: the prices end at' in said
