"""The SRel forecast: draws of the present failure rate and its decline, from all accounts of the record."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, softmax

from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.draws import uniforms
from apps.reliability.engine.outlook import Outlook
from apps.reliability.engine.smoothing import (
    BURST_LENGTH,
    BURSTS,
    FINAL_SLOPES,
    ODDS,
    SLOWS,
    SMOOTH,
    SWING_MEMORY,
    SWINGS,
    TIMES,
    Smoothed,
    terms,
)

_STRETCH = 0.3  # the present rate is the pace to expect over a coming stretch this long, in records


@dataclass(frozen=True)
class Constants:
    """`python -m benchmarks forecast` tries others on real records, leaving each system out in turn."""

    smooth_odds: float = 1.0  # multiplies the odds of the smooth accounts
    fatigue: float = 0.5  # how soon the growth of a rough record slows
    memory: float = 0.5  # how much of the present swing lasts, as a share of what the account itself expects
    spread: float = 0.9  # the size of swings and bursts to come, as a share of those seen


@dataclass(frozen=True)
class Forecast:
    outlook: Outlook
    history: Array  # each draw's intensity at `TIMES`, the last being the present


def forecast(
    data: FailureData,
    smoothed: Smoothed,
    draws: int,
    rng: np.random.Generator,
    constants: Constants = Constants(),
    start: float = 0.0,
) -> Forecast:
    """`start` is where the data begin on the clock of the whole record."""
    pick, *rest = uniforms(rng, 3, draws)
    level_luck, slope_luck = ndtri(rest)
    weights = softmax(smoothed.evidence + np.log(ODDS * constants.smooth_odds**SMOOTH))
    account = np.searchsorted(np.cumsum(weights)[:-1], pick)

    # The share of a swing that is left, on average, over the coming stretch, and the variance of new ones.
    fading = _STRETCH / SWING_MEMORY
    lasting = -np.expm1(-fading) / fading
    to_come = SWINGS**2 * (2 * (1 - lasting) / fading - lasting**2) + BURSTS**2 * BURST_LENGTH / _STRETCH
    roughness = np.hypot(SWINGS, BURSTS)
    # Rows: the log rate at each of the TIMES, then the final slope of the trend.
    reading = np.block(
        [
            [terms(TIMES), constants.memory * lasting * np.eye(TIMES.size)],
            [FINAL_SLOPES, np.zeros(TIMES.size)],
        ]
    )
    mean, covariance = smoothed.mean @ reading.T, reading @ smoothed.covariance @ reading.T
    variance = np.maximum(np.diagonal(covariance, axis1=1, axis2=2), 1e-12)
    deviation = np.sqrt(variance[:, :-1] + (constants.spread**2 * to_come)[:, None])
    # Bursts add failures on balance, so the rate to expect lies above that of a typical slice.
    typical = mean[:, :-1] + BURSTS[:, None] ** 2 / 2
    levels = typical[account] + deviation[account] * level_luck[:, None]
    linked = covariance[:, -1, -2] / deviation[:, -1]
    apart = np.sqrt(np.maximum(variance[:, -1] - linked**2, 0))
    decay = -(mean[account, -1] + linked[account] * level_luck + apart[account] * slope_luck)

    # In real testing a rise does not last, and a fall slows.
    decay = np.where(SMOOTH[account], decay, np.maximum(decay, 0))
    slowing = np.maximum(SLOWS[account] | (decay < 0), constants.fatigue * roughness[account] * np.abs(decay))
    history = np.exp(levels) / data.end
    outlook = Outlook(
        start, start + data.end, data.failures, history[:, -1], decay, slowing, np.median(history, axis=0)
    )
    return Forecast(outlook, history)
