"""A meter's offtake or feed-in is found among its other channels, in any layout."""

import numpy as np
import pandas as pd
import pytest

from aggfc import DataError
from tests.reading.meters import assert_metered, kwh, metered
from tests.reading.samples import BERLIN, save

LOAD, SOLAR, OTHER = (kwh("2024-10-26", zone=BERLIN, seed=seed) for seed in range(3))
DAY = pd.Series(LOAD.index.hour.isin(range(7, 22)), LOAD.index)
STEP = pd.Timedelta("15min")


def wide(columns, times="Time"):
    return pd.DataFrame(columns).rename_axis(times).to_csv()


def stacked(rows, value="Volume", times="From", **columns):
    parts = [pd.DataFrame({"Kind": kind, value: v} | columns) for kind, v in rows.items()]
    table = pd.concat(parts).dropna().sort_index(kind="stable")
    return table.tz_localize(None).rename_axis(times).to_csv()


BOTH_WAYS = {
    "columns": wide({"Export (kWh)": SOLAR, "Import (kWh)": LOAD, "Reactive (kvarh)": OTHER}),
    "with the net": "UOM,kWh\n" + wide({"Consumption": LOAD, "Generation": SOLAR, "Net": OTHER}),
    "an inverter's": wide(
        {f"{name} (kWh)": OTHER for name in ("Production", "Consumption", "Self Consumption")}
        | {"Einspeisung (kWh)": SOLAR, "Netzbezug (kWh)": LOAD}
    ),
    "Spain's": wide({"AE_kWh": LOAD, "AS_KWh": SOLAR, "AE_AUTOCONS_kWh": OTHER}),
    "OBIS codes": wide(
        {f"1-1:{k}.29.0 [kWh]": v for k, v in {1: LOAD, 2: SOLAR, 5: OTHER}.items()}
    ),
    "signed": wide({"Verbrauch [kWh]": LOAD, "Erzeugung [kWh]": -SOLAR}),
    "tariffs": wide(
        {"Afname dag kWh": LOAD.where(DAY), "Afname nacht kWh": LOAD * ~DAY, "Injectie kWh": SOLAR}
    ),
    "tariffs and their total": wide(
        {"Bezug HT [kWh]": LOAD * DAY, "Bezug NT [kWh]": LOAD * ~DAY, "Bezug [kWh]": LOAD}
        | {"Lieferung [kWh]": SOLAR}
    ),
    "rows": stacked(
        {"Offtake Day": LOAD[DAY], "Offtake Night": LOAD[~DAY], "Injection": SOLAR}, Unit="kWh"
    ),
    "rows with units": stacked(
        {"Active Import (kW)": 4 * LOAD, "Active Export (kW)": 4 * SOLAR, "Import (kvar)": OTHER}
    ),
    "rows before and after netting": stacked(
        {"pobór": LOAD, "oddanie": SOLAR, "bierna indukcyjna": OTHER}
        | {"pobrana po zbilansowaniu": OTHER, "oddana po zbilansowaniu": OTHER},
        "Wartość kWh",
    ),
    "a controlled load": stacked(
        {"Generalusage": 0.75 * LOAD, "Controlledload": 0.25 * LOAD, "Solar": SOLAR}, "kWh"
    ),
    "a label on every row": wide(
        {"TYPE": "Electric usage", "IMPORT kWh": LOAD, "EXPORT kWh": SOLAR}
    ),
}
ONE_WAY = {
    "energy and power": wide({"kW": 4 * LOAD, "kWh": LOAD, "Status": "VALID"}),
    "those in unknown words": wide({"Snaga [kW]": 4 * LOAD, "Potrošnja [kWh]": LOAD}),
    "the peak beside the energy": wide({"Usage kWh": LOAD, "Peak demand kW": 5 * OTHER}),
    "cost and weather": wide({"Cost": OTHER, "Temperature": SOLAR, "Energy in kWh": LOAD}),
    "a counter of the day": wide(
        {"kWh": LOAD, "kWh today": LOAD.groupby(LOAD.index.date).cumsum()}
    ),
    "a unit in words": wide({"Usage (real energy in kilowatt-hours)": LOAD}),
    "a unit in a column": wide({"Määrä": 1000 * LOAD, "Yksikkö": "Wh"}),
    "a unit in the title": "Load curve in Wh\n" + wide({"Works": 1000 * LOAD}),
    "a register that stands still": stacked({"Usage": LOAD.tz_convert("UTC")}, "kWh", Read=0),
    "a rate": wide({"load [kWh/h]": 4 * LOAD}),
}


