"""Turn what was asked for into weights over the steps around an origin."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aggfc.core import clock, limits
from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.spans import HOUR, in_words
from aggfc.errors import DataError, UsageError
from aggfc.settings.options import Settings
from aggfc.windows.hours import hour_labels, weekly_mask
from aggfc.windows.periods import Stretch, check_count, horizon_spans, horizons, periods
from aggfc.windows.profile import energy

DEFAULT_HORIZON = ("1w..17w",)


class Window(NamedTuple):
    stretch: Stretch
    hours: str


@dataclass(frozen=True)
class Windows:
    timeline: Timeline
    """Step 0 begins at the origin."""
    members: list[Window]
    past: FloatArray
    """Weights of the steps just before the origin, for periods under way. A row per window."""
    future: FloatArray
    """Weights from the origin on: 1 or 0, or with a profile the energy."""

    @property
    def totals(self) -> FloatArray:
        return self.past.sum(axis=1) + self.future.sum(axis=1)

    @property
    def steps(self) -> IntArray:
        return np.count_nonzero(self.past, axis=1) + np.count_nonzero(self.future, axis=1)


def stretches(settings: Settings, timeline: Timeline, profile: Dataset | None) -> list[Stretch]:
    """The horizons and periods asked for. `weigh` moves their ends to the edges of steps."""
    origin, zone = timeline.start, timeline.zone
    if profile and not (settings.horizon or settings.period):
        return [Stretch("profile", "", max(origin, profile.timeline.start), profile.end)]
    entries = settings.horizon or (() if settings.period else DEFAULT_HORIZON)
    for span in horizon_spans(entries):
        if span.seconds % timeline.step:
            raise UsageError(
                f"--horizon {span} is not a whole number of steps of {in_words(timeline.step)}. "
                "Choose one that is."
            )
    return horizons(entries, origin, zone) + periods(settings.period, origin, zone)


def build_windows(
    settings: Settings, timeline: Timeline, profile: Dataset | None, *, skip_unfit: bool = False
) -> Windows:
    """The windows at the origin where `timeline` starts.

    A window that is over, or that the profile does not cover, is an error or is skipped.
    """
    labels = hour_labels(settings.hours, settings.by == "hour")
    asked = [Window(s, hours) for s in stretches(settings, timeline, profile) for hours in labels]
    return weigh(asked, timeline, profile, skip_unfit=skip_unfit)


def weigh(
    asked: list[Window], timeline: Timeline, profile: Dataset | None, *, skip_unfit: bool
) -> Windows:
    check_count(len(asked))
    ends = np.array([(window.stretch.start, window.stretch.end) for window in asked])
    edges = timeline.containing(ends.ravel() + timeline.step // 2).reshape(-1, 2)
    first, stop = edges[edges[:, 1] > 0, 0].min(initial=0), max(edges.max(), 1)
    _check_size(len(asked), int(stop - first), timeline.step)
    instants = timeline.instants(first, stop + 1)
    hour_of_week = clock.second_of_week(clock.to_wall(instants[:-1], timeline.zone)) // HOUR
    amounts = energy(profile, timeline, first, stop) if profile else np.ones(stop - first)
    labels = {window.hours for window in asked}
    masks = {hours: _step_mask(hours, timeline)[hour_of_week] for hours in sorted(labels)}

    members, rows = [], []
    for window, (begin, end) in zip(asked, edges - first, strict=True):
        weights, inside = np.zeros(stop - first), slice(max(begin, 0), max(end, 0))
        weights[inside] = np.where(masks[window.hours][inside], amounts[inside], 0)
        if end + first <= 0:
            problem = f"is over by the origin, {clock.show(timeline.start, timeline.zone)}. "
            problem += "Ask for a later period, or go back with --as-of."
        elif np.isnan(weights).any():
            lacking = clock.show(instants[np.isnan(weights).argmax()], timeline.zone)
            problem = f"needs the profile at {lacking}, where it has no value. "
            problem += "Complete the profile, or choose another --period or --horizon."
        elif not weights.any() and len(asked) > 1 and profile is None:
            continue
        elif weights.sum() <= 0 or (weights[-first:].any() and weights[-first:].sum() <= 0):
            problem = "has no positive weight. Check --hours and --profile."
        else:
            stretch = window.stretch._replace(start=int(instants[begin]), end=int(instants[end]))
            members.append(window._replace(stretch=stretch))
            rows.append(weights)
            continue
        if not skip_unfit:
            raise DataError(f"the window {window.stretch.label} {problem}")
    if not members and not skip_unfit:
        raise DataError("no window holds any of the hours asked for. Check --hours.")
    matrix = np.array(rows).reshape(len(rows), stop - first)
    return Windows(timeline, members, matrix[:, :-first], matrix[:, -first:])


def _step_mask(hours: str, timeline: Timeline) -> FloatArray:
    """For each hour of the week, whether a step that begins in it counts."""
    mask = weekly_mask(hours).ravel()
    starts = clock.second_of_week(timeline.wall(0, 168 * HOUR // timeline.step + 1))
    inside = starts[:, None] + np.append(np.arange(0, timeline.step, HOUR), timeline.step - 1)
    if (mask[inside // HOUR % 168] != mask[starts // HOUR, None]).any():
        raise UsageError(
            f'the hours "{hours}" cut through the prices\' steps of {in_words(timeline.step)}. '
            "Use finer prices, or hours that fit the steps."
        )
    return mask.astype(float)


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
