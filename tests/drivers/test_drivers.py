"""How drivers and their scenario are read, and what of them reaches a method."""

import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.core import messages
from aggfc.drivers.daily import known_at, load_drivers, load_scenario
from aggfc.methods import adaptive
from aggfc.reading import ReadOptions
from tests.support import autoregression, heard, series

TRADING_DAYS = pd.bdate_range("2025-01-06", "2025-02-28", name="date")
QUICK = {"method": "naive", "horizon": "1w", "level": 80}


def gas(days=TRADING_DAYS, name="TTF [EUR/MWh]"):
    return pd.Series(30.0 + np.arange(len(days)), days.rename("date"), name=name)


def read(*paths, zone="UTC"):
    with messages.collect() as said:
        data = load_drivers(tuple(map(str, paths)), ReadOptions(), zone)
    return data, said


def power(tz="UTC"):
    """Hourly, up to the end of February 2025."""
    values = 50 + 5 * autoregression(np.random.default_rng(0), 24 * 90, 0.9)
    return series(values, "2024-12-01", tz=tz)


def test_files_with_different_starts_and_trading_days_are_read_without_a_word(tmp_path):
    gas().to_csv(tmp_path / "gas.csv")
    gas(TRADING_DAYS[10:], "EUA [EUR/t]").to_csv(tmp_path / "carbon.csv")
    data, said = read(tmp_path / "gas.csv", tmp_path / "carbon.csv")
    assert (data.names, said) == (("TTF [EUR/MWh]", "EUA [EUR/t]"), [])
    np.testing.assert_array_equal(data.values[:8, 0], [30, 31, 32, 33, 34, np.nan, np.nan, 35])
    assert np.isnan(data.values[:14, 1]).all() and data.values[14, 1] == 30


def test_pieces_of_one_driver_are_joined_and_namesakes_are_kept_apart(tmp_path):
    whole = gas(name="Close")
    for name, piece in (("a", whole[:20]), ("b", whole[20:]), ("coal", 3 * whole)):
        piece.to_csv(tmp_path / f"{name}.csv")
    joined = read(tmp_path / "a.csv", tmp_path / "b.csv")[0].to_frame().dropna()
    assert joined["Close"].tolist() == whole.tolist()
    assert read(tmp_path / "a.csv", tmp_path / "coal.csv")[0].names == ("a Close", "coal Close")


@pytest.mark.parametrize(
    ("header", "names", "units"),
    [
        ("gas [EUR/MWh],fill [GWh],NBP [p/therm]", slice(3), ("EUR/MWh", "GWh", "p/therm")),
        ("Settlement,Volume,Open Interest", slice(1), ("",)),
        ("Close,High,Low", slice(1), ("",)),
    ],
)
def test_every_column_is_a_driver_but_for_those_about_trading(tmp_path, header, names, units):
    columns = header.split(",")
    pd.concat([gas() * k for k in (2, 3, 1)], axis=1, keys=columns).to_csv(tmp_path / "d.csv")
    data = read(tmp_path / "d.csv")[0]
    assert (list(data.names), data.units) == (columns[names], units)


def test_a_scenario_keeps_a_driver_that_stands_still():
    frame = gas().to_frame().assign(coal=95.0)
    held = load_scenario(frame, ReadOptions(), "UTC", {"TTF [EUR/MWh]": "", "coal": ""})
    assert (held.to_frame().coal == 95).all()


