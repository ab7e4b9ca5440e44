"""The step between a stored model and the classes, which lets either change without the other.

- To rename a field, add its stored name to `_STORED_NAMES`. The format stays as it is.
- To add a field, give it a default, which older files then get.
- For any other change, append a migration. That makes a new format, which needs a fixture.

tests/storage/schema.txt lists all that is stored, and a test fails when the classes depart from it.
"""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any

from aggfc.core.spans import DAY

Document = dict[str, Any]
"""A model as dicts, lists, numbers, strings and numpy arrays, under the stored names."""


def _to_format_2(model: Document) -> Document:
    """`adaptive` gained spikes, drivers and long-run priors. An older fit has none of them, and
    differs only in that its long averages now keep their sign."""
    from aggfc.methods.adaptive.transform import side_of_zero

    for fitted in model["fits"]:
        if fitted["method"] == "adaptive":
            fit, prices = fitted["fit"], fitted["prices"]
            history = prices["values"][fitted["first"] :, 0]
            fit["scale"]["sign"] = int(side_of_zero(history, DAY // prices["timeline"]["step"]))
            fit["outliers"] = fit["spikes"]
            fit["shift"] = {
                "level": fit.pop("break_level"),
                "probability": fit.pop("break_probability"),
            }
            fit |= dict.fromkeys(["spikes", "drivers", "long_run"])
    return model


def _to_format_3(model: Document) -> Document:
    """A model gained its sites and their positions. An older one has none, as by default.

    The long run of `adaptive` gained the priors that were fixed in the code until then.
    """
    fixed = {"crisis_peak_days": 365.25, "far_tail_power": 0.5, "far_days": 180}
    fixed |= {"free_departure": 1.0, "further_departure": 1.2, "opposite_weeks": 4}
    # Format 1 had no long run: nothing returns, and the walk is never drawn to other markets'.
    absent = dict.fromkeys(["anchor", "return_probability", "common_drift", "skew"], 0.0)
    absent |= dict.fromkeys(["crises_per_year", "crisis_size"], 0.0)
    absent |= dict.fromkeys(["return_days", "most_own_drift", "calming_days", "waking_days"], 1e12)
    for fitted in model["fits"]:
        if fitted["method"] == "adaptive":
            for part in filter(None, (fitted["fit"], fitted["fit"]["drivers"])):
                part["long_run"] = (part["long_run"] or absent) | fixed
    return model


MIGRATIONS: list[Callable[[Document], Document]] = [_to_format_2, _to_format_3]
"""The first turns format 1 into format 2, the next 2 into 3, and so on."""

FORMAT_VERSION = len(MIGRATIONS) + 1

_STORED_NAMES = {
    "AdaptiveFit.transform": "scale",
    "AdaptiveFit.weekday_effects": "weekdays",
    "AdaptiveFit.date_effects": "dates",
    "AdaptiveFit.intraday": "shape",
    "AsinhTransform.scale": "bend",
    "AsinhTransform.linear_beyond": "reach",
    "AsinhTransform.side": "sign",
    "LevelModel.shock_sd": "shock",
    "LevelModel.degrees_of_freedom": "freedom",
    "LevelModel.seasonal_volatility": "roughness",
    "WeatherEffect.shock_sd": "shock",
    "WeatherEffect.seasonal_volatility": "roughness",
}


def is_record(cls: Any) -> bool:
    """Whether this is a dataclass or a named tuple. Both are stored field by field."""
    return isinstance(cls, type) and (is_dataclass(cls) or hasattr(cls, "_fields"))


def stored_fields(cls: Any) -> dict[str, str]:
    """The names of a record's fields, by the name under which each is stored."""
    names = getattr(cls, "_fields", None) or [each.name for each in fields(cls)]
    return {_STORED_NAMES.get(f"{cls.__name__}.{name}", name): name for name in names}


def migrated(model: Document, version: int) -> Document:
    """A model of that format, in the current one."""
    if version < 1:
        raise ValueError(f"there is no format {version}")
    for migration in MIGRATIONS[version - 1 :]:
        model = migration(model)
    return model
