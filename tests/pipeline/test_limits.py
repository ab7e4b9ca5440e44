"""Floors and caps, the expected value, and horizons that were never tested."""

import warnings

import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.methods.registry import METHODS, Serves
from tests.support import BOUNDS, autoregression, series

pytestmark = pytest.mark.filterwarnings("ignore::aggfc.AggfcWarning")
WITH_DRAWS = [name for name, method in METHODS.items() if method.serves >= Serves.JOINT_DRAWS]


def daily(level=50, size=10, memory=0.9):
    """Up to the end of 2025."""
    return series(level + size * autoregression(np.random.default_rng(0), 731, memory), step="D")


@pytest.mark.parametrize("method", METHODS)
def test_no_bound_passes_a_stated_limit(method):
    prices, options = daily(0).clip(-3, 3), {"method": method, "horizon": "2d,4w", "level": 99}
    free = aggfc.interval(prices, draws=200, **options)[BOUNDS].abs().max(axis=None)
    held = aggfc.interval(prices, floor=-3, cap=3, draws=200, **options)[BOUNDS].abs()
    assert held.max(axis=None) <= 3 and (free > 3 or method == "qtl")


def test_draws_and_bands_keep_to_the_cap_and_a_model_keeps_it(tmp_path):
    aggfc.fit(daily().clip(upper=45.1), cap=45.1, method="adj", output=tmp_path / "m")
    asked = {"above": 45.1, "simultaneous": True, "save_draws": tmp_path / "d.parquet"}
    table = aggfc.interval(model=tmp_path / "m", horizon="1d,3d,1w", level=99, **asked)
    assert (table.probability == 0).all() and table.upper.max() <= 45.1
    assert pd.read_parquet(tmp_path / "d.parquet")["1d"].max() <= 45.1
    with pytest.raises(aggfc.UsageError, match="not fitted with this --cap"):
        aggfc.interval(model=tmp_path / "m", cap=50)


def test_the_floor_is_zero_until_the_series_has_been_negative():
    prices, options = daily(0).clip(lower=0), {"method": "clt", "horizon": "2d", "level": 99}
    assert aggfc.interval(prices, **options).lower[0] == 0
    assert aggfc.interval(prices, floor=-500, **options).lower[0] < 0
    prices["2024-01-05"] = -1
    assert (
        aggfc.interval(model=aggfc.fit(prices, method="clt"), horizon="2d", level=99).lower[0] < 0
    )
    prices["2024-01-05"], prices["2025-12-01"] = 1, -1
    assert aggfc.interval(prices, as_of="2025-12-01", **options).lower[0] == 0


def test_a_value_beyond_a_limit_is_named_if_it_precedes_the_origin(cli):
    prices = daily()
    prices["2024-03-05"] = 512.5
    prices.to_csv("p.csv")
    command = ["interval", "p.csv", "--method", "clt", "--horizon", "1w"]
    said = " ".join(cli(*command, "--cap", 500, code=1).stderr.split())
    assert "p.csv is 512.5 in the row for 2024-03-05 00:00, above --cap 500" in said
    assert "below --floor 60" in " ".join(cli(*command, "--floor", 60, code=1).stderr.split())
    cli(*command, "--cap", 500, "--as-of", "2024-03-05")
    cli(*command, "--cap", 500, "--history", "1y")
    assert "must lie below" in cli(*command, "--floor", 5, "--cap", 5, code=2).stderr


@pytest.mark.parametrize("method", WITH_DRAWS)
def test_expected_is_the_mean_of_the_draws_adds_up_and_is_steady(method, tmp_path):
    options = {"method": method, "period": "2026-01..2026-03,2026-Q1", "statistic": "sum"}
    one, two = (
        aggfc.interval(daily(), seed=seed, level=80, save_draws=tmp_path / "d.parquet", **options)
        for seed in (1, 2)
    )
    assert one.expected[:3].sum() == pytest.approx(one.expected[3], rel=1e-4)
    np.testing.assert_allclose(one.expected, two.expected, rtol=0.01)
    draws = pd.read_parquet(tmp_path / "d.parquet")[two.horizon]
    np.testing.assert_allclose(draws.mean(), two.expected, rtol=0.06)


def test_expected_follows_the_older_columns_and_is_empty_without_draws():
    table = aggfc.interval(daily(), method="adj,clt", period="M+1", level=80, explain=True)
    assert list(table).index("expected") == list(table).index("known_part") + 1
    assert table.expected.isna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("method", "inside", "beyond", "span"),
    [("adaptive", "2027", "2028-01", "2 years"), ("clt", "2026-04-29", "2026-04-30", "17 weeks")],
)
def test_a_window_beyond_the_tested_horizons_is_named(method, inside, beyond, span):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        aggfc.interval(daily(), method=method, period=[inside, beyond], draws=200)
    (said,) = [str(each.message) for each in caught if "tested" in str(each.message)]
    assert span in said and f"hold for {beyond}." in said
