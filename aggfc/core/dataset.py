"""Regular series on a shared time axis: what reading yields and forecasting takes."""

from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
import pandas as pd

from aggfc.core import clock
from aggfc.core.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class Timeline:
    """An endless row of steps. Step 0 begins at the instant `start`; earlier ones are negative."""

    start: int
    step: int
    """In seconds."""
    zone: str = "UTC"
    """The local clock, which calendar terms and periods follow."""
    step_zone: str = "UTC"
    """The clock on which steps are evenly spaced: not UTC for local days of 23 or 25 hours."""

    def instants(self, first: int, stop: int) -> IntArray:
        """When the steps `first` to `stop - 1` begin."""
        even = self._even(self.start) + self.step * np.arange(first, stop, dtype=np.int64)
        return clock.from_wall(even, self.step_zone)

    def wall(self, first: int, stop: int) -> IntArray:
        """The same, on the local clock."""
        return clock.to_wall(self.instants(first, stop), self.zone)

    def instant(self, position: int) -> int:
        return int(self.instants(position, position + 1)[0])

    def containing(self, instants: IntArray) -> IntArray:
        """The step in which each instant falls."""
        return (clock.to_wall(instants, self.step_zone) - self._even(self.start)) // self.step

    def position(self, instant: int) -> int:
        """The first step that begins at or after an instant."""
        return -((self._even(self.start) - self._even(instant)) // self.step)

    def starting_at(self, position: int) -> "Timeline":
        return replace(self, start=self.instant(position))

    def _even(self, instant: int) -> int:
        return int(clock.to_wall(np.array([instant]), self.step_zone)[0])


@dataclass(frozen=True)
class Source:
    """Where a dataset came from and how it was understood."""

    files: tuple[str, ...] = ()
    portal: str = ""
    has_zone: bool = True
    """False if neither the data nor an option named a clock, so times were taken as they stand."""
    details: dict[str, str] = field(default_factory=dict)
    """What was found or guessed, by topic: encoding, time column, date order and so on."""
    left_out: dict[str, str] = field(default_factory=dict)
    """Columns that were not used, each with the reason."""
    failed: dict[str, str] = field(default_factory=dict)
    """Series that were asked for but could not be read, each with the cause."""


@dataclass(frozen=True)
class Dataset:
    """One row of `values` for every step from 0 on, one column per name; NaN marks a gap."""

    timeline: Timeline
    values: FloatArray
    names: tuple[str, ...]
    units: tuple[str, ...]
    """Such as `EUR/MWh`; empty where unknown."""
    source: Source = field(default_factory=Source)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def end(self) -> int:
        """The instant at which the last step ends."""
        return self.timeline.instant(len(self))

    def rows(self, first: int, stop: int) -> "Dataset":
        """A view of the steps `first` to `stop - 1`, as far as there are any."""
        first = min(max(first, 0), len(self))
        values = self.values[first : max(stop, first)]
        return replace(self, timeline=self.timeline.starting_at(first), values=values)

    def before(self, instant: int) -> "Dataset":
        """A view of the steps that have ended by an instant."""
        return self.rows(0, int(self.timeline.containing(np.array([instant]))[0]))

    def padded_to(self, length: int) -> "Dataset":
        """With gaps added at the end."""
        gaps = np.full((length - len(self), len(self.names)), np.nan)
        return replace(self, values=np.concatenate([self.values, gaps]))

    def column(self, index: int) -> "Dataset":
        pick = slice(index, index + 1)
        return replace(
            self, values=self.values[:, pick], names=self.names[pick], units=self.units[pick]
        )

    def columns(self, keep: BoolArray) -> "Dataset":
        names, units = tuple(compress(self.names, keep)), tuple(compress(self.units, keep))
        return replace(self, values=self.values[:, keep], names=names, units=units)

    def to_frame(self) -> pd.DataFrame:
        index = clock.to_index(self.timeline.instants(0, len(self))).rename("timestamp")
        return pd.DataFrame(self.values, index=index, columns=list(self.names))
