"""The outcome of a window if more or less of it were fixed, as a flat block at the curve."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.forwards.curve import Curve
from aggfc.position.book import Book
from aggfc.position.pricing.cost import Outcomes
from aggfc.position.pricing.market import flat_blocks

_SHOWN = (0, 25, 50, 75, 100, 125)
_SEARCHED = np.arange(0, 201, 10)
"""Shares in per cent. The best of them is then refined to the nearest 1."""


def tradable(book: Book, curve: Curve) -> IntArray:
    """The windows that have not begun, lie on the curve, and have a volume to take shares of."""
    windows = book.windows
    begun = windows.inside[:, : -windows.first].any(axis=1)
    rows = np.flatnonzero(~begun & ~np.isnan(book.hedged_shares))
    return rows[~np.isnan(curve.sums(flat_blocks(windows, rows)))]


def compare_shares(
    outcomes: Outcomes, book: Book, rows: IntArray, curve: Curve, statistic: str, level: float
) -> Iterator[tuple[int, dict[str, Any]]]:
    """For each of these windows and several shares: the window's number, and a row of the table."""
    own, blocks = outcomes.prediction, outcomes.blocks
    if own.draws is None or own.expected is None or blocks.draws is None or blocks.expected is None:
        return
    windows = book.windows
    forwards, held = curve.sums(flat_blocks(windows, rows)), book.hedged_shares
    for block, (row, forward) in enumerate(zip(rows.tolist(), forwards, strict=True)):
        total, divisor = windows.totals[row], outcomes.divisor[row]
        # Each per cent that is bought swaps the block's spot price for its forward price.
        slope = total / 100 * (forward - blocks.draws[:, block]) / divisor
        expected_slope = total / 100 * (forward - blocks.expected[block]) / divisor
        if outcomes.joint and book.loads and statistic == "mean":
            diluted = slope * (total / outcomes.joint.volumes[:, row] - 1)
            slope, expected_slope = slope + diluted, expected_slope + diluted.mean()
        unhedged = own.draws[:, row] - held[row] * slope
        best = _narrowest(unhedged, slope, level, held[row])
        shown = [share for share in _SHOWN if min(abs(share - held[row]), abs(share - best)) >= 0.5]
        for share in sorted({*shown, held[row], best}):
            draws, traded = unhedged + share * slope, (share - held[row]) / 100 * total
            lower, point, upper = np.quantile(draws, 0.5 + np.array([-level, 0, level]) / 200)
            trade = {"forward": forward, "share": float(share), "traded": traded}
            marks = {"held": share == held[row], "narrowest": share == best}
            outcome = {
                "expected": own.expected[row] + (share - held[row]) * expected_slope,
                "point": point,
                "lower": lower,
                "upper": upper,
                "tail_mean": draws[draws >= upper].mean(),
            }
            yield row, {"level": level} | trade | marks | outcome


def _narrowest(unhedged: FloatArray, slope: FloatArray, level: float, held: float) -> float:
    def best_of(shares: FloatArray) -> float:
        draws = unhedged + shares[:, None] * slope
        lower, upper = np.quantile(draws, 0.5 + np.array([-level, level]) / 200, axis=1)
        return float(shares[(upper - lower).argmin()])

    near = best_of(_SEARCHED.astype(float)) + np.arange(-9, 10)
    near = near[(near >= _SEARCHED[0]) & (near <= _SEARCHED[-1]) & (np.abs(near - held) >= 0.5)]
    return best_of(np.append(held, near))
