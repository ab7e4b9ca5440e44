"""To rewrite schema.txt after a deliberate change: python -m tests.storage.test_versions"""

from pathlib import Path
from typing import get_args, get_type_hints

import numpy as np
from numpy.typing import NDArray

import aggfc
from aggfc.core.arrays import FloatArray, IntArray
from aggfc.methods.registry import METHODS
from aggfc.storage import versions
from tests.support import ROOT

SCHEMA = Path(__file__).with_name("schema.txt")
FORMAT_1 = ROOT / "tests" / "fixtures" / "format-1.model"


def schema():
    """A line per stored value. A class is spelt out where it is first met, and never named."""
    lines, met = [f"format {versions.FORMAT_VERSION}"], {}

    def kind(hint, path):
        if versions.is_record(hint):
            if hint not in met:
                met[hint], hints = path, get_type_hints(hint)
                for key, name in versions.stored_fields(hint).items():
                    lines.append(f"{path}.{key}: {kind(hints[name], f'{path}.{key}')}")
            return f"<{met[hint]}>"
        if hint in (FloatArray, IntArray):
            return "floats" if hint == FloatArray else "integers"
        if hint == NDArray[np.str_]:
            return "texts"
        inner = ", ".join(kind(each, path) for each in get_args(hint) if each is not ...)
        return f"[{inner}]" if inner else hint.__name__

    kind(aggfc.Model, "model")
    for name, method in METHODS.items():
        kind(method.module.FIT, name)
    return lines


def test_what_is_stored_changes_only_on_purpose():
    assert schema() == SCHEMA.read_text("utf-8").splitlines(), versions.__doc__


def test_migrations_run_in_order_and_can_compute_on_arrays(monkeypatch):
    def change_prices(change):
        def migration(model):
            prices = model["fits"][0]["prices"]
            prices["values"] = change(prices["values"])
            return model

        return migration

    before = aggfc.load_model(FORMAT_1).fits[0].prices.values
    steps = [change_prices(lambda values: values + 1), change_prices(lambda values: 2 * values)]
    monkeypatch.setattr(versions, "MIGRATIONS", versions.MIGRATIONS + steps)
    after = aggfc.load_model(FORMAT_1).fits[0].prices.values
    np.testing.assert_array_equal(after, 2 * (before + 1))
    one = {"fits": [{"prices": {"values": 1}}]}
    assert versions.migrated(one, len(versions.MIGRATIONS))["fits"][0]["prices"]["values"] == 2


if __name__ == "__main__":
    SCHEMA.write_text("\n".join(schema()) + "\n", "utf-8")
