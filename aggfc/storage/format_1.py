"""The sizes and ranges that every model of format 1 has. Such files carry no digest to go by.

The rules use the stored names and apply before any migration, so no change of a class touches them.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from aggfc.core import limits
from aggfc.core.spans import DAY, WEEK
from aggfc.storage.versions import Document

_SHAPES: dict[str, tuple[int | str, ...]] = {
    "weekdays": (7,),
    "dates": (366,),
    "roughness": (4,),
    "spikes": ("days seen",),
    "shape.weeks": ("weeks", "slots in a week"),
    **dict.fromkeys(("names", "terms", "low", "high"), ("series",)),
    **dict.fromkeys(("normals.centre", "normals.scale"), ("series",)),
    "normals.cycle": ("yearly terms", "anomalies"),
    "weather.coefficients": ("anomalies",),
    "weather.covariance": ("anomalies", "anomalies"),
    "weather.normals": ("slots in a year", "series"),
    **dict.fromkeys(("weight", "volatility_now", "volatility_usual"), ("candidates",)),
    **dict.fromkeys(("level.persistence", "level.shock"), (3, "candidates")),
    "residuals": ("prices",),
    "transforms": (12,),
    "pattern": ("cells in a week",),
    **dict.fromkeys(("ar", "last_errors"), ("AR order",)),
    **dict.fromkeys(("ma", "last_shocks"), ("MA order",)),
    "values": ("steps",),
}
"""By the end of a field's path. A size in words is the same throughout a fit."""

_RANGES: dict[str, tuple[float, float | str]] = {
    **dict.fromkeys(("bend", "reach", "freedom"), (math.ulp(0), math.inf)),
    **dict.fromkeys(("shock", "spread", "volatility_now", "volatility_usual"), (0, math.inf)),
    **dict.fromkeys(("weight", "persistence", "break_probability", "smoothing"), (0, 1)),
    **dict.fromkeys(("gap", "steps"), (0, "steps")),
    "holiday_strength": (0, 2),
    "harmonics": (0, 84),
    "step": (limits.SHORTEST_STEP, limits.LONGEST_STEP),
}


def check_document(model: Document) -> None:
    """Raises ValueError for the first field that no fit could have written."""
    for fitted in model["fits"]:
        step, fit = fitted["prices"]["timeline"]["step"], fitted["fit"]
        _check_range("step", step, {})
        history = fitted["prices"]["values"][fitted["first"] :]
        sizes = {
            "steps": len(history),
            "prices": int((~np.isnan(history)).sum()),
            "slots in a week": -(-WEEK // step),
            "cells in a week": round(WEEK / step),
            "days seen": fit.get("days_seen"),
        }
        for path, value, siblings in _fields(fit, fitted["method"]):
            _check_range(path, value, sizes)
            if "step" in siblings:
                _check_range("step", siblings["step"], {})
                sizes["slots in a year"] = 365 * -(-DAY // siblings["step"])
            _check_shape(path, np.shape(value), sizes)


def _fields(part: Document, path: str) -> Iterator[tuple[str, Any, Document]]:
    for name, value in part.items():
        if not isinstance(value, dict):
            yield f"{path}.{name}", value, part
        elif name != "summary":
            yield from _fields(value, f"{path}.{name}")


def _rule(rules: dict[str, Any], path: str) -> Any:
    return next((rule for end, rule in rules.items() if f".{path}".endswith(f".{end}")), None)


def _check_range(path: str, value: Any, sizes: dict[str, Any]) -> None:
    # Only prices may have gaps.
    if isinstance(value, int | float | np.ndarray) and not path.endswith(".values"):
        low, high = _rule(_RANGES, path) or (-math.inf, math.inf)
        values, high = np.ravel(value), sizes[high] if isinstance(high, str) else high
        if len(wrong := values[~((low <= values) & (values <= high))]):
            raise ValueError(f"its {path} cannot be {wrong[0]:g}")


def _check_shape(path: str, shape: tuple[int, ...], sizes: dict[str, Any]) -> None:
    if rule := _rule(_SHAPES, path):
        pairs = zip(rule, shape, strict=False)
        wanted = tuple(
            sizes.setdefault(size, found) if isinstance(size, str) else size
            for size, found in pairs
        )
        if len(shape) != len(rule) or shape != wanted:
            raise ValueError(f"its {path} has the wrong size")
