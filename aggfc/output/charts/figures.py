"""Charts of a result. Figures are made without pyplot, so they need no screen and keep no state."""

import io
import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from aggfc.core.messages import note
from aggfc.evaluation.realised import kinds_of
from aggfc.output.change_views import compared_windows
from aggfc.output.charts import forecasts, hedging, scores, waterfall
from aggfc.output.charts.drawing import legend, shorten_ticks
from aggfc.output.wording import as_revenue, printable
from aggfc.pipeline.result import Result
from aggfc.pipeline.tables import window_keys

_MOST_PANELS = 12
_STYLE: dict[Any, Any] = {
    "figure.constrained_layout.hspace": 0.07,
    "figure.constrained_layout.h_pad": 0.1,
    "figure.constrained_layout.w_pad": 0.1,
    # Text is fitted to a panel before the layout is run, so panels start near their final width.
    "figure.subplot.left": 0.06,
    "figure.subplot.right": 0.99,
    "figure.subplot.wspace": 0.22,
    "font.size": 9.5,
    "text.parse_math": False,
    "svg.hashsalt": "aggfc",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.edgecolor": "#9aa3ad",
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 10),
    "grid.color": "#e4e8ec",
    "xtick.color": "#55606b",
    "ytick.color": "#55606b",
    "ytick.left": False,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "legend.columnspacing": 1.3,
    "legend.handletextpad": 0.5,
    "date.converter": "concise",
}
_NO_DATES = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def render(result: Result, kind: str) -> bytes:
    """`kind` is png, svg or pdf. With sites, the chart shows their total."""
    draw = {"interval": _interval, "backtest": _backtest, "simulate": _simulate}[result.command]
    return _saved(lambda: draw(as_revenue(result.leading())), kind)


def render_hedging(result: Result, windows: list[pd.DataFrame], kind: str) -> bytes:
    """A panel for each window's rows of `Result.hedging`."""
    return _saved(lambda: _grid(windows, 3, partial(hedging.by_share, result=result)), kind)


def render_changes(result: Result, kind: str) -> bytes:
    """A waterfall for each of the first windows that are compared with an earlier origin."""
    return _saved(lambda: _grid(compared_windows(result), 3, waterfall.by_cause), kind)


def _saved(draw: Callable[[], Figure], kind: str) -> bytes:
    buffer = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = draw()
        for axes in figure.axes:
            shorten_ticks(axes)
        legend(figure)
        for text in figure.findobj(matplotlib.text.Text):
            text.set_text(printable(text.get_text()))
        figure.savefig(buffer, format=kind, dpi=150, metadata=_NO_DATES[kind])
    return buffer.getvalue()


def _groups(table: pd.DataFrame, keys: list[str], most: int = _MOST_PANELS) -> list[pd.DataFrame]:
    groups = [rows for _, rows in table.groupby(keys, sort=False)]
    if len(groups) > most:
        note(f"The chart shows the first {most} of {len(groups)} panels.")
    return groups[:most]


def _grid(groups: list[Any], columns: int, draw: Callable[..., None]) -> Figure:
    columns = min(columns, len(groups))
    lines = math.ceil(len(groups) / columns)
    size = (9, 4.8) if len(groups) == 1 else (9 if columns == 1 else 11, 0.4 + 3.5 * lines)
    figure = Figure(figsize=size, layout="constrained")
    for index, rows in enumerate(groups, 1):
        draw(figure.add_subplot(lines, columns, index), rows)
    return figure


def _interval(result: Result) -> Figure:
    table = result.table
    if result.settings.by:
        groups = _groups(table, ["series", "method", "horizon"])
        return _grid(groups, 2, partial(forecasts.by_hour, result=result))
    groups = _groups(table, ["series", "method", *(["hours"] if "hours" in table else [])])
    # On the axis of a year's sum, a month's interval would be a line.
    if "period" in table and table.statistic.iloc[0] == "sum" and kinds_of(table).nunique() > 1:
        return _kinds_apart(groups, result)
    return _grid(groups, 1 + (len(groups) > 2), partial(forecasts.forecast, result=result))


def _kinds_apart(groups: list[pd.DataFrame], result: Result) -> Figure:
    figure = Figure(figsize=(10, 1 + 3.6 * len(groups)), layout="constrained")
    lines = figure.add_gridspec(len(groups), 1)
    for line, rows in enumerate(groups):
        parts = [part for _, part in rows.groupby(kinds_of(rows), sort=False)]
        widths = [0.6 + part.horizon.nunique() for part in parts]
        places = lines[line].subgridspec(1, len(parts), width_ratios=widths)
        panels = [figure.add_subplot(places[at]) for at in range(len(parts))]
        forecasts.by_kind(panels, parts, result)
    return figure


def _backtest(result: Result) -> Figure:
    """For each series and method: the first and the last window over time, then the coverage."""
    assert result.summary is not None
    groups = _groups(result.table, ["series", "method"], most=4)
    figure = Figure(figsize=(11, 0.4 + 5.2 * len(groups)), layout="constrained")
    grid = figure.add_gridspec(2 * len(groups), 2, width_ratios=(2.1, 1))
    for index, rows in enumerate(groups):
        top = rows[rows.level == rows.level.max()]
        windows = [window for _, window in top.groupby(window_keys(top), sort=False)]
        line = 2 * index
        if len(windows) == 1:
            scores.track(figure.add_subplot(grid[line : line + 2, 0]), windows[0], result)
        else:
            for offset, window in enumerate((windows[0], windows[-1])):
                scores.track(figure.add_subplot(grid[line + offset, 0]), window, result)
        cells = result.summary.merge(rows[["series", "method"]].iloc[:1])
        scores.backtest_coverage(figure.add_subplot(grid[line : line + 2, 1]), cells)
    return figure


def _simulate(result: Result) -> Figure:
    levels = result.table.level
    table = result.table[levels == (90 if (levels == 90).any() else levels.max())]
    groups = _groups(table, ["scenario", "errors", "sparsity"], most=18)
    contenders = list(zip(table.method, table.estimator, strict=True))
    return _grid(groups, 3, lambda axes, rows: scores.simulated_coverage(axes, rows, contenders))
