"""The covariates of arx and nar."""

from dataclasses import dataclass, replace

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.core.messages import warn
from aggfc.core.spans import counted
from aggfc.covariates.terms import Terms, weather_terms
from aggfc.methods.base import Future, History, MethodOptions
from aggfc.methods.rivals.week import Adjusted

_PRICES_PER_COVARIATE = 5


@dataclass(frozen=True)
class Inputs:
    """Standardised covariates. One that never varied in the history is 0 throughout."""

    terms: Terms
    centre: FloatArray
    per_scale: FloatArray

    def ahead(self, future: Future, gap: int) -> FloatArray:
        """A row for each step from `gap` before the origin to the end of the last window."""
        rows = self.terms.future_rows(future.timeline.instants(-gap, future.steps), future.weather)[
            :
        ]
        return (rows - self.centre) * self.per_scale


def choose_inputs(
    history: History, adjusted: Adjusted, options: MethodOptions
) -> tuple[Inputs, FloatArray]:
    """The inputs, and their row for each of the adjusted values."""
    instants = history.timeline.instants(0, len(adjusted.values))
    terms = Terms(history.timeline.zone)
    if options.covariates != "none":
        terms = replace(terms, weekend=True, holidays=options.holidays)
    if options.wants_weather:
        terms = replace(terms, weather=weather_terms(history.weather, instants, summed=True))
    prices = int(adjusted.scored.sum())
    if terms.weather and prices < _PRICES_PER_COVARIATE * len(terms.names):
        warn(
            f"{counted(prices, 'price')} are too few for {counted(len(terms.names), 'covariate')}, "
            "so weather is left out. Supply more prices, or lengthen --history."
        )
        terms = replace(terms, weather=None)
    rows = terms.matrix(instants, history.weather.data if history.weather else None)
    centre, scale = rows.mean(axis=0), rows.std(axis=0)
    varies = scale > 1e-10 * np.abs(centre)
    per_scale = np.divide(1, scale, out=np.zeros(len(scale)), where=varies)
    return Inputs(terms, centre, per_scale), (rows - centre) * per_scale
