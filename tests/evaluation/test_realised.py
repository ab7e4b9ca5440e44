import numpy as np
import pandas as pd
import pytest

from aggfc import reading
from aggfc.evaluation.realised import realised_periods

ORIGIN = int(pd.Timestamp("2024-06-15", tz="UTC").timestamp())


def months(prices, hours):
    series = reading.from_pandas(prices, reading.ReadOptions())
    return realised_periods(series, ORIGIN, "M", 3, hours, holidays=None)


def test_only_periods_that_were_over_by_the_origin_count(market):
    prices = market.prices
    peak = prices[prices.index.day_of_week < 5].between_time("08:00", "19:00")
    for hours, values in (("base", prices), ("peak", peak)):
        means = {month: values[month].mean() for month in ("2024-03", "2024-04", "2024-05")}
        assert list(months(prices, hours)) == list(means)
        assert months(prices, hours) == pytest.approx(means)


@pytest.mark.filterwarnings("ignore::aggfc.AggfcWarning")
def test_a_period_before_the_prices_or_mostly_gaps_is_left_out(market):
    prices = market.prices["2024-04-01":].copy()
    prices["2024-04-05":"2024-04-25"] = np.nan
    assert list(months(prices, "base")) == ["2024-05"]
