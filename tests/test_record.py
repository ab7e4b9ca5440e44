"""The script with which a user repeats the record of `adaptive`."""

import numpy as np
import pandas as pd
import pytest

from scripts import record
from tests.support import autoregression, series


def test_losses_count_in_units_of_the_year_before_and_only_where_both_have_a_forecast():
    prices = series(np.repeat([10, 100, 100], 364), step="D")
    windows = pd.MultiIndex.from_product(
        [prices.index[[364, 728, 729]], ["1w"], [60, 90]], names=record.WINDOW
    ).to_frame(index=False)
    rows = windows.assign(lower=0, upper=20, covered=[1, 1, 0, 0, 0, 0], winkler=20.0)
    naive = windows[:4].assign(covered=1, winkler=[10.0, 10, 300, 300])
    scores = record.record(rows, naive, prices).loc["1w"]
    assert scores.tolist() == pytest.approx([2, 50, 100, 50, (2 + 0.2) / 2, (2 + 0.2) / (1 + 3)])


@pytest.mark.filterwarnings("ignore::aggfc.AggfcWarning")
def test_it_prints_a_table_for_the_prices_and_for_each_input(tmp_path, capsys):
    rng = np.random.default_rng(0)
    wind = series(autoregression(rng, 600, 0.7), step="D", name="wind")
    (60 - 5 * wind + rng.normal(size=600)).rename("price").to_csv(tmp_path / "prices.csv")
    wind.to_csv(tmp_path / "wind.csv")
    given = [str(tmp_path / "prices.csv"), "--weather", str(tmp_path / "wind.csv")]
    record.main([*given, "--weeks", "--every", "12w", "--draws", "200"])
    alone, with_weather = capsys.readouterr().out.split("with weather")
    assert alone.startswith("prices alone") and "17w" in alone and "17w" in with_weather
