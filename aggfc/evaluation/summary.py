"""A backtest's rows as scores per series, method, window and level."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from aggfc.core.spans import listed
from aggfc.errors import DataError
from aggfc.evaluation.significance import (
    Timing,
    coverage_test,
    diebold_mariano,
    independent_windows,
)
from aggfc.pipeline.tables import (
    INTERVAL_COLUMNS,
    SCORE_COLUMNS,
    TIME_COLUMNS,
    instants,
    window_keys,
)
from aggfc.workers.record import Failure

ALL_AT_ONCE = "all at once"
_MEASURES = ["point", "lower", "upper", "actual", "covered", "winkler"]


def summarise(table: pd.DataFrame, failures: Iterable[Failure] = ()) -> pd.DataFrame:
    """Percentages for coverage, counts for misses, and the prices' unit for the rest."""
    if lacking := [name for name in INTERVAL_COLUMNS + SCORE_COLUMNS if name not in table]:
        raise DataError(f"this is not a table from backtest: it lacks {listed(lacking)}.")
    if "site" in table:
        summary = summarise(named_by_site(table), failures)
        of_site = dict(zip(table.site, table.series, strict=True))
        return summary.assign(series=summary.series.map(of_site), site=summary.series)
    table = table.assign(**{name: pd.to_datetime(table[name], utc=True) for name in TIME_COLUMNS})
    if "simultaneous" in table and table.simultaneous.all():
        table = pd.concat([table, _whole_bands(table)], ignore_index=True)
    table = table.sort_values("origin", kind="stable")
    columns = {name: instants(table[name]) for name in TIME_COLUMNS}
    columns |= {name: table[name].to_numpy(float) for name in _MEASURES}
    if "forward" in table:
        columns["forward"] = table.forward.to_numpy(float)
    keys = ["series", "method", *window_keys(table), "level"]
    failed = Counter((failure.subject, failure.method) for failure in failures)
    cells = {
        key: {name: column[rows] for name, column in columns.items()}
        for key, rows in table.groupby(keys).indices.items()
    }
    methods, series = list(table.method.unique()), list(table.series.unique())
    order = sorted(
        table[keys].drop_duplicates().itertuples(index=False, name=None),
        key=lambda key: (series.index(key[0]), methods.index(key[1])),
    )
    lines = []
    for key in order:
        line = dict(zip(keys, key, strict=True)) | _scores(cells[key], key[-1], failed[key[:2]])
        if len(methods) > 1:
            rivals = {m: cells[other] for m in methods if (other := (key[0], m, *key[2:])) in cells}
            line |= _against_best(key[1], rivals)
        if "forward" in table:
            line |= _against_forward(cells[key])
        lines.append(line)
    summary = pd.DataFrame(lines)
    return summary.assign(future_weather="realised") if "future_weather" in table else summary


def named_by_site(table: pd.DataFrame) -> pd.DataFrame:
    """With each site in place of its series, as sites may share one. Scores go by that name."""
    return table.assign(series=table.site).drop(columns="site") if "site" in table else table


def by_year(table: pd.DataFrame) -> pd.DataFrame:
    """Coverage in per cent and mean width, for each year of origin, window and level."""
    table = table.assign(
        year=table.origin.dt.year, coverage=100 * table.covered, width=table.upper - table.lower
    )
    keys = ["series", "method", "year", *window_keys(table), "level"]
    return table.groupby(keys, as_index=False)[["coverage", "width"]].mean()


def _whole_bands(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each band whose windows were all scored, covered only if each of them was."""
    means = dict.fromkeys(_MEASURES, "mean")
    bands = table.groupby(["series", "method", "origin", "level"], sort=False)
    whole = bands.agg(means | {"start": "min", "end": "max", "covered": "all"})
    whole = whole[bands.size() == bands.size().max()].reset_index()
    whole[["point", "actual"]] = np.nan
    return whole.assign(**dict.fromkeys(window_keys(table), "") | {"horizon": ALL_AT_ONCE})


def _timing(cell: dict[str, Any], rows: Any = slice(None)) -> Timing:
    return Timing(*(cell[name][rows] for name in TIME_COLUMNS))


def _scores(cell: dict[str, Any], level: float, failed: int) -> dict[str, Any]:
    coverage, error = cell["covered"].mean(), cell["point"] - cell["actual"]
    test = coverage_test(coverage, level / 100, _timing(cell))
    missed, sided = cell["covered"] == 0, not np.isnan(error).any()
    return {
        "windows": len(error),
        "independent": independent_windows(_timing(cell)),
        "failed": failed,
        "coverage": 100 * coverage,
        "coverage_low": 100 * test.low,
        "coverage_high": 100 * test.high,
        "coverage_p": test.p_value,
        "missed_below": (missed & (cell["actual"] < cell["lower"])).sum() if sided else math.nan,
        "missed_above": (missed & (cell["actual"] > cell["upper"])).sum() if sided else math.nan,
        "width": (cell["upper"] - cell["lower"]).mean(),
        "winkler": cell["winkler"].mean(),
        "mae": np.abs(error).mean(),
        "bias": error.mean(),
    }


def _against_forward(cell: dict[str, Any]) -> dict[str, Any]:
    """The point and the forward price are compared on the windows that have both."""
    errors = pd.DataFrame({name: cell[name] - cell["actual"] for name in ("point", "forward")})
    errors = errors.dropna()
    return {
        "quoted": len(errors),
        "quoted_mae": errors.point.abs().mean(),
        "forward_mae": errors.forward.abs().mean(),
        "forward_bias": errors.forward.mean(),
    }


def _against_best(method: str, cells: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """Methods are compared on the origins that they all have."""
    common = list(set.intersection(*(set(cell["origin"]) for cell in cells.values())))
    if not common:
        return {"best": "", "dm_p": math.nan}
    shared = {name: np.isin(cell["origin"], common) for name, cell in cells.items()}
    losses = {name: cell["winkler"][shared[name]] for name, cell in cells.items()}
    best = min(losses, key=lambda name: losses[name].mean())
    timing = _timing(cells[method], shared[method])
    p_value = math.nan if best == method else diebold_mariano(losses[method] - losses[best], timing)
    return {"best": best, "dm_p": p_value}
