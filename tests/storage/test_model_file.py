import json
import pickle
import zipfile
from dataclasses import is_dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.core import limits
from aggfc.methods.registry import METHODS
from tests.support import BOUNDS, ROOT

FIXTURES = ROOT / "tests" / "fixtures"


def arrays_in(value):
    if is_dataclass(value):
        value = tuple(vars(value).values())
    if isinstance(value, tuple):
        return [array for part in value for array in arrays_in(part)]
    return [value] if isinstance(value, np.ndarray) else []


@pytest.mark.parametrize("method", METHODS)
def test_fit_then_interval_equals_interval_on_the_files(market, method, tmp_path):
    data = (market.prices.resample("6h").mean(), market.weather)
    fitting = {"method": method, "history": "9w", "as_of": "2025-02-10", "holidays": "DE"}
    asking = {"horizon": "1d,2w", "draws": 200, "future_weather": market.weather[:"2025-02-14"]}
    fresh = aggfc.fit(*data, output=tmp_path / "m", **fitting)
    # On some processors, an array that lies column by column gives other last digits.
    assert all(array.flags.c_contiguous for array in arrays_in(fresh))
    saved = aggfc.interval(model=tmp_path / "m", **asking)
    pd.testing.assert_frame_equal(
        saved, aggfc.interval(*data, **fitting, **asking), check_exact=True
    )


@pytest.mark.parametrize("version", [1, 2])
def test_a_model_of_each_released_format_gives_the_forecast_it_gave_then(version):
    then = pd.read_csv(FIXTURES / f"format-{version}.csv")
    now = aggfc.interval(model=FIXTURES / f"format-{version}.model", horizon="1d,2w", level=80)
    assert now.method.tolist() == then.method.tolist()
    # A later numpy may draw other random numbers from the same seed.
    noise = 0.06 * (then.upper - then.lower).to_numpy()[:, None]
    assert (np.abs(now[BOUNDS] - then[BOUNDS]) <= noise).all(axis=None)


def test_fit_says_what_it_read_and_learnt_and_gives_the_same_bytes(cli, files):
    command = ["fit", files.prices, "--weather", files.weather, "--method", "adaptive,adj"]
    said = cli(*command, "-o", "a.model").stdout
    for topic in (
        "Span",
        "Gaps",
        "Penalty",
        "Persistence",
        "Tails",
        "Level",
        "Drift",
        "Volatility",
    ):
        assert topic in said
    assert "north_wind: -2.9" in said
    cli(*command, "-o", "b.model")
    assert Path("a.model").read_bytes() == Path("b.model").read_bytes()
    assert "--output" in cli(*command, code=2).stderr


def test_an_option_that_needs_a_new_fit_is_refused(cli, files):
    cli("fit", files.prices, "--method", "qtl", "--history", "40w", "-o", "m")
    cli("interval", "--model", "m", "--history", "40w")
    for option in (["--history", "50w"], ["--method", "clt"], ["--weather", files.weather]):
        assert option[0] in cli("interval", "--model", "m", *option, code=2).stderr
    assert "cannot serve --above" in cli("interval", "--model", "m", "--above", "1", code=2).stderr


def rewritten(path, change):
    with zipfile.ZipFile(FIXTURES / "format-1.model") as old, zipfile.ZipFile(path, "w") as new:
        document = json.loads(old.read("model.json"))
        change(document)
        for name in old.namelist():
            new.writestr(name, json.dumps(document) if name == "model.json" else old.read(name))
    return path


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: d.update(version=99), "Upgrade aggfc"),
        (lambda d: d.update(format="other"), "not an aggfc model"),
        (lambda d: d["model"]["fits"][0].update(method="os"), "damaged"),
        (lambda d: d["model"]["fits"][0].update(first="x"), "damaged"),
        (lambda d: d["model"]["fits"][0]["prices"]["values"].update(shape=[10**12]), "damaged"),
        (lambda d: d["model"]["fits"][0]["prices"]["values"].update(dtype="O"), "damaged"),
    ],
)
def test_a_changed_model_is_refused(tmp_path, change, cause):
    with pytest.raises(aggfc.DataError, match=cause):
        aggfc.load_model(rewritten(tmp_path / "m", change))


def test_foreign_cut_and_oversized_files_are_refused(tmp_path, monkeypatch):
    whole = (FIXTURES / "format-1.model").read_bytes()
    flipped = whole[:300] + bytes([whole[300] ^ 1]) + whole[301:]
    for content in (b"", b"a,b\n1,2", pickle.dumps({}), whole[:-100], flipped):
        (tmp_path / "m").write_bytes(content)
        with pytest.raises(aggfc.DataError, match="Make one with aggfc fit"):
            aggfc.load_model(tmp_path / "m")
    monkeypatch.setattr(limits, "MODEL_BYTES", 1000)
    with pytest.raises(aggfc.DataError, match="unpacks to over"):
        aggfc.load_model(FIXTURES / "format-1.model")
