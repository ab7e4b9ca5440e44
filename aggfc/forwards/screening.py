"""Quotes that cannot be right: in another unit or market, or at odds with each other."""

from collections.abc import Callable

import numpy as np

from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.dataset import Dataset
from aggfc.core.messages import warn
from aggfc.core.spans import WEEK, YEAR
from aggfc.forwards.correction import Correction, reconciled
from aggfc.forwards.delivery import Delivery
from aggfc.forwards.quotes import Quotes

# As factors from recent prices. In Europe's crisis a day's median quote kept within 0.7 and 2.4,
# and single months within 0.35 and 4.9. A mix-up of units is a factor of 10.
_USUAL = (0.5, 2.5)
_POSSIBLE = (0.25, 6.0)
_SHORT_DAYS, _SHORT_LEEWAY = 28, 3.0
"""A single week follows its weather and its holidays, and so lies further off."""
_DISAGREEMENT = 0.01
"""As a share of the price. Exchanges stay below a third of it; whole numbers may come near."""
_FURTHEST_BEND = 3.0
"""What shorter quotes leave of a longer one may lie this factor from its own price, or from what
its shape suggests."""
_MOST_SUSPECTS = 40


def plausible(quotes: Quotes, prices: Dataset) -> BoolArray:
    """Which quotes are of the size of the prices. The others are named."""
    values, step = prices.values[:, 0], prices.timeline.step
    year = values[~np.isnan(values)][-YEAR // step :]
    recent = (year[-4 * WEEK // step :].mean(), year.mean(), np.median(year))
    low, high = min(recent), max(recent)
    if low <= np.abs(year).mean() / 100:  # Around zero, factors mean nothing.
        return np.ones(len(quotes), bool)
    short = quotes.end - quotes.start < _SHORT_DAYS
    floor = np.where(short, -low, low * _POSSIBLE[0])
    ceiling = high * _POSSIBLE[1] * np.where(short, _SHORT_LEEWAY, 1)
    sound = (floor <= quotes.price) & (quotes.price <= ceiling)

    def are_usual(rows: BoolArray) -> bool:
        """Long contracts tell the level of a market better than short ones."""
        telling = rows & ~short if (rows & ~short).any() else rows
        return bool(_USUAL[0] * low <= np.median(quotes.price[telling]) <= _USUAL[1] * high)

    # Where most are in another unit, so are those that happen to pass.
    if 2 * sound[~short].sum() < (~short).sum() or 2 * sound.sum() < len(quotes):
        sound &= sound.any() and are_usual(sound)
    against = (
        f"prices of {recent[0]:.4g} in the last four weeks and {recent[1]:.4g} in the last year"
    )
    if not sound.all():
        warn(
            f"some quotes ({quotes[~sound].listed()}) are left out: against {against}, they look "
            "like another unit, currency or market. Give them in the unit of the prices."
        )
    if sound.any() and not are_usual(sound):
        warn(
            f"the quotes ({quotes[sound].listed()}) are far from {against}. They are used, so "
            "check that they are for this market and in its unit."
        )
    return sound


def consistent(
    quotes: Quotes,
    delivery: Delivery,
    correct: Callable[[Delivery], Correction],
    shape: FloatArray | None,
) -> tuple[IntArray, Correction]:
    """The quotes that can hold together, and their correction.

    Where some cannot, the one goes whose absence settles it: one under way if that will do,
    and else the one that leaves the smoothest curve. `shape` is what a proportional correction
    multiplies, and None for an additive one.
    """

    def attempt(rows: IntArray) -> tuple[Correction, IntArray]:
        part = delivery.only(rows)
        correction = correct(part)
        return correction, rows[_suspects(part, correction, shape)]

    def cost(without: int) -> tuple[int, float, float]:
        correction, suspects = attempt(rows[rows != without])
        return len(suspects), delivery.share_left[without], correction.roughness

    rows = np.arange(len(quotes))
    while len((outcome := attempt(rows))[1]):
        suspects = outcome[1]
        longest = suspects[np.argsort(quotes.start[suspects] - quotes.end[suspects], kind="stable")]
        wrong = min(longest[:_MOST_SUSPECTS], key=cost)
        starts, ends = quotes.start[longest], quotes.end[longest]
        others = (longest != wrong) & (starts < quotes.end[wrong]) & (quotes.start[wrong] < ends)
        warn(
            f"one quote ({quotes[wrong : wrong + 1].listed()}) is left out, as it contradicts "
            f"those that it overlaps ({quotes[longest[others]].listed()}). "
            "Check their names, dates and prices."
        )
        rows = rows[rows != wrong]
    return rows, outcome[0]


def _suspects(delivery: Delivery, correction: Correction, shape: FloatArray | None) -> BoolArray:
    """The quotes of a contradiction: a sum that does not add up, or an absurd remainder."""
    weights = delivery.weights.reshape(len(delivery.price), -1)
    size = np.maximum(np.abs(delivery.price), np.abs(delivery.price).mean() / 4 + 1e-12)
    misses = np.abs(reconciled(delivery) - delivery.price) * delivery.share_left / size
    overlaps = weights @ weights.T > 0
    if misses.max() > _DISAGREEMENT:
        near = overlaps[overlaps[misses.argmax()]].any(axis=0)
        return near & (misses > 1e-3 * misses.max())
    if np.isinf(correction.roughness):
        return overlaps.sum(axis=1) > 1
    if shape is None:
        return np.zeros(len(weights), bool)
    # A quote's remainder is the cells in which no shorter one delivers.
    remainders = np.where(weights == weights.max(axis=0), weights, 0)
    factors, shares = 1 + correction.change.ravel(), remainders.sum(axis=1)

    def bend(cells: FloatArray) -> FloatArray:
        whole = shares * (weights @ cells)
        ratios = np.divide(remainders @ cells, whole, np.ones(len(shares)), where=shares > 0)
        return np.abs(np.log(np.maximum(ratios, 1e-9)))

    # Equal quotes may ask as much for a sunny Sunday as for the week. That is odd, but it adds up.
    bends = np.minimum(bend(factors), bend(factors * shape.ravel()))
    return overlaps[bends.argmax()] & (bends.max() > np.log(_FURTHEST_BEND))
