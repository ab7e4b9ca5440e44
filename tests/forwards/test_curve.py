from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from aggfc.core import messages
from aggfc.forwards.curve import build_curve
from aggfc.forwards.quotes import NO_QUOTES, Forwards, dated_on, joined
from aggfc.reading import ReadOptions, from_pandas
from aggfc.reading.deliveries.grammar.periods import EPOCH
from aggfc.windows.hours import Calendar

ZONE = "Europe/Berlin"


def is_peak(times):
    return (times.day_of_week < 5) & (times.hour >= 8) & (times.hour < 20)


def pattern(times):
    """Dear in winter and at peak hours."""
    return (50 + 10 * np.cos(2 * np.pi * times.day_of_year / 365)) * (1 + 0.3 * is_peak(times))


def curve(typed=None, dated=None, origin="2026-12-21", step="h", shape=pattern, live=False):
    """The curve by time, what was said, and the whole result. `dated` has quotes by day."""
    past = pd.date_range(end=origin, periods=1500, freq=step, tz=ZONE)[:-1]
    with messages.collect():
        prices = from_pandas(pd.Series(np.asarray(shape(past), float), past), ReadOptions())
    days = [
        dated_on((date.fromisoformat(day) - EPOCH).days, tuple(quotes.items()))
        for day, quotes in (dated or {}).items()
    ]
    forwards = Forwards(joined([NO_QUOTES, *days]), tuple((typed or {}).items()), live)

    def ahead(steps):
        return pd.date_range(origin, periods=steps, freq=step, tz=ZONE)

    with messages.collect() as said:
        built = build_curve(forwards, prices, lambda _, n: np.array(shape(ahead(n))), Calendar())
    series = built and pd.Series(built.prices, ahead(len(built.prices)))
    return series, " ".join(text for _, text in said), built


def test_base_and_peak_quotes_are_all_repriced():
    prices, said, _ = curve(
        {"2027": 70, "Q1-27": 90, "Jan-27": 95, "Q1-27:peak": 118, "W10-27": 80}
    )
    first = prices["2027-01":"2027-03"]
    means = [prices["2027"], first, prices["2027-01"], first[is_peak(first.index)]]
    means.append(prices["2027-03-08":"2027-03-14"])
    np.testing.assert_allclose([each.mean() for each in means], [70, 90, 95, 118, 80], 1e-9)
    assert prices.index[-1] == pd.Timestamp("2027-12-31 23:00", tz=ZONE) and not said


def test_many_equal_quotes_that_overlap_do_not_contradict_each_other():
    days = pd.date_range("2027-01-02", periods=150).strftime("%F")
    prices, said, _ = curve({f"2027-01-01..{day}": 90 for day in days})
    assert not said
    np.testing.assert_allclose(prices["2027-01-03":].resample("D").mean(), 90, 1e-4)


def test_equal_quotes_may_ask_as_much_for_a_cheap_day_as_for_its_week():
    def cheap_sundays(times):
        return np.where(times.day_of_week == 6, 10.0, 70.0)

    prices, said, _ = curve({"W20-27": 70, "2027-05-17..2027-05-22": 70}, shape=cheap_sundays)
    assert not said and prices["2027-05-23"].mean() == pytest.approx(70)


@pytest.mark.parametrize("seed", range(8))
def test_any_quotes_of_one_true_curve_are_repriced(seed):
    rng, times = np.random.default_rng(seed), pd.date_range("2027", "2029", freq="h", tz=ZONE)[:-1]
    true = pd.Series(pattern(times) * np.exp(np.cumsum(rng.normal(0, 0.002, len(times)))), times)
    periods = [pd.Period(day, rng.choice([*"MMQY"])) for day in rng.choice(times.date, 14)]

    def means(prices):
        spans = {str(p): prices[str(p.start_time) : str(p.end_time)] for p in periods}
        peaks = {f"{n}:peak": s[is_peak(s.index)].mean() for n, s in list(spans.items())[::2]}
        return {name: span.mean() for name, span in spans.items()} | peaks

    prices, said, _ = curve(means(true))
    assert means(prices) == pytest.approx(means(true), 1e-7) and not said


