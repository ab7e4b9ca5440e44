"""The scale on which `adaptive` works: like a logarithm for high prices, and linear near zero."""

from dataclasses import dataclass

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.methods.adaptive.smoothing import moving_median

_MARGIN = 0.3


@dataclass(frozen=True)
class Scale:
    """asinh(price / bend) for the mean of a week, and its tangent for the days within it."""

    bend: float
    reach: float
    """Beyond this the scale goes on straight, so that a far-out draw is not exponentiated."""

    def to_prices(self, scaled: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For whole weeks of days by paths: the prices, and each week's price per unit of scale."""
        weeks = scaled.reshape(-1, 7, scaled.shape[1])
        anchor = np.clip(weeks.mean(axis=1), -self.reach, self.reach)
        slope = self.bend * np.cosh(anchor)
        offset = self.bend * np.sinh(anchor) - slope * anchor
        prices = slope[:, None] * weeks
        prices += offset[:, None]
        return prices.reshape(scaled.shape), slope


def to_scale(values: FloatArray, daily: FloatArray) -> tuple[Scale, FloatArray, FloatArray]:
    """The scale for these prices, the daily means on it, and each day's price per unit of it.

    The bend is half the typical price. It moves far out for a series that often changes sign,
    where a ratio means nothing.
    """
    values = values[~np.isnan(values)]
    sizes = np.abs(values[values != 0]) if values.any() else np.ones(1)
    other_side = min(np.maximum(values, 0).mean(), np.maximum(-values, 0).mean())
    bend = float(0.5 * np.median(sizes) + 20 * other_side)
    weeks = daily.reshape(-1, 7)
    weekly = np.repeat(np.nansum(weeks, axis=1) / np.maximum((~np.isnan(weeks)).sum(axis=1), 1), 7)
    # A week that collapses towards zero is measured against the usual level, not its own.
    usual = moving_median(daily, 29)
    anchor = np.where(np.abs(usual) > np.abs(weekly), usual, weekly)
    slope, centre = np.hypot(bend, anchor), np.arcsinh(anchor / bend)
    return (
        Scale(bend, float(np.abs(centre).max()) + _MARGIN),
        centre + (daily - anchor) / slope,
        slope,
    )
