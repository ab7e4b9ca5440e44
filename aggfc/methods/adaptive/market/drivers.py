"""How the drivers' index may go on, freely or by a scenario.

It has a level model of its own beside the price's, so that its uncertainty stays in the paths.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.covariates.anomalies import daily_means
from aggfc.covariates.weather import in_order
from aggfc.methods.adaptive.blocks import Blocks
from aggfc.methods.adaptive.level.candidates import LevelModel
from aggfc.methods.adaptive.level.long_run import LongRun
from aggfc.methods.adaptive.level.simulation import LevelPaths, expected_level, sample_level
from aggfc.methods.adaptive.market.index import DriverIndex
from aggfc.methods.adaptive.sampler import Sampler, as_float32


class DriverOutlook(NamedTuple):
    """What a scenario says of the index, by day."""

    fixed: FloatArray
    """The index on the working scale, with each driver at its scenario or its last value."""
    open_share: FloatArray
    """The share of the index's standard deviation that the scenario leaves."""


@dataclass(frozen=True)
class DriverEffect:
    """The drivers' index, with the model of its level."""

    index: DriverIndex
    usual: float
    """The index's mean of the last year, on the working scale."""
    share: float
    """The index's share in the variance of the price's lasting moves."""
    level: LevelModel
    long_run: LongRun

    def outlook(self, scenario: Dataset | None, timeline: Timeline, count: int) -> DriverOutlook:
        """For `count` days. After its scenario ends, a driver wanders on from there."""
        index = self.index
        given = np.full((count, len(index.names)), np.nan)
        if scenario is not None:
            daily = daily_means(scenario, timeline.start, timeline.zone, 0, count)
            given = in_order(daily, scenario.names, index.names)
        days = np.arange(1, count + 1)[:, None]
        last_known = np.maximum.accumulate(np.where(np.isnan(given), 0, days))
        open_by_driver = np.sqrt(1 - last_known / days)
        left = np.einsum("di,ij,dj->d", open_by_driver, index.covariance, open_by_driver)
        moved = (
            np.nan_to_num(pd.DataFrame(given).ffill().to_numpy() - index.last) @ index.coefficients
        )
        return DriverOutlook(
            np.arcsinh(index.now + moved), np.sqrt(np.clip(left / index.covariance.sum(), 0, 1))
        )

    def expected(self, outlook: DriverOutlook, blocks: Blocks) -> FloatArray:
        """The index's mean over the paths, on the working scale, by block."""
        free = expected_level(self.level, self.long_run, blocks)
        free += self.level.cycle(blocks) @ self.level.weight - np.arcsinh(self.index.now)
        return blocks.means(outlook.fixed) + blocks.means(outlook.open_share) * free

    def sample(
        self, outlook: DriverOutlook, blocks: Blocks, sampler: Sampler, own: LevelPaths
    ) -> LevelPaths:
        """The paths of the price's `own` level, with those of the index added."""
        free = sample_level(self.level, self.long_run, blocks, sampler, beside=own)
        fixed, share = (as_float32(blocks.means(daily))[:, None] for daily in outlook)
        centre = fixed + share * (free.centre - float(np.arcsinh(self.index.now)))
        return LevelPaths(
            own.centre + centre,
            own.passing + share * free.passing,
            own.lasting + share * free.lasting,
        )
