import numpy as np
import pandas as pd
import pytest

import aggfc
from tests.position.positions import cold_market
from tests.support import heard

MARKET = cold_market(140)
ZONE = "Europe/Berlin"


@pytest.fixture
def volume(tmp_path):
    def run(meter, prices=MARKET.prices, **options):
        meter.to_csv(tmp_path / "meter.csv", index=isinstance(meter, pd.Series))
        options = {"horizon": "1w", "hours": "08-12", "level": 90, "draws": 200} | options
        return aggfc.interval(prices, load=tmp_path / "meter.csv", **options).volume[0]

    return run


def test_a_portals_quarter_hours_are_the_same_load(volume):
    starts = pd.date_range(MARKET.load.index[0], periods=4 * len(MARKET.load), freq="15min")
    portal = pd.DataFrame(
        {
            "Meter": "DE0001",
            "End time": (starts + pd.Timedelta("15min"))
            .tz_convert(ZONE)
            .strftime("%d.%m.%Y %H:%M"),
            "Usage": np.repeat(250 * MARKET.load.to_numpy(), 4),
            "Unit": "kWh",
            "Cost [EUR]": np.arange(len(starts)) % 7,
        }
    )
    assert volume(portal, tz=ZONE) == pytest.approx(volume(MARKET.load, tz=ZONE))


def test_a_unit_that_is_missing_is_asked_for(volume):
    with pytest.warns(aggfc.AggfcWarning, match="names no unit.*--load-unit"):
        megawatts = volume(MARKET.load.rename("load"))
    assert volume(MARKET.load.rename("load"), load_unit="kW") == pytest.approx(megawatts / 1000)


@pytest.mark.parametrize(
    ("meter", "said"),
    [
        (MARKET.load.rename("gas [therms]"), r'line 2: .*unknown unit "therms".*--load-unit'),
        (MARKET.load.drop(MARKET.load.index[240:744]), r"line 242: .*gap of 3 weeks.*remove"),
        (MARKET.load.resample("MS").sum(), r"line 2: .*a month or more apart.*--profile"),
        (MARKET.load.cumsum(), r"line 2: .*running total.*differences"),
    ],
)
def test_a_faulty_meter_is_refused_with_its_line(volume, meter, said):
    with pytest.raises(aggfc.DataError, match=rf"meter\.csv, {said}"):
        volume(meter)


def test_a_meter_on_another_clock_is_refused_or_converted(volume):
    with pytest.raises(aggfc.DataError, match=r"meter\.csv, line 2: .*--tz"):
        volume(MARKET.load, MARKET.prices.tz_localize(None))
    unmarked = MARKET.load.tz_localize(None)
    with pytest.raises(aggfc.DataError, match=r"meter\.csv, line \d+: .*--load-read file-tz="):
        volume(unmarked, tz=ZONE)
    right = volume(MARKET.load, tz=ZONE)
    assert volume(unmarked, tz=ZONE, load_read="file-tz=UTC") == right
    assert volume(MARKET.load.tz_convert("America/New_York"), tz=ZONE) == right


def test_doubtful_readings_are_named(volume):
    meter = MARKET.load.copy()
    meter.iloc[100] = 99999
    with pytest.raises(aggfc.DataError, match="line 102: the reading 99999"):
        volume(meter)
    meter.iloc[100] = 250
    with pytest.warns(aggfc.AggfcWarning, match="line 102: the reading 250"):
        volume(meter)
    meter.iloc[100], meter.iloc[-120:] = 10, 0
    with pytest.warns(aggfc.AggfcWarning, match="line 3242: .* are 0 for the last 5 days"):
        volume(meter, statistic="sum")


def test_weeks_of_zeros_may_be_a_failed_meter(volume):
    meter = MARKET.load.copy()
    meter.iloc[100 : 100 + 3 * 168] = 0
    with pytest.warns(aggfc.AggfcWarning, match="line 102: the readings are 0 for 3 weeks"):
        volume(meter)


def test_the_unit_may_stand_in_the_title(volume, tmp_path):
    path = tmp_path / "titled.csv"
    path.write_text("Load in kW\n" + (1000 * MARKET.load).rename("site").to_csv())
    table = aggfc.interval(MARKET.prices, load=path, horizon="1w", hours="08-12", draws=200)
    assert table.volume[0] == pytest.approx(volume(MARKET.load))


def test_two_meters_in_one_file_are_told_apart_by_their_number(volume):
    one = MARKET.load.reset_index()
    both = pd.concat(
        [one.assign(MPAN=1200011), (2 * MARKET.load).reset_index().assign(MPAN=1200022)]
    )
    with pytest.raises(aggfc.DataError, match="Choose one: --load-read where=MPAN=1200011"):
        volume(both)


def test_inspect_gives_the_energy_of_each_step_and_of_a_year():
    kilowatts = pd.Series(400.0, pd.date_range("2025-01-01", periods=96, freq="15min", tz="UTC"))
    table, said = heard(aggfc.inspect, load=kilowatts, load_unit="kW", load_read="scale=0.5")
    assert "The readings of the load are multiplied by 0.5." in said
    assert list(table) == ["timestamp", "mwh"]
    np.testing.assert_allclose(table.mwh, 0.05)
    assert "1,752 MWh a year" in table.attrs["found"]["Energy"]
    np.testing.assert_allclose(aggfc.inspect(load=kilowatts, load_unit="Wh").mwh, 4e-4)


@pytest.mark.parametrize("option", [{"load_unit": "therms"}, {"load_read": "scale=0"}])
def test_a_unit_or_scale_that_makes_no_sense_is_bad_usage(option):
    with pytest.raises(aggfc.UsageError, match="--load-"):
        aggfc.inspect(load=MARKET.load, **option)
