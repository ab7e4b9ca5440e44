"""How far the prices and the volumes of different markets move together, as their past shows.

What counts for a window is the correlation of the markets' forecast errors. It is estimated by
that of their past changes over about as long as the window lies ahead. Passing weather is partly
local, while lasting moves and crises are shared, so the correlation grows with that time.
"""

import numpy as np

from aggfc.core import clock
from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.dataset import Dataset
from aggfc.core.spans import WEEK, YEAR
from aggfc.covariates.weather import group_means
from aggfc.stats.smoothing import TINY

_WEEKS = 208
_LONGEST_SPAN = 26
"""Weeks. Four years hold too few changes over any longer span."""
_PRIOR, _PRIOR_CHANGES = 1.25, 2.0
"""Fisher's z of a correlation of 0.85, and the number of past changes that it counts for. The past
of a calm market says little about a crisis, which most markets share."""
_BEND = 0.3
"""Of the median price. Above it, changes count in proportion, so one crisis does not decide."""
_LEAST_FOR_SEASONS = 100
"""Weeks. In fewer, a yearly cycle cannot be told from lasting moves."""
_LEAST_EIGENVALUE = 1e-7


def weekly_means(series: Dataset, origin: int) -> FloatArray:
    """Of the weeks before the instant `origin`, on the local clock. A week with no value is NaN."""
    series = series.before(origin)
    end = clock.to_wall(np.array([origin]), series.timeline.zone)
    week = (series.timeline.wall(0, len(series)) - end) // WEEK + _WEEKS
    return group_means(series.values[week >= 0, 0], week[week >= 0], _WEEKS)


def weekly_prices(prices: Dataset) -> FloatArray:
    """The weekly means before `prices` end, on a scale like the logarithm, less the seasons.

    The forecast knows the seasons, so they are no part of its errors.
    """
    means = weekly_means(prices, prices.end)
    means = np.arcsinh(means / (_BEND * np.nanmedian(np.abs(means)) + TINY))
    seen = ~np.isnan(means)
    if seen.sum() < _LEAST_FOR_SEASONS:
        return means
    angle = 2 * np.pi * np.arange(_WEEKS) * WEEK / YEAR
    waves = np.column_stack([f(k * angle) for k in (1, 2) for f in (np.sin, np.cos)])
    terms = np.column_stack([waves, np.ones(_WEEKS), angle])
    return means - waves @ np.linalg.lstsq(terms[seen], means[seen])[0][:-2]


def price_correlations(weekly: FloatArray, leads: IntArray) -> FloatArray:
    """A matrix for each window. `weekly` has a row for each market, from `weekly_prices`.

    `leads` are the seconds from the origin to the middle of each window.
    """
    spans = np.clip(np.rint(leads / WEEK), 1, _LONGEST_SPAN).astype(int)
    by_span = {span: _of_changes(weekly, span, _PRIOR) for span in set(spans.tolist())}
    return np.array([by_span[span] for span in spans])


def volume_correlations(weekly: FloatArray) -> FloatArray:
    """One matrix for all windows, from each market's weekly means of its metered volumes.

    It comes from the changes from week to week, as most meters are too short to tell longer
    changes from the seasons.
    """
    return _of_changes(weekly, 1, 0)


def _of_changes(weekly: FloatArray, span: int, prior: float) -> FloatArray:
    """Each pair of markets counts over the weeks that both have."""
    length = (span + 1) // 2
    means = np.lib.stride_tricks.sliding_window_view(weekly, length, axis=1).mean(axis=2)
    changes = means[:, span:] - means[:, :-span]
    seen, changes = (~np.isnan(changes)).astype(float), np.nan_to_num(changes)
    squares = changes**2 @ seen.T
    found = changes @ changes.T / (np.sqrt(squares * squares.T) + TINY)
    z, count = np.arctanh(found.clip(TINY - 1, 1 - TINY)), seen @ seen.T / span
    matrix = np.tanh((count * z + _PRIOR_CHANGES * prior) / (count + _PRIOR_CHANGES))
    np.fill_diagonal(matrix, 1)
    return _positive_definite(matrix)


def _positive_definite(matrix: FloatArray) -> FloatArray:
    """Correlations that were found pair by pair may contradict each other a little."""
    values, vectors = np.linalg.eigh(matrix)
    matrix = vectors * np.maximum(values, _LEAST_EIGENVALUE) @ vectors.T
    return matrix / np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))