def test_one_quote_scales_the_shape_and_todays_prices_lead_over_to_it():
    prices, _, built = curve({"2027-Q2": 100})
    ratio = prices / pattern(prices.index)
    np.testing.assert_allclose(ratio["2027-04":], ratio.iloc[-1])
    assert ratio.iloc[0] == pytest.approx(1, abs=0.02)
    assert ratio["2027-02-09"].mean() == pytest.approx((1 + ratio.iloc[-1]) / 2, abs=0.02)
    assert list(built.quoted) == list(prices.index >= "2027-04")


def test_the_correction_is_the_smoothest_that_meets_the_quotes():
    quotes = {
        "2026-12-21..2026-12-30": 60,
        "2026-12-31..2027-01-09": 80,
        "2026-12-26..2027-01-19": 65,
    }
    prices, _, _ = curve(quotes, step="D", shape=lambda times: np.full(len(times), 50.0))
    spans = {(0, 10): 60, (10, 20): 80, (5, 30): 65}
    meets = [
        {"type": "eq", "fun": lambda c, span=span: np.exp(c[slice(*span)]).mean() - spans[span]}
        for span in spans
    ]
    best = minimize(
        lambda c: (np.diff(c) ** 2).sum(), np.full(30, 4.2), constraints=meets, tol=1e-14
    )
    np.testing.assert_allclose(prices, np.exp(best.x), 1e-4)


def test_a_negative_quote_is_met_too():
    prices, said, _ = curve({"2027-W02": -5, "2027-01": 45})
    assert prices["2027-01-11":"2027-01-17"].mean() == pytest.approx(-5)
    assert prices["2027-01"].mean() == pytest.approx(45) and not said


def test_a_quote_under_way_prices_what_is_left_of_it():
    prices, _, _ = curve({"2026-12": 70}, origin="2026-12-11")
    past = pattern(pd.date_range("2026-12-01", periods=240, freq="h", tz=ZONE))
    assert (np.sum(past.to_numpy()) + prices.sum()) / 744 == pytest.approx(70)


def test_a_month_under_way_yields_to_its_weeks():
    """The weekend since the quotes was cheaper than they expected, which is no contradiction."""
    weeks = {f"2026-W{week}": 90 for week in (41, 42, 43, 44)}
    prices, said, _ = curve(dated={"2026-10-02": {"2026-10": 90} | weeks}, origin="2026-10-05")
    assert prices["2026-10-12":"2026-10-18"].mean() == pytest.approx(90) and not said


def test_rounding_is_shared_out_in_silence():
    prices, said, _ = curve({"Jan-27": 80, "Feb-27": 80, "Mar-27": 80, "Q1-27": 80.3})
    assert 80 < prices["2027"].mean() < 80.3 and not said


@pytest.mark.parametrize(
    ("quotes", "wrong"),
    [
        ({"Jan-27": 80, "Feb-27": 80, "Mar-27": 80, "Q1-27": 60}, "2027-Q1 at 60"),
        ({"Jan-27": 80, "Feb-27": 140, "Mar-27": 76, "Q1-27": 78}, "2027-02 at 140"),
        ({"Jan-27": 120, "Feb-27": 120, "Q1-27": 60}, "2027-Q1 at 60"),
        ({"2027": 60, "2027:peak": 170}, "2027:peak at 170"),
    ],
)
def test_a_quote_that_contradicts_others_is_named_and_left_out(quotes, wrong):
    prices, said, built = curve(quotes)
    assert f"one quote ({wrong}) is left out, as it contradicts" in said
    assert len(built.quotes) == len(quotes) - 1 and (prices > 0).all()


