"""Layouts that only the night of a clock change, a mark or a hint tells apart."""

import random

import numpy as np
import pandas as pd
import pytest

from aggfc.errors import DataError
from tests.reading.samples import BERLIN, assert_holds, heard, read, save, series, text

HOUR = pd.Timedelta(hours=1)
NEW_YORK = "America/New_York"
ZONES = [BERLIN, "Europe/London", "Europe/Helsinki", NEW_YORK, "America/Denver", "Pacific/Auckland"]
STAMP = "%Y-%m-%d %H:%M"


def around_change(seed, autumn, step="1h", zones=ZONES):
    """A few days of some zone and year that hold the change, and that zone."""
    chance = random.Random(seed)
    zone, year = chance.choice(zones), chance.randrange(2012, 2027)
    days = pd.date_range(f"{year}-01-01", periods=365, tz=zone)
    day = days[np.flatnonzero(np.diff(days) == (25 if autumn else 23) * HOUR)[0]]
    start = day.tz_localize(None) - pd.Timedelta(days=chance.randrange(1, 3))
    return series(start, 4, step, zone, seed), zone


def rows(prices):
    """Each start on the wall clock, its instant, its value, and 1 or 2 in a repeated hour."""
    wall = prices.index.tz_localize(None)
    passing = wall.duplicated(keep=False).astype(int) + wall.duplicated()
    return zip(wall, prices.index, prices, passing, strict=True)


def elapsed(t, step):
    return (t - t.normalize()) // step + 1


def hour_ending(marks, header="Date,Hour,Price", row="{w:%Y-%m-%d},{hour}{mark},{v}"):
    def layout(prices, _):
        yield header
        for w, _, v, passing in rows(prices):
            yield row.format(w=w, hour=w.hour + 1, mark=("", *marks)[passing], v=v)

    return layout


def counted(name):
    def layout(prices, step):
        yield f"Date;{name};Price"
        yield from (f"{w:%d.%m.%Y};{elapsed(t, step)};{v}" for w, t, v, _ in rows(prices))

    return layout


def bare_ends(prices, step):
    yield "Datetime,Price"
    yield from (f"{w + step:{STAMP}},{v}" for w, _, v, _ in rows(prices))


def ends_on_the_new_clock(prices, step):
    yield "Interval End,Price"
    yield from (f"{t + step:{STAMP}},{v}" for _, t, v, _ in rows(prices))


def ends_by_the_title(prices, step):
    yield "Prices for the interval ending"
    yield from bare_ends(prices, step)


def midnight_on_its_own_date(prices, step):
    yield "Date,Time,Price"
    yield from (f"{w:%Y-%m-%d},{w + step:%H:%M},{v}" for w, _, v, _ in rows(prices))


def utc_end_beside_local(prices, step):
    yield "Interval,GMTIntervalEnd,Price"
    for _, t, v, _ in rows(prices):
        yield f"{t + step:{STAMP}},{(t + step).tz_convert(None):{STAMP}},{v}"


def zone_column(prices, _):
    yield "Time Stamp,Time Zone,Price"
    yield from (f"{w:{STAMP}},{t:%Z},{v}" for w, t, v, _ in rows(prices.sort_values()))


def flag_for_summer_time(prices, _):
    yield "time,DST flag,Price"
    yield from (f"{w:{STAMP}},{bool(t.dst())},{v}" for w, t, v, _ in rows(prices))


def blocks_beside_their_hour(prices, step):
    yield "Date,Hour,Time Block,Price"
    for w, _, v, _ in rows(prices):
        yield f"{w:%F},{w.hour + 1},{w:%R} - {w + step:%R},{v}"


def marked_clock_times(prices, _):
    yield "Date,Time,Price"
    for w, _, v, passing in rows(prices):
        yield f"{w:%Y-%m-%d,%H}{('', 'A', 'B')[passing]}:{w:%M},{v}"


def day_of_year(prices, _):
    yield "YEAR,DOY,HR,Price"
    yield from (f"{w.year},{w.day_of_year},{w.hour},{v}" for w, _, v, _ in rows(prices))


def foreign_date_parts(prices, _):
    yield "Rok;Miesiąc;Dzień;Godzina;Cena"
    yield from (f"{w:%Y;%m;%d};{elapsed(t, HOUR)};{v}" for w, t, v, _ in rows(prices))


def hour_25_where_it_falls(prices, _):
    yield "Date,Hour,Price"
    for w, _, v, passing in rows(prices):
        yield f"{w:%Y-%m-%d},{25 if passing == 2 else w.hour + 1},{v}"


