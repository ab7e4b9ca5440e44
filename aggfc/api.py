"""The verbs for Python. The commands are thin callers of `run`.

Keyword arguments are the command-line options with underscores: `as_of="2027-01-04"`,
`level=[80, 90]`, `config="weekly.toml"`. Data are paths, or pandas objects indexed by time.
"""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from aggfc import verbs
from aggfc.core import messages
from aggfc.output import deliver
from aggfc.pipeline.checks import check_settings
from aggfc.pipeline.inputs import Frames
from aggfc.pipeline.model import Model
from aggfc.pipeline.result import Result
from aggfc.settings.config import make_settings
from aggfc.settings.options import Settings
from aggfc.settings.sites import IN_MEMORY
from aggfc.storage.model_file import load_model

_DATA_OPTIONS = (
    "prices",
    "weather",
    "future_weather",
    "drivers",
    "future_drivers",
    "forwards",
    "profile",
    "load",
    "generation",
    "hedges",
    "model",
)


def run(command: str, settings: Settings, frames: Frames, config: str | None = None) -> Result:
    """Check the settings, do the work, and write the files that they name."""
    check_settings(settings, command)
    deliver.check_outputs(settings, command, config)
    if settings.model and "model" not in frames:
        frames = {**frames, "model": load_model(settings.model)}
    with messages.overhear() as said:
        result: Result = getattr(verbs, command)(settings, frames)
    warnings = [message.text for message in said if message.kind == "warning"]
    deliver.write_outputs(result, warnings, config)
    return result


def _without_data(options: Any) -> tuple[Any, dict[str, Any]]:
    """The options with a mark in place of each pandas object or model, and those by option."""
    if not isinstance(options, Mapping):
        return options, {}
    options = {str(key).replace("-", "_"): value for key, value in options.items()}
    frames = {
        name: options[name]
        for name in _DATA_OPTIONS
        if isinstance(options.get(name), pd.Series | pd.DataFrame | Model)
    }
    return options | dict.fromkeys(frames, IN_MEMORY), frames


def _finished(command: str, **options: Any) -> Result:
    options, frames = _without_data(options)
    if isinstance(sites := options.get("site"), Mapping):
        split = {name: _without_data(table) for name, table in sites.items()}
        options["site"], frames["site"] = (
            {name: pair[at] for name, pair in split.items()} for at in (0, 1)
        )
    settings = make_settings(command, options)
    result = run(command, settings, frames, options.get("config"))
    if result.error:
        messages.warn(str(result.error))
        result.table.attrs["error"] = str(result.error)
    return result


def inspect(prices: Any = None, **options: Any) -> pd.DataFrame:
    """The clean series: `timestamp` in UTC, then the values. `.attrs["found"]` says how.

    With `forwards` or `quote` and no prices, a row per quote.
    """
    result = _finished("inspect", prices=prices, **options)
    result.table.attrs["found"] = next(iter(result.inputs.values()))
    return result.table


def fit(prices: Any = None, weather: Any = None, **options: Any) -> Model:
    """Fit once, for `interval(model=...)`. `output=` also saves the model."""
    model = _finished("fit", prices=prices, weather=weather, **options).model
    assert model is not None
    return model


def interval(prices: Any = None, weather: Any = None, **options: Any) -> pd.DataFrame:
    """The interval table: a row per series, method, window and level."""
    result = _finished("interval", prices=prices, weather=weather, **options)
    if result.hedging is not None:
        result.table.attrs["hedging"] = result.hedging.to_dict("records")
    return result.table


def backtest(prices: Any = None, weather: Any = None, **options: Any) -> pd.DataFrame:
    """The interval table from past origins, with outcomes. `summarise` turns it into scores."""
    result = _finished("backtest", prices=prices, weather=weather, **options)
    result.table.attrs["verdict"] = result.verdict
    return result.table


def simulate(weather: Any = None, **options: Any) -> pd.DataFrame:
    """Coverage, width and loss in the paper's Monte Carlo experiment."""
    return _finished("simulate", weather=weather, **options).table
