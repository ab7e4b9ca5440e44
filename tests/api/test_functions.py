import doctest
import warnings
from datetime import timedelta
from inspect import currentframe

import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.api.arguments import split
from aggfc.settings.options import COMMANDS, OPTIONS
from tests.support import BOUNDS, ROOT, series

QUICK = {"draws": 400, "level": 90, "jobs": 1}
FUNCTIONS = [*COMMANDS, "draws", "hedged_shares"]


@pytest.fixture(scope="module")
def prices(market):
    return market.prices.rename("price [EUR/MWh]")


@pytest.fixture(scope="module")
def load(prices):
    noise = np.random.default_rng(0).normal(0, 0.1, len(prices))
    return series(2 + noise, name="load [MW]")


def halves(data):
    return [data[: len(data) // 2], data[len(data) // 2 :]]


def test_mypy_catches_a_misspelt_keyword_and_a_wrong_type(tmp_path, monkeypatch):
    mypy = pytest.importorskip("mypy.api")
    monkeypatch.chdir(ROOT)
    lines = [
        "import datetime, pathlib, aggfc",
        'aggfc.interval(pathlib.Path("a"), ["b"], period=["M+1", 2027], level=90, fee=None)',
        'aggfc.backtest("a", every=datetime.timedelta(7), start=datetime.date(2026, 1, 5))',
        'aggfc.interval(model=aggfc.fit("a", site={"works": {"load": "b"}}), quote={2027: 90})',
        'aggfc.interval("a", peroid="M+1")',
        'aggfc.fit("a", horizon="4w")',
        'aggfc.simulate(trials="many")',
    ]
    # Only the modules that declare the keywords are followed, which takes seconds less.
    followed = "aggfc,aggfc.api,aggfc.api.*"
    (tmp_path / "mypy.ini").write_text(
        "[mypy]\nfollow_imports = skip\nignore_missing_imports = True\n"
        f"[mypy-{followed}]\nfollow_imports = silent\n"
    )
    options = ["--config-file", str(tmp_path / "mypy.ini"), "--cache-dir", str(tmp_path)]
    errors = [
        x for x in mypy.run([*options, "-c", "\n".join(lines)])[0].splitlines() if ": error" in x
    ]
    assert [int(error.split(":")[1]) for error in errors] == [5, 6, 7]
    assert '"peroid"' in errors[0] and '"period"' in errors[0]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_names_every_option_and_its_example_runs(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = getattr(aggfc, name).__doc__
    for option in (each for each in OPTIONS if name in OPTIONS[each].commands):
        assert option in text
    examples = doctest.DocTestParser().get_examples(text)
    assert examples and "Returns" in text
    exec("".join(each.source for each in examples), {"aggfc": aggfc})


def test_draws_come_back_with_no_file_and_give_the_interval(prices, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    asked = QUICK | {"horizon": "1w,4w", "method": "adj"}
    draws, table = aggfc.draws(prices, **asked), aggfc.interval(prices, **asked)
    assert list(draws) == ["series", "method", "draw", "1w", "4w"] and not list(tmp_path.iterdir())
    quantiles = draws[["1w", "4w"]].quantile([0.5, 0.05, 0.95]).T
    np.testing.assert_allclose(quantiles, table[BOUNDS], rtol=0.005)


def test_hedged_shares_are_a_table_and_need_quotes(prices, load):
    asked = QUICK | {"load": load, "period": "2025-04"}
    shares = aggfc.hedged_shares(prices, quote={"2025-04": 54}, **asked).set_index("share")
    width = shares.upper - shares.lower
    assert shares.held[0] and width[100] < width[0] / 3
    with pytest.raises(aggfc.UsageError, match="no hedged shares to compare"):
        aggfc.hedged_shares(prices, **asked)


def test_lists_of_pandas_objects_are_read_like_several_files(market, prices, load):
    hedges = pd.DataFrame({"period": ["2025-04", "2025-Q2"], "mw": [0.5, 1], "price": [50, 55]})
    days = prices.resample("D").mean()
    gas = (30 + days.rolling(9, min_periods=1).mean() / 10).rename("gas")
    asked = QUICK | {"period": "2025-04", "statistic": "sum"}
    own = {"load": load, "hedges": hedges}
    whole = aggfc.interval(prices, market.weather, drivers=gas, site={"works": own}, **asked)
    pieces = aggfc.interval(
        halves(prices),
        tuple(market.weather[name] for name in market.weather),
        drivers=halves(gas),
        site={"works": {name: halves(data) for name, data in own.items()}},
        **asked,
    )
    pd.testing.assert_frame_equal(whole, pieces)


def test_the_series_of_a_list_keep_their_names(market):
    columns = [market.weather[name] for name in market.weather]
    assert list(aggfc.inspect(weather=columns))[1:] == list(market.weather)


def test_a_list_of_files_and_series_is_refused(prices):
    with pytest.raises(aggfc.UsageError, match="prices mixes file names with pandas objects"):
        aggfc.interval([prices, "more.csv"])


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [
        ("horizon", [pd.Timedelta(weeks=4), timedelta(hours=36)], ["4w", "36h"]),
        ("every", pd.Timedelta(days=10), "10d"),
        ("step", pd.Timedelta("15min"), "15min"),
        ("period", pd.period_range("2027-01", periods=2, freq="M"), ["2027-01", "2027-02"]),
        ("period", pd.Period("2027Q1"), "2027-Q1"),
        ("period", pd.Period("2027Q1", "Q-MAR"), "2026-04-01..2026-06-30"),
        ("period", pd.Period("2027-01-06", "W"), "2027-01-04..2027-01-10"),
        ("period", pd.Period("2027-01-06 07:00", "h"), "2027-01-06T07:00..2027-01-06T08:00"),
        ("quote", {pd.Period("2027"): 90.0}, {"2027": 90.0}),
        ("start", pd.Period("2026Q2"), "2026-04-01T00:00"),
        ("end", pd.Period("2026Q2"), "2026-06-30T23:59"),
    ],
)
def test_timedeltas_and_periods_become_what_a_user_would_type(name, value, text):
    assert split({name: value})[0] == {name: text}


def test_timedeltas_and_periods_work_in_a_run_and_in_a_site(prices, load):
    def run(period, history, quote):
        site = {"works": {"load": load, "history": history, "quote": pd.Series({quote: 54})}}
        return aggfc.interval(prices, period=period, site=site, **QUICK)

    april = pd.Period("2025-04")
    pd.testing.assert_frame_equal(
        run(april, pd.Timedelta(weeks=30), april), run("2025-04", "30w", "2025-04")
    )
    with pytest.raises(aggfc.UsageError, match="whole number of minutes"):
        aggfc.interval(prices, horizon=pd.Timedelta(seconds=90))


def test_a_warning_names_the_line_of_the_call(prices):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        _, line = aggfc.interval(prices, horizon="3y", **QUICK), currentframe().f_lineno
    assert {(each.filename, each.lineno) for each in caught} == {(__file__, line)}


def test_a_model_prints_as_a_summary(prices):
    text = repr(aggfc.fit(prices))
    assert text.startswith("aggfc model that forecasts from") and "2025-02-24" in text
    assert "adaptive on price [EUR/MWh]" in text and len(text.splitlines()) < 20
