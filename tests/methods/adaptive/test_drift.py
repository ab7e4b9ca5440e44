from dataclasses import replace

import numpy as np
import pytest

from aggfc.methods.adaptive.seasonality import IntradayPattern


def test_a_pattern_that_has_drifted_goes_on_for_two_years():
    midday = -0.1 * np.arange(156) / 52
    pattern = IntradayPattern(np.column_stack([midday, -midday]), drifts=True)
    week, slot = np.arange(200), np.zeros(200, int)
    still = replace(pattern, drifts=False).expected(week, slot)
    truth = -0.1 * (156 + week) / 52
    assert pattern.expected(week, slot)[[30, 80]] == pytest.approx(truth[[30, 80]], abs=0.025)
    assert (still - truth)[[30, 80]] == pytest.approx([0.1, 0.2], abs=0.01)
    drift = pattern.expected(week, slot) - still
    assert drift[184] == pytest.approx(drift[80], abs=1e-3)


def test_a_steady_or_short_pattern_has_no_drift():
    week, slot = np.arange(60), np.zeros(60, int)
    for weeks in (np.tile(np.sin(np.arange(52.0)), 3), np.arange(40.0)):
        pattern = IntradayPattern(weeks[:, None], drifts=True)
        still = replace(pattern, drifts=False)
        np.testing.assert_allclose(pattern.expected(week, slot), still.expected(week, slot))


def test_the_season_comes_from_the_latest_year_that_has_all_seven_weeks():
    # Each past week holds its own number, so the seven around one have that as their mean.
    pattern = IntradayPattern(np.arange(156.0)[:, None])
    week = np.arange(51)
    source = pattern.expected(week, np.zeros(51, int))[47:]
    assert source == pytest.approx(156 + week[47:] - [52, 52, 104, 104], abs=0.2)
