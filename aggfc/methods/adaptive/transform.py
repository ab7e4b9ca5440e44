"""A variance-stabilising transform: like a logarithm for high prices, and linear near zero."""

from dataclasses import dataclass

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.methods.adaptive import constants as tuned
from aggfc.methods.adaptive.smoothing import moving_median


@dataclass(frozen=True)
class AsinhTransform:
    """y = asinh(price / c) for the mean of a week, and its tangent for the days within it."""

    scale: float
    """c, in the unit of the prices."""
    linear_beyond: float
    """Beyond this |y| the inverse is straight, so that a far-out draw is not exponentiated."""

    def to_prices(self, scaled: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For whole weeks of days by paths: the prices, and each week's price per unit of y."""
        weeks = scaled.reshape(-1, 7, scaled.shape[1])
        anchor = np.clip(weeks.mean(axis=1), -self.linear_beyond, self.linear_beyond)
        slope = self.scale * np.cosh(anchor)
        offset = self.scale * np.sinh(anchor) - slope * anchor
        prices = slope[:, None] * weeks
        prices += offset[:, None]
        return prices.reshape(scaled.shape), slope


def fit_transform(
    values: FloatArray, daily: FloatArray
) -> tuple[AsinhTransform, FloatArray, FloatArray]:
    """The transform for these prices, the daily means as y, and each day's price per unit of y.

    Its scale is half the typical price. It moves far out for a series that often changes sign,
    where a ratio means nothing.
    """
    values = values[~np.isnan(values)]
    sizes = np.abs(values[values != 0]) if values.any() else np.ones(1)
    other_side = min(np.maximum(values, 0).mean(), np.maximum(-values, 0).mean())
    scale = float(
        tuned.SCALE_PER_TYPICAL_PRICE * np.median(sizes)
        + tuned.SCALE_PER_OPPOSITE_SIGN * other_side
    )
    weeks = daily.reshape(-1, 7)
    weekly = np.repeat(np.nansum(weeks, axis=1) / np.maximum((~np.isnan(weeks)).sum(axis=1), 1), 7)
    # A week that collapses towards zero is measured against the usual level, not its own.
    usual = moving_median(daily, tuned.MONTH_WINDOW)
    anchor = np.where(np.abs(usual) > np.abs(weekly), usual, weekly)
    slope, centre = np.hypot(scale, anchor), np.arcsinh(anchor / scale)
    return (
        AsinhTransform(scale, float(np.abs(centre).max()) + tuned.LINEAR_MARGIN),
        centre + (daily - anchor) / slope,
        slope,
    )
