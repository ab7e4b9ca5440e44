"""The panel of a position's cost against its hedged share."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from aggfc.output.charts.drawing import BLUE, INK, ORANGE, RED, bands, heading
from aggfc.output.position_views import hedging_label
from aggfc.output.wording import cost_name
from aggfc.pipeline.result import Result


def by_share(axes: Axes, rows: pd.DataFrame, result: Result) -> None:
    for band, style in bands(rows):
        axes.fill_between(band.share, band.lower, band.upper, **style)
    axes.plot(rows.share, rows.expected, "o-", color=BLUE, markersize=3, label="expected")
    axes.plot(rows.share, rows.tail_mean, "--", color=RED, linewidth=1, label="mean beyond")
    for name, colour, width in (("narrowest", ORANGE, 4), ("held", INK, 1.5)):
        row = rows[rows[name]].iloc[0]
        axes.plot([row.share] * 2, [row.lower, row.upper], "_-", color=colour, lw=width, label=name)
    axes.xaxis.set_major_formatter(PercentFormatter(decimals=0))
    axes.set_xlabel("hedged share of the expected volume")
    heading(axes, hedging_label(result, rows), cost_name(result, rows.series.iloc[0]))
