"""A stored model says how old it is, and never passes over newer prices in silence."""

import pandas as pd
import pytest

QUICK = ["--horizon", "1w", "--draws", "200"]


@pytest.fixture
def prices(cli, market):
    """Eight weeks, of which the model `m` was fitted on the first six, from `p.csv`."""
    prices = market.prices[: 8 * 168]
    prices[: 6 * 168].to_csv("p.csv")
    cli("fit", "p.csv", "-o", "m")
    return prices


def test_newer_prices_in_the_fitted_file_are_refused(cli, prices):
    cli("interval", "p.csv", "--model", "m", *QUICK)
    prices.to_csv("p.csv")
    result = cli("interval", "p.csv", "--model", "m", *QUICK, code=1)
    assert (
        "prices up to 2024-02-26 00:00, but those of the model end at 2024-02-12 00:00"
        in result.stderr
    )
    assert "Run fit again" in result.stderr and not result.stdout


def test_corrected_prices_are_refused(cli, prices):
    prices[: 6 * 168].mask(lambda p: p.index == "2024-01-20 05:00Z", 1).to_csv("p.csv")
    result = cli("interval", "p.csv", "--model", "m", *QUICK, code=1)
    assert "other prices than the model was fitted on, first at 2024-01-20 05:00" in result.stderr


def test_prices_are_read_again_as_the_fit_read_them(cli, market):
    both = market.prices[: 6 * 168].to_frame().assign(other=lambda rows: rows.price + 1)
    both[:-24].to_csv("p.csv")
    cli("fit", "p.csv", "--column", "other", "-o", "m")
    assert "checked" not in cli("interval", "p.csv", "--model", "m", *QUICK).stderr
    both.to_csv("p.csv")
    assert "has prices up to" in cli("interval", "p.csv", "--model", "m", *QUICK, code=1).stderr


def test_an_origin_chosen_at_the_fit_only_warns_of_later_prices(cli, prices):
    cli("fit", "p.csv", "--as-of", "2024-02-05", "-o", "m")
    said = cli("interval", "p.csv", "--model", "m", *QUICK, "--quiet").stderr
    assert said.startswith("warning: p.csv has prices up to") and "fit again" not in said


@pytest.mark.parametrize(
    ("days", "start", "age"), [(5, "note: The", "5 days"), (70, "warning: the", "10 weeks")]
)
def test_the_age_of_the_origin_is_always_given(cli, prices, monkeypatch, days, start, age):
    now = pd.Timestamp("2024-02-12", tz="UTC") + pd.Timedelta(days=days)
    monkeypatch.setattr("aggfc.core.clock.now", now.timestamp)
    said = cli("interval", "--model", "m", *QUICK).stderr
    assert f"{start} model's origin is 2024-02-12 00:00, {age} ago" in said