def test_rows_may_name_months_and_quarters(tmp_path):
    path = tmp_path / "strip.csv"
    path.write_text("period;gas\nQ2-27;31,5\n2027-02;42\nMar-27;40\n")
    held = load_scenario((str(path),), ReadOptions(), "UTC", {"gas": ""}).to_frame().gas
    assert f"{held.index[0]:%F}" == "2027-02-01"
    assert held.tolist() == [42] * 28 + [40] * 31 + [31.5] * 91
    past = read(path)[0].to_frame().dropna()
    assert past.index.strftime("%m-%d").tolist() == ["02-28", "03-31", "06-30"]
    path.write_text("period,gas\n2027-Q1,31\n2027-02,42\n")
    with pytest.raises(aggfc.DataError, match="line 3: 2027-02 overlaps 2027-Q1"):
        read(path)


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("gas,month\n42.5,Jan-27\n40.5,Feb-27\n", 59),
        ("year,gas\n2027,42.5\n2028,40.5\n", 731),
        ("date,contract,gas\n2026-12-18,Q1-27,42.5\n2026-12-18,Q2-27,40.5\n", 181),
    ],
)
def test_the_periods_may_stand_in_any_column(tmp_path, text, days):
    (tmp_path / "s.csv").write_text(text)
    held = load_scenario((str(tmp_path / "s.csv"),), ReadOptions(), "UTC", {"gas": ""}).to_frame()
    assert (f"{held.index[0]:%F}", len(held)) == ("2027-01-01", days)
    assert held.gas.unique().tolist() == [42.5, 40.5]


def test_a_row_that_is_no_period_is_named(tmp_path):
    (tmp_path / "s.csv").write_text("month,gas\n2027-01,42\n2027-02,40\nlater,82\n")
    with pytest.raises(aggfc.DataError, match='line 4: "later" names no delivery period'):
        read(tmp_path / "s.csv")


def test_an_empty_column_is_named_and_the_others_are_read(tmp_path):
    gas().to_frame().assign(**{"coal [USD/t]": np.nan}).to_csv(tmp_path / "d.csv")
    data, said = read(tmp_path / "d.csv")
    assert data.names == ("TTF [EUR/MWh]",) and "coal" in said[0].text


def test_a_weekly_value_is_not_known_before_its_week_ends(tmp_path):
    gas(pd.date_range("2025-01-06", periods=8, freq="7D"), "reservoir").to_csv(tmp_path / "r.csv")
    known = read(tmp_path / "r.csv")[0].to_frame().dropna()
    assert f"{known.index[0]:%F}" == "2025-01-12" and known.reservoir.iloc[0] == 30


def test_a_method_gets_means_of_the_local_days_that_have_ended(monkeypatch):
    seen, fit = [], adaptive.fit
    monkeypatch.setattr(adaptive, "fit", lambda past, *rest: seen.append(past) or fit(past, *rest))
    prices = power("Europe/Berlin")
    neighbour = (2 * prices).rename("neighbour").tz_convert("UTC")
    aggfc.fit(prices, drivers=neighbour, as_of="2025-02-20 15:00")
    wanted = 2 * prices[:"2025-02-19"].resample("D").mean()
    np.testing.assert_allclose(seen[0].drivers.values[:, 0], wanted)


@pytest.mark.parametrize("label", ["MS", "ME"])
def test_a_monthly_scenario_holds_through_each_month(label):
    months = gas(pd.date_range("2025-03-01", periods=3, freq=label), "ttf")
    units = {"TTF [EUR/MWh]": "EUR/MWh", "coal": ""}
    held = load_scenario(months, ReadOptions(), "UTC", units).to_frame()["TTF [EUR/MWh]"]
    assert held.groupby(held.index.month).agg(["mean", "size"]).values.tolist() == [
        [30, 31],
        [31, 30],
        [32, 31],
    ]


@pytest.mark.parametrize(
    ("name", "days", "complaint"),
    [
        ("TTF [GBP/MWh]", pd.date_range("2025-03-01", periods=9), "Give both in one unit"),
        ("oil", pd.date_range("2025-03-01", periods=9), "but the drivers are TTF"),
        ("TTF", TRADING_DAYS, "before the forecast starts"),
    ],
)
def test_a_scenario_that_does_not_fit_is_refused(name, days, complaint):
    drivers = gas().to_frame().assign(coal=lambda frame: frame.iloc[:, 0] ** 2)
    with pytest.raises(aggfc.DataError, match=complaint):
        aggfc.interval(power(), drivers=drivers, future_drivers=gas(days, name), **QUICK)