@pytest.mark.parametrize("factor", [0.1, 0.001, 10])
def test_quotes_in_another_unit_are_named_and_left_out(factor):
    prices, said, _ = curve({"2027-Q1": 70 * factor, "2027": 60 * factor})
    assert prices is None and f"2027 at {60 * factor:g}" in said and "another unit" in said
    prices, said, _ = curve({"2027-Q1": 70 * factor, "2027-Q2": 50, "2027-Q3": 52})
    assert f"(2027-Q1 at {70 * factor:g})" in said and prices["2027-02"].mean() > 40


def test_quotes_like_another_markets_are_used_with_a_warning():
    prices, said, _ = curve({"2027": 200})
    assert prices["2027"].mean() == pytest.approx(200) and "this market" in said


def test_past_quotes_that_missed_their_own_settlement_are_named():
    def said(factor):
        dated = {"2026-12-18": {"2027": 50}}
        for month in pd.period_range("2026-07", "2026-11", freq="M"):
            days = pd.date_range(month.start_time, month.end_time, tz=ZONE)
            dated[f"{days[-2]:%F}"] = {
                f"{days[0]:%Y-%m}": factor * np.mean(pattern(days).to_numpy())
            }
        return curve(dated=dict(sorted(dated.items())), step="D")[1]

    assert said(1.01) == "" and "did not settle at these prices: 2026-11 at" in said(0.87)


def test_a_feed_that_repeats_itself_is_named():
    same = {f"2027-Q{number}": 50 + number for number in (1, 2, 3, 4)}
    assert "same as on 2026-12-01" in curve(dated={"2026-12-01": same, "2026-12-18": same})[1]


def test_peak_quotes_for_daily_prices_are_named_and_left_out():
    prices, said, _ = curve({"2027": 60, "2027:peak": 70}, step="D")
    assert "(2027:peak at 70) are not used" in said and prices["2027"].mean() == pytest.approx(60)


def test_a_typed_quote_that_is_over_is_named():
    prices, said, _ = curve({"2025": 60, "2027": 70})
    assert "(2025 at 60) are not used" in said and prices["2027"].mean() == pytest.approx(70)


def test_old_quotes_are_named_and_then_dropped():
    assert curve(dated={"2026-12-16": {"2027": 70}})[1] == ""
    prices, said, _ = curve(dated={"2026-12-01": {"2027": 70}})
    assert "(2027 at 70) are of 2026-12-01, 20 days before" in said and prices is not None
    prices, said, _ = curve(dated={"2026-09-01": {"2027": 70}})
    assert "too old to use" in said and prices is None


def test_a_contract_without_a_quote_on_the_last_day_keeps_its_latest():
    dated = {"2026-12-16": {"2027": 60, "2028": 55}, "2026-12-18": {"2027": 70}}
    prices, _, built = curve(dated=dated, step="D")
    assert [prices["2027"].mean(), prices["2028"].mean()] == pytest.approx([70, 55], 1e-3)
    assert len(built.quotes) == 3


def test_a_typed_quote_replaces_the_files():
    dated = {"2026-12-18": {"Q1-27": 70, "Jan-27": 75, "Q2-27": 50}}
    prices, said, _ = curve({"Q1-27": 90}, dated)
    means = [prices["2027-01":"2027-03"].mean(), prices["2027-04":].mean()]
    assert means == pytest.approx([90, 50]) and not said


def test_only_a_live_run_takes_quotes_from_after_the_last_price():
    dated = {"2026-12-18": {"2027": 60}, "2026-12-21": {"2027": 70}}
    assert curve(dated=dated)[0]["2027"].mean() == pytest.approx(60)
    assert curve(dated=dated, live=True)[0]["2027"].mean() == pytest.approx(70)
    prices, said, _ = curve(dated=dated | {"2027-06-01": {"2028": 99}}, live=True)
    assert prices["2027"].mean() == pytest.approx(60) and "run to 2027-06-01" in said
