import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.methods.paper import adj
from aggfc.methods.registry import METHODS
from aggfc.pipeline.tables import INTERVAL_COLUMNS
from tests.support import BOUNDS, make_market

ORIGIN = "2024-03-11"
ONCE = {"start": ORIGIN, "end": ORIGIN}
SMALL = {"horizon": "1w,2w", "draws": 200}
FAST = {"method": "qtl", "covariates": "none", "horizon": "1w,4w", "every": "2w"}


@pytest.fixture(scope="module")
def coarse():
    """Six-hourly and gappy, so that every method is quick and must fill something in."""
    market = make_market(weeks=14)
    prices, weather = market.prices.resample("6h").mean(), market.weather
    prices["2024-03-10 12:00":"2024-03-11 06:00"] = np.nan
    weather.loc["2024-03-09":"2024-03-12", "north_wind"] = np.nan
    # Knowing today's price is the most that a driver could give away.
    drivers = prices.resample("D").mean().to_frame("gas")
    quotes = pd.DataFrame({f"M+{lead}": drivers.gas + lead for lead in range(3)}).tz_localize(None)
    trading = drivers.index.day_of_week < 5
    return prices, weather, drivers[trading], quotes[trading]


@pytest.mark.parametrize("method", METHODS)
def test_nothing_at_or_after_the_origin_reaches_it(coarse, method):
    def run():
        given = {"drivers": drivers, "forwards": quotes}
        return aggfc.backtest(prices, weather, **given, method=method, **ONCE, **SMALL)

    prices, weather, drivers, quotes = (each.copy() for each in coarse)
    before = run()
    prices[ORIGIN:], weather.loc[ORIGIN:] = -40 * prices[ORIGIN:].fillna(9), 500.0
    weather.loc[ORIGIN:, "late_wind"] = np.arange(len(weather[ORIGIN:]))
    drivers.loc[ORIGIN:] *= 30
    drivers.loc[ORIGIN:, "late_coal"] = np.arange(len(drivers[ORIGIN:]))
    quotes.loc[ORIGIN:] *= 1.5
    quotes.loc[ORIGIN:, "W+1"] = 80.0
    after, columns = run(), [*BOUNDS, "forward"]
    assert (before.actual != after.actual).all() and before.forward.notna().all()
    pd.testing.assert_frame_equal(before[columns], after[columns], check_exact=True)


@pytest.mark.parametrize("method", METHODS)
def test_a_backtest_row_equals_interval_on_files_cut_there(coarse, method, tmp_path):
    given = dict(zip(("prices", "weather", "drivers", "forwards"), coarse, strict=True))
    given["prices"], columns = given["prices"].interpolate(), [*INTERVAL_COLUMNS, "forward"]
    for name, data in given.items():
        data.to_csv(tmp_path / f"{name}.csv")
        data[data.index < ORIGIN].to_csv(tmp_path / f"cut_{name}.csv")
    whole = {name: tmp_path / f"{name}.csv" for name in given}
    cut = {name: tmp_path / f"cut_{name}.csv" for name in given}
    rows = aggfc.backtest(**whole, method=method, **ONCE, **SMALL)[columns]
    for table in (
        aggfc.interval(**cut, method=method, **SMALL),
        aggfc.interval(**whole, method=method, as_of=ORIGIN, **SMALL),
    ):
        pd.testing.assert_frame_equal(rows, table[columns], check_exact=True)


def test_scores_follow_their_definitions(market):
    table = aggfc.backtest(market.prices, **FAST)
    second = pd.Timedelta(seconds=1)
    actual = np.array([market.prices[r.start : r.end - second].mean() for r in table.itertuples()])
    np.testing.assert_allclose(table.actual, actual)
    below, above = actual < table.lower, actual > table.upper
    misses = below * (table.lower - actual) + above * (actual - table.upper)
    np.testing.assert_allclose(
        table.winkler, table.upper - table.lower + misses * 2 / (1 - table.level / 100)
    )
    cell = (table.horizon == "4w") & (table.level == 80)
    line = aggfc.summarise(table).set_index(["horizon", "level"]).loc["4w", 80]
    assert (line.windows, line.missed_below, line.missed_above) == (
        cell.sum(),
        below[cell].sum(),
        above[cell].sum(),
    )
    assert line.coverage == pytest.approx(100 * (~below & ~above)[cell].mean())
    assert line.mae == pytest.approx(abs(table.point - actual)[cell].mean())
    assert 0 < line.coverage_low < line.coverage < line.coverage_high < 100


def test_windows_past_the_data_or_mostly_gaps_are_not_scored(market):
    prices = market.prices.copy()
    prices["2025-01-28":"2025-01-31"] = np.nan
    table = aggfc.backtest(prices, **FAST | {"start": "2025-01-27"}, level=90)
    scored = list(zip(table.origin.dt.strftime("%m-%d"), table.horizon, strict=True))
    assert scored == [("01-27", "4w"), ("02-10", "1w")]
    assert table.actual[0] == pytest.approx(prices["2025-01-27":].mean())


def test_a_method_that_fails_at_an_origin_is_reported(cli, files):
    options = ["--method", "qtl,clt", "--covariates", "none", "--horizon", "4w", "--every", "4w"]
    result = cli("backtest", files.prices, *options, "--start", "2024-01-29", "--summary", "s.csv")
    assert "no qtl forecast at 2024-01-29 00:00: qtl needs 8 weeks" in result.stderr
    assert "qtl failed at 1 origin" in result.stdout
    summary = pd.read_csv("s.csv").groupby("method").first()
    assert summary.failed.to_dict() == {"clt": 0, "qtl": 1}
    assert summary.windows.clt == summary.windows.qtl + 1


