"""What the charts show, read back from the figures as they are drawn."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure

import aggfc

pytestmark = pytest.mark.filterwarnings("ignore::aggfc.AggfcWarning")


@pytest.fixture
def panels(market, tmp_path, monkeypatch):
    """Forecasts from the daily prices, and gives the axes of the chart, laid out."""
    drawn = []

    def keep(figure, *arguments, **options):
        figure.draw_without_rendering()
        drawn[:] = figure.axes

    def forecast(**options):
        prices = market.prices.resample("D").mean()
        return aggfc.interval(prices, draws=200, plot=tmp_path / "c.png", **options), drawn

    monkeypatch.setattr(Figure, "savefig", keep)
    return forecast


def marks(axes, label):
    (line,) = (line for line in axes.lines if line.get_label() == label)
    return np.asarray(line.get_ydata())


@pytest.mark.parametrize(
    "options",
    [
        {"period": "M+1..M+3,Q+1..Q+3,Y+1", "level": "50,80,90", "above": 55, "quote": "2026=55"},
        {"period": "W+1..W+30"},
        {"period": "M+1..M+4,Q+1,Y+1", "statistic": "sum", "above": 12345.678},
    ],
)
def test_the_legend_lies_under_the_labels_and_on_the_page(panels, options):
    for axes in panels(**options)[1]:
        legend, page = axes.figure.legends[0].get_window_extent(), axes.figure.bbox
        assert legend.y1 < min(label.get_window_extent().y0 for label in axes.get_xticklabels())
        assert min(legend.x0, legend.y0) >= 0 and legend.x1 <= page.x1


def test_realised_periods_expected_and_forward_are_marked(panels, market):
    table, (axes,) = panels(period="M+1,M+2", level=90, quote="2025-03=58")
    months = market.prices["2024-02":"2025-01"].resample("MS").mean()
    np.testing.assert_allclose(marks(axes, "realised"), months)
    np.testing.assert_allclose(marks(axes, "expected"), table.expected)
    np.testing.assert_allclose(marks(axes, "forward"), [58, np.nan])
    labels = [label.get_text() for label in axes.get_xticklabels()]
    assert labels[-3:] == ["2025-01", "2025-03", "2025-04"]


def test_sums_of_months_and_years_get_an_axis_each(panels):
    table, (months, year) = panels(period="M+1,M+2,Y+1", level=90, statistic="sum")
    assert months.get_ylim()[1] < table.lower.iloc[-1] < year.get_ylim()[1]


def test_the_figures_on_a_flat_box_do_not_overlap(panels):
    _, (axes,) = panels(period="M+1", above=400)
    figures = [text.get_window_extent() for text in axes.texts if text.get_text()[0].isdigit()]
    assert len(figures) == 3
    assert not any(one.overlaps(other) for one, other in combinations(figures, 2))


def test_the_past_leaves_out_the_same_holidays_as_the_forecast(panels, market):
    options = {"hours": "Mon-Fri no-holidays", "holidays": "DE"}
    _, (axes,) = panels(period="M+1", **options)
    january = market.prices["2025-01-02":"2025-01-31"]
    assert marks(axes, "realised")[-1] == pytest.approx(
        january[january.index.day_of_week < 5].mean()
    )
    _, (axes,) = panels(horizon="1w,2w", **options)
    assert len(marks(axes, "daily mean")) == 12 * 5 - 3
