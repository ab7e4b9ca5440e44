"""A model: the fits of one run, with the options that shaped them."""

import re
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

import numpy as np

from aggfc.core.dataset import Dataset
from aggfc.errors import UsageError
from aggfc.pipeline.forecast import Fitted
from aggfc.settings.options import OPTIONS, Settings, flag

_FREE_AFTER_FIT = {"method", "seed", "max_age", "weather_read", "drivers_read"}
FIT_OPTIONS = [
    name
    for name, option in OPTIONS.items()
    if "fit" in option.commands and option.group != "Output and running"
    if name not in _FREE_AFTER_FIT
]


@dataclass(frozen=True)
class Model:
    """What `aggfc.fit` returns. Give it to `aggfc.interval(model=...)`."""

    fits: tuple[Fitted, ...]
    options: dict[str, str]
    """Those that the fits depend on, where they differ from the defaults."""
    weather_names: tuple[str, ...]
    inputs: dict[str, dict[str, str]]
    """What was read, in words."""
    driver_units: dict[str, str] = field(default_factory=dict)
    """By the drivers' names, which a scenario must match."""

    def describe(self) -> dict[str, dict[str, str]]:
        """What each fit learnt, by topic."""
        return {
            f"{each.method} on {each.prices.names[0]}": each.fit.describe() for each in self.fits
        }

    def selected(self, settings: Settings) -> list[Fitted]:
        """The fits that the settings ask for. An option that would need a new fit is refused."""
        # As in a file, a column may be named without its unit.
        names = [each.prices.names[0] for each in self.fits]
        short = {re.sub(r"\s*[\[(].*", "", name).lower(): name for name in names}
        columns = {c if c in names else short.get(c.lower(), c) for c in settings.column}
        for name, text in fit_options(settings).items():
            if name != "column" and text != self.options.get(name):
                given = "PRICES" if name == "prices" else flag(name)
                raise UsageError(
                    f"the model was not fitted with this {given}. "
                    "Leave it out, or run fit again with it."
                )
        for option, asked, held in (
            ("--method", set(settings.method), {each.method for each in self.fits}),
            ("--column", columns, set(names)),
        ):
            if asked - held:
                raise UsageError(
                    f"the model has no {option} {min(asked - held)}. "
                    f"It has: {', '.join(sorted(held))}."
                )
        return [
            each
            for each in self.fits
            if each.method in (settings.method or [each.method])
            and each.prices.names[0] in (columns or each.prices.names)
        ]


def fit_options(settings: Settings) -> dict[str, str]:
    """Files count by their last name, so that a model can be used from another folder."""

    def as_text(name: str, value: Any) -> str:
        items = value if isinstance(value, tuple) else (value,)
        file = OPTIONS[name].metavar == "FILE"
        return ", ".join(PurePath(item).name if file else str(item) for item in items)

    values = {name: getattr(settings, name) for name in FIT_OPTIONS}
    return {n: as_text(n, value) for n, value in values.items() if value != getattr(Settings, n)}


def joined_prices(fits: list[Fitted]) -> Dataset:
    """The fits' series on one timeline."""
    series = list({each.prices.names[0]: each.prices for each in fits}.values())
    earliest = min(series, key=lambda each: each.timeline.start)
    timeline = earliest.timeline
    values = np.full((timeline.position(max(each.end for each in series)), len(series)), np.nan)
    for column, each in enumerate(series):
        values[timeline.position(each.timeline.start) :][: len(each), column] = each.values[:, 0]
    names, units = (tuple(getattr(s, kind)[0] for s in series) for kind in ("names", "units"))
    return Dataset(timeline, values, names, units, earliest.source)
