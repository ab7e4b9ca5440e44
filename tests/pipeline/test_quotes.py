import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.errors import DataError, UsageError
from tests.support import BOUNDS, autoregression, heard, series

# The prices end with Sunday 2024-06-30.
QUOTES = {"2024-08": 66.0, "2024-Q3": 62.0, "2024-Q4": 70.0}
QUICK = {"period": list(QUOTES), "level": 90, "draws": 400}


@pytest.fixture(scope="module")
def prices():
    noise = autoregression(np.random.default_rng(0), 547, 0.7)
    return series(50 + 5 * noise, "2023-01-01", "D", name="price [EUR/MWh]")


@pytest.fixture
def folder(cli, prices, tmp_path):
    prices.to_csv("prices.csv")
    history("2024-06-28").to_csv("quotes.csv", index=False)
    return tmp_path


def history(last):
    days = pd.bdate_range(end=last, periods=120, name="date")
    drift = np.linspace(0.9, 1, len(days))
    return pd.DataFrame({name: p * drift for name, p in QUOTES.items()}, days).reset_index()


def test_every_way_to_give_quotes_reprices_them(prices, folder):
    (folder / "table.toml").write_text(
        "[quote]\n" + "\n".join(f"{n} = {p}" for n, p in QUOTES.items())
    )
    (folder / "file.toml").write_text('forwards = "quotes.csv"')
    for given in (
        {"quote": QUOTES},
        {"quote": pd.Series(QUOTES)},
        {"quote": [f"{name}={price}" for name, price in QUOTES.items()]},
        {"forwards": pd.Series(QUOTES)},
        {"forwards": history("2024-06-28")},
        {"forwards": "quotes.csv"},
        {"config": "table.toml"},
        {"config": "file.toml"},
    ):
        table = aggfc.interval(prices, **QUICK, **given)
        np.testing.assert_allclose(table.forward, list(QUOTES.values()), 1e-9)


def test_forward_is_empty_beyond_the_last_quote_and_adds_up(prices):
    periods = "2024-07,2024-08,2024-09,2024-10,2024-07..2024-10"
    table = aggfc.interval(
        prices, **QUICK | {"period": periods}, quote={"Q3-24": 62}, statistic="sum"
    )
    assert table.forward[:3].sum() == pytest.approx(62 * table.steps[:3].sum())
    assert table.forward[3:].isna().all() and list(table.columns[-2:]) == ["expected", "forward"]


def test_peak_hours_keep_their_premium_or_take_their_own_quote(market):
    asked = {"period": "2025-04", "hours": ["base", "peak"], "level": 90, "draws": 200}
    base, peak = aggfc.interval(market.prices, quote={"Apr-25": 54}, **asked).forward
    assert base == pytest.approx(54) and peak == pytest.approx(54 + 12 * (1 - 60 / 168), abs=1.5)
    both = aggfc.interval(market.prices, quote={"Apr-25": 54, "peak": {"Apr-25": 70}}, **asked)
    np.testing.assert_allclose(both.forward, [54, 70])


@pytest.mark.parametrize("hours", ["peak-pjm", "peak"])
def test_a_peak_quote_is_for_the_peak_of_its_market(market, hours):
    asked = {"period": "2025-04", "hours": hours, "tz": "America/New_York", "draws": 200}
    table, _ = heard(
        aggfc.interval, market.prices, quote={"Apr-25": 54, "Apr-25:peak": 70}, **asked
    )
    np.testing.assert_allclose(table.forward, 70)


def test_a_window_between_quotes_is_named(prices):
    table, said = heard(aggfc.interval, prices, quote={"2024-Q4": 70}, **QUICK)
    assert table.forward.between(50, 70.01).all()
    assert "No quote covers most of 2024-08, 2024-Q3:" in said


def test_a_quote_moves_the_months_inside_it(prices):
    points = aggfc.interval(prices, quote={"2025": 80}, period="2025-02,2025-09", draws=400).point
    assert points.between(62, 80).all()


def test_the_parts_add_up_and_appear_only_with_their_input(prices):
    plain = aggfc.interval(prices, explain=True, **QUICK)
    assert not {"forward", "quotes_part", "drivers_part"} & set(plain)
    table = aggfc.interval(prices, explain=True, quote=QUOTES, **QUICK)
    assert list(table.columns) == [*plain.columns, "forward", "quotes_part"]
    np.testing.assert_allclose(table.filter(like="_part").sum(axis=1), table.point)


