import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.core import limits
from aggfc.methods.registry import METHODS, Serves
from aggfc.pipeline.tables import INTERVAL_COLUMNS
from tests.support import BOUNDS, ROOT, series

OWN = ["adaptive", "adj", "qtl", "clt", "naive"]


def assert_nested(table):
    for _, rows in table.groupby("horizon"):
        marks = np.r_[rows.lower[::-1], rows.point.iloc[0], rows.upper]
        assert np.isfinite(marks).all() and (np.diff(marks) >= 0).all()


@pytest.mark.parametrize("estimator", ["lasso", "ols", "lad"])
def test_each_paper_method_and_estimator_finds_the_true_level(market, estimator):
    options = {"method": "adj,qtl,clt", "estimator": estimator, "history": "20w", "horizon": "4w"}
    table = aggfc.interval(market.prices, market.weather, level=[95, 50, 80], **options)
    assert list(table.columns) == [*INTERVAL_COLUMNS, "expected"]
    assert table.level.tolist() == [50, 80, 95] * 3
    truth = (
        50 + 12 * 60 / 168 - 3 * (market.weather.north_wind["2024-02-24":"2024-03-23"].mean() - 6)
    )
    np.testing.assert_allclose(table.point, truth, atol=0.6)
    for _, rows in table.groupby("method"):
        assert_nested(rows)


@pytest.mark.parametrize("method", OWN)
def test_a_sum_is_the_mean_times_the_steps(market, method):
    mean, total = (
        aggfc.interval(market.prices, method=method, statistic=s) for s in ("mean", "sum")
    )
    assert mean.horizon.unique().tolist() == [f"{n}w" for n in range(1, 18)]
    np.testing.assert_allclose(total[BOUNDS], mean[BOUNDS].mul(mean.steps, axis=0))


@pytest.mark.parametrize("method", OWN)
def test_rescaling_the_prices_rescales_the_bounds(market, method):
    plain, small = (
        aggfc.interval(market.prices * factor, market.weather, method=method, horizon="1w,9w")
        for factor in (1, 1e-4)
    )
    np.testing.assert_allclose(small[BOUNDS], 1e-4 * plain[BOUNDS], rtol=1e-6)


@pytest.mark.parametrize("method", OWN)
@pytest.mark.parametrize("value", [0, -7.5])
def test_constant_prices_give_that_constant(method, value):
    table = aggfc.interval(series(np.full(24 * 70, value)), method=method, horizon="1d,2w")
    np.testing.assert_allclose(table[BOUNDS], value, atol=1e-9)


