"""A stored job with sites goes on giving its forecast.

The fixture was made once, by `python -m tests.storage.test_format_3`. Never make it again.
"""

import numpy as np
import pandas as pd

import aggfc
from tests.support import BOUNDS, ROOT, make_market

FIXTURES = ROOT / "tests" / "fixtures"
ASKED = {"period": "W+1,M+1", "statistic": "sum", "level": 80}
SETTLED = ["fixed_cost", "fee_cost", "ppa_cost", "volume", "generation", "hedged_share"]


def write_fixture(folder):
    """Two markets and currencies, with weather, quotes, meters, a plan and both kinds of hedge."""
    home, abroad = make_market(weeks=60), make_market(weeks=60, seed=1)
    prices, weather = (each.resample("6h").mean() for each in (home.prices, home.weather))
    zlotys = 2 * prices + 2 * abroad.prices.resample("6h").mean()
    load = (20 - 0.5 * weather.north_temp).rename("load [MW]")
    wind = (weather.south_wind.clip(lower=0) / 2).rename("output [MW]")
    block = {"traded": "2025-01-07", "period": "2025", "mw": 4, "price": 52}
    sites = {
        "works": {"load": load, "hedges": pd.DataFrame([block]), "fee": 30},
        "park": {
            "generation": wind,
            "ppa_price": 40,
            "hedges": pd.DataFrame({"period": ["2025"], "share": 50, "price": 48}),
        },
        "poznan": {
            "prices": zlotys.rename("price [PLN/MWh]"),
            "profile": pd.DataFrame({"period": ["2025"], "mw": 3}),
            "exchange_rate": 0.25,
        },
    }
    quotes = pd.DataFrame({"date": ["2025-02-21"], "contract": "2025-03", "price": 58})
    model = folder / "format-3.model"
    aggfc.fit(
        prices.rename("price [EUR/MWh]"),
        weather,
        forwards=quotes,
        site=sites,
        as_of="2025-02-24",
        output=model,
    )
    aggfc.interval(model=model, output=folder / "format-3.csv", **ASKED)


def check_fixture(folder):
    then = pd.read_csv(folder / "format-3.csv")
    now = aggfc.interval(model=folder / "format-3.model", **ASKED)
    assert (
        now.site.tolist()
        == then.site.tolist()
        == np.repeat(["works", "park", "poznan", "total"], 2).tolist()
    )
    assert then.forward.notna().any() and then[SETTLED].any().all()
    np.testing.assert_allclose(now[SETTLED], then[SETTLED], rtol=1e-4)
    # A later numpy may draw other random numbers from the same seed.
    noise, figures = 0.06 * (then.upper - then.lower).to_numpy()[:, None], [*BOUNDS, "expected"]
    assert (np.abs(now[figures] - then[figures]) <= noise).all(axis=None)


def test_a_job_that_is_stored_today_gives_its_forecast(tmp_path):
    write_fixture(tmp_path)
    check_fixture(tmp_path)


def test_the_released_model_gives_the_forecast_it_gave_then():
    check_fixture(FIXTURES)


if __name__ == "__main__":
    if (FIXTURES / "format-3.model").exists():
        raise SystemExit("The fixture of format 3 exists, and must never be made again.")
    write_fixture(FIXTURES)
