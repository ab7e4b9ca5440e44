"""The scores of a backtest or a simulation as tables of rounded text."""

import math

import numpy as np
import pandas as pd

from aggfc.core.spans import YEAR, counted
from aggfc.output.rounding import rounder, scaled_rounder
from aggfc.output.wording import View, filled, quantity, view_of, window_labels
from aggfc.pipeline.result import Result
from aggfc.pipeline.tables import SIGNIFICANT, instants, window_keys

_WINDOWS_ACROSS = 4
"""As many as fit 80 columns in the table by year."""


def backtest_views(result: Result) -> list[View]:
    assert result.summary is not None
    made, origins = [], result.table.origin
    span = f"{counted(origins.nunique(), 'origin')}"
    span += f", {origins.min():%Y-%m-%d} to {origins.max():%Y-%m-%d}"
    span += ", with realised weather" if "future_weather" in result.table else ""
    forecasts = result.table.groupby(["series", "method"])
    for (series, method), cells in result.summary.groupby(["series", "method"], sort=False):
        made.append(_scores_view(result, cells, f"Forecasts by {method} from {span}."))
        if filled(cells, "forward_mae"):
            made.append(_quotes_view(cells.dropna(subset="forward_mae")))
        rows = forecasts.get_group((series, method))
        if np.ptp(instants(rows.origin)) > YEAR:
            made.append(_years_view(rows[rows.level == rows.level.max()]))
    return made


def _scores_view(result: Result, cells: pd.DataFrame, subtitle: str) -> View:
    show, scale = scaled_rounder([*cells.winkler, *cells.mae])
    show = show if scale else rounder([*cells.winkler, *cells.mae], digits=3)
    rows = [
        [
            label,
            f"{cell.level:g}",
            f"{cell.windows}",
            f"{cell.coverage:.0f}" + ("!" if cell.coverage_p < SIGNIFICANT else " "),
            f"{cell.coverage_low:.0f}-{cell.coverage_high:.0f}",
            *("" if math.isnan(n) else f"{n:.0f}" for n in (cell.missed_below, cell.missed_above)),
            *map(show, (cell.width, cell.winkler, cell.mae)),
        ]
        for label, cell in zip(window_labels(cells), cells.itertuples(), strict=True)
    ]
    subtitle += (
        "\nA ! marks coverage that is clearly too low."
        if (cells.coverage_p < SIGNIFICANT).any()
        else ""
    )
    header = ["Window", "Level", "Scored", "Covered", "95% range", "Below", "Above"]
    losses = ("Width", "Winkler", "MAE")
    title = quantity(result, cells, scale)
    return View(title, subtitle, [*header, *losses], rows, keys=2, movable=losses[::-1])


def _quotes_view(cells: pd.DataFrame) -> View:
    cells = cells.drop_duplicates(window_keys(cells))
    errors = {
        "Point MAE": cells.quoted_mae,
        "Forward MAE": cells.forward_mae,
        "Forward bias": cells.forward_bias,
    }
    show = rounder([*cells.quoted_mae, *cells.forward_mae], digits=3)
    columns = {"Window": window_labels(cells), "Quoted": [f"{n:.0f}" for n in cells.quoted]}
    columns |= {name: list(map(show, values)) for name, values in errors.items()}
    return view_of(
        "", "The errors of the point and of the forward price, where there was a quote", columns
    )


def _years_view(rows: pd.DataFrame) -> View:
    """A row per year and a column per window; of many windows, a few from first to last."""
    from aggfc.evaluation.summary import by_year

    scores = by_year(rows)
    scores["window"] = window_labels(scores)
    windows = list(dict.fromkeys(window_labels(rows[window_keys(rows)])))
    shown = np.unique(np.linspace(0, len(windows) - 1, _WINDOWS_ACROSS).round().astype(int))
    origins = rows.origin.groupby(rows.origin.dt.year).nunique()
    show = rounder(scores.width, digits=3)
    columns = {"Year": list(map(str, origins.index)), "Origins": list(map(str, origins))}
    for window in (windows[index] for index in shown):
        years = scores[scores.window == window]
        size = max(len(show(width)) for width in years.width) + 2
        texts = {
            year.year: f"{year.coverage:.0f} {f'({show(year.width)})':>{size}}"
            for year in years.itertuples()
        }
        columns[window] = [texts.get(year, "") for year in origins.index]
    subtitle = f"Per cent covered each year at level {rows.level.max():g} (and the mean width)"
    return view_of("", subtitle, columns, movable=tuple(columns)[:2:-1])


def simulate_views(result: Result) -> list[View]:
    made = []
    for key, cells in result.table.groupby(["scenario", "errors", "sparsity"], sort=False):
        rows = []
        for (estimator, method, level), line in cells.groupby(
            ["estimator", "method", "level"], sort=False
        ):
            figures = zip(line.coverage, line.winkler, strict=True)
            rows.append(
                [method, estimator, f"{level:g}", *(f"{c:.1f} ({w:,.0f})" for c, w in figures)]
            )
        header = ["Method", "Estimator", "Level", *(f"{steps} h" for steps in cells.steps.unique())]
        title = "Scenario {}, {} errors, sparsity {}%".format(*key)
        subtitle = f"Coverage in per cent (and Winkler loss) over {cells.trials.max():,} trials"
        made.append(View(title, subtitle, header, rows, labels=2))
    return made