def test_a_method_that_always_breaks_down_fails_the_run(cli, files, monkeypatch):
    monkeypatch.setattr(adj, "block_length", lambda residuals: 1 / 0)
    options = ["--method", "adj,clt", "--covariates", "none", "--horizon", "1w", "--every", "20w"]
    assert "adj broke down" in cli("backtest", files.prices, *options, "-o", "t.csv", code=1).stderr
    assert set(pd.read_csv("t.csv").method) == {"clt"}


def test_realised_weather_is_labelled_and_helps(market):
    options = {"method": "clt", "horizon": "1w", "start": "2025-01-06", "history": "12w"}
    live = aggfc.backtest(market.prices, market.weather, **options)
    with pytest.warns(aggfc.AggfcWarning, match="knew the coming weather"):
        seen = aggfc.backtest(market.prices, market.weather, realised_weather=True, **options)
    assert "future_weather" not in live and set(seen.future_weather) == {"realised"}
    assert abs(seen.point - seen.actual).mean() < abs(live.point - live.actual).mean() / 2


def test_the_verdict_names_the_best_method_and_shortfalls(market):
    drifting = market.prices + np.linspace(0, 100, len(market.prices))
    options = FAST | {"method": "qtl,naive", "horizon": "1w,17w", "every": "1w"}
    verdict = " ".join(aggfc.backtest(drifting, start="2024-08-26", **options).attrs["verdict"])
    assert "naive was best" in verdict
    assert "qtl covered less than its 90% at 1w (" in verdict
    assert "fewer than 8 independent windows for 17w" in verdict


@pytest.mark.parametrize(
    ("option", "passing", "failing"),
    [("--min-coverage", 50, 99.9), ("--max-shortfall", 60, 0), ("--max-winkler", 100, 1)],
)
def test_thresholds_set_the_exit_code(cli, files, option, passing, failing):
    command = ["backtest", files.prices, *(f"--{k}={v}" for k, v in FAST.items()), option]
    cli(*command, passing)
    assert option in cli(*command, failing, code=1).stderr


def test_a_band_counts_as_covered_only_if_all_its_rows_are(market):
    table = aggfc.backtest(market.prices, horizon="1w..4w", simultaneous=True, level=60, every="3w")
    whole = table.groupby("origin").covered.agg(["all", "size"]).query("size == 4")["all"]
    line = aggfc.summarise(table).set_index("horizon").loc["all at once"]
    assert (line.windows, line.coverage) == (len(whole), pytest.approx(100 * whole.mean()))


@pytest.mark.parametrize("suffix", [".csv", ".json", ".parquet"])
def test_earlier_runs_score_as_a_backtest_does(cli, files, suffix):
    options = ["--tz", "Europe/Berlin", "--period", "W+0,M+1", "--hours", "base,peak", "-q"]
    for day in ("2024-12-18", "2025-01-15"):
        cli("interval", files.prices, *options, "--as-of", day, "-o", "runs/{origin}" + suffix)
    names = [f"runs/{day}{suffix}" for day in ("2024-12-18", "2025-01-15")]
    cli(
        "backtest", files.prices, "--forecasts", *names, "--tz", "Europe/Berlin", "-o", "scored.csv"
    )
    span = ["--start", "2024-12-18", "--end", "2025-01-15", "--every", "4w"]
    cli("backtest", files.prices, *options, *span, "-o", "direct.csv")
    assert len(pd.read_csv("scored.csv")) == 12
    scored, direct = pd.read_csv("scored.csv"), pd.read_csv("direct.csv")
    pd.testing.assert_frame_equal(scored, direct)
    assert scored.lower.equals(direct.lower) and scored.upper.equals(direct.upper)


def test_other_files_are_not_taken_for_forecasts(cli, files):
    result = cli("backtest", files.prices, "--forecasts", files.prices, code=1)
    assert "not a table written by aggfc interval" in result.stderr


def test_options_for_new_forecasts_do_not_go_with_earlier_ones(cli, files, tmp_path):
    result = cli("backtest", files.prices, "--forecasts", "runs", "--level", "95", code=2)
    assert "--level has no effect" in result.stderr
    (tmp_path / "c.toml").write_text('forecasts = "runs"')
    options = ["--config", "c.toml", "--start", "2025-02-17", "--horizon", "1w", "--plot", "c.png"]
    assert "1 origin," in cli("backtest", files.prices, *options).stdout


def test_earlier_costs_are_scored_with_their_own_profile_only(market, tmp_path):
    load, path = market.prices.clip(3, 3).rename("load [MW]"), tmp_path / "t.csv"
    options = {"as_of": "2025-02-10", "horizon": "1w", "statistic": "sum", "output": path}
    aggfc.interval(market.prices, profile=load, **options)
    scored = aggfc.backtest(market.prices, forecasts=path, profile=load)
    assert scored.actual[0] == pytest.approx(3 * market.prices["2025-02-10":"2025-02-16"].sum())
    with pytest.raises(aggfc.DataError, match="other volumes"):
        aggfc.backtest(market.prices, forecasts=path, profile=load, profile_unit="kW")


def test_a_saved_backtest_can_be_summarised_and_another_table_cannot(market, tmp_path):
    table = aggfc.backtest(market.prices, output=tmp_path / "t.csv", tz="Europe/Berlin", **FAST)
    saved = pd.read_csv(tmp_path / "t.csv")
    pd.testing.assert_frame_equal(aggfc.summarise(saved), aggfc.summarise(table))
    with pytest.raises(aggfc.DataError, match="lacks actual"):
        aggfc.summarise(table[INTERVAL_COLUMNS])
