"""A variance-stabilising transform: like a logarithm for high prices, and linear near zero."""

from dataclasses import dataclass, replace

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.methods.adaptive import constants as tuned
from aggfc.stats.smoothing import MONTH_WINDOW, moving_mean, moving_median, ramp


@dataclass(frozen=True)
class AsinhTransform:
    """y = asinh(price / c) for the mean of a week, and its tangent for the days within it."""

    scale: float
    """c, in the unit of the prices."""
    linear_beyond: float
    """Beyond this |y| the inverse is straight, so that a far-out draw is not exponentiated."""
    side: float
    """The side of zero that long averages keep: 1 or -1, 0 for a spread, or a share between."""

    def inverse(self, centre: FloatArray, departure: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For weeks at y = centre + departure: the price, and its change per unit of y, over c.

        As far as the series keeps its side, the price falls in proportion towards zero, at the
        rate that it has at the centre. It then crosses only from a centre near or beyond zero.
        """
        share, sign = abs(self.side), float(np.sign(self.side))
        price = np.zeros_like(departure)
        if share < 1:
            price += (1 - share) * self._sinh(centre + departure)
        if share > 0:
            knee = np.maximum(np.abs(centre), tuned.LOWEST_KNEE)
            inward = np.minimum(sign * departure, 0)
            price += share * self._sinh(centre + departure - sign * inward)
            price += self.side * self._sinh(knee) * (np.exp(inward / np.tanh(knee)) - 1)
        return price, np.minimum(np.sqrt(1 + price * price), float(np.cosh(self.linear_beyond)))

    def curved_up_to(self, y: float) -> "AsinhTransform":
        """This transform, but exact up to a `y` at which paths are put, so they get its price."""
        return replace(self, linear_beyond=max(self.linear_beyond, abs(float(y))))

    def price_at(self, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The price at `y` and its change per unit of y, in the unit of the prices."""
        price, slope = self.inverse(y, np.zeros_like(y))
        return self.scale * price, self.scale * slope

    def _sinh(self, y: FloatArray) -> FloatArray:
        within = np.clip(y, -self.linear_beyond, self.linear_beyond)
        # numpy's exp uses vector instructions on more processors than its sinh and expm1 do.
        rising = np.exp(within)
        return (rising - 1 / rising) / 2 + float(np.cosh(self.linear_beyond)) * (y - within)


def side_of_zero(values: FloatArray, steps_per_day: int) -> float:
    """1 for a series whose long averages stay above zero, -1 below, and 0 for a spread.

    It shrinks towards 0 as single values on the other side grow, or a quarter's mean goes there.
    """
    above, below = np.nansum(np.maximum(values, 0)), np.nansum(np.maximum(-values, 0))
    if above == below:
        return 0.0
    sign = 1 if above > below else -1
    lowest = np.nanmin(sign * moving_mean(values, tuned.QUARTER_DAYS * steps_per_day))
    by_values = 1 - ramp(min(above, below) / max(above, below), *tuned.OPPOSITE_SHARE)
    return (
        sign * by_values * (1 - ramp(-lowest / np.nanmean(np.abs(values)), *tuned.OPPOSITE_QUARTER))
    )


def fit_transform(
    values: FloatArray, daily: FloatArray, side: float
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
    usual = moving_median(daily, MONTH_WINDOW)
    anchor = np.where(np.abs(usual) > np.abs(weekly), usual, weekly)
    slope, centre = np.hypot(scale, anchor), np.arcsinh(anchor / scale)
    return (
        AsinhTransform(scale, float(np.abs(centre).max()) + tuned.LINEAR_MARGIN, side),
        centre + (daily - anchor) / slope,
        slope,
    )