def test_a_stored_model_takes_a_scenario_and_the_rows_are_labelled(cli):
    hourly_gas = gas().tz_localize("UTC").resample("h").ffill()
    (power() + 2 * hourly_gas).dropna().rename("price").to_csv("power.csv")
    gas().to_csv("gas.csv")
    gas(pd.date_range("2025-02-28", periods=30)).to_csv("dear.csv")
    cli("fit", "power.csv", "--drivers", "gas.csv", "--method", "clt,rbs", "-o", "m")
    asked = ["--future-drivers", "dear.csv", "--horizon", "23h", "--level", 80]
    assert "dear.csv" in cli("interval", "--model", "m", *asked, "-o", "t.csv").stdout
    label = "TTF [EUR/MWh] at 30 on average, from dear.csv"
    assert pd.read_csv("t.csv").scenario.fillna("").tolist() == [label, ""]
    assert "needs --drivers" in cli("interval", "power.csv", *asked, code=2).stderr


@pytest.mark.parametrize(
    ("value", "doubtful"), [(4.5, True), (15, False), (140, False), (4500, True)]
)
def test_a_scenario_far_from_all_past_values_may_be_in_another_unit(value, doubtful):
    scenario = gas(pd.date_range("2025-03-01", periods=7)) * 0 + value
    _, said = heard(aggfc.interval, power(), drivers=gas(), future_drivers=scenario, **QUICK)
    assert (f"at {value}, while it has ranged from 30 to 69" in said) == doubtful


def test_the_label_says_where_a_short_scenario_ends():
    prices = (power().resample("D").mean() + 2 * gas().tz_localize("UTC")).dropna().rename("price")
    hourly = prices.resample("h").ffill()
    options = {"drivers": gas(), "future_drivers": gas(pd.date_range("2025-02-28", periods=2))}
    table = aggfc.interval(hourly, method="clt", horizon="4d", level=80, **options)
    assert table.scenario[0] == "TTF [EUR/MWh] at 30.5 on average up to 2025-03-01"


def test_the_end_of_a_scenario_counts(tmp_path):
    (tmp_path / "s.csv").write_text(
        "start,end,TTF\n2027-01-01,2027-01-20,42\n2027-03-01,2027-12-31,40\n"
    )
    held = load_scenario((str(tmp_path / "s.csv"),), ReadOptions(), "UTC", {"TTF": ""}).to_frame()
    assert held.TTF.fillna(0).tolist() == [42] * 20 + [0] * 39 + [40] * 306


@pytest.mark.parametrize(
    "text",
    [
        "period,driver,value\nQ1-27,gas,42\nQ1-27,coal,95\n",
        "driver,Q1-27\ngas,42\ncoal,95\n",
        "year,quarter,gas,coal\n2027,1,42,95\n",
    ],
)
def test_a_scenario_has_the_layouts_of_a_plan(tmp_path, text):
    (tmp_path / "s.csv").write_text(text)
    held = load_scenario((str(tmp_path / "s.csv"),), ReadOptions(), "UTC", {"gas": "", "coal": ""})
    assert (len(held), held.to_frame().mean().to_dict()) == (90, {"gas": 42, "coal": 95})


def test_a_scenario_for_carbon_does_not_set_gas():
    carbon = gas(pd.date_range("2025-03-01", periods=9), "carbon")
    with pytest.raises(aggfc.DataError, match="has carbon, but the drivers are TTF"):
        load_scenario(carbon, ReadOptions(), "UTC", {"TTF [EUR/MWh]": ""})


@pytest.mark.parametrize("origin", pd.date_range("2025-03-05", periods=12, tz="UTC"))
def test_later_daily_rows_do_not_change_what_weekly_ones_meant(origin):
    fridays = pd.date_range("2025-01-03", "2025-03-07", freq="7D")
    whole = gas(fridays.append(pd.bdate_range("2025-03-10", periods=80))).tz_localize("UTC")
    known = [
        known_at(heard(load_drivers, part, ReadOptions(), "UTC")[0], int(origin.timestamp()))
        for part in (whole, whole[whole.index < origin])
    ]
    pd.testing.assert_frame_equal(*(each.to_frame() for each in known))
    assert known[0].to_frame().dropna().index[0] == pd.Timestamp("2025-01-09", tz="UTC")
