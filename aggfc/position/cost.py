"""The outcome of each window: what is settled, plus the open volume at the prices to come."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aggfc.core import limits
from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.dataset import Dataset
from aggfc.errors import DataError, UsageError
from aggfc.methods.base import Fit, Future, Prediction, WithPaths
from aggfc.position.book import Book
from aggfc.position.sides import predict_sums, split_sides
from aggfc.settings.options import Settings
from aggfc.windows.build import Windows
from aggfc.windows.known import known_sums
from aggfc.windows.profile import NO_MEAN_PRICE, step_hours

_MOST_REVERSALS = 0.005
"""The share of the draws in which a volume may change sign and still have a mean price."""


class Outcomes(NamedTuple):
    """In the statistic that was asked for."""

    prediction: Prediction
    known: FloatArray
    """The part that hedges and past prices have settled."""
    divisor: FloatArray
    """From a cost to that statistic: 1, or the expected volume."""
    volumes: FloatArray | None
    """Joint draws of an uncertain volume."""
    blocks: Prediction
    """Of the mean price of a flat block, in each of the windows that one was asked for."""


def predict_outcomes(
    fit: Fit,
    future: Future,
    book: Book,
    prices: Dataset,
    settings: Settings,
    rng: np.random.Generator,
    *,
    has_draws: bool,
    blocks_in: IntArray,
) -> Outcomes:
    """`future` has the windows' weights, and `prices` is the series up to the origin."""
    windows, count = book.windows, len(future.weights)
    divisor = windows.totals if settings.statistic == "mean" else np.ones(count)
    known, blocks = known_sums(prices, windows) / divisor, flat_blocks(windows, blocks_in)
    future = replace(future, weights=np.vstack([future.weights, blocks]))
    divisors = np.append(divisor, np.ones(len(blocks)))
    if book.load is None:
        whole = predict_sums(fit, future, divisors, has_draws, rng)
        own = _plus(_columns(whole, slice(count)), known)
        return Outcomes(own, known, divisor, None, _columns(whole, slice(count, None)))

    from aggfc.position.joint import find_link, simulate_extra

    assert isinstance(fit, WithPaths)
    _check_size(int(book.load.ahead.day[-1]) + 1, future.draws)
    sides = split_sides(future.weights, divisors)
    paths = fit.paths(replace(future, weights=sides.weights), np.unique(book.load.ahead.day), rng)
    whole = sides.prediction(paths.predict(sides.weights), future)
    link = find_link(book.load, prices, settings.holidays)
    shape = fit.expected_prices(future.timeline, future.steps)
    extra = simulate_extra(book.load, link, windows, paths, shape, rng)
    certain, volumes = _plus(_columns(whole, slice(count)), known), windows.totals + extra.volume
    assert certain.draws is not None
    assert certain.expected is not None
    draws = certain.draws + extra.cost / divisor
    if settings.statistic == "mean":
        _check_signs(volumes, windows)
        draws *= divisor / volumes
    # The method knows the certain part's mean better than its draws show it.
    expected = certain.expected + (draws - certain.draws).mean(axis=0)
    own = Prediction.from_draws(draws, future, certain.parts, expected)
    return Outcomes(own, known, divisor, volumes, _columns(whole, slice(count, None)))


def flat_blocks(windows: Windows, rows: IntArray) -> FloatArray:
    """Weights over the future steps for one unit of energy, as even power over these windows."""
    hours = windows.inside[rows, -windows.first :] * step_hours(windows.timeline, 0, windows.stop)
    return hours / hours.sum(axis=1, keepdims=True)


def _columns(prediction: Prediction, kept: slice) -> Prediction:
    draws, expected = prediction.draws, prediction.expected
    return Prediction(
        prediction.quantiles[:, kept],
        None if draws is None else draws[:, kept],
        {name: part[kept] for name, part in prediction.parts.items()},
        None if expected is None else expected[kept],
    )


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


def _check_size(days: int, draws: int) -> None:
    if days * draws > limits.LOAD_CELLS:
        raise UsageError(
            f"with --load, {draws:,} draws of {days:,} days are over the limit of "
            f"{limits.LOAD_CELLS:,} simulated days. Ask for fewer --draws."
        )