@pytest.mark.parametrize("method", OWN)
@pytest.mark.parametrize("step", ["5min", "20min", "3h", "D"])
def test_any_step_with_gaps_and_negative_prices(method, step):
    length = pd.Timedelta("1D" if step == "D" else step)
    rng = np.random.default_rng(0)
    values = rng.normal(-20, 5, pd.Timedelta(weeks=12) // length)
    values[1:-1][rng.random(len(values) - 2) < 0.05] = np.nan
    prices = series(values, "2024-02-05", step, "Europe/Berlin")
    table = aggfc.interval(prices, method=method, horizon="1w,2w", level=[50, 99], draws=500)
    assert_nested(table)
    np.testing.assert_allclose(table.point, -20, atol=2.5)


@pytest.mark.parametrize("method", OWN)
def test_asking_for_more_changes_a_row_only_by_simulation_noise(market, method):
    alone = aggfc.interval(market.prices, method=method, horizon="3w", level=90).iloc[0]
    among = aggfc.interval(market.prices, method=["clt", method], level=[60, 90])
    among = among.set_index(["method", "horizon", "level"]).loc[method, "3w", 90]
    assert (abs(alone[BOUNDS] - among[BOUNDS]) < 0.05 * (alone.upper - alone.lower)).all()


def test_a_horizon_that_the_history_cannot_support_says_how_much_is_needed(market):
    with pytest.raises(aggfc.DataError, match="needs 34 weeks of prices to look 17 weeks ahead"):
        aggfc.interval(market.prices, method="qtl", history="20w")
    with pytest.raises(aggfc.DataError, match=r"needs 2 weeks of prices.* has 5 days"):
        aggfc.interval(market.prices[:120])
    with pytest.raises(aggfc.DataError, match="needs 2 weeks"):
        aggfc.interval(market.prices, as_of="2020-01-01")


def test_an_origin_after_the_last_price_is_warned_of(market):
    with pytest.warns(aggfc.AggfcWarning, match="last price before the origin is 1 week old"):
        table = aggfc.interval(market.prices, as_of="2025-03-03", horizon="1w")
    assert table.start[0] == pd.Timestamp("2025-03-03", tz="UTC")


@pytest.mark.parametrize("with_weather", [True, False])
def test_the_papers_config_works_with_and_without_weather(market, with_weather):
    weather = market.weather if with_weather else None
    table = aggfc.interval(market.prices, weather, config=ROOT / "configs" / "paper.toml")
    assert set(zip(table.method, table.level, strict=True)) == {("adj", 90)}
    assert_nested(table)


@pytest.mark.parametrize("method", ["adaptive", "adj"])
def test_draws_agree_with_the_bounds_the_probability_and_the_band(market, method, tmp_path):
    options = {"method": method, "period": "W+1..W+4", "level": 80, "above": 55}
    table = aggfc.interval(market.prices, save_draws=tmp_path / "d.parquet", **options)
    draws = pd.read_parquet(tmp_path / "d.parquet")[table.horizon].to_numpy()
    assert draws.shape == (4000, 4)
    np.testing.assert_allclose((draws > 55).mean(axis=0), table.probability)

    def inside(rows):
        return (draws >= rows.lower.to_numpy()) & (draws <= rows.upper.to_numpy())

    np.testing.assert_allclose(inside(table).mean(axis=0), 0.8, atol=0.02)
    band = aggfc.interval(market.prices, simultaneous=True, **options)
    assert inside(band).all(axis=1).mean() == pytest.approx(0.8, abs=0.005)


def test_by_hour_shows_the_daily_shape(market):
    table = aggfc.interval(market.prices, horizon="4w", by="hour", level=90, simultaneous=True)
    assert table.hours.tolist() == [f"{h:02}-{h + 1:02}" for h in range(24)]
    assert set(table.steps) == {28}
    assert table.point[8:20].mean() - table.point[:8].mean() == pytest.approx(12 * 5 / 7, abs=1)


@pytest.mark.parametrize("method", [n for n, m in METHODS.items() if m.serves < Serves.JOINT_DRAWS])
def test_a_method_that_cannot_serve_says_so_before_reading(method):
    with pytest.raises(aggfc.UsageError, match=f"{method} cannot serve --simultaneous.*adaptive"):
        aggfc.interval("no such file.csv", method=method, simultaneous=True)


@pytest.mark.parametrize("method", ["adaptive", "adj"])
def test_the_parts_add_up_and_the_season_holds_the_peak(market, method):
    options = {"method": method, "period": "W+1", "hours": "base,peak", "level": 90}
    table = aggfc.interval(market.prices, market.weather, explain=True, **options)
    np.testing.assert_allclose(table.filter(like="_part").sum(axis=1), table.point)
    assert table.season_part[1] - table.season_part[0] == pytest.approx(12 * 108 / 168, abs=1)


@pytest.mark.parametrize(
    ("limit", "options"),
    [
        ("COVARIATES", {"method": "adj"}),
        ("LAD_CELLS", {"method": "adj", "estimator": "lad"}),
        ("WINDOW_CELLS", {}),
        ("WINDOWS", {"by": "hour"}),
    ],
)
def test_a_run_over_a_limit_is_refused(market, monkeypatch, limit, options):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(aggfc.AggfcError, match=r"limit(ed to| of) 100\b"):
        aggfc.interval(market.prices, **options)
