"""How far the prices of different markets move together, as their past shows.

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


def weekly_prices(prices: Dataset) -> FloatArray:
    """The means of the weeks before `prices` end, on a scale like the logarithm, less the seasons.

    The forecast knows the seasons, so they are no part of its errors. A week with no price is NaN.
    """
    wall = prices.timeline.wall(0, len(prices))
    end = clock.to_wall(np.array([prices.end]), prices.timeline.zone)
    week = (wall - end) // WEEK + _WEEKS
    means = group_means(prices.values[week >= 0, 0], week[week >= 0], _WEEKS)
    means = np.arcsinh(means / (_BEND * np.nanmedian(np.abs(means)) + TINY))
    seen = ~np.isnan(means)
    if seen.sum() < _LEAST_FOR_SEASONS:
        return means
    angle = 2 * np.pi * np.arange(_WEEKS) * WEEK / YEAR
    waves = np.column_stack([f(k * angle) for k in (1, 2) for f in (np.sin, np.cos)])
    terms = np.column_stack([waves, np.ones(_WEEKS), angle])
    return means - waves @ np.linalg.lstsq(terms[seen], means[seen])[0][:-2]


def correlations(weekly: FloatArray, leads: IntArray) -> FloatArray:
    """A matrix for each window. `weekly` has a row for each market, from `weekly_prices`.

    `leads` are the seconds from the origin to the middle of each window.
    """
    spans = np.clip(np.rint(leads / WEEK), 1, _LONGEST_SPAN).astype(int)
    by_span = {span: _of_changes(weekly, span) for span in set(spans.tolist())}
    return np.array([by_span[span] for span in spans])


def _of_changes(weekly: FloatArray, span: int) -> FloatArray:
    """Each pair of markets counts over the weeks that both have."""
    length = (span + 1) // 2
    means = np.lib.stride_tricks.sliding_window_view(weekly, length, axis=1).mean(axis=2)
    changes = means[:, span:] - means[:, :-span]
    seen, changes = (~np.isnan(changes)).astype(float), np.nan_to_num(changes)
    squares = changes**2 @ seen.T
    found = changes @ changes.T / (np.sqrt(squares * squares.T) + TINY)
    z, count = np.arctanh(found.clip(TINY - 1, 1 - TINY)), seen @ seen.T / span
    matrix = np.tanh((count * z + _PRIOR_CHANGES * _PRIOR) / (count + _PRIOR_CHANGES))
    np.fill_diagonal(matrix, 1)
    return _positive_definite(matrix)


def _positive_definite(matrix: FloatArray) -> FloatArray:
    """Correlations that were found pair by pair may contradict each other a little."""
    values, vectors = np.linalg.eigh(matrix)
    matrix = vectors * np.maximum(values, _LEAST_EIGENVALUE) @ vectors.T
    return matrix / np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))
