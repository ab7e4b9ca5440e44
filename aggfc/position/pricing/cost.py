"""The outcome of each window: what is settled, plus the legs that depend on what is to come."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.spans import WEEK
from aggfc.errors import DataError
from aggfc.methods.base import Prediction
from aggfc.position.book import Book
from aggfc.position.legs import Leg, per_unit
from aggfc.position.pricing.joint import Departures, simulate_departures
from aggfc.position.pricing.market import Market, flat_blocks
from aggfc.stats.smoothing import moving_mean
from aggfc.windows.build import Windows, nearest_edges
from aggfc.windows.known import known_sums, past_sums
from aggfc.windows.profile import NO_MEAN_PRICE, step_hours

_MOST_REVERSALS = 0.005
"""The share of the draws in which a volume may change sign and still have a mean price."""
_DOUBTFUL_SIGN = 0.2
"""A base price has no capture rate if it has the other sign in over this share of the draws."""


class JointDraws(NamedTuple):
    """In money and energy, whatever the statistic. Row d is the same future in a whole market."""

    costs: FloatArray
    """Draws by windows, like `volumes`."""
    volumes: FloatArray
    expected_cost: FloatArray


class Outcomes(NamedTuple):
    """In the statistic that was asked for."""

    prediction: Prediction
    known: FloatArray
    """The part that fixed prices and past prices have settled, at the expected volume."""
    divisor: FloatArray
    """From a cost to that statistic: 1, or the expected volume."""
    forward: FloatArray
    """With the forward curve for the prices to come. NaN where it does not reach."""
    capture_rate: FloatArray
    joint: JointDraws | None
    blocks: Prediction
    """Of the mean price of a flat block, in each of the windows that one was asked for."""


def price_book(market: Market, book: Book, statistic: str, blocks_in: IntArray) -> Outcomes:
    """Each window's cost, or with the statistic `mean` that cost over the window's volume."""
    windows, count = book.windows, len(book.windows.members)
    divisor = windows.totals if statistic == "mean" else np.ones(count)
    known = known_sums(market.prices, windows) / divisor
    compared = _at_spot_and_base(windows) if book.flows and market.has_draws else []
    rows = [windows.future, *(each.future for each in compared), flat_blocks(windows, blocks_in)]
    weights = np.vstack(rows)
    whole = market.predict(weights, np.append(divisor, np.ones(len(weights) - count)))
    own, *others, blocks = _split(whole, [len(each) for each in rows])
    own = _plus(own, known)

    metered = {
        name: simulate_departures(load, market.for_volumes) for name, load in book.loads.items()
    }
    volumes, joint = windows.totals[None], None
    if book.volume_flow in metered:
        volumes = volumes + metered[book.volume_flow].energy(windows.inside[:, -windows.first :])
    if own.draws is not None and own.expected is not None:
        extra, premium = _of_departures(book, book.legs, metered)
        costs = own.draws * divisor + extra
        joint = JointDraws(
            costs, np.broadcast_to(volumes, costs.shape), own.expected * divisor + premium
        )
    if joint and metered:
        if statistic == "mean":
            _check_signs(volumes, windows)
        draws, expected = _in_statistic(joint, windows.totals, statistic)
        own = Prediction.from_draws(draws, market.future, own.parts, expected)

    capture_rate = np.full(count, np.nan)
    if compared:
        at_spot, base = (
            _plus(each, past_sums(market.prices, of))
            for each, of in zip(others, compared, strict=True)
        )
        capture_price = _capture_prices(book, at_spot, metered, volumes, statistic)
        capture_rate = capture_price * compared[1].totals / _clear_of_zero(base)
    forward = known + _on_curve(market, book, metered) / divisor
    return Outcomes(own, known, divisor, forward, capture_rate, joint, blocks)


def _at_spot_and_base(windows: Windows) -> list[Windows]:
    """The same windows with all their volume at spot, and with even power in all their hours."""
    steps = np.arange(windows.first, windows.stop)
    spans = [(window.stretch.start, window.stretch.end) for window in windows.members]
    first, stop = nearest_edges(windows.timeline, spans).T[:, :, None]
    hours = step_hours(windows.timeline, windows.first, windows.stop)
    return [
        replace(windows, at_spot=windows.volume),
        replace(windows, inside=(first <= steps) & (steps < stop), volume=hours, at_spot=hours),
    ]


def _of_departures(
    book: Book, legs: Iterable[Leg], metered: dict[str, Departures]
) -> tuple[FloatArray, FloatArray]:
    """What the legs cost because volumes depart from their expectation: draws, and their mean."""
    inside = book.windows.inside[:, -book.windows.first :]
    draws, expected = np.zeros((1, len(inside))), np.zeros(len(inside))
    for name, departures in metered.items():
        at_spot, paid = (each[-book.windows.first :] for each in per_unit(legs, book.flows, name))
        if at_spot.any():
            draws = draws + departures.cost_at_spot(inside * at_spot)
            expected += departures.expected_at_spot(inside * at_spot)
        if paid.any():
            draws = draws + departures.energy(inside * paid)
    return draws, expected


def _in_statistic(
    joint: JointDraws, totals: FloatArray, statistic: str
) -> tuple[FloatArray, FloatArray]:
    """The draws and their mean. The expected cost is known better than its draws show it."""
    if statistic == "sum":
        return joint.costs, joint.expected_cost
    draws = joint.costs / joint.volumes
    return draws, (draws - (joint.costs - joint.expected_cost) / totals).mean(axis=0)


def _capture_prices(
    book: Book,
    at_spot: Prediction,
    metered: dict[str, Departures],
    volumes: FloatArray,
    statistic: str,
) -> FloatArray:
    """The expected spot price, weighted by the volume. NaN where that nets to about nothing."""
    assert at_spot.draws is not None
    assert at_spot.expected is not None
    extra, premium = _of_departures(book, [Leg("spot", 1, book.volume_flow)], metered)
    totals = book.net_totals
    joint = JointDraws(at_spot.draws + extra, volumes, at_spot.expected + premium)
    expected = _in_statistic(joint, totals, statistic)[1]
    return expected / totals if statistic == "sum" else expected


def _clear_of_zero(base: Prediction) -> FloatArray:
    """The expected values. NaN where the sign is in doubt, as a ratio to those means nothing."""
    assert base.draws is not None
    assert base.expected is not None
    return np.where(
        (base.draws * base.expected <= 0).mean(axis=0) > _DOUBTFUL_SIGN, np.nan, base.expected
    )


def _on_curve(market: Market, book: Book, metered: dict[str, Departures]) -> FloatArray:
    """What is open of each window at the forward curve, with the link of volume and price."""
    curve, windows = market.curve, book.windows
    if curve is None:
        return np.full(len(windows.members), np.nan)
    value, inside = curve.sums(windows.future), windows.inside[:, -windows.first :]
    for name, departures in metered.items():
        sizes = moving_mean(np.abs(curve.prices), WEEK // windows.timeline.step)
        at_spot = per_unit(book.legs, book.flows, name)[0][-windows.first :]
        value += curve._replace(prices=sizes).sums(departures.premium_weights(inside * at_spot))
    return value


def _split(prediction: Prediction, counts: list[int]) -> list[Prediction]:
    """Into the predictions of so many windows each."""
    draws, expected, stops = prediction.draws, prediction.expected, np.cumsum(counts)
    return [
        Prediction(
            prediction.quantiles[:, kept],
            None if draws is None else draws[:, kept],
            {name: part[kept] for name, part in prediction.parts.items()},
            None if expected is None else expected[kept],
        )
        for kept in map(slice, stops - counts, stops)
    ]


def _plus(prediction: Prediction, known: FloatArray) -> Prediction:
    draws, expected = (
        None if each is None else known + each for each in (prediction.draws, prediction.expected)
    )
    return Prediction(known + prediction.quantiles, draws, prediction.parts, expected)


def _check_signs(volumes: FloatArray, windows: Windows) -> None:
    reversals = (volumes * windows.totals <= 0).mean(axis=0)
    if reversals.max() > _MOST_REVERSALS:
        label = windows.members[int(reversals.argmax())].stretch.label
        raise DataError(f"in {reversals.max():.0%} of its futures, {label} {NO_MEAN_PRICE}")
