import pytest

from aggfc.output import report


@pytest.fixture
def daily(cli, market, monkeypatch):
    """Writes the daily prices to p.csv. Reports get no main chart, which is slow to draw."""
    monkeypatch.setattr(report, "render", lambda *arguments: b"")
    prices = market.prices.resample("D").mean().rename("price [EUR/MWh]")
    prices.to_csv("p.csv")
    return prices
