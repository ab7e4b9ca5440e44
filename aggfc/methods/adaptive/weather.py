"""The weather's effect on the days to come, as random paths."""

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.methods.adaptive.blocks import Blocks, block_law, block_means, leftover_variance
from aggfc.methods.adaptive.sampler import Sampler, single
from aggfc.stats.volatility import seasonal_volatility
from aggfc.stats.weather import Outlook, WeatherEffect


def sample_weather(
    effect: WeatherEffect, outlook: Outlook, blocks: Blocks, sampler: Sampler, shocks: FloatArray
) -> FloatArray:
    """Departures from the outlook's mean, blocks by paths, from such standard normal shocks."""
    season = seasonal_volatility(effect.seasonal_volatility, blocks.days)
    size = single(effect.shock_sd * blocks.means(outlook.open_share * season))[:, None]
    law, start = block_law(np.array([effect.persistence]), 7), single(np.zeros(1))
    means = block_means(blocks, law, start, (size > 0) * shocks, np.array([sampler.size]))
    means += single(np.sqrt(leftover_variance(blocks, law))) * sampler.normal(len(blocks))
    return sampler.mirrored(size * means)
