"""Turn what was asked for into weights over the steps around an origin."""

from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from aggfc.core import clock, limits
from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.spans import HOUR, in_words
from aggfc.errors import DataError, UsageError
from aggfc.reading.deliveries.grammar.hours import narrowed
from aggfc.settings.options import Question
from aggfc.windows.hours import Calendar, delivery_zone, hour_labels, hours_mask
from aggfc.windows.periods import Stretch, check_count, horizon_spans, horizons, periods
from aggfc.windows.profile import NO_MEAN_PRICE, energy, near_zero

DEFAULT_HORIZON = ("1w..17w",)
_ROUNDING = 1e-12
"""A hedge given in MWh matches a load given in MW only to within this share."""


class Window(NamedTuple):
    stretch: Stretch
    hours: str


@dataclass(frozen=True)
class Windows:
    """A window's sum is `fixed`, plus the prices times the weights `past` and `future`."""

    timeline: Timeline
    """Step 0 begins at the origin."""
    members: list[Window]
    first: int
    """The step at which the arrays begin: 0, or less if a period is under way."""
    inside: BoolArray
    """A row per window and a column per step."""
    volume: FloatArray
    """For each step 1, or with a profile or load the energy."""
    at_spot: FloatArray
    """What is bought at the price of each step: the volume, less what contracts cover."""
    paid: FloatArray
    """What each step costs beside that, at fixed prices."""

    @cached_property
    def weights(self) -> FloatArray:
        """What is left to buy at the price of each step. A row per window."""
        is_open = np.abs(self.at_spot) > _ROUNDING * np.abs(self.volume)
        return np.where(self.inside & is_open, self.at_spot, 0)

    @property
    def past(self) -> FloatArray:
        return self.weights[:, : -self.first]

    @property
    def future(self) -> FloatArray:
        return self.weights[:, -self.first :]

    @property
    def stop(self) -> int:
        return self.first + len(self.volume)

    @cached_property
    def totals(self) -> FloatArray:
        return self.sums(self.volume)

    @property
    def fixed(self) -> FloatArray:
        return self.sums(self.paid)

    @property
    def steps(self) -> IntArray:
        return np.count_nonzero(self.inside & (self.volume != 0), axis=1)

    def sums(self, by_step: FloatArray | BoolArray) -> FloatArray:
        return np.array([by_step[row].sum() for row in self.inside])


def stretches(
    question: Question, timeline: Timeline, profile: Dataset | None, zone: str | None = None
) -> list[Stretch]:
    """The horizons and periods asked for. `weigh` moves their ends to the edges of steps.

    Periods begin and end on the clock `zone`, where that is given.
    """
    origin, local = timeline.start, timeline.zone
    if profile and not (question.horizon or question.period):
        return [Stretch("profile", "", max(origin, profile.timeline.start), profile.end)]
    entries = question.horizon or (() if question.period else DEFAULT_HORIZON)
    for span in horizon_spans(entries):
        if span.seconds % timeline.step:
            raise UsageError(
                f"--horizon {span} is not a whole number of steps of {in_words(timeline.step)}. "
                "Choose one that is."
            )
    return horizons(entries, origin, local) + periods(question.period, origin, local, zone)


def names_hours(question: Question) -> bool:
    """Whether some window may hold only some hours, through an option or its period's name."""
    named = (stretch.hours for stretch in periods(question.period, 0, "UTC"))
    return bool(question.hours or question.by) or any(hours != "base" for hours in named)


def build_windows(question: Question, timeline: Timeline, holidays: str | None = None) -> Windows:
    """The windows at the origin where `timeline` starts, without a position."""
    calendar = Calendar(holidays)
    asked = ask_windows(question, timeline, None, calendar)
    return weigh(asked, timeline, None, calendar, question.statistic, skip_unfit=False)


def ask_windows(
    question: Question, timeline: Timeline, profile: Dataset | None, calendar: Calendar
) -> list[Window]:
    """Each stretch with each set of hours, at the origin where `timeline` starts."""
    labels = hour_labels(question.hours, question.by == "hour")
    on_clock = cache(partial(stretches, question, timeline, profile))
    return [
        Window(on_clock(delivery_zone(hours, timeline.zone, calendar))[position], hours)
        for position, stretch in enumerate(on_clock(timeline.zone))
        for hours in dict.fromkeys(narrowed(stretch.hours, label) for label in labels)
    ]


def weigh(
    asked: list[Window],
    timeline: Timeline,
    profile: Dataset | None,
    calendar: Calendar = Calendar(),  # noqa: B008
    statistic: str = "mean",
    *,
    skip_unfit: bool,
) -> Windows:
    """A window that is over, or that the profile does not cover, is an error or is skipped."""
    check_count(len(asked))
    edges = nearest_edges(timeline, [(w.stretch.start, w.stretch.end) for w in asked])
    first, stop = int(edges[edges[:, 1] > 0, 0].min(initial=0)), int(max(edges.max(), 1))
    _check_size(len(asked), stop - first, timeline.step)
    instants = timeline.instants(first, stop + 1)
    volume = energy(profile, timeline, first, stop) if profile else np.ones(stop - first)
    labels = sorted({window.hours for window in asked})
    masks = {hours: hours_mask(hours, timeline, first, stop, *calendar) for hours in labels}

    members, rows = [], []
    for window, (begin, end) in zip(asked, edges - first, strict=True):
        inside, span = np.zeros(stop - first, bool), slice(max(begin, 0), max(end, 0))
        inside[span] = masks[window.hours][span]
        if end + first <= 0:
            problem = f"is over by the origin, {clock.show(timeline.start, timeline.zone)}. "
            problem += "Ask for a later period, or go back with --as-of."
        elif not inside.any():
            continue
        elif (unknown := inside & np.isnan(volume)).any():
            lacking = clock.show(instants[unknown.argmax()], timeline.zone)
            problem = f"needs the profile at {lacking}, where it has no value. "
            problem += "Complete the profile, or choose another --period or --horizon."
        elif statistic == "mean" and near_zero(volume[inside]):
            problem = NO_MEAN_PRICE
        else:
            stretch = window.stretch._replace(start=int(instants[begin]), end=int(instants[end]))
            members.append(window._replace(stretch=stretch))
            rows.append(inside)
            continue
        if not skip_unfit:
            raise DataError(f"the window {window.stretch.label} {problem}")
    if not members and not skip_unfit:
        raise DataError("no window holds any of the hours asked for. Check --hours.")
    matrix, volume = np.array(rows, bool).reshape(len(rows), stop - first), np.nan_to_num(volume)
    return Windows(timeline, members, first, matrix, volume, volume, np.zeros(stop - first))


def nearest_edges(timeline: Timeline, spans: list[tuple[int, int]]) -> IntArray:
    """For each pair of instants, the first step and the stop."""
    ends = np.array(spans, np.int64).ravel()
    return timeline.containing(ends + timeline.step // 2).reshape(-1, 2)


def _check_size(count: int, steps: int, step: int) -> None:
    if steps * step > limits.HORIZON + 2 * HOUR:
        raise UsageError(
            f"the windows reach over {in_words(steps * step)} from the origin; the limit is "
            "5 years. Check --period against the dates of the prices."
        )
    if count * steps > limits.WINDOW_CELLS:
        raise UsageError(
            f"{count:,} windows over {steps:,} steps are over the limit of "
            f"{limits.WINDOW_CELLS:,} weights. Ask for fewer or shorter ones."
        )
