"""NEM12, MSCONS and Green Button give back the load that was written, or a clear refusal."""

import re

import numpy as np
import pandas as pd
import pytest

from aggfc import DataError
from tests.reading.meters import assert_metered, green_button, kwh, metered, mscons, nem12
from tests.reading.samples import BERLIN, save

MARKET = "Etc/GMT-10"
LOAD, SOLAR = kwh(zone=MARKET, step="30min"), kwh(zone=MARKET, step="30min", seed=1)
FILES = {
    "nem12": nem12({"B1": SOLAR, "E1": LOAD, "Q1": SOLAR}),
    "mscons": mscons({"1-1:2.29.0": SOLAR, "1-1:1.29.0": LOAD, "1-1:5.29.0": SOLAR}),
    "green button": green_button({19: SOLAR, 1: LOAD}),
}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("standard", FILES)
def test_a_known_load_comes_back_across_each_clock_change(tmp_path, standard, seed):
    rng = np.random.default_rng(seed)
    zone, changes = {
        "nem12": ("Australia/Sydney", ("2024-04-06", "2024-10-05")),
        "mscons": (BERLIN, ("2024-03-30", "2024-10-26")),
        "green button": ("America/Chicago", ("2024-03-09", "2024-11-02")),
    }[standard]
    step, clock = rng.choice(["5min", "15min", "30min"]), MARKET if standard == "nem12" else zone
    load, solar = (kwh(changes[seed % 2], 3, step, clock, 10 * seed + k) for k in (0, 1))
    if standard == "nem12":
        unit, factor = (("kWh", 1), ("WH", 1000), ("MWh", 0.001))[seed % 3]
        content = nem12({"B1": solar, "E1": load}, unit=unit, factor=factor)
    elif standard == "mscons":
        channels = {"1-1:2.29.0": solar, "1-1:1.29.0": load}
        content = mscons(channels, unit=rng.choice(["", ":KWH"]), joint=rng.choice(["", "\r\n"]))
    else:
        content = green_button({19: solar, 1: load}, -(seed % 4), rng.choice(["", "espi:"]))
    path = save(tmp_path, content, "download")
    said = assert_metered(path, load, tz=zone)
    assert "(feed-in)" in said and "warning" not in said
    assert_metered(path, solar, "generation", tz=zone)


def test_nem12_adds_the_registers_of_one_point_and_keeps_points_apart(tmp_path):
    both = nem12({"E1": LOAD, "E2": SOLAR, "K1": LOAD})
    assert "were added" in assert_metered(save(tmp_path, both), LOAD + SOLAR)
    assert_metered(save(tmp_path, both), SOLAR, load_read="where=channel=E2")
    two = save(tmp_path, nem12({"E1": LOAD}) + nem12({"E2": SOLAR}, "NMI0000002"))
    with pytest.raises(DataError, match=r"2 metering points(.|\n)*\[site.NAME\]"):
        metered(two)
    assert_metered(two, SOLAR, load_read="where=metering point=NMI0000002")


def test_nem12_null_data_are_gaps_and_a_new_meter_may_count_otherwise(tmp_path):
    lines = nem12({"E1": LOAD}).splitlines()
    lines[3] = lines[3].replace(",A,", ",V,") + "\n400,1,4,A,,\n400,5,10,N,,\n400,11,48,S14,1,"
    later = kwh("2024-01-13", step="5min", zone=MARKET)
    content = "\n".join(lines[1:-1]) + "\n" + nem12({"E1": later}, unit="Wh", factor=1000)
    expected = pd.concat([LOAD.drop(LOAD.index[52:58]), later.resample("30min").sum()])
    assert_metered(save(tmp_path, content), expected)


def test_nem12_survives_a_spreadsheet(tmp_path):
    content = FILES["nem12"].replace(",", ";").replace(".", ",").replace("\n", ";;\r\n")
    assert_metered(save(tmp_path, "sep=;\n" + content.replace(";", "; ")), LOAD)


def test_mscons_has_its_own_marks_units_and_statuses(tmp_path):
    content = mscons({"1-1:1.5.0": 2 * LOAD}).replace("QTY+220", "QTY+20", 1)
    other_marks = content.translate(str.maketrans(":?'", "|\\~")).replace("\\|", ":")
    assert_metered(save(tmp_path, other_marks), LOAD[1:])
    assert_metered(save(tmp_path, mscons({"AUA": LOAD}, unit=":MWH")), 1000 * LOAD)


def test_mscons_may_give_one_start_and_a_step(tmp_path):
    bare = re.sub(r"DTM\+16[34][^']*'", "", mscons({"1-1:1.29.0": LOAD}))
    header = "DTM+163:202401100000?+10:303'DTM+672:30:806'LIN"
    assert_metered(save(tmp_path, bare.replace("LIN", header)), LOAD)
    with pytest.raises(DataError, match=r"segment 8: .*has no start"):
        metered(save(tmp_path, bare))


@pytest.mark.parametrize(
    ("standard", "old", "new", "said"),
    [
        ("nem12", ",kWh,30,", ",kWh,15,", "line 3: the day does not have the 96 values"),
        ("nem12", "NEM12", "NEM13", "NEM13, which has totals"),
        ("nem12", "300,20240111", "300,20241311", "line 4: .* is not a date"),
        ("mscons", "UNT", "", "breaks off"),
        ("mscons", "MSCONS", "UTILMD", 'message "UTILMD"'),
        ("mscons", "DTM+163:202401100030", "DTM+163:202401102530", "segment 12: .* cannot be read"),
        ("green button", "<uom>72", "<uom>169", 'unknown unit "uom 169"'),
        ("green button", '"related"', '"other"', "no link tells which ReadingType"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place(tmp_path, standard, old, new, said):
    with pytest.raises(DataError, match=said):
        metered(save(tmp_path, FILES[standard].replace(old, new)))


@pytest.mark.parametrize("standard", FILES)
def test_damage_is_read_or_refused_but_never_a_crash(tmp_path, standard):
    rng, whole, refused = np.random.default_rng(1), FILES[standard], 0
    for at in rng.integers(len(whole), size=25):
        damaged = whole[:at] + rng.choice(list("'?+:,<9\n")) + whole[at + rng.integers(30) :]
        try:
            metered(save(tmp_path, damaged))
        except DataError as error:
            refused += "prices.csv" in str(error)
    assert refused >= 10
