"""The verbs for Python. The commands are thin callers of `run`."""

from collections.abc import Callable, Mapping
from inspect import cleandoc
from textwrap import fill, indent
from typing import Any, TypeVar, Unpack

import pandas as pd

from aggfc import verbs
from aggfc.api import keywords
from aggfc.api.arguments import Data, split
from aggfc.core import messages
from aggfc.errors import UsageError
from aggfc.output import deliver
from aggfc.pipeline.checks import check_settings
from aggfc.pipeline.inputs import Frames
from aggfc.pipeline.model import Model
from aggfc.pipeline.result import Result
from aggfc.settings.config import make_settings
from aggfc.settings.options import OPTIONS, Settings, default_in_words
from aggfc.settings.sites import IN_MEMORY
from aggfc.storage.model_file import load_model

Verb = TypeVar("Verb", bound=Callable[..., Any])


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


def _finished(command: str, given: Mapping[str, Any], **data: Any) -> Result:
    options, frames = split({**given, **data})
    result = run(command, make_settings(command, options), frames, options.get("config"))
    if result.error:
        messages.warn(str(result.error))
        result.table.attrs["error"] = str(result.error)
    return result


def _listing_options(verb: Verb) -> Verb:
    """End a verb's docstring with each of its options, so that `help` shows them all."""
    lines = ["", "Other Parameters", "----------------"]
    for name, option in OPTIONS.items():
        if verb.__name__ in option.commands and name not in verb.__annotations__:
            text = option.help + default_in_words(name, verb.__name__)
            lines += [name, indent(fill(text, 88), "    ")]
    verb.__doc__ = f"{cleandoc(verb.__doc__ or '')}\n" + "\n".join(lines)
    return verb


@_listing_options
def inspect(prices: Data | None = None, **options: Unpack[keywords.Inspect]) -> pd.DataFrame:
    """Read an input as a forecast would, and return it as it was understood.

    Parameters
    ----------
    prices
        A path, a pandas object indexed by time, or a list of either.
    **options
        The command's options, with underscores. Without prices, the input is the one that
        `forwards`, `hedges`, `load`, `generation`, `profile`, `drivers` or `weather` gives.

    Returns
    -------
    DataFrame
        For a series, `timestamp` in UTC and then the values. For quotes and hedges, a row for
        each. `attrs["found"]` says how the input was read.

    Examples
    --------
    >>> prices = aggfc.inspect("sample_data/prices.csv").set_index("timestamp")
    """
    result = _finished("inspect", options, prices=prices)
    result.table.attrs["found"] = next(iter(result.inputs.values()))
    return result.table


@_listing_options
def fit(
    prices: Data | None = None, weather: Data | None = None, **options: Unpack[keywords.Fit]
) -> Model:
    """Fit once, in order to ask several questions with `interval(model=...)`.

    Parameters
    ----------
    prices, weather
        Each is a path, a pandas object indexed by time, or a list of either.
    **options
        The command's options, with underscores. `output` also saves the model to a file.

    Returns
    -------
    Model
        Print it to see what was learnt.

    Examples
    --------
    >>> model = aggfc.fit("sample_data/prices.csv", holidays="DE")
    """
    model = _finished("fit", options, prices=prices, weather=weather).model
    assert model is not None
    return model


@_listing_options
def interval(
    prices: Data | None = None, weather: Data | None = None, **options: Unpack[keywords.Interval]
) -> pd.DataFrame:
    """Forecast the range of the average price, or of a cost, in coming periods.

    Parameters
    ----------
    prices, weather
        Each is a path, a pandas object indexed by time, or a list of either.
    **options
        The command's options, with underscores, such as `period`, `level`, `load` and `hedges`.
        `config` names a TOML file, and `site` is a dict with the options of each site.

    Returns
    -------
    DataFrame
        A row for each series or site, method, window and level. `lower` and `upper` are the
        interval, `point` is the median and `expected` the mean.

    Examples
    --------
    >>> table = aggfc.interval("sample_data/prices.csv", period=["M+1", "Q+1"], level=90)
    """
    result = _finished("interval", options, prices=prices, weather=weather)
    if result.hedging is not None:
        result.table.attrs["hedging"] = result.hedging.to_dict("records")
    return result.table


def draws(
    prices: Data | None = None, weather: Data | None = None, **options: Unpack[keywords.Interval]
) -> pd.DataFrame:
    """The simulated futures behind an interval table.

    Parameters
    ----------
    prices, weather, **options
        As for `interval`.

    Returns
    -------
    DataFrame
        A row for each series or site, method and draw, and a column for each window. A row is
        one possible future, so the sum or difference of two columns is a valid draw too.

    Examples
    --------
    >>> futures = aggfc.draws("sample_data/prices.csv", period=["Q+1", "Q+2"])
    >>> chance = (futures["Q+2"] > futures["Q+1"]).mean()
    """
    kept = options.get("save_draws") or IN_MEMORY
    table = _finished("interval", options, prices=prices, weather=weather, save_draws=kept).draws
    assert table is not None
    return table


def hedged_shares(
    prices: Data | None = None, weather: Data | None = None, **options: Unpack[keywords.Interval]
) -> pd.DataFrame:
    """What a position would cost if more or less of it were hedged at today's quotes.

    Parameters
    ----------
    prices, weather, **options
        As for `interval`. They must give a volume, and quotes for the periods.

    Returns
    -------
    DataFrame
        A row for each site, window and hedged `share`, in per cent. `held` marks today's share,
        and `narrowest` the one with the narrowest interval.

    Examples
    --------
    >>> shares = aggfc.hedged_shares(
    ...     "sample_data/prices.csv", load="sample_data/meter.csv", period=2027, quote={2027: 114.7}
    ... )
    """
    table = _finished("interval", options, prices=prices, weather=weather).hedging
    if table is None:
        raise UsageError(
            "there are no hedged shares to compare. Give a load, a profile or generation, and "
            "quotes for a period that has not begun."
        )
    return table


@_listing_options
def backtest(
    prices: Data | None = None, weather: Data | None = None, **options: Unpack[keywords.Backtest]
) -> pd.DataFrame:
    """Repeat a forecast at past dates, and set each interval beside what happened.

    Parameters
    ----------
    prices, weather
        Each is a path, a pandas object indexed by time, or a list of either.
    **options
        The command's options, with underscores, such as `horizon`, `start` and `every`.

    Returns
    -------
    DataFrame
        The columns of `interval`, with `actual`, `covered` and `winkler`. `summarise` turns the
        table into scores, and `attrs["verdict"]` holds the findings as sentences.

    Examples
    --------
    >>> table = aggfc.backtest("sample_data/prices.csv", horizon="4w", every="26w")
    >>> scores = aggfc.summarise(table)
    """
    result = _finished("backtest", options, prices=prices, weather=weather)
    result.table.attrs["verdict"] = result.verdict
    return result.table


@_listing_options
def simulate(weather: Data | None = None, **options: Unpack[keywords.Simulate]) -> pd.DataFrame:
    """Run the Monte Carlo experiment of Karmakar, Chudý and Wu.

    Parameters
    ----------
    weather
        Real weather for the covariates, in place of the synthetic weather.
    **options
        The command's options, with underscores, such as `scenario`, `errors` and `trials`.

    Returns
    -------
    DataFrame
        Coverage, width and Winkler loss for each setting, estimator, method, horizon and level.

    Examples
    --------
    >>> table = aggfc.simulate(scenario="high", errors="short", method="qtl", trials=2)
    """
    return _finished("simulate", options, weather=weather).table