def test_other_methods_say_that_they_cannot_use_quotes(prices):
    with pytest.warns(aggfc.AggfcWarning, match="naive cannot use quotes"):
        table = aggfc.interval(prices, method="naive,adaptive", quote=QUOTES, period="2024-07")
    plain = aggfc.interval(prices, method="naive", period="2024-07")
    pd.testing.assert_frame_equal(table[BOUNDS][:2], plain[BOUNDS])
    assert table.forward.nunique() == 1 and table.forward.notna().all()


def test_a_stored_model_takes_new_quotes(cli, folder):
    asked = ["--period", "2024-Q4", "--draws", 200, "--format", "csv"]
    cli("fit", "prices.csv", "--output", "m.model")
    history("2024-07-03").to_csv("newer.csv", index=False)
    for given in (["--quote", "2024-Q4=70"], ["--forwards", "newer.csv"]):
        stored = cli("interval", "--model", "m.model", *given, *asked).stdout
        assert stored == cli("interval", "prices.csv", *given, *asked).stdout
        assert float(stored.split(",")[-1]) == pytest.approx(70)


def test_a_model_of_a_past_origin_sees_no_later_quote(prices):
    quotes, past = history("2024-06-28"), {"as_of": "2024-06-24"}
    stored = aggfc.interval(model=aggfc.fit(prices, **past), forwards=quotes, **QUICK)
    cut = aggfc.interval(prices, forwards=quotes[quotes.date < "2024-06-24"], **past, **QUICK)
    pd.testing.assert_frame_equal(stored, cut)


def test_a_backtest_takes_only_dated_quotes(cli, prices, folder):
    assert "--forwards" in cli("backtest", "prices.csv", "--quote", "2025=60", code=2).stderr
    with pytest.raises(UsageError, match="not known at past origins"):
        aggfc.backtest(prices, quote=QUOTES)
    with pytest.raises(DataError, match="no date"):
        aggfc.backtest(prices, forwards=pd.Series(QUOTES))


def test_a_stale_feed_of_quotes_counts_for_max_age(cli, folder):
    history("2024-06-20").to_csv("stale.csv", index=False)
    asked = ["prices.csv", "--as-of", "2024-07-01", "--max-age", "3d", "--horizon", "1w"]
    cli("interval", *asked, "--forwards", "quotes.csv")
    said = cli("interval", *asked, "--forwards", "stale.csv", code=3).stderr
    assert "end on 2024-06-20, 10 days ago" in said and "stale.csv" in said


@pytest.mark.parametrize(
    "entries", [["2027"], ["2027=92,5"], ["2027=nan"], ["Q5-27=90"], ["2027=1", "Cal-27=2"]]
)
def test_a_mistyped_quote_is_a_usage_error_that_names_it(prices, entries):
    with pytest.raises(UsageError, match=entries[-1]):
        aggfc.interval(prices, quote=entries)


def test_inspect_shows_how_quotes_were_read(cli, folder):
    for words in (
        ["quotes.csv"],
        ["--forwards", "quotes.csv"],
        ["prices.csv", "--forwards", "quotes.csv"],
    ):
        shown = " ".join(cli("inspect", *words).stdout.split())
        assert "a column for each period" in shown and "2024-Q3 at 62" in shown
    table = aggfc.inspect(forwards="quotes.csv")
    assert list(table.iloc[-1]) == ["2024-06-28", "2024-Q4", "base", "2024-10-01", "2025-01-01", 70]


def test_inspect_reads_a_large_file_as_quotes_only_if_told_to(cli, folder, monkeypatch):
    monkeypatch.setattr("aggfc.reading.deliveries.files._MOST_GUESSED_BYTES", 10)
    cli("inspect", "quotes.csv", code=1)
    assert "a column for each period" in cli("inspect", "--forwards", "quotes.csv").stdout


def test_inspect_does_not_take_monthly_prices_for_quotes(cli, tmp_path):
    (tmp_path / "months.csv").write_text("month,price\n2024-01,50\n2024-02,52\n2024-03,49\n")
    cli("inspect", "months.csv", code=1)