@pytest.mark.parametrize("layout", BOTH_WAYS)
def test_one_file_serves_as_load_and_as_generation(tmp_path, layout):
    path = save(tmp_path, BOTH_WAYS[layout])
    said = assert_metered(path, LOAD, tz=BERLIN)
    assert "(feed-in)" in said and "warning" not in said
    assert "warning" not in assert_metered(path, SOLAR, "generation", tz=BERLIN)


@pytest.mark.parametrize("layout", ONE_WAY)
def test_the_energy_needs_no_question(tmp_path, layout):
    assert "warning" not in assert_metered(save(tmp_path, ONE_WAY[layout]), LOAD)


@pytest.mark.parametrize(
    "columns",
    [
        {"Works [kWh]": LOAD, "Office [kW]": OTHER},
        {"Hall 1 day [kWh]": LOAD, "Hall 2 night [kWh]": OTHER},
        {"Lieferung kWh": LOAD, "Rücklieferung kWh": OTHER},
        {"T1 [kW]": LOAD, "T2 [kW]": OTHER},
        {"Works import kWh": LOAD, "Office usage kWh": OTHER},
    ],
)
def test_meters_side_by_side_are_neither_chosen_nor_added(tmp_path, columns):
    with pytest.raises(DataError, match="2 columns of values"):
        metered(save(tmp_path, wide(columns)))


def test_different_meters_in_several_files_point_to_sites(tmp_path):
    one, other = (save(tmp_path, wide({"kWh": v}), n) for n, v in (("a", LOAD), ("b", OTHER)))
    with pytest.raises(DataError, match=r"\[site.NAME\]"):
        metered([one, other])
    one = save(tmp_path, wide({"MPAN": 11, "kWh": LOAD[:100]}), "a")
    other = save(tmp_path, wide({"MPAN": 22, "kWh": LOAD[100:]}), "b")
    with pytest.raises(DataError, match=r"2 metering points(.|\n)*\[site.NAME\]"):
        metered([one, other])
    assert_metered([one, other], LOAD, load_read=["where=MPAN=11", "where=MPAN=22"])


def test_a_tariff_that_lacks_a_value_leaves_a_gap(tmp_path):
    lacking = OTHER.drop(OTHER.index[50:54])
    path = save(tmp_path, wide({"Import T1 kWh": LOAD, "Import T2 kWh": lacking}))
    assert_metered(path, (LOAD + lacking).dropna())


def test_consumption_is_not_taken_for_generation_in_silence(tmp_path):
    for values in ({"Usage kWh": LOAD}, {"kWh": LOAD - SOLAR}):
        assert "has no feed-in" in metered(save(tmp_path, wide(values)), "generation")[1]
    assert "has no offtake" in metered(save(tmp_path, wide({"Export kWh": LOAD})))[1]


@pytest.mark.parametrize(
    "columns",
    [
        {"Energy (1000 kWh)": LOAD},
        {"kWh x 10": LOAD},
        {"Usage K Wh": LOAD},
        {"kWh/t": LOAD},
        {"Q (kvarh)": LOAD},
        {"Usage kWh": LOAD, "Unit": "Wh"},
        {"Volume": LOAD, "Unit": "m³"},
    ],
)
def test_a_unit_that_is_only_partly_understood_is_refused(tmp_path, columns):
    path = save(tmp_path, wide(columns))
    with pytest.raises(DataError, match=r"unknown unit.*--load-unit"):
        metered(path)
    assert_metered(path, LOAD, load_unit="kWh")


def test_totals_among_the_rows_are_left_out(tmp_path):
    rows = pd.DataFrame({"To": LOAD.index + STEP, "kWh": LOAD})
    days = LOAD.resample("D").sum()
    totals = pd.DataFrame({"To": days.index + pd.DateOffset(days=1), "kWh": days})
    said = assert_metered(save(tmp_path, wide(pd.concat([rows, totals]), "From")), LOAD)
    assert "(3 such rows)" in said


def test_stamps_a_little_off_count_for_their_step(tmp_path):
    late = pd.to_timedelta(np.isin(np.arange(len(LOAD)), [7, 90]) * 1, "min")
    late += pd.to_timedelta((np.arange(len(LOAD)) == 40) * 10, "min")
    path = save(tmp_path, wide({"kWh": LOAD.set_axis(LOAD.index + late)}))
    assert "(3 such rows)" in assert_metered(path, LOAD)