HOURLY = {
    "02*": hour_ending(("", "*"), "Date (HE),Price", "{w:%Y-%m-%d} {hour:02}{mark},{v}"),
    "02X": hour_ending(("", "X"), "H,Date,Hour Ending,Price", "D,{w:%Y-%m-%d},{hour:02}{mark},{v}"),
    "02:00 DST": hour_ending(("", " DST"), "Hour Ending,Price", "{w:%F} {hour:02}:00{mark},{v}"),
    "3, 3B": hour_ending(("", "B")),
    "3A, 3B": hour_ending(("A", "B")),
    "day of year": day_of_year,
    "foreign date parts": foreign_date_parts,
    "hour 25": hour_25_where_it_falls,
    "Hodina": counted("Hodina"),
}
ANY_STEP = {
    "bare ends": bare_ends,
    "ends on the new clock": ends_on_the_new_clock,
    "ends by the title": ends_by_the_title,
    "midnight on its own date": midnight_on_its_own_date,
    "GMTIntervalEnd": utc_end_beside_local,
    "zone column": zone_column,
    "flag for summer time": flag_for_summer_time,
    "02A:00": marked_clock_times,
    "time blocks": blocks_beside_their_hour,
    "slot code": counted("時刻コード"),
    "unknown name": counted("Kipindi"),
}
both_changes = pytest.mark.parametrize("autumn", [False, True], ids=["spring", "autumn"])


@both_changes
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("layout", HOURLY | ANY_STEP)
def test_a_known_series_reads_back(tmp_path, layout, seed, autumn):
    step = "1h" if layout in HOURLY else ["1h", "30min", "15min"][seed]
    prices, zone = around_change(10 * len(layout) + seed, autumn, step)
    lines = (HOURLY | ANY_STEP)[layout](prices, pd.Timedelta(step))
    assert_holds(read(save(tmp_path, "\n".join(lines)), tz=zone), prices)


@both_changes
def test_ends_are_named_and_one_file_shows_them_for_all(tmp_path, autumn):
    prices, zone = around_change(1, autumn, zones=[NEW_YORK])
    for day, part in prices.groupby(prices.index.date):
        save(tmp_path, "\n".join(bare_ends(part, HOUR)), f"{day}.csv")
    dataset, warnings, notes = heard(tmp_path, tz=zone)
    assert_holds(dataset, prices)
    assert "mark the end" in notes
    assert not warnings


@both_changes
def test_ends_without_a_zone_are_refused_with_a_remedy_that_works(tmp_path, autumn):
    prices, _ = around_change(2, autumn, zones=[NEW_YORK])
    path = save(tmp_path, "\n".join(bare_ends(prices, HOUR)))
    with pytest.raises(DataError, match=f"--tz {NEW_YORK}") as refusal:
        read(path)
    assert ("--tz UTC" in str(refusal.value)) != autumn


def test_an_hour_that_comes_twice_on_the_wrong_clock_is_never_to_be_removed(tmp_path):
    prices = series("2024-11-02", zone=NEW_YORK)
    path = save(tmp_path, "\n".join(bare_ends(prices, HOUR)))
    with pytest.raises(DataError, match=f"--file-tz {NEW_YORK} --stamps end") as refusal:
        read(path, tz="UTC")
    assert "emove" not in str(refusal.value)
    assert_holds(read(path, file_tz=NEW_YORK, stamps="end"), prices)


@both_changes
@pytest.mark.parametrize("layout", [hour_ending(("", "")), lambda p, _: text(p).splitlines()])
def test_24_rows_on_the_day_mean_standard_time(tmp_path, layout, autumn):
    prices = series("2024-11-02" if autumn else "2024-03-09", zone="Etc/GMT+5")
    dataset, warnings, _ = heard(save(tmp_path, "\n".join(layout(prices, HOUR))), tz=NEW_YORK)
    assert_holds(dataset, prices)
    assert "--file-tz UTC-05:00" in warnings
    assert dataset.timeline.zone == NEW_YORK


def test_a_skipped_hour_that_was_filled_in_is_no_fixed_offset(tmp_path):
    prices = series("2024-03-30", zone=BERLIN)
    padded = prices.tz_localize(None).asfreq("h").interpolate().round(2)
    dataset, warnings, _ = heard(save(tmp_path, text(padded)), tz=BERLIN)
    assert_holds(dataset, prices)
    assert "does not exist" in warnings


