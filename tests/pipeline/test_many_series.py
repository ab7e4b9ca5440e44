import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.covariates import past
from tests.support import make_market

OPTIONS = {"horizon": "1w,3w", "draws": 300}


@pytest.fixture(scope="module")
def zones():
    frame = pd.DataFrame({f"zone{seed}": make_market(20, seed).prices for seed in range(3)})
    frame.iloc[-30:, 2] = np.nan
    return frame


def test_each_series_gets_what_it_would_get_alone(zones, market):
    together = aggfc.interval(zones, market.weather, all_columns=True, **OPTIONS)
    alone = [aggfc.interval(zones[name], market.weather, **OPTIONS) for name in zones]
    pd.testing.assert_frame_equal(together, pd.concat(alone, ignore_index=True), check_exact=True)
    assert together.origin.nunique() == 2


def test_wide_long_and_model_agree(zones):
    wide = aggfc.interval(zones, column=["zone0", "zone2"], **OPTIONS)
    long = zones[["zone0", "zone2"]].melt(var_name="zone", ignore_index=False).reset_index()
    pd.testing.assert_frame_equal(aggfc.interval(long, series_by="zone", **OPTIONS), wide)
    model = aggfc.fit(zones, all_columns=True)
    pd.testing.assert_frame_equal(
        aggfc.interval(model=model, column=["zone0", "zone2"], **OPTIONS), wide
    )


def test_shared_weather_is_prepared_once(zones, market, monkeypatch):
    calls, original = [], past.yearly_means
    monkeypatch.setattr(past, "yearly_means", lambda *given: calls.append(1) or original(*given))
    options = {"method": "qtl,clt", "as_of": "2024-05-01", "jobs": 1}
    aggfc.interval(zones, market.weather, all_columns=True, **options, **OPTIONS)
    assert len(calls) == 1


@pytest.mark.parametrize("command", ["interval", "backtest"])
def test_one_bad_series_is_named_and_does_not_lose_the_others(cli, zones, command):
    young = zones.zone0[-100:]
    zones.assign(young=young, blank=np.nan).to_csv("zones.csv")
    columns = ["--column", "zone0", "--column", "young", "--column", "blank", "--column", "zone1"]
    result = cli(command, "zones.csv", *columns, "--horizon", "1w", "-o", "t.csv", code=1)
    assert '"young" has no adaptive forecast' in result.stderr
    assert '"blank" could not be read' in result.stderr
    assert pd.read_csv("t.csv").series.unique().tolist() == ["zone0", "zone1"]


def test_a_series_that_stopped_is_warned_of_or_with_max_age_lost(cli, zones):
    zones.to_csv("zones.csv")
    command = ["interval", "zones.csv", "--all-columns", "--horizon", "1w"]
    assert "before the others: zone2" in cli(*command).stderr
    result = cli(*command, "--as-of", "2024-05-20", "--max-age", "1d", "--format", "csv", code=1)
    assert "zone2" in result.stderr and "zone1" in result.stdout


def test_a_models_series_can_be_named_without_its_unit(zones):
    model = aggfc.fit(zones.add_suffix(" [EUR/MWh]"), all_columns=True)
    assert set(aggfc.interval(model=model, column="zone1", **OPTIONS).series) == {"zone1 [EUR/MWh]"}