@pytest.mark.parametrize("start", ["2024-03-01", "2024-03-09"])
def test_times_that_open_at_a_quarter_past_are_ends_however_they_stop(tmp_path, start):
    load = kwh(start)[:-30]
    ends = load.shift(freq=STEP)
    paths = [save(tmp_path, wide({"kWh": part}), f"{len(part)}") for part in (ends[:50], ends[50:])]
    said = assert_metered(paths, load)
    assert "opens one step after midnight" in said
    assert ("warning" in said) == (start != "2024-03-01")
    assert_metered(paths, ends, load_read="stamps=start")


def test_hours_from_one_to_midnight_are_ends_unless_they_may_be_days_of_utc(tmp_path):
    for start, shift in (("2024-06-03", "0h"), ("2024-01-08", "1h")):
        load = kwh(start, step="h", zone=BERLIN)
        path = save(tmp_path, wide({"kWh": load.shift(freq="h").tz_localize(None)}))
        assert "warning" in assert_metered(path, load.shift(freq=shift), tz=BERLIN)


def test_hours_written_as_times_may_count_to_25(tmp_path):
    load = kwh("2024-10-26", step="h", zone=BERLIN)
    hours = (load.groupby(load.index.date).cumcount() + 1).map("{:02}:00".format)
    rows = pd.DataFrame({"hora": hours, "kWh": load}).set_axis(load.index.date)
    assert_metered(save(tmp_path, wide(rows, "fecha")), load, tz=BERLIN)


def test_a_register_beside_the_values_shows_whether_times_are_ends(tmp_path):
    load, register = LOAD[10:], 5000 + LOAD[10:].cumsum()
    at_ends = pd.DataFrame({"Stand": register, "Verbrauch kWh": load}).shift(freq=STEP)
    assert "(a register)" in assert_metered(save(tmp_path, wide(at_ends[::-1])), load)
    assert_metered(save(tmp_path, wide(at_ends)), load, load_read="column=Verbrauch kWh")
    assert_metered(save(tmp_path, wide({"Stand": register - load, "Verbrauch kWh": load})), load)


def test_a_register_alone_gives_its_rises(tmp_path):
    before = {"T1": LOAD * DAY, "T2": LOAD * ~DAY}
    columns = {f"Import {k} kWh": (900 + v.cumsum() - v).round(3) for k, v in before.items()}
    said = assert_metered(
        save(tmp_path, wide(columns | {"L1 max W": OTHER, "Import T3 kWh": 7})), LOAD[:-1]
    )
    assert "warning: " in said and "running total" in said


@pytest.mark.parametrize(("step", "period"), [("15min", "D"), ("h", "D"), ("h", "M"), ("D", "M")])
def test_a_counter_that_resets_is_never_consumption(tmp_path, step, period):
    energy = kwh("2024-01-10", 70, step).tz_localize(None)
    counter = energy.groupby(energy.index.to_period(period)).cumsum()
    with pytest.raises(DataError, match=r"line \d+: .*counter that is reset"):
        metered(save(tmp_path, wide({"energy [kWh]": counter})))


def test_a_site_that_opens_each_morning_and_grows_is_no_counter(tmp_path):
    times = kwh(days=20, step="h").index
    load = pd.Series(times.hour.isin(range(8, 18)) * np.linspace(10, 11, len(times)), times)
    assert_metered(save(tmp_path, wide({"kWh": load})), load)


def test_a_change_of_unit_in_the_labels_is_refused(tmp_path):
    rows = stacked({"Import (kW)": 4 * LOAD[:50], "Import (kWh)": LOAD[50:]})
    with pytest.raises(DataError, match="need one unit"):
        metered(save(tmp_path, rows), tz=BERLIN)


def test_the_repeated_hour_may_be_given_once_or_open_on_the_old_clock(tmp_path):
    wall = LOAD.tz_localize(None)
    once = ~wall.index.duplicated()
    said = assert_metered(save(tmp_path, wide({"kWh": wall[once]}, "Start")), LOAD[once], tz=BERLIN)
    assert "only one value for the hour that comes twice" in said
    old_clock = wall.set_axis((LOAD.index - STEP).tz_localize(None) + STEP)
    assert_metered(save(tmp_path, wide({"kWh": old_clock}, "Start")), LOAD, tz=BERLIN)
