"""The Bayes and robust sets for y, at one direction x."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from aggfc.core.arrays import BoolArray, FloatArray
from aggfc.methods.rivals.rbs.multipliers import LEVELS, multipliers_around
from aggfc.methods.rivals.rbs.predictive import CANDIDATES, PRIOR, Predictive, t_length
from aggfc.methods.rivals.rbs.spectra import covariances

_PROBES = np.array([-1000, -8, -4, -2, -1, 0, 1, 2, 4, 8, 1000])
"""Where each candidate's density is looked at, in its own scale. No set reaches the outermost."""


class Sets:
    """The sets of one horizon, as a ratio to the history."""

    def __init__(self, ratio: float) -> None:
        both = covariances(PRIOR + CANDIDATES, ratio)
        self.prior, self.candidates = both[: len(PRIOR)], both[len(PRIOR) :]
        self.multipliers = multipliers_around(ratio)

    def bayes_quantiles(self, direction: FloatArray, probabilities: FloatArray) -> FloatArray:
        """Quantiles of y given this x, averaged over the prior's spectra."""
        bayes = Predictive.given(direction[None], self.prior)
        reach = np.full(len(probabilities), (np.abs(bayes.centre) + 10 * bayes.scale).max())
        return _boundary(lambda y: bayes.posterior_cdf(y) < probabilities, -reach, reach)

    def robust_bounds(self, direction: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Lower and upper ends at each of `LEVELS`. Each set holds those of the lower levels."""
        tails = 0.5 + np.concatenate([-LEVELS, LEVELS]) / 200
        lower, upper = self.bayes_quantiles(direction, tails).reshape(2, -1)
        each = Predictive.given(direction[None], self.candidates)
        cost = Predictive.given(direction[None], self.prior).length_cost() / t_length(LEVELS)
        gains = (self.multipliers / cost[:, None]).reshape(-1, len(CANDIDATES))

        probes = np.sort(each.centre + each.scale * _PROBES[:, None], axis=None)
        inside = gains @ each.joint_densities(probes).T > 1
        found = np.flatnonzero(inside.any(axis=1))
        first = inside[found].argmax(axis=1)
        last = len(probes) - 1 - inside[found, ::-1].argmax(axis=1)

        def holds(y: FloatArray) -> BoolArray:
            return (each.joint_densities(y) * gains[found]).sum(axis=1) > 1

        levels = found % len(LEVELS)
        np.minimum.at(lower, levels, _boundary(holds, probes[first], probes[first - 1]))
        np.maximum.at(upper, levels, _boundary(holds, probes[last], probes[last + 1]))
        return np.minimum.accumulate(lower), np.maximum.accumulate(upper)


@lru_cache(maxsize=128)
def sets_for(ratio: float) -> Sets:
    """A backtest asks for the same ratios at every origin."""
    return Sets(ratio)


def _boundary(
    holds: Callable[[FloatArray], BoolArray], inside: FloatArray, outside: FloatArray
) -> FloatArray:
    """Bisect many brackets at once."""
    for _ in range(36):
        middle = (inside + outside) / 2
        held = holds(middle)
        inside, outside = np.where(held, middle, inside), np.where(held, outside, middle)
    return (inside + outside) / 2
