"""How the paths follow a forward curve."""

import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.forwards.quotes import Quotes
from aggfc.methods.adaptive import constants as tuned
from aggfc.methods.adaptive.market.quotes import QuotedVolatility, quoted_volatility
from tests.support import autoregression, series

pytestmark = pytest.mark.filterwarnings("ignore::aggfc.AggfcWarning")


@pytest.fixture(scope="module")
def model():
    """Of prices around 60 that end with 2025."""
    rng = np.random.default_rng(0)
    moves = 0.15 * autoregression(rng, 1461, 0.99) + 0.15 * autoregression(rng, 1461, 0.6)
    return aggfc.fit(series(60 * np.exp(moves), "2022-01-01", "D"))


def ask(model, period, **options):
    return aggfc.interval(model=model, period=period, level=90, **options).set_index("horizon")


@pytest.mark.parametrize("ratio", [0.6, 1, 1.8])
def test_the_mean_goes_most_of_the_way_to_the_quote_in_logs(model, ratio):
    alone = ask(model, "2026-Q3").expected.iloc[0]
    quoted = ask(model, "2026-Q3", quote={"2026-Q3": ratio * alone}, explain=True).iloc[0]
    assert quoted.expected == pytest.approx(alone * ratio**tuned.QUOTE_WEIGHT, rel=0.03)
    assert quoted.lower < quoted.forward < quoted.upper and quoted.point < quoted.expected
    assert quoted.quotes_part == pytest.approx(quoted.expected - alone, abs=0.1 * alone)


def test_a_quote_reaches_the_windows_beside_it_less_and_less(model):
    periods = "2026-01,2026-05,2026-Q3,2026-10,2027-Q4"
    alone = ask(model, periods)
    moved = (
        ask(model, periods, quote={"2026-Q3": 2 * alone.expected["2026-Q3"]}).point / alone.point
    )
    assert 0.97 < moved["2026-01"] < moved["2026-05"] < moved["2026-Q3"]
    assert 1 < moved["2027-Q4"] < moved["2026-10"] < 1.05 * moved["2026-Q3"]


def test_a_quote_for_one_week_leaves_next_year_alone(model):
    alone, quoted = (ask(model, "2026-W02,2026-Q4", quote=q).point for q in ({}, {"2026-W02": 30}))
    assert quoted.iloc[0] < 0.75 * alone.iloc[0]
    assert quoted.iloc[1] == pytest.approx(alone.iloc[1], rel=0.01)


def test_quoted_windows_still_add_up(model):
    table = ask(
        model, "2026-01..2026-03,2026-Q1", quote={"2026-02": 90, "2026": 70}, statistic="sum"
    )
    assert table.expected.iloc[:3].sum() == pytest.approx(table.expected["2026-Q1"], rel=1e-6)


def test_a_spread_follows_a_quote_of_either_sign():
    spread = series(10 * autoregression(np.random.default_rng(1), 731, 0.9), "2024-01-01", "D")
    low, high = (
        aggfc.interval(spread, period="2026-Q2", quote={"2026-Q2": q}).point[0] for q in (-8, 8)
    )
    assert high - low == pytest.approx(16 * tuned.QUOTE_WEIGHT, rel=0.05) and low < 0 < high


def test_a_peak_quote_moves_the_peak_and_base_stays(market):
    def point(hours, peak):
        quote = {"2025-04": 54, "2025-04:peak": peak}
        return aggfc.interval(market.prices, period="2025-04", hours=hours, quote=quote).point[0]

    assert point("peak", 82) - point("peak", 62) == pytest.approx(20 * tuned.QUOTE_WEIGHT, rel=0.1)
    assert point("base", 82) == pytest.approx(point("base", 62), abs=0.3)


def history(volatility, seed=2):
    """Half a year of trading days for four quarters, which end at the same prices."""
    rng, days = np.random.default_rng(seed), pd.bdate_range("2025-07-01", "2025-12-31")
    walks = np.cumsum(rng.normal(0, volatility, (len(days), 4)), axis=0)
    names = [f"2026-Q{number}" for number in range(1, 5)]
    return pd.DataFrame([75, 45, 50, 70] * np.exp(walks - walks[-1]), days.rename("date"), names)


def test_restless_quotes_widen_the_interval(model):
    calm, restless = (ask(model, "2026-Q1", forwards=history(v)).iloc[0] for v in (0.004, 0.03))
    assert restless.upper / restless.lower > 1.3 * calm.upper / calm.lower
    assert restless.expected == pytest.approx(calm.expected, rel=0.04)


def test_volatility_is_taken_within_contracts_and_not_across_a_roll():
    rng, days = np.random.default_rng(3), np.arange(20_000, 20_180)
    days = days[days % 7 < 5]
    start = (days // 30 + 2) * 30
    price = np.exp(np.cumsum(rng.normal(0, 0.02, len(days))) + start // 30 % 2)
    quotes = Quotes(days, start, start + 30, price, np.full(len(days), "base"))
    # Five trading days a week, at the time to delivery that these contracts have.
    variance = np.diff(quoted_volatility(quotes, 20_180).sd_until(np.array([55.0, 62.0])) ** 2)
    assert np.sqrt(variance[0] / 5) == pytest.approx(0.02, rel=0.2)
    assert quoted_volatility(quotes[-5:], 20_180) is None


def test_a_quote_narrows_the_interval_unless_it_disagrees_with_the_prices(model):
    def width(ratio):
        quote = {"2026-02": ratio * alone.expected} if ratio else {}
        row = ask(model, "2026-02", quote=quote).iloc[0]
        return np.log(row.upper / row.lower)

    alone = ask(model, "2026-02").iloc[0]
    assert width(1) < 0.92 * width(None) and width(3) > 1.15 * width(1)


def test_the_quotes_volatility_comes_in_gradually_and_is_less_far_from_delivery(model):
    restless = history(0.04)
    rows = [ask(model, "2026-Q1", forwards=restless[-days:]).iloc[0] for days in range(9, 24)]
    widths = np.log([row.upper / row.lower for row in rows])
    assert np.diff(widths).max() < 0.35 * (widths[-1] - widths[0])
    near, far = np.diff(QuotedVolatility(1, 1).sd_until(np.array([0, 1, 420, 421.0])) ** 2)[::2]
    assert near / far == pytest.approx(8**0.8, rel=0.01)
