import numpy as np
import pandas as pd
import pytest

from tests.support import autoregression

DAYS = pd.date_range("2022-12-26", "2026-12-20", tz="UTC", name="timestamp")


def daily_prices(seed, correlation=0.0, unit="EUR/MWh"):
    """Each of its shocks has this correlation with that of the market whose seed is 0."""

    def moves(seed):
        rng = np.random.default_rng(seed)
        return 0.12 * autoregression(rng, len(DAYS), 0.97) + rng.normal(0, 0.1, len(DAYS))

    mixed = correlation * moves(0) + np.sqrt(1 - correlation**2) * moves(seed)
    return pd.Series(60 * np.exp(mixed), DAYS, name=f"price [{unit}]")


def flat(megawatts):
    return pd.DataFrame({"period": ["2025", "2026", "2027"], "mw": megawatts})


def meter(seed, megawatts=5):
    noise = autoregression(np.random.default_rng(seed), len(DAYS), 0.8)
    return pd.Series(megawatts * (1 + 0.1 * noise), DAYS, name="load [MW]")[-500:]


@pytest.fixture
def company(cli):
    """Writes job.toml: two sites in euros, one of them hedged, and one in zlotys."""
    daily_prices(0).to_csv("de.csv")
    (4 * daily_prices(1, 0.7, "PLN/MWh")).to_csv("pl.csv")
    meter(2).to_csv("works.csv")
    flat(3).to_csv("plan.csv", index=False)
    hedges = {"traded": "2025-01-06", "period": ["2026", "2027"], "mw": 2, "price": 58}
    pd.DataFrame(hedges).to_csv("book.csv", index=False)
    quotes = {"date": ["2026-06-01", "2026-12-18"], "contract": "2027", "price": [64, 70]}
    pd.DataFrame(quotes).to_csv("quotes.csv", index=False)
    with open("job.toml", "w") as config:
        config.write("""
            prices = "de.csv"
            forwards = "quotes.csv"
            statistic = "sum"
            period = "M+1,Q+1"
            draws = 400
            [site.works]
            load = "works.csv"
            hedges = "book.csv"
            fee = 30
            [site.poznan]
            prices = "pl.csv"
            profile = "plan.csv"
            exchange-rate = 0.25
            [site.office]
            profile = "plan.csv"
        """)
    return "--config", "job.toml"
