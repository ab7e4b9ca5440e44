"""Clock changes, steps and the order of day and month."""

import numpy as np
import pandas as pd
import pytest

from aggfc.errors import DataError
from tests.reading.samples import BERLIN, assert_holds, heard, read, save, series, text

CHANGES = [("2024-03-30", BERLIN), ("2024-10-26", BERLIN), ("2024-11-02", "America/New_York")]
CHANGES += [("2024-03-09", "America/New_York"), ("2024-04-06", "Australia/Sydney")]


def numbered(prices, number):
    rows = (f"{t:%Y-%m-%d},{number(t)},{v}" for t, v in prices.items())
    return "\n".join(["date,hour,price", *rows])


LAYOUTS = {
    "stamps": text,
    "newest first": lambda prices: text(prices[::-1]),
    "hour of the clock": lambda prices: numbered(prices, lambda t: t.hour),
    "hour ending": lambda prices: numbered(prices, lambda t: t.hour + 1),
    "elapsed": lambda p: numbered(p, lambda t: (t - t.normalize()) // pd.Timedelta("1h") + 1),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("start", "zone"), CHANGES)
def test_days_of_23_and_25_hours_need_a_zone_and_then_read(tmp_path, start, zone, layout):
    prices = series(start, zone=zone)
    path = save(tmp_path, LAYOUTS[layout](prices))
    with pytest.raises(DataError, match=r"line \d+.*clocks change.*--tz"):
        read(path)
    assert_holds(read(path, tz=zone), prices)


def test_times_without_a_sign_of_clock_changes_stand_as_they_are(tmp_path):
    prices = series("2024-03-30")
    dataset = read(save(tmp_path, text(prices)))
    assert_holds(dataset, prices)
    assert not dataset.source.has_zone


def test_a_value_in_the_skipped_hour_is_dropped_with_a_warning(tmp_path):
    prices = series("2024-03-30")
    dataset, warnings, _ = heard(save(tmp_path, text(prices)), file_tz=BERLIN)
    assert "line 28" in warnings
    assert list(dataset.values[:, 0]) == list(prices.drop(prices.index[26]))


def test_a_repeated_hour_in_shuffled_rows_is_warned_of(tmp_path):
    prices = series("2024-10-26", zone=BERLIN).sample(frac=1, random_state=1)
    assert "not in time order" in heard(save(tmp_path, text(prices)), tz=BERLIN)[1]


def test_tz_sets_the_local_clock_and_file_tz_that_of_the_stamps(tmp_path):
    prices = series()
    path = save(tmp_path, text(prices, "time (UTC),price"))
    local = read(path, tz=BERLIN)
    assert_holds(local, prices)
    assert local.timeline.zone == BERLIN
    assert_holds(read(path, file_tz="UTC+2"), prices.shift(-2, "h"))


@pytest.mark.parametrize("form", ["{t:%Y-%m-%d},{v}", "{t},{v}", "utc"])
@pytest.mark.parametrize("start", ["2024-03-20", "2024-10-20"])
def test_local_days(tmp_path, form, start):
    prices = series(start, 30, "D", BERLIN)
    content = text(prices, row=form)
    if form == "utc":
        content = text(prices.tz_convert("UTC"), row="{t},{v}")
    dataset = read(save(tmp_path, content), tz=BERLIN if "%" in form else None)
    assert_holds(dataset, prices)
    assert (dataset.timeline.step, dataset.timeline.step_zone) == (86400, BERLIN)


def test_averaging_to_days_follows_the_local_clock(tmp_path):
    prices = series("2024-10-26", zone=BERLIN)
    dataset = read(save(tmp_path, text(prices)), tz=BERLIN, step="1d")
    assert_holds(dataset, prices.resample("D").mean())


@pytest.mark.parametrize("hours", [4, 48, 1000])
def test_a_step_change_is_averaged_by_duration_and_said(tmp_path, hours):
    old, new = series("2023-12-01", 45).iloc[-hours:], series("2024-01-15", 1, "15min", seed=1)
    dataset, _, notes = heard(save(tmp_path, text(pd.concat([old, new[:-1]]))))
    assert_holds(dataset, pd.concat([old, new.resample("1h").mean()[:-1]]))
    assert "from 2024-01-15 00:00" in notes
    assert "averaged by duration to 1 hour" in notes


def test_two_rows_at_an_odd_distance_are_refused(tmp_path):
    with pytest.raises(DataError, match="divide a day"):
        read(save(tmp_path, "time,price\n2024-01-12 00:00,1\n2024-01-12 07:00,2"))


def test_scattered_gaps_are_no_step_change(tmp_path):
    prices = series(days=60, step="15min")
    kept = np.random.default_rng(0).random(len(prices)) > 0.3
    kept[:3] = kept[-3:] = True
    assert_holds(heard(save(tmp_path, text(prices[kept])))[0], prices.where(kept))


def test_a_row_off_the_step_is_refused(tmp_path):
    path = save(tmp_path, text(series()) + "2024-01-13 05:30,7\n")
    with pytest.raises(DataError, match=r"line 74.*off the step.*--step 60min"):
        read(path)
    assert read(path, step="60min").values[29, 0] == pytest.approx((series().iloc[29] + 7) / 2)


@pytest.mark.parametrize(("step", "cause"), [("1min", "--step"), ("7D", "longest step")])
def test_steps_outside_the_range(tmp_path, step, cause):
    prices = series(days=1 if step == "1min" else 200, step=step)
    with pytest.raises(DataError, match=cause):
        read(save(tmp_path, text(prices)))


@pytest.mark.parametrize(("form", "order"), [("%d/%m/%Y", "dmy"), ("%m/%d/%Y", "mdy")])
def test_day_or_month_first(tmp_path, form, order):
    prices, row = series("2024-02-03", 4), "{t:" + form + " %H:%M},{v}"
    assert_holds(read(save(tmp_path, text(prices, row=row))), prices)
    for day, part in prices.groupby(prices.index.day):
        path = save(tmp_path, text(part, row=row), f"days/{day}.csv")
    assert_holds(read(tmp_path / "days"), prices)
    with pytest.raises(DataError, match=r"--date-order dmy .* or --date-order mdy"):
        read(path)
    assert_holds(read(path, date_order=order), prices[-24:])


def test_twelve_months_are_not_taken_for_twelve_days(tmp_path):
    rows = [f"01/{month:02}/2024,{month}.5" for month in range(1, 13)]
    with pytest.raises(DataError, match="--date-order"):
        read(save(tmp_path, "\n".join(["date,price", *rows])))


def test_dates_that_a_spreadsheet_half_swapped_are_refused(tmp_path):
    rows = [
        f"{t:%m/%d/%Y},{v}" if t.day <= 12 else f"{t:%d/%m/%Y},{v}"
        for t, v in series("2024-01-01", 366, "D").items()
    ]
    with pytest.raises(DataError, match=r"line 3.*swapped"):
        read(save(tmp_path, "\n".join(["date,price", *rows])))


def test_hours_that_could_count_from_0_or_1(tmp_path):
    prices = series(days=1)[8:20]
    path = save(tmp_path, numbered(prices, lambda t: t.hour))
    with pytest.raises(DataError, match="--stamps start or --stamps end"):
        read(path)
    assert_holds(read(path, stamps="start"), prices)
    assert_holds(read(path, stamps="end"), prices.shift(-1, "h"))
