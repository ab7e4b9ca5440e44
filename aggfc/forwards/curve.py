"""The forward curve at an origin: a method's own shape, corrected to reprice the latest quotes."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from aggfc.core import clock, limits
from aggfc.core.arrays import BoolArray, FloatArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.messages import note, warn
from aggfc.core.spans import DAY, YEAR, listed
from aggfc.errors import DataError
from aggfc.forwards.correction import additive, proportional, proportional_scale
from aggfc.forwards.delivery import Delivery, lay_out
from aggfc.forwards.latest import known_quotes, latest_rows
from aggfc.forwards.quotes import Forwards, Quotes
from aggfc.forwards.screening import consistent, plausible
from aggfc.forwards.track_record import check_movement, check_settlements
from aggfc.windows.build import Windows
from aggfc.windows.hours import Calendar

Shape = Callable[[Timeline, int], FloatArray]
"""The expected price of so many steps of a timeline, from prices alone."""

_FURTHEST_DAYS = (limits.HORIZON + YEAR) // DAY + 2
"""A year that starts within reach of a window still counts."""


class Curve(NamedTuple):
    prices: FloatArray
    """For each step from the origin to the end of the last quote."""
    quoted: BoolArray
    """Whether a quote delivers in that step. Between quotes, the prices are interpolated."""
    quotes: Quotes
    """The history known at the origin, typed quotes included, without those found wrong."""

    def where_quoted(self, steps: int) -> FloatArray:
        """At least so many steps, NaN where no quote delivers."""
        return _padded(np.where(self.quoted, self.prices, np.nan), steps)

    def sums(self, weights: FloatArray) -> FloatArray:
        """For each row of weights over the steps; NaN if it reaches beyond the last quote."""
        prices = _padded(self.prices, weights.shape[1])[: weights.shape[1]]
        beyond = weights[:, len(self.prices) :].any(axis=1)
        return np.where(beyond, np.nan, weights @ np.nan_to_num(prices))

    def note_gaps(self, windows: Windows) -> None:
        """Name the windows whose price on the curve is mostly not the market's own."""
        inside = windows.inside[:, -windows.first :]
        quoted = np.count_nonzero(
            inside[:, : len(self.quoted)] & self.quoted[: inside.shape[1]], axis=1
        )
        thin = (2 * quoted < inside.sum(axis=1)) & ~inside[:, len(self.quoted) :].any(axis=1)
        if thin.any():
            labels = listed(windows.members[row].stretch.label for row in np.flatnonzero(thin))
            note(f"No quote covers most of {labels}: forward is interpolated there.")


def _padded(prices: FloatArray, steps: int) -> FloatArray:
    return np.append(prices, np.full(max(steps - len(prices), 0), np.nan))


def build_curve(
    forwards: Forwards, prices: Dataset, shape: Shape, calendar: Calendar
) -> Curve | None:
    """`prices` is one series that ends at the origin. None if no quote can be used."""
    timeline = prices.timeline.starting_at(len(prices))
    today = int(clock.to_wall(np.array([timeline.start]), timeline.zone)[0]) // DAY
    known = known_quotes(forwards, today)
    if known is None:
        return None
    rows = np.flatnonzero(latest_rows(known, today))
    latest = _in_market(known[rows], forwards.market)
    if len(rows) > limits.QUOTES_OF_A_DAY:
        raise DataError(
            f"one day has {len(rows):,} quotes, and the limit is {limits.QUOTES_OF_A_DAY:,}. "
            "Give distant days as weeks or months."
        )
    usable = (today < latest.end) & (latest.end <= today + _FURTHEST_DAYS)
    usable &= today - _FURTHEST_DAYS <= latest.start
    wrong = np.zeros(len(rows), bool)
    if usable.any():
        wrong[usable] = ~plausible(latest[usable], prices)
        usable &= ~wrong
    if usable.any():
        delivery = lay_out(latest[usable], prices, calendar)
        delivers = delivery.weights.sum(axis=(1, 2)) > 0
        usable[usable], delivery = delivers, delivery.only(delivers)
    _warn_of_idle(latest, usable | wrong, len(forwards.undated))
    if not usable.any():
        return None
    check_settlements(known, prices, today)
    check_movement(known)
    curve, quoted, agrees = _reprice(latest[usable], delivery, shape(timeline, len(delivery.cell)))
    wrong[usable] = ~agrees
    if wrong.any():
        known = known[np.delete(np.arange(len(known)), rows[wrong])]
    return Curve(curve, quoted, known)


def _in_market(quotes: Quotes, market: str | None) -> Quotes:
    plain = np.isin(quotes.hours, ("peak", "offpeak"))
    if not (market and plain.any()):
        return quotes
    note(f"The quotes' peak is taken as peak-{market}, like that of these prices' market.")
    return replace(
        quotes, hours=np.where(plain, np.char.add(quotes.hours, f"-{market}"), quotes.hours)
    )


def _reprice(
    quotes: Quotes, delivery: Delivery, shape: FloatArray
) -> tuple[FloatArray, BoolArray, BoolArray]:
    """The curve, the steps in which quotes deliver, and which quotes it meets."""
    scale = proportional_scale(shape) if (delivery.price > 0).all() else None
    by_cell = delivery.cell_means(shape)
    scaled = None if scale is None else delivery.cell_means(scale)
    if scaled is None:
        correct = partial(additive, shape=by_cell)
    else:
        correct = partial(proportional, shape=by_cell, scale=scaled)
    kept, correction = consistent(quotes, delivery, correct, scaled)
    quoted = delivery.weights[kept].any(axis=0)
    # Up to the first delivery, the curve leads over from today's prices.
    days, first = np.arange(quoted.shape[1]), quoted.any(axis=0).argmax()
    change = correction.change * np.minimum((days + 1) / (first + 1), 1)
    curve = shape + (1 if scale is None else scale) * change.ravel()[delivery.cell]
    stop = np.count_nonzero(delivery.days < quotes.end[kept].max())
    meets = np.isin(np.arange(len(quotes)), kept)
    return curve[:stop], quoted.ravel()[delivery.cell[:stop]], meets


def _warn_of_idle(latest: Quotes, busy: BoolArray, typed: int) -> None:
    """A feed always holds contracts near their end, but one that was typed is meant to count."""
    idle = ~busy & (np.arange(len(latest)) >= len(latest) - typed if busy.any() else True)
    if idle.any():
        warn(
            f"some quotes ({latest[idle].listed()}) are not used: their delivery is over or more "
            "than five years off, or it is under way and tells too little about the rest."
        )
