"""The weather's effect on the days to come, as random paths."""

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.methods.adaptive.blocks import Blocks, block_law, block_means, leftover_variance
from aggfc.methods.adaptive.sampler import Sampler, as_float32, mirrored
from aggfc.stats.volatility import seasonal_volatility
from aggfc.stats.weather import Outlook, WeatherEffect


def sample_weather(
    effect: WeatherEffect, outlook: Outlook, blocks: Blocks, sampler: Sampler
) -> FloatArray:
    """Departures from the outlook's mean, blocks by paths."""
    season = seasonal_volatility(effect.seasonal_volatility, blocks.days)
    size = as_float32(effect.shock_sd * blocks.means(outlook.open_share * season))[:, None]
    law, start = block_law(np.array([effect.persistence]), 7), as_float32(np.zeros(1))
    shocks = (size > 0) * sampler.normal(len(blocks))
    means = block_means(blocks, law, start, shocks, np.array([sampler.pairs]))
    means += as_float32(np.sqrt(leftover_variance(blocks, law))) * sampler.normal(len(blocks))
    return mirrored(size * means)
