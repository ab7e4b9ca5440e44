"""Rows from the pipeline as one DataFrame, with the fixed columns first."""

import numpy as np
import pandas as pd

from aggfc.core import clock
from aggfc.pipeline.forecast import Columns, Forecast

INTERVAL_COLUMNS = [
    *("series", "method", "origin", "horizon", "start", "end", "steps"),
    *("statistic", "level", "point", "lower", "upper"),
]
SCORE_COLUMNS = ["actual", "covered", "winkler"]
_OPTIONAL_COLUMNS = [
    *("period", "hours", "zone", "volume", "simultaneous", "above", "probability"),
    *("level_part", "season_part", "weather_part", "known_part", "future_weather"),
    *("expected", "forward", "quotes_part", "drivers_part"),
    *("volume_lower", "volume_upper", "hedged_share", "open_volume", "fixed_cost", "actual_volume"),
    *("scenario", "capture_rate", "generation", "fee_cost", "ppa_cost", "site", "risk_share"),
    *("previous", "change_quotes", "change_drivers", "change_weather", "change_prices"),
    *("change_volume", "change_hedges", "previous_lower", "previous_upper", "since"),
]
"""In the order of their release, as scripts may count columns. Any others follow."""
TIME_COLUMNS = ["origin", "start", "end"]
SIGNIFICANT = 0.05
"""The p-value below which the verdict and the printed scores call a finding clear."""


def to_table(parts: list[Columns], zone: str) -> pd.DataFrame:
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    for name in columns.keys() & {*TIME_COLUMNS, "since"}:
        columns[name] = clock.to_index(columns[name], zone).as_unit("us")
    if (columns["level"] % 1 == 0).all():
        columns["level"] = columns["level"].astype(np.int64)
    fixed = [
        name for name in INTERVAL_COLUMNS + SCORE_COLUMNS + _OPTIONAL_COLUMNS if name in columns
    ]
    return pd.DataFrame({name: columns[name] for name in dict.fromkeys([*fixed, *columns])})


def instants(times: pd.Series) -> np.ndarray:
    return times.dt.tz_convert(None).to_numpy("datetime64[s]").astype(np.int64)


def window_keys(table: pd.DataFrame) -> list[str]:
    """The columns that tell the windows of one origin apart."""
    return ["horizon", "hours"] if "hours" in table else ["horizon"]


def hedging_table(forecasts: list[Forecast]) -> pd.DataFrame | None:
    """A row per series, method, window and hedged share."""
    rows = [row for each in forecasts for row in each.hedging]
    return pd.DataFrame(rows) if rows else None


def draws_table(forecasts: list[Forecast], levels: int) -> pd.DataFrame:
    """A row per series or site, method and draw, and a column per window."""
    frames = []
    for rows, draws, *_ in forecasts:
        labels = rows["horizon"] + " " + rows["hours"] if "hours" in rows else rows["horizon"]
        frame = pd.DataFrame(draws, columns=labels[::levels])
        keys = {"series": rows["series"][0], "method": rows["method"][0], "draw": frame.index + 1}
        frames.append(pd.concat([pd.DataFrame(keys), frame], axis=1))
    table = pd.concat(frames, ignore_index=True)
    if "site" in forecasts[0].rows:
        table["site"] = np.repeat([each.rows["site"][0] for each in forecasts], len(frames[0]))
    return table
