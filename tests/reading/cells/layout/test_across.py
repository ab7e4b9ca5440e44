"""Tables with the hours across, their transposes, and tables whose date is in the title."""

import numpy as np
import pandas as pd
import pytest

from aggfc.errors import DataError
from aggfc.reading import read_weather
from tests.reading.cells.changes import CHICAGO, around, as_csv, both_changes, by_day
from tests.reading.samples import BERLIN, assert_holds, heard, read, save, series

PRICES = series()


def counted(prices, label="Hour {}".format, width=25, first=1, date="{:%Y-%m-%d}"):
    """Columns that count the steps since midnight, so a short day leaves the last ones empty."""
    rows = [[date.format(d), *day, *[""] * (width - len(day))] for d, day in by_day(prices)]
    return [["Date", *map(label, range(first, first + width))], *rows]


def on_the_wall(prices, marks=("3A", "3B"), parts=1):
    """Columns for the hours of the clock, two of them for the one that comes twice."""
    twice = int(marks[0].strip("A"))
    hours = [*range(1, twice), *marks, *range(twice + 1, 25)]
    quarters = [f" Q{k + 1}" * (parts > 1) for k in range(parts)]
    header = [f"Hour {hour}{quarter}" for hour in hours for quarter in quarters]
    rows = [["Delivery day", *header, "Minimum", "Middle Night", "Baseload", "Off-Peak 1"]]
    for date, day in by_day(prices)[::-1]:
        cells = [""] * len(header)
        for time, value in day.items():
            place = time.hour + (time.hour >= twice or time.fold)
            cells[place * parts + time.minute * parts // 60] = value
        rows.append([f"{date:%d.%m.%Y}", *cells, day.min(), 1.5, round(day.mean(), 2), 2.5])
    return rows


def transposed(rows):
    return list(zip(*rows, strict=True))


LAYOUTS = {
    "3A and 3B": ("1h", BERLIN, on_the_wall),
    "half hours of 3A and 3B": ("30min", BERLIN, lambda p: on_the_wall(p, parts=2)),
    "quarters of 3A and 3B": ("15min", BERLIN, lambda p: on_the_wall(p, parts=4)),
    "2 and 2*": ("1h", CHICAGO, lambda p: on_the_wall(p, ("2", "2*"))),
    "2 and 2X": ("1h", CHICAGO, lambda p: on_the_wall(p, ("2", "2X"))),
    "TP1 to TP50": ("30min", BERLIN, lambda p: counted(p, "TP{}".format, 50)),
    "1 to 100": ("15min", BERLIN, lambda p: counted(p, str, 100)),
    "H1Q1": ("15min", BERLIN, lambda p: counted(p, lambda k: f"H{k // 4}Q{k % 4 + 1}", 100, 4)),
    **{
        label: ("1h", BERLIN, lambda p, label=label: counted(p, label.format))
        for label in ("{}", "HE {}", "H{:02}", "Values_Hour{:02}", "Godz. {}", "{}. Stunde", "{}時")
    },
}


@both_changes
@pytest.mark.parametrize("turn", [list, transposed])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_reads_back(tmp_path, layout, turn, season):
    step, zone, write = LAYOUTS[layout]
    prices = around(season, layout, step, zone)
    content = "Auction results\n" + as_csv(turn(write(prices)), ";")
    assert_holds(read(save(tmp_path, content), tz=zone), prices)


@pytest.mark.parametrize(
    ("label", "first", "step"),
    [
        (str, 0, "1h"),
        ("{:02}:00".format, 0, "1h"),
        ("{}:00".format, 1, "1h"),
        (lambda k: f"{k % 24}:00:00", 1, "1h"),
        (lambda k: f"{k:02}h-{k + 1:02}h", 0, "1h"),
        (lambda k: f"{(k - 1) % 12 + 1}:00 {'AP'[k > 11]}M", 0, "1h"),
        (lambda k: f"{k // 2 % 24:02}:{k % 2 * 30:02}", 1, "30min"),
        (lambda k: str(k // 2 * 100 + k % 2 * 30), 1, "30min"),
        ("kWh_{}".format, 1, "30min"),
    ],
)
def test_starts_and_ends_on_a_fixed_clock(tmp_path, label, first, step):
    prices = series(step=step)
    rows = counted(prices, label, len(prices) // 3, first)
    assert_holds(read(save(tmp_path, as_csv(rows))), prices)


def test_typed_columns_and_headers(tmp_path):
    frame = PRICES.set_axis([PRICES.index.date, PRICES.index.time]).unstack()
    frame.to_excel(tmp_path / "across.xlsx")
    frame.T.to_excel(tmp_path / "down.xlsx")
    frame.rename(columns=str).to_parquet(tmp_path / "across.parquet")
    for path in tmp_path.iterdir():
        assert_holds(read(path), PRICES)


def test_variables_that_share_no_days_stay_in_rows(tmp_path):
    prices = series(days=30)
    header, *rows = counted(prices, width=24)
    rows = [["Variable", *header], *([f"run {k}", *row] for k, row in enumerate(rows))]
    assert_holds(heard(save(tmp_path, as_csv(rows)))[0], prices)


def test_a_zone_in_the_labels_is_the_clock(tmp_path):
    rows = counted(PRICES, "{:02}:00 UTC".format, 24, 0)
    assert_holds(read(save(tmp_path, as_csv(rows)), tz=BERLIN), PRICES)


def test_a_date_and_24_numbers_need_no_header(tmp_path):
    assert_holds(read(save(tmp_path, as_csv(counted(PRICES, width=24)[1:]))), PRICES)


def test_hourly_days_before_quarter_hourly_ones(tmp_path):
    finer = series("2024-01-15", step="15min")
    rows = counted(pd.concat([PRICES, finer]), str, 96)
    dataset, _, _ = heard(save(tmp_path, as_csv(rows)))
    assert_holds(dataset, pd.concat([PRICES, finer.resample("1h").mean()]))


def test_two_sets_of_hours_are_two_columns(tmp_path):
    prices = counted(PRICES, "price_h{} (EUR/MWh)".format, 24)
    volumes = counted(PRICES + 5, "volume_h{}".format, 24)
    path = save(tmp_path, as_csv(a + b[1:] for a, b in zip(volumes, prices, strict=True)))
    assert_holds(read(path), PRICES)
    assert read(path).units == ("EUR/MWh",)
    assert_holds(read(path, column=("volume",)), PRICES + 5)


def test_a_summary_or_one_hour_is_a_daily_series_only_if_asked_for(tmp_path):
    path = save(tmp_path, as_csv(on_the_wall(PRICES)))
    assert_holds(read(path, column=("Minimum",)), PRICES.resample("1D").min())
    dataset, warnings, _ = heard(path, column=("Hour 1",))
    assert_holds(dataset, PRICES[::24])
    assert "one part of each day" in warnings


def test_a_summary_with_a_faulty_cell_is_still_left_out(tmp_path):
    rows = on_the_wall(PRICES)
    rows[1][-1], rows[2][-2] = "#DIV/0!", "12.5-"
    assert_holds(read(save(tmp_path, as_csv(rows))), PRICES)


def test_an_hour_under_an_odd_name_is_not_dropped_in_silence(tmp_path):
    rows = on_the_wall(around("autumn", 0))
    rows[0][rows[0].index("Hour 3B")] = "Extra 3"
    assert '"Extra 3" was left out' in heard(save(tmp_path, as_csv(rows)), tz=BERLIN)[1]


def test_a_key_after_the_hours_can_be_chosen_by(tmp_path):
    header, *first = counted(PRICES, width=24)
    second = counted(PRICES + 1, width=24)[1:]
    rows = [[*header, "Meter"], *([*r, 71] for r in first), *([*r, 72] for r in second)]
    assert_holds(read(save(tmp_path, as_csv(rows)), where=("Meter=72",)), PRICES + 1)


def test_rows_of_one_variable_in_two_units_are_refused(tmp_path):
    header, *rows = counted(PRICES, width=24)
    units = ["EUR/MWh", "EUR/MWh", "PLN/MWh"]
    rows = [["Price", unit, *row] for unit, row in zip(units, rows, strict=True)]
    with pytest.raises(DataError, match="PLN"):
        read(save(tmp_path, as_csv([["Variable", "Unit", *header], *rows])))


@pytest.mark.parametrize(
    ("label", "step", "options"),
    [
        ("{}", "1h", {"all_columns": True}),
        ("H{}", "1h", {"reader": read_weather}),
        ("{}", "1D", {"all_columns": True}),
        ("station{}", "1D", {"reader": read_weather}),
        ("Q{}", "1D", {"reader": read_weather}),
    ],
)
def test_numbered_columns_that_are_not_hours(tmp_path, label, step, options):
    prices = series(days=5, step=step)
    frame = pd.DataFrame({label.format(k): prices + k for k in range(1, 25)})
    dataset = read(save(tmp_path, frame.to_csv(index_label="time")), **options)
    np.testing.assert_allclose(dataset.values, frame.to_numpy())


def hours_down(date, day):
    rows = [[f"Market {date:%d.%m.%Y}"], ["Hour", "Price"], *enumerate(day, 1), ["Base", 5.5]]
    return as_csv(rows, ";")


def report(date, day):
    title = ["Exchange", "Created 01/02/2025 12:36", "", f"{date:%d.%m.%Y}"]
    rows = [["", *range(1, len(day) + 1)], ["Price (EUR/MWh)", *day], ["Volume (MWh)", *day + 9]]
    return as_csv([title, [], *rows], ";")


@both_changes
@pytest.mark.parametrize("days", [4, 25])
@pytest.mark.parametrize("pasted", [False, True])
@pytest.mark.parametrize("write", [hours_down, report])
def test_days_whose_date_is_in_the_title(tmp_path, write, pasted, days, season):
    prices = around(season, write.__name__, days=days)
    texts = [write(date, day) for date, day in by_day(prices)]
    for number, content in enumerate(["".join(texts)] if pasted else texts):
        save(tmp_path, content, f"{number}.csv")
    assert_holds(read(tmp_path, tz=BERLIN), prices)


def test_a_title_with_two_days_is_refused_unless_one_is_that_of_delivery(tmp_path):
    rows = as_csv([["Hour", "Price"], *enumerate(PRICES[:24], 1)])
    with pytest.raises(DataError, match="names several days"):
        read(save(tmp_path, f"2024-01-11 2024-01-12\n{rows}"))
    title = "Auction 2024-01-11 for delivery on 2024-01-12"
    assert_holds(read(save(tmp_path, f"{title}\n{rows}")), PRICES[:24])


def test_a_line_of_types_is_not_the_header(tmp_path):
    head = [["H", "Date", "Hour Ending", "Hub"], ["H", "Date", "HE", "Number"]]
    rows = [["D", f"{t:%Y-%m-%d}", t.hour + 1, v] for t, v in PRICES.items()]
    data = read(save(tmp_path, as_csv(head + rows)), column=("Hub",))
    assert_holds(data, PRICES)
    assert data.units == ("",)
