"""The weather known at an origin. What is derived from it is worked out once for all series."""

from functools import cached_property

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset
from aggfc.covariates.anomalies import Normals, past_anomalies
from aggfc.covariates.price_like import Screening, screen_for_prices
from aggfc.covariates.weather import plausible_range, yearly_means


class PastWeather:
    def __init__(self, weather: Dataset, origin: int) -> None:
        """Keeps the steps that have ended by the origin."""
        self.origin = origin
        self.data = weather.before(origin)
        self._anomalies: dict[tuple[str, int], tuple[Normals, FloatArray]] = {}

    @cached_property
    def plausible(self) -> tuple[FloatArray, FloatArray]:
        return plausible_range(self.data.values)

    @cached_property
    def normals(self) -> FloatArray:
        return yearly_means(self.data, *self.plausible)

    def anomalies(self, zone: str, days: int) -> tuple[Normals, FloatArray]:
        if (zone, days) not in self._anomalies:
            self._anomalies[zone, days] = past_anomalies(self.data, self.origin, zone, days)
        return self._anomalies[zone, days]


def screened_weather(weather: Dataset, origin: int) -> tuple[PastWeather | None, Screening]:
    """What is left without the columns that are plainly prices, and what was found."""
    past = weather.before(origin)
    found = screen_for_prices(past)
    if found.prices:
        past = past.columns(~np.isin(past.names, list(found.prices)))
    return (PastWeather(past, origin) if past.names else None), found
