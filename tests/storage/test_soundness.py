"""A model whose contents no fit could have made is called damaged."""

import json
import math
import zipfile

import numpy as np
import pytest

import aggfc
from aggfc.methods.registry import METHODS
from tests.support import ROOT

FORMAT_1 = ROOT / "tests" / "fixtures" / "format-1.model"


def altered(source, target, method, path, change):
    """A copy that holds one method's fit, with the field at `path` put through `change`."""
    with zipfile.ZipFile(source) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    document = json.loads(members["model.json"])
    (part,) = document["model"]["fits"] = [
        fit for fit in document["model"]["fits"] if fit["method"] == method
    ]
    *parents, name = path.split(".")
    for parent in parents:
        part = part[parent]
    if isinstance(stored := part[name], dict):
        member = f"arrays/{stored['array']}"
        array = change(np.frombuffer(members[member], stored["dtype"]).reshape(stored["shape"]))
        members[member], stored["shape"] = array.tobytes(), array.shape
    else:
        part[name] = change(stored)
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in (members | {"model.json": json.dumps(document)}).items():
            archive.writestr(name, content)
    return target


def shorter(array):
    return array[:-1]


@pytest.mark.parametrize(
    ("method", "path", "change", "cause"),
    [
        ("adaptive", "prices.timeline.step", lambda _: 0, "step cannot be 0"),
        ("adaptive", "prices.timeline.start", lambda _: 10**10, "the year 2286"),
        ("adaptive", "prices.timeline.zone", lambda _: "Mars/Olympus", ""),
        ("adaptive", "prices.names", lambda names: names * 2, "do not match their names"),
        ("adaptive", "first", lambda _: 10**6, "outside its prices"),
        ("adaptive", "fit.dates", shorter, "dates has the wrong size"),
        ("adaptive", "fit.spikes", shorter, "spikes has the wrong size"),
        ("adaptive", "fit.scale.bend", lambda _: 0, "bend cannot be 0"),
        ("adaptive", "fit.level.weight", lambda weight: weight * math.nan, "cannot be nan"),
        ("adaptive", "fit.level.shock", shorter, "shock has the wrong size"),
        ("adaptive", "fit.weather.normals.low", shorter, "low has the wrong size"),
        ("adaptive", "fit.weather.shock", lambda shock: -shock, "shock cannot be -"),
        ("adaptive", "fit.shape.weeks", lambda weeks: weeks[:, 1:], "weeks has the wrong size"),
        ("adj", "fit.regression.terms.weather.normals", shorter, "normals has the wrong size"),
        ("adj", "fit.regression.terms.weather.step", lambda _: 0, "step cannot be 0"),
        ("adj", "fit.regression.terms.harmonics", lambda _: 10**9, "harmonics cannot be"),
        ("adj", "fit.regression.coefficients", shorter, ""),
        ("qtl", "fit.regression.residuals", shorter, "residuals has the wrong size"),
        ("rbs", "fit.gap", lambda _: 10**6, "gap cannot be"),
        ("ets", "fit.pattern", shorter, "pattern has the wrong size"),
        ("arx", "fit.ar", shorter, "last_errors has the wrong size"),
        ("nar", "fit.network.hidden_biases", shorter, ""),
        ("naive", "fit.values", shorter, "values has the wrong size"),
    ],
)
def test_an_impossible_model_of_format_1(tmp_path, method, path, change, cause):
    with pytest.raises(aggfc.DataError, match=f"is damaged.*{cause}"):
        aggfc.load_model(altered(FORMAT_1, tmp_path / "m", method, path, change))


@pytest.mark.parametrize("method", METHODS)
def test_a_sound_model_of_format_1_opens(tmp_path, method):
    model = aggfc.load_model(altered(FORMAT_1, tmp_path / "m", method, "first", int))
    assert [fit.method for fit in model.fits] == [method]


def test_a_history_too_short_for_the_trial_forecast_is_no_damage(market, tmp_path):
    aggfc.fit(market.prices[-50:], method="qtl", covariates="none", output=tmp_path / "m")
    with zipfile.ZipFile(tmp_path / "m") as old, zipfile.ZipFile(tmp_path / "bare", "w") as new:
        document = json.loads(old.read("model.json"))
        del document["digest"]
        for name in old.namelist():
            new.writestr(name, json.dumps(document) if name == "model.json" else old.read(name))
    assert len(aggfc.load_model(tmp_path / "bare").fits[0].prices) == 50


def test_any_change_to_a_new_model_shows_in_its_digest(market, tmp_path):
    source, target = tmp_path / "m", tmp_path / "changed"
    aggfc.fit(market.prices[-1000:], output=source)
    assert aggfc.load_model(altered(source, target, "adaptive", "first", int)).fits[0].first == 0
    for path, change in (("prices.timeline.step", lambda _: 0), ("prices.values", np.round)):
        with pytest.raises(aggfc.DataError, match=r"damaged.*changed after it was written"):
            aggfc.load_model(altered(source, target, "adaptive", path, change))
