"""All that a fit learns, which is what a model file holds."""

from dataclasses import dataclass

import numpy as np

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.dataset import Timeline
from aggfc.covariates.calendar import DAYS_PER_YEAR
from aggfc.methods.adaptive.level.candidates import LevelModel
from aggfc.methods.adaptive.level.long_run import LongRun
from aggfc.methods.adaptive.level.shift import LevelShift
from aggfc.methods.adaptive.market.drivers import DriverEffect
from aggfc.methods.adaptive.seasonality import IntradayPattern, holiday_as_sunday
from aggfc.methods.adaptive.spikes import Spikes
from aggfc.methods.adaptive.transform import AsinhTransform
from aggfc.stats.weather import WeatherEffect


@dataclass(frozen=True)
class FittedEffects:
    """The effects that `fit` took off the prices, each with what it needs to go on."""

    transform: AsinhTransform
    spikes: Spikes | None
    weekday_effects: FloatArray
    date_effects: FloatArray
    holidays: str | None
    holiday_strength: float
    weather: WeatherEffect | None
    drivers: DriverEffect | None
    outliers: FloatArray
    """What was set aside from each past day that had a price, on the working scale."""
    level: LevelModel
    long_run: LongRun
    shift: LevelShift
    intraday: IntradayPattern
    days_seen: int
    summary: dict[str, str]

    def calendar(self, timeline: Timeline, days: IntArray) -> FloatArray:
        """The effect of weekday, date and holiday on these days from the timeline's start."""
        effect = self.weekday_effects[days % 7]
        effect = effect + self.date_effects[(days % DAYS_PER_YEAR).astype(np.int64)]
        if self.holidays:
            origin = int(timeline.wall(0, 1)[0])
            as_sunday = holiday_as_sunday(origin, days, self.weekday_effects, self.holidays)
            effect += self.holiday_strength * as_sunday
        return effect
