"""Several series at once, and what is said about suspect prices."""

import numpy as np
import pandas as pd
import pytest

from aggfc.reading import gaps
from tests.reading.samples import BERLIN, assert_holds, heard, read, save, series, text

PRICES = series()


def test_gaps():
    assert gaps(np.array([np.nan, 1, 2, np.nan, np.nan, 3, np.nan])) == [(0, 1), (3, 5), (6, 7)]
    assert gaps(np.ones(3)) == []


def test_absent_hours_are_counted_and_placed_but_not_filled(tmp_path):
    kept = PRICES.drop(PRICES.index[[3, 30, 31]])
    dataset, warnings, notes = heard(save(tmp_path, text(kept)))
    assert_holds(dataset, kept.reindex(PRICES.index))
    assert "3 steps missing in 2 gaps; the longest is 2 hours from 2024-01-13 06:00" in notes
    assert not warnings


def test_a_long_gap_is_warned_of(tmp_path):
    path = save(tmp_path, text(PRICES.drop(PRICES.index[24:48])))
    assert "1 day from 2024-01-13 00:00" in heard(path)[1]


def test_zero_negative_and_tiny_prices_are_ordinary(tmp_path):
    prices = PRICES / 1e6
    prices.iloc[10:40] = 0
    assert_holds(read(save(tmp_path, text(prices))), prices)


def test_a_constant_tail_is_warned_of(tmp_path):
    prices = PRICES.copy()
    prices.iloc[-24:] = 0
    dataset, warnings, _ = heard(save(tmp_path, text(prices)))
    assert "0 for the last 1 day, from 2024-01-14 00:00" in warnings
    assert_holds(dataset, prices)


def test_a_price_of_minus_999_is_kept_with_a_warning(tmp_path):
    prices = PRICES.copy()
    prices.iloc[5] = -999
    dataset, warnings, _ = heard(save(tmp_path, text(prices)))
    assert "--missing -999" in warnings
    assert_holds(dataset, prices)


def test_areas_that_follow_each_other_are_warned_of(tmp_path):
    for area, part in (("DK1", PRICES[:30]), ("DK2", PRICES[30:])):
        save(tmp_path, text(part, "time,area,price", "{t}," + area + ",{v}"), f"{area}.csv")
    assert '"DK1", "DK2"' in heard(tmp_path)[1]


def test_pieces_with_and_without_a_zone_are_warned_of(tmp_path):
    save(tmp_path, text(PRICES[:30], row="{t},{v}"), "a.csv")
    save(tmp_path, text(PRICES[30:]), "b.csv")
    assert "b.csv has none" in heard(tmp_path)[1]


def test_a_bad_column_does_not_lose_the_others(tmp_path):
    frame = pd.DataFrame({"a": PRICES, "b": PRICES.astype(object), "c": np.nan, "d": -PRICES})
    frame.iloc[4, 1] = "oops"
    path = save(tmp_path, frame.assign(meter_id=7).to_csv())
    dataset = read(path, all_columns=True)
    assert dataset.names == ("a", "d")
    assert_holds(dataset, -PRICES, "d")
    assert set(dataset.source.failed) == {"b", "c"}
    assert "line 6" in dataset.source.failed["b"]
    assert read(path, column=("D", "a")).names == ("d", "a")


@pytest.mark.parametrize("flaw", ["oops", "twice", "blank"])
def test_a_bad_series_of_a_long_table_does_not_lose_the_others(tmp_path, flaw):
    good = {name: series("2024-10-26", zone=BERLIN, seed=k) for k, name in enumerate("AB")}
    good["B"] = good["B"][10:]
    rows = [f"{t:%F %H:%M},{name},{v}" for name in good for t, v in good[name].items()]
    values = {"oops": (1, "oops"), "twice": (1, 2), "blank": ("", "")}[flaw]
    rows += [f"2024-10-26 05:00,C,{value}" for value in values]
    path = save(tmp_path, "\n".join(["time,node,price", *rows]))
    dataset = read(path, series_by="node", tz=BERLIN)
    assert (dataset.names, list(dataset.source.failed)) == (("A", "B"), ["C"])
    for name, prices in good.items():
        assert_holds(dataset, prices, name)


def test_sheets_as_series(tmp_path):
    with pd.ExcelWriter(tmp_path / "zones.xlsx") as book:
        for name, prices in (("north", PRICES), ("south", -PRICES)):
            prices.tz_localize(None).rename("price").to_excel(book, sheet_name=name)
    assert_holds(read(tmp_path / "zones.xlsx", where=("sheet=south",)), -PRICES)
    assert read(tmp_path / "zones.xlsx", series_by="sheet").names == ("north", "south")


@pytest.mark.parametrize("cell", ["", "n/e", " 7.5 ", '"1,007.5"'])
def test_wide_files_read_alike_with_and_without_odd_cells(tmp_path, cell):
    frame = pd.DataFrame({f"zone{k}": series(seed=k) for k in range(12)})
    frame.iloc[40, 3] = 123456.0
    dataset = read(save(tmp_path, frame.to_csv().replace("123456.0", cell)), all_columns=True)
    frame.iloc[40, 3] = float(cell.strip('"').replace(",", "")) if "7" in cell else np.nan
    np.testing.assert_array_equal(dataset.values, frame.to_numpy())
