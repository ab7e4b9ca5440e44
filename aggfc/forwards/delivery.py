"""Quotes laid over the steps after an origin: when each delivers, and at what mean price."""

from dataclasses import dataclass, replace

import numpy as np

from aggfc.core import clock
from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.messages import warn
from aggfc.core.spans import DAY
from aggfc.errors import UsageError
from aggfc.forwards.quotes import Quotes
from aggfc.windows.hours import Calendar, hours_mask
from aggfc.windows.known import values_between, weighted_sums

# What is left of a contract under delivery bears all the error of its quote and of its past.
_LEAST_SHARE_LEFT = 1 / 3
_LEAST_DAYS_LEFT_PER_DAY_OF_AGE = 4
_LEAST_SHARE_KNOWN = 0.9
_FURTHEST_REMAINDER = 4.0
"""As a factor from the quote itself."""


@dataclass(frozen=True)
class Delivery:
    """Steps are pooled in cells, by their day and by the sets of hours that they belong to."""

    days: IntArray
    """The local day of each step from the origin on."""
    cell: IntArray
    """Of each such step: kind × days + day."""
    kinds: BoolArray
    """Sets of hours other than base, by kinds: whether steps of that kind are among them."""
    weights: FloatArray
    """Quotes by kinds by days: the share of the quote's coming steps. All 0 if it is of no use."""
    price: FloatArray
    """The mean that each quote implies for those steps."""
    share_left: FloatArray

    def only(self, rows: IntArray | BoolArray) -> "Delivery":
        return replace(
            self,
            weights=self.weights[rows],
            price=self.price[rows],
            share_left=self.share_left[rows],
        )

    def cell_means(self, values: FloatArray) -> FloatArray:
        size = self.weights[0].size
        counts = np.maximum(np.bincount(self.cell, minlength=size), 1)
        return (np.bincount(self.cell, values, size) / counts).reshape(self.weights.shape[1:])


def lay_out(quotes: Quotes, prices: Dataset, calendar: Calendar) -> Delivery:
    """`prices` is one series that ends at the origin. Each quote must end after it."""
    timeline = prices.timeline.starting_at(len(prices))
    midnights = clock.from_wall(
        np.array([quotes.start.min(), quotes.end.max()]) * DAY, timeline.zone
    )
    first, stop = timeline.containing(midnights + timeline.step // 2).tolist()
    first, stop = min(first, 0), max(stop, 1)
    # As in a window, a step belongs to the day in which its middle falls.
    day = (timeline.wall(first, stop) + (timeline.step - 1) // 2) // DAY
    labels, label = np.unique(quotes.hours, return_inverse=True)
    masks = np.array([_mask(name, quotes, timeline, first, stop, calendar) for name in labels])

    _, examples, kind = np.unique(
        2.0 ** np.arange(len(labels)) @ masks[:, -first:], return_index=True, return_inverse=True
    )
    kinds, today = masks[:, examples - first], day[-first]
    days = np.arange(today, day[-1] + 1)
    cell = kind * len(days) + day[-first:] - today
    counts = np.bincount(cell, minlength=len(examples) * len(days)).reshape(-1, len(days))
    steps = _delivers(quotes, days)[:, None, :] * (kinds[:, :, None] * counts.astype(float))[label]

    past = (_delivers(quotes, day[:-first]) & masks[label, :-first]).astype(float)
    values = values_between(prices, len(prices) + first, len(prices))
    known, share_known = weighted_sums(values, past)
    ahead, behind = steps.sum(axis=(1, 2)), past.sum(axis=1)
    price = quotes.price + (quotes.price * behind - known) / np.maximum(ahead, 1)
    share_left = ahead / np.maximum(ahead + behind, 1)
    days_unseen = today - np.maximum(quotes.quoted + 1, quotes.start)
    sound = (
        (share_left >= _LEAST_SHARE_LEFT)
        & (share_known >= _LEAST_SHARE_KNOWN)
        & (quotes.end - today >= _LEAST_DAYS_LEFT_PER_DAY_OF_AGE * days_unseen)
        & ((quotes.price <= 0) | (quotes.price / _FURTHEST_REMAINDER <= price))
        & ((quotes.price <= 0) | (price <= quotes.price * _FURTHEST_REMAINDER))
    )
    for row in np.flatnonzero(sound & (behind > 0) & (days_unseen >= 0)):
        # Later and shorter quotes may leave it only a few days to bear that error.
        others = sound & (behind == 0) & (ahead < ahead[row] + behind[row]) & (label == label[row])
        own, taken = steps[row].any(axis=0), steps[others].any(axis=(0, 1))
        if (own & taken).any():
            least = _LEAST_DAYS_LEFT_PER_DAY_OF_AGE * (days_unseen[row] + 1)
            sound[row] = (own & ~taken).sum() >= least
    steps *= (sound / np.maximum(ahead, 1))[:, None, None]
    return Delivery(day[-first:], cell, kinds[labels != "base"], steps, price, share_left)


def _delivers(quotes: Quotes, days: IntArray) -> BoolArray:
    return (quotes.start[:, None] <= days) & (days < quotes.end[:, None])


def _mask(
    label: str, quotes: Quotes, timeline: Timeline, first: int, stop: int, calendar: Calendar
) -> BoolArray:
    try:
        return hours_mask(str(label), timeline, first, stop, *calendar)
    except UsageError as error:
        warn(f"some quotes ({quotes[quotes.hours == label].listed()}) are not used: {error}")
        return np.zeros(stop - first, bool)
