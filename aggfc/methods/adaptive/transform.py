"""A variance-stabilising transform: like a logarithm for high prices, and linear near zero."""

from dataclasses import dataclass, replace

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.methods.adaptive import constants as tuned
from aggfc.stats.smoothing import MONTH_WINDOW, moving_mean, moving_median


@dataclass(frozen=True)
class AsinhTransform:
    """y = asinh(price / c) for the mean of a week, and its tangent for the days within it."""

    scale: float
    """c, in the unit of the prices."""
    linear_beyond: float
    """Beyond this |y| the inverse is straight, so that a far-out draw is not exponentiated."""
    sign: int
    """That which long averages keep: 1 or -1, or 0 for a series such as a spread."""

    def inverse(self, centre: FloatArray, departure: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For weeks at y = centre + departure: the price, and its change per unit of y, over c.

        Towards zero the price falls in proportion, at the rate that it has at the centre. Only
        where the centre is itself near zero or beyond can it cross.
        """
        usual = np.clip(departure, -tuned.FREE_DEPARTURE, tuned.FREE_DEPARTURE)
        departure = usual + tuned.FURTHER_DEPARTURE * np.tanh(
            (departure - usual) / tuned.FURTHER_DEPARTURE
        )
        if self.sign:
            knee = np.maximum(np.abs(centre), tuned.LOWEST_KNEE)
            inward = np.minimum(self.sign * departure, 0)
            price = self._sinh(centre + departure - self.sign * inward)
            price += self.sign * self._sinh(knee) * np.expm1(inward / np.tanh(knee))
        else:
            price = self._sinh(centre + departure)
        return price, np.minimum(np.sqrt(1 + price * price), float(np.cosh(self.linear_beyond)))

    def reaching(self, y: float) -> "AsinhTransform":
        """Curved up to a level that the paths are put at, so that they arrive at its price."""
        return replace(self, linear_beyond=max(self.linear_beyond, abs(float(y))))

    def price_at(self, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The same without a departure, in the unit of the prices."""
        price, slope = self.inverse(y, np.zeros_like(y))
        return self.scale * price, self.scale * slope

    def _sinh(self, y: FloatArray) -> FloatArray:
        within = np.clip(y, -self.linear_beyond, self.linear_beyond)
        return np.sinh(within) + float(np.cosh(self.linear_beyond)) * (y - within)


def lasting_sign(values: FloatArray, steps_per_day: int) -> int:
    """The sign of every quarter's mean, if they share one and few single values have the other."""
    above, below = np.nansum(np.maximum(values, 0)), np.nansum(np.maximum(-values, 0))
    if min(above, below) >= tuned.MOST_OPPOSITE_SHARE * max(above, below):
        return 0
    sign = 1 if above > below else -1
    return 0 if np.nanmin(sign * moving_mean(values, 91 * steps_per_day)) < 0 else sign


def fit_transform(
    values: FloatArray, daily: FloatArray, sign: int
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
        AsinhTransform(scale, float(np.abs(centre).max()) + tuned.LINEAR_MARGIN, sign),
        centre + (daily - anchor) / slope,
        slope,
    )
