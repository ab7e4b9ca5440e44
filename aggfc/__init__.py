"""Prediction intervals for the average power price, and for the cost of a position.

>>> import aggfc
>>> aggfc.interval("prices.csv", weather="weather.csv", period="M+1")  # doctest: +SKIP
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from aggfc.core.messages import AggfcWarning
from aggfc.errors import AggfcError, DataError, StaleDataError, UsageError
from aggfc.version import VERSION as __version__

if TYPE_CHECKING:
    from aggfc.api import backtest, draws, fit, hedged_shares, inspect, interval, simulate
    from aggfc.evaluation.summary import summarise
    from aggfc.pipeline.model import Model
    from aggfc.storage.model_file import load_model, save_model

__all__ = [
    "AggfcError",
    "AggfcWarning",
    "DataError",
    "Model",
    "StaleDataError",
    "UsageError",
    "__version__",
    "backtest",
    "draws",
    "fit",
    "hedged_shares",
    "inspect",
    "interval",
    "load_model",
    "save_model",
    "simulate",
    "summarise",
]

_HOMES = {
    "Model": "pipeline.model",
    "load_model": "storage.model_file",
    "save_model": "storage.model_file",
    "summarise": "evaluation.summary",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `aggfc --help` does not wait for pandas.
    if name not in __all__:
        raise AttributeError(f"module 'aggfc' has no attribute {name!r}")
    return getattr(import_module(f"aggfc.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return __all__
