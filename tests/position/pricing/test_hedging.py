import numpy as np
import pandas as pd
import pytest

import aggfc
from tests.position.positions import cold_market, flat, written

MARKET = cold_market(366)
OPTIONS = {"period": "2025-02", "statistic": "sum", "quote": "2025-02=64", "draws": 1000}


def shares(**options):
    table = aggfc.interval(MARKET.prices, **OPTIONS | options)
    return table.iloc[-1], pd.DataFrame(table.attrs["hedging"]).set_index("share")


def test_a_flat_load_is_certain_once_all_of_it_is_fixed(tmp_path):
    options = {"profile": flat(10, "2025-01-01", "2025-03-01"), "save_draws": tmp_path / "d.csv"}
    row, table = shares(hedges=written(tmp_path, "period,mw,price\nFeb-25,3,50\n"), **options)
    assert table.index.tolist() == pytest.approx([0, 25, 30, 50, 75, 100, 125])
    assert table.index[table.narrowest].tolist() == [100]
    fixed = 672 * (3 * 50 + 7 * 64)
    ends = ["expected", "lower", "upper", "tail_mean"]
    assert table.loc[100, ends].tolist() == pytest.approx([fixed] * 4)
    assert table.traded[100] == pytest.approx(672 * 7)
    held = table[table.held].iloc[0]
    assert held[ends[:3]].tolist() == pytest.approx(row[ends[:3]].tolist())
    draws = pd.read_csv(tmp_path / "d.csv")["2025-02"]
    assert held.tail_mean == pytest.approx(draws.nlargest(50).mean())


@pytest.mark.parametrize("statistic", ["sum", "mean"])
def test_a_share_equals_the_run_that_holds_it(tmp_path, statistic):
    row, table = shares(load=MARKET.load, statistic=statistic)
    hedges = written(tmp_path, f"period,mwh,price\n2025-02,{0.75 * row.volume},64\n")
    row, _ = shares(load=MARKET.load, hedges=hedges, statistic=statistic)
    ends = ["expected", "lower", "upper"]
    np.testing.assert_allclose(table.loc[75, ends].astype(float), row[ends].astype(float), 0.003)


def test_a_load_that_rises_with_the_price_is_narrowest_beyond_its_volume():
    _, table = shares(load=MARKET.load)
    assert table.index[table.narrowest][0] > 115


def test_a_window_that_has_begun_or_lies_beyond_the_curve_has_no_shares():
    _, table = shares(load=MARKET.load, period="2024-12-20..2025-01-10,2025-02,2025-03")
    assert set(table.horizon) == {"2025-02"}