def test_an_empty_cell_in_the_repeated_hour_is_no_fixed_offset(tmp_path):
    prices = series("2024-10-26", zone=BERLIN)
    prices.iloc[26] = np.nan
    assert_holds(read(save(tmp_path, text(prices)), tz=BERLIN), prices)


def test_a_header_that_says_est_of_a_clock_with_summer_time(tmp_path):
    prices = series("2024-11-02", zone=NEW_YORK)
    dataset, warnings, _ = heard(save(tmp_path, text(prices, "time (EST),price")))
    assert_holds(dataset, prices)
    assert NEW_YORK in warnings


@both_changes
def test_a_title_states_a_fixed_offset(tmp_path, autumn):
    prices = series("2024-11-02" if autumn else "2024-03-09", zone="Etc/GMT+5")
    content = text(prices, "All times are Eastern Standard Time\ntime,price")
    assert_holds(read(save(tmp_path, content), tz=NEW_YORK), prices)


def test_one_short_day_counts_its_hours_from_1(tmp_path):
    prices = series("2024-03-31", 1, zone=BERLIN)
    assert_holds(read(save(tmp_path, "\n".join(counted("Hour")(prices, HOUR))), tz=BERLIN), prices)


@pytest.mark.parametrize(("step", "shift"), [("15min", 0), ("30min", 0), ("1h", 1)])
def test_whole_days_that_begin_a_step_late_are_ends_unless_hourly(tmp_path, step, shift):
    prices = series(step=step)
    path = save(tmp_path, "\n".join(bare_ends(prices, pd.Timedelta(step))))
    assert_holds(read(path), prices.shift(shift, step))


def test_one_day_of_several_areas_keeps_its_midnight(tmp_path):
    prices = series(days=1)
    lines = [f"{t:{STAMP}},{area},{v}" for area in "ABC" for t, v in prices.items()]
    dataset = read(save(tmp_path, "\n".join(["time,area,price", *lines])), series_by="area")
    assert_holds(dataset, prices, "B")


@both_changes
@pytest.mark.parametrize("seed", range(3))
def test_an_end_off_the_grid_covers_the_time_since_the_one_before(tmp_path, seed, autumn):
    prices, _ = around_change(seed, autumn, "5min", [NEW_YORK])
    rng, step = np.random.default_rng(seed), pd.Timedelta("5min")
    extra = prices.index[rng.choice(len(prices), 40)] + pd.to_timedelta(
        rng.integers(1, 300, 40), "s"
    )
    written = pd.concat([prices.shift(1, step), pd.Series(rng.normal(size=40).round(2), extra)])
    written = written[~written.index.duplicated()].sort_index()
    by_second = written.reindex(pd.date_range(prices.index[0], written.index[-1], freq="s")).bfill()
    expected = by_second[1:].shift(-1, "s").resample(step).mean()
    content = text(written, "Time Stamp,Name,PTID,LBMP ($/MWHr)", "{t:%m/%d/%Y %H:%M:%S},A,1,{v}")
    found = read(save(tmp_path, content)).to_frame().iloc[:, 0]
    assert list(found.index) == list(expected.index)
    np.testing.assert_allclose(found, expected, atol=1e-9)


@both_changes
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Ajatempel (UTC);Kuupäev;Hind", "{seconds};{t:%d.%m.%Y %H:%M};{v}"),
        ("Datum;von;Zeitzone von;bis;Zeitzone bis;Preis", "{t:%d.%m.%Y;%R;%Z};{end:%R;%Z};{v}"),
    ],
)
def test_the_local_clock_is_found_from_a_second_column(tmp_path, header, row, autumn):
    prices, zone = around_change(0, autumn, zones=["Europe/Helsinki"])
    lines = [
        row.format(seconds=int(t.timestamp()), t=t, end=t + HOUR, v=v) for t, v in prices.items()
    ]
    dataset = read(save(tmp_path, "\n".join([header, *lines])))
    assert_holds(dataset, prices)
    assert dataset.timeline.zone == zone


def test_a_day_beyond_its_year_is_refused(tmp_path):
    with pytest.raises(DataError, match=r"line 3.*not a day of its year"):
        read(save(tmp_path, "YEAR,DOY,Price\n2023,365,1.5\n2023,366,2.5\n"))


def test_a_date_that_never_changes_is_not_the_time(tmp_path):
    prices = series(days=20, step="D")
    content = text(prices, "realtime_start,date,value", "2025-01-01,{t:%Y-%m-%d},{v}")
    assert_holds(read(save(tmp_path, content)), prices)
