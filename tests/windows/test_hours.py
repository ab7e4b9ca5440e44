import warnings

import holidays
import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.core.dataset import Timeline
from aggfc.covariates.calendar import holiday_days
from aggfc.reading.deliveries.grammar.hours import MARKET_KEYS
from aggfc.settings.options import Settings
from aggfc.windows.build import build_windows
from aggfc.windows.hours import hours_mask
from aggfc.windows.markets import MARKETS, nerc_holidays
from tests.support import make_market


def counts(hours, period, zone="UTC", **options):
    settings = Settings(period=(period,), hours=(hours,), **options)
    origin = int(pd.Timestamp(f"{int(period[:4]) - 1}-12-01", tz="UTC").timestamp())
    return build_windows(settings, Timeline(origin, 3600, zone), settings.holidays).steps.tolist()


@pytest.mark.parametrize(
    ("hours", "period", "region", "published"),
    [
        # 4 July 2026 is a Saturday, which only the West loses.
        ("peak-pjm", "2026-07", None, [368]),
        ("peak-ercot", "2026-07", None, [368]),
        ("peak-caiso", "2026-07", None, [416]),
        ("peak-gb", "2026-12", None, [23 * 12]),
        # CME's calendar of Japanese power futures.
        (
            "peak-jepx",
            "2024-01..2025-03",
            None,
            [228, 228, 240, 252, 252, 240, 264, 252, 228, 264, 240, 252, 228, 216, 240],
        ),
        # ASX notice 0812.18.07.
        ("peak-asx", "2021-Q2", "AU-NSW", [930]),
    ],
)
def test_published_hour_counts_hold_on_any_local_clock(hours, period, region, published):
    for zone in ("UTC", "Asia/Tokyo", "America/Denver"):
        assert counts(hours, period, zone, holidays=region) == published


def test_nerc_holidays_move_from_a_sunday_but_not_from_a_saturday():
    days = np.array(sorted(nerc_holidays(2010)), "datetime64[D]").astype(str).tolist()
    assert [day[5:] for day in days] == ["01-01", "05-31", "07-05", "09-06", "11-25", "12-25"]


@pytest.mark.parametrize(
    ("key", "first", "last"),
    [("pjm", 7, 22), ("ercot", 6, 21), ("caiso", 6, 21), ("gb", 7, 18), ("asx", 7, 21)],
)
def test_a_peak_follows_its_own_clock_and_its_twin_is_the_rest(key, first, last):
    times = pd.date_range("2027-01-01", "2028-01-01", freq="h", tz="UTC")
    timeline = Timeline(int(times[0].timestamp()), 3600, "Europe/Berlin")
    peak, rest = (hours_mask(f"{w}-{key}", timeline, 0, len(times)) for w in ("peak", "offpeak"))
    zone = MARKETS[key].zones[0].replace("UTC+10:00", "Australia/Brisbane")
    assert set(times[peak].tz_convert(zone).hour) == set(range(first, last + 1))
    assert (peak != rest).all()


def test_times_without_a_clock_are_taken_to_be_the_markets():
    monday = Timeline(int(pd.Timestamp("2026-07-06").timestamp()), 3600)
    mask = hours_mask("peak-pjm", monday, 0, 24, has_zone=False)
    assert np.flatnonzero(mask).tolist() == list(range(7, 23))


def test_holidays_can_be_left_out():
    # Bavaria keeps 1 and 6 January, a Friday and a Wednesday.
    assert counts("peak no-holidays", "2027-01", holidays="DE-BY") == [(21 - 2) * 12]
    assert counts("peak", "2027-01", holidays="DE-BY") == [21 * 12]
    with pytest.raises(aggfc.UsageError, match="--holidays"):
        counts("peak no-holidays", "2027-01")


