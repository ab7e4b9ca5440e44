"""Small histories and questions for the tests of the paper's rivals."""

import numpy as np

from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.spans import DAY, HOUR
from aggfc.covariates.past import PastWeather
from aggfc.methods.base import Future, History, MethodOptions
from aggfc.settings.options import Settings

MONDAY = 1_704_067_200
"""2024-01-01 00:00 UTC."""


def history_of(values, step=HOUR, zone="UTC", start=MONDAY, temperature=None):
    timeline = Timeline(start, step, zone, zone if step == DAY else "UTC")
    weather = None
    if temperature is not None:
        data = Dataset(timeline, temperature[:, None], ("temp",), ("",))
        weather = PastWeather(data, timeline.instant(len(values)))
    return History(timeline, np.asarray(values, float), weather)


def means_of(*lengths):
    lengths = np.array(lengths)[:, None]
    return (np.arange(lengths.max()) < lengths) / lengths


def future_of(history, weights, draws=400, probabilities=(0.05, 0.5, 0.95), weather=None):
    timeline = history.timeline.starting_at(len(history.values))
    return Future(timeline, weights, np.array(probabilities), draws, weather)


def fitted(method, history, **settings):
    return method.fit(history, MethodOptions.of(Settings(**settings)), np.random.default_rng(1))


def predicted(fit, history, weights, **question):
    return fit.predict(future_of(history, weights, **question), np.random.default_rng(2))
