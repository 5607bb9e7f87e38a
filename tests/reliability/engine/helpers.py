import numpy as np

from apps.reliability.engine.analysis import analyse
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.settings import Settings


def fitted(data, model):
    return analyse(data, Settings(models=(model,), fit_only=True)).result["models"][0]


def appraised(data, model, **settings):
    return analyse(data, Settings(models=(model,), **settings)).result["models"][0]


def until(end, times):
    return FailureData.from_times(np.sort(times[times <= end]), end)


def goel_okumoto(faults, mean_life, end, seed=0):
    return until(end, np.random.default_rng(seed).exponential(mean_life, faults))