def test_regions_that_are_not_in_capitals_are_known():
    for code, regions in holidays.list_supported_countries(include_aliases=False).items():
        for region in (name for name in regions if name != name.upper()):
            own = holidays.country_holidays(code, region, 2027)
            assert len(holiday_days(f"{code}-{region}".lower(), 2027)) == len(own)
    peace_festival = (pd.Timestamp("2027-08-08") - pd.Timestamp(0)).days
    assert peace_festival in holiday_days("DE-Augsburg", 2027)
    assert peace_festival not in holiday_days("DE-Bayern", 2027)
    with pytest.raises(aggfc.UsageError, match="DE has: BB"):
        holiday_days("DE-Narnia", 2027)


@pytest.mark.parametrize(
    ("zone", "hours", "advice"),
    [
        ("America/Chicago", "peak", "peak-ercot"),
        ("Europe/London", "offpeak", "offpeak-gb"),
        ("UTC+10", "peak-asx", "--holidays AU-VIC"),
        ("Australia/Melbourne", "peak-asx", None),
        ("Europe/Berlin", "peak", None),
    ],
)
def test_hours_that_may_not_be_the_markets_are_warned_of(zone, hours, advice):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        aggfc.interval(make_market(4).prices, tz=zone, hours=hours, horizon="1w", method="qtl")
    assert [advice in str(each.message) for each in caught] == [True] * bool(advice)


@pytest.mark.parametrize(
    ("hours", "zone", "count"),
    [
        # May 2027 has 21 weekdays. Poland rests on the 3rd and 27th, and America on the 31st.
        ("peak-tge", "Europe/Warsaw", 19 * 15),
        ("peak-opcom", "Europe/Bucharest", 21 * 16),
        ("5x16", "America/New_York", 20 * 16),
        ("2x16", "America/Chicago", 11 * 16),
        ("7x8", "America/Chicago", 31 * 8),
        ("5x16", "Europe/Berlin", 21 * 16),
        ("7x24", "Europe/Berlin", 744),
    ],
)
def test_blocks_and_eastern_peaks_have_their_hours(hours, zone, count):
    assert counts(hours, "2027-05", zone) == [count]


@pytest.mark.parametrize(
    ("hours", "zone", "first"),
    [("peak-opcom", "Europe/Bucharest", 7), ("5x16", "America/New_York", 7), ("5x16", "UTC", 6)],
)
def test_sixteen_hours_begin_when_the_market_says(hours, zone, first):
    monday = Timeline(int(pd.Timestamp("2027-05-10", tz=zone).timestamp()), 3600, zone)
    assert np.flatnonzero(hours_mask(hours, monday, 0, 24)).tolist() == [*range(first, first + 16)]


@pytest.mark.parametrize(
    ("zone", "unit", "hours", "words"),
    [
        ("Europe/Warsaw", "EUR", "peak", "peak-tge"),
        ("Europe/Berlin", "PLN", "offpeak", "peak-tge"),
        ("Europe/Bucharest", "EUR", "peak", "peak-opcom"),
        ("Europe/Berlin", "EUR", "5x16", "taken to be 06-22"),
    ],
)
def test_a_peak_or_block_that_is_in_doubt_is_warned_of(zone, unit, hours, words):
    prices = make_market(12, tz=zone).prices.rename(f"price [{unit}/MWh]")
    with pytest.warns(aggfc.AggfcWarning, match=words):
        aggfc.interval(prices, horizon="1w", hours=hours, method="qtl", level=60)


def test_the_grammar_knows_every_market():
    assert tuple(MARKETS) == MARKET_KEYS


def test_a_period_has_any_name_of_a_quote():
    names = ("Cal-27", "Win-27", "Enero 2027", "Q1-27..Q2-27", "Q1-27 Peak", "WE 03-27")
    origin = int(pd.Timestamp("2026-12-01", tz="UTC").timestamp())
    windows = build_windows(Settings(period=names), Timeline(origin, 3600, "UTC"))
    assert windows.steps.tolist() == [8760, 183 * 24, 744, 2160, 2184, 64 * 12, 48]
    assert [window.stretch.label for window in windows.members][:2] == ["Cal-27", "Win-27"]
    with pytest.raises(aggfc.UsageError, match='"UPL" beside its period'):
        build_windows(Settings(period=("UPL Jan-27",)), Timeline(origin, 3600, "UTC"))
