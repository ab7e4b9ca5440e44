"""What a verb hands to the output: tables, and what a reader needs to make sense of them."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from aggfc.core import clock
from aggfc.core.dataset import Dataset
from aggfc.core.spans import DAY, counted, in_per_cent, in_words, listed
from aggfc.errors import AggfcError
from aggfc.pipeline.model import Model
from aggfc.reading import closed_days, gaps
from aggfc.settings.options import Settings
from aggfc.settings.sites import TOTAL


@dataclass(frozen=True)
class Result:
    command: str
    settings: Settings
    table: pd.DataFrame = field(default_factory=pd.DataFrame)
    prices: Dataset | None = None
    inputs: dict[str, dict[str, str]] = field(default_factory=dict)
    """What was read: for each kind of input, facts by topic."""
    origin: int | None = None
    model: Model | None = None
    summary: pd.DataFrame | None = None
    verdict: list[str] = field(default_factory=list)
    caveat: str = ""
    """A doubt about the method, which a reader of the report should see."""
    draws: pd.DataFrame | None = None
    data_files: dict[str, pd.DataFrame] = field(default_factory=dict)
    error: AggfcError | None = None
    """Why the run counts as failed, although it has results to hand over."""
    hedging: pd.DataFrame | None = None
    """The outcome at several hedged shares, where there are a position and quotes."""
    sites: dict[str, Dataset] = field(default_factory=dict)
    """The prices of each site that was read, in the total's money."""
    months: pd.DataFrame | None = None
    """For a report: the interval table of each month of the first year that was asked for."""

    def leading(self) -> "Result":
        """The total; the first site where there is none; or the result of a run without sites."""
        if not self.sites:
            return self
        return self.of_site(TOTAL if (self.table.site == TOTAL).any() else self.table.site.iloc[0])

    def of_site(self, name: str) -> "Result":
        """The result as a run without sites would give it: for one site, or for the total."""

        def own(table: pd.DataFrame | None) -> Any:
            if table is None or not (table.site == name).any():
                return None
            return table[table.site == name]

        tables = {key: own(getattr(self, key)) for key in ("table", "summary", "hedging", "months")}
        return replace(self, **tables, prices=self.sites[name], sites={})

    def unit(self, series: str) -> str:
        if self.prices is None or series not in self.prices.names:
            return ""
        return self.prices.units[self.prices.names.index(series)]


def describe_dataset(data: Dataset) -> dict[str, str]:
    source, timeline = data.source, data.timeline
    names = [
        name if not unit or unit in name else f"{name} [{unit}]"
        for name, unit in zip(data.names, data.units, strict=True)
    ]
    first, end = (clock.show(instant, timeline.zone) for instant in (timeline.start, data.end))
    facts = {
        "Files": listed(list(source.files)),
        "Portal": source.portal,
        "Columns": listed(names),
        "Left out": listed([f"{name} ({why})" for name, why in source.left_out.items()], 50),
        "Clock": timeline.zone if source.has_zone else "none named; times are taken as they stand",
        "Step": in_words(timeline.step),
        "Span": f"{first} to {end} ({in_words(data.end - timeline.start)})",
        "Gaps": _describe_gaps(data),
    }
    if len(data.names) == 1:
        low, mean, high = (f(data.values) for f in (np.nanmin, np.nanmean, np.nanmax))
        facts["Range"] = f"{low:.6g} to {high:.6g}, mean {mean:.6g}"
    return {topic: text for topic, text in facts.items() if text}


def _describe_gaps(data: Dataset) -> str:
    absent, closed = np.isnan(data.values), np.zeros(1, bool)
    if data.timeline.step == DAY:
        closed = np.column_stack([closed_days(values, data.timeline) for values in data.values.T])
        absent &= ~closed
    if not (missing := int(absent.sum())):
        return "none, but for weekends and holidays" if closed.any() else "none"
    if len(data.names) > 1:
        return f"{missing:,} values are missing ({in_per_cent(missing / absent.size)})"
    runs = gaps(np.where(absent[:, 0], np.nan, 0))
    first, stop = max(runs, key=lambda run: run[1] - run[0])
    return (
        f"{counted(missing, 'step')} in {counted(len(runs), 'gap')}; the longest is "
        f"{in_words((stop - first) * data.timeline.step)} from "
        f"{clock.show(data.timeline.instant(first), data.timeline.zone)}"
    )
