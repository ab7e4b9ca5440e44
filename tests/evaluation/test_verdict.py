import numpy as np
import pandas as pd
import pytest

from aggfc.evaluation.summary import by_year, summarise
from aggfc.evaluation.verdict import verdict


def scored(covered, weeks, every=1, **columns):
    """A backtest's rows for 90% intervals of 40 to 60, whose outcome is 53 or else 70."""
    origins = pd.date_range("2023-01-02", periods=len(covered), freq=f"{7 * every}D", tz="UTC")
    table = pd.DataFrame({"origin": origins, "start": origins, "covered": np.array(covered, bool)})
    return table.assign(
        **{"series": "price", "method": "adaptive", "horizon": f"{weeks}w", "statistic": "mean"},
        **{"steps": 168 * weeks, "level": 90, "point": 50.0, "lower": 40.0, "upper": 60.0},
        end=origins + pd.Timedelta(weeks=weeks),
        actual=np.where(table.covered, 53.0, 70.0),
        winkler=np.where(table.covered, 20.0, 220.0),
    ).assign(**columns)


def said(*parts):
    table = pd.concat(parts, ignore_index=True)
    return verdict(table, summarise(table))


def test_too_few_windows_lead_with_cannot_tell_and_vouch_for_nothing():
    lines = said(scored([1] * 14 + [0] * 12, weeks=52))
    assert lines[0].startswith("Cannot tell") and "for 52w" in lines[0]
    assert "52w (54%)" in lines[1] and "no clear shortfall" not in " ".join(lines)


def test_only_the_windows_that_were_tested_are_vouched_for():
    lines = said(scored(([1] * 9 + [0]) * 5, weeks=1), scored([1] * 50, weeks=52))
    assert lines[0].startswith("Cannot tell") and "for 52w." in lines[0]
    assert lines[1:] == [
        "adaptive showed no clear shortfall in coverage at 1w (overall 90% at level 90)."
    ]


@pytest.mark.parametrize(
    ("covered", "line"),
    [
        (
            [1] * 9 + [0],
            "adaptive showed no clear shortfall in coverage (overall 90% at level 90).",
        ),
        ([1] * 7 + [0] * 2, "Cannot tell whether adaptive holds its 90% at 1w (78%): that is low"),
        ([1, 0] * 20, "adaptive covered less than its 90% at 1w (50%)."),
    ],
)
def test_enough_windows_give_one_finding(covered, line):
    (only,) = said(scored(covered, weeks=1))
    assert only.startswith(line)


def test_coverage_and_width_by_year_of_origin():
    table = scored([1] * 13 + [1, 0, 0, 0], weeks=4, every=4, upper=[60.0] * 13 + [90.0] * 4)
    years = by_year(table)[["year", "coverage", "width"]]
    assert years.to_numpy().tolist() == [[2023, 100, 20], [2024, 25, 50]]


def test_the_point_and_the_quote_are_compared_on_the_same_windows():
    table = scored([1, 1, 0, 0] * 3, weeks=1, forward=[51, 57, np.nan, np.nan] * 3)
    line = summarise(table).iloc[0]
    assert (line.mae, line.quoted, line.quoted_mae) == (11.5, 6, 3)
    assert (line.forward_mae, line.forward_bias) == (3, 1)
    assert "point had 1.00 times the error of the forward price" in said(table)[-1]
    assert "forward" not in " ".join(said(table.assign(forward=np.nan)))
