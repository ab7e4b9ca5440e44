from pathlib import Path

import pandas as pd
import pytest

from aggfc.output.change_views import CAUSE_NAMES, changes_in_words
from aggfc.pipeline.result import Result
from aggfc.reading import ReadOptions, from_pandas
from aggfc.settings.options import Settings
from tests.position.positions import cold_market

MARKET = cold_market(420)
ORIGIN = pd.Timestamp("2026-12-21", tz="UTC")
ROW = dict.fromkeys(CAUSE_NAMES, 0.0) | {
    **{"series": MARKET.prices.name, "method": "adaptive", "horizon": "Y+1", "period": "2027"},
    **{"origin": ORIGIN, "since": ORIGIN - pd.Timedelta("7D"), "statistic": "sum", "level": 90},
    **{"volume": 25e3, "expected": 3.012e6, "lower": 2.41e6, "upper": 3.66e6, "previous": 3.096e6},
    **{"previous_lower": 2.48e6, "previous_upper": 3.77e6},
    **{"change_quotes": -97_200.0, "change_volume": 13_100.0, "change_prices": 100.0},
}


def sentence(**cells):
    prices = from_pandas(MARKET.prices[:200], ReadOptions())
    return changes_in_words(Result("interval", Settings(), pd.DataFrame([ROW | cells]), prices))[0]


def test_a_change_is_said_with_its_causes_and_the_range():
    assert sentence() == (
        "2027 is expected to cost EUR 3.01 million, 84,000 less than a week ago: quotes -97,000, "
        "volume +13,000. The 90% range was 2.48 to 3.77 million, and is now 2.41 to 3.66 million."
    )


def test_a_revenue_that_falls_is_less():
    money = [name for name in ROW if name.startswith(("change", "previous", "exp", "low", "upp"))]
    turned = {name: -ROW[name] for name in money}
    for of in ("", "previous_"):
        turned[f"{of}lower"], turned[f"{of}upper"] = turned[f"{of}upper"], turned[f"{of}lower"]
    assert sentence(**turned, volume=-25e3, generation=25e3) == sentence().replace("cost", "earn")


@pytest.mark.parametrize("change", [0.0, 200.0])
def test_noise_is_no_change(change):
    cells = dict.fromkeys(CAUSE_NAMES, 0.0) | {
        "change_prices": change,
        "previous": 3.012e6 - change,
    }
    assert "about the same as on 2026-12-01. " in sentence(**cells, since=ORIGIN.replace(day=1))


def test_the_terminal_and_the_report_say_it(cli):
    MARKET.prices.to_csv("p.csv")
    words = "interval", "p.csv", "--period", "M+1", "--since", "1w", "--draws", 300
    printed = " ".join(cli(*words, "--report", "r.html").stdout.split())
    top, _, rest = Path("r.html").read_text("utf-8").partition("<h2>What has changed</h2>")
    assert "March 2025 is expected to average" in printed
    assert "90% then" in printed
    assert "March 2025 is expected to average" in top
    assert rest.lstrip().startswith('<div class="scroll"><img')
