"""The SRel forecast: draws of the present failure rate and its decline.

A draw follows either a textbook curve fitted to the record, or what real records like it went on to do.
The better the record's evidence for a smooth curve, the more draws follow one."""

from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logsumexp, ndtri, softmax

from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.draws import uniforms
from apps.reliability.engine.features import Features
from apps.reliability.engine.learned import SLOWING, Constants, Learned, shipped_constants
from apps.reliability.engine.outlook import Outlook
from apps.reliability.engine.records import Indexes
from apps.reliability.engine.smoothing import BURSTS, FINAL_SLOPES, SLOWS, SMOOTH, TIMES, Smoothed, terms

# Taken from the log odds of a smooth curve. Real records that look smooth often keep their rate for a while,
# but seldom their decline, so that takes more evidence.
DOUBT_OF_RATE, DOUBT_OF_DECLINE = 2.0, 4.0
# A few dozen failures look smooth by chance, and many hundreds do not: the doubt shrinks beyond this many.
_FEW_FAILURES, _DOUBT_SHED = 100, 2.0
_JOIN = 0.1  # the share of the record over which the past rate bends to meet the present one


@dataclass(frozen=True)
class Forecast:
    outlook: Outlook
    history: Array  # each draw's intensity at `TIMES`, the last being the present


def forecast(
    data: FailureData,
    smoothed: Smoothed,
    draws: int,
    rng: np.random.Generator,
    constants: Constants | None = None,
    start: float = 0.0,
) -> Forecast:
    """`start` is where the data begin on the clock of the whole record."""
    level_share, trust, slope_share, pick = uniforms(rng, 4, draws)
    level_luck, slope_luck = ndtri(level_share), ndtri(slope_share)
    evidence = smoothed.log_odds
    smooth_odds = logsumexp(evidence[SMOOTH]) - logsumexp(evidence[~SMOOTH])
    smooth_odds += _DOUBT_SHED * np.clip(np.log(data.failures / _FEW_FAILURES), 0, 1.5)
    keeps_rate, keeps_decline = (
        trust < expit(smooth_odds - doubt) for doubt in (DOUBT_OF_RATE, DOUBT_OF_DECLINE)
    )
    account = np.where(keeps_rate, _chosen(evidence, SMOOTH, pick), _chosen(evidence, ~SMOOTH, pick))
    levels, decay = _along_accounts(smoothed, account, level_luck, slope_luck)

    learned = Learned.of(asdict(Features.of(data, smoothed)), constants or shipped_constants())
    shift = np.where(keeps_rate, 0, learned.log_rates(level_luck) - levels[:, -1])
    history = np.exp(levels + shift[:, None] * np.exp((TIMES - 1) / _JOIN)) / data.end
    slowing = np.where(keeps_decline, SLOWS[account] | (decay < 0), SLOWING)
    decay = np.where(keeps_decline, decay, learned.decays(slope_luck))
    outlook = Outlook(
        start, start + data.end, data.failures, history[:, -1], decay, slowing, np.median(history, axis=0)
    )
    return Forecast(outlook, history)


def _chosen(evidence: Array, among: NDArray[np.bool], pick: Array) -> Indexes:
    shares = np.cumsum(softmax(evidence[among]))[:-1]
    return np.flatnonzero(among)[np.searchsorted(shares, pick)]


def _along_accounts(
    smoothed: Smoothed, account: Indexes, level_luck: Array, slope_luck: Array
) -> tuple[Array, Array]:
    """Each draw's log rate at the `TIMES`, and the final decay of its trend, from its account's posterior."""
    reading = np.block([[terms(TIMES), np.eye(TIMES.size)], [FINAL_SLOPES, np.zeros(TIMES.size)]])
    mean, covariance = smoothed.mean @ reading.T, reading @ smoothed.covariance @ reading.T
    variance = np.maximum(np.diagonal(covariance, axis1=1, axis2=2), 1e-12)
    deviation = np.sqrt(variance[:, :-1])
    # Bursts add failures on balance, so the rate to expect lies above that of a typical slice.
    typical = mean[:, :-1] + BURSTS[:, None] ** 2 / 2
    linked = covariance[:, -1, -2] / deviation[:, -1]
    apart = np.sqrt(np.maximum(variance[:, -1] - linked**2, 0))
    return (
        typical[account] + deviation[account] * level_luck[:, None],
        -(mean[account, -1] + linked[account] * level_luck + apart[account] * slope_luck),
    )
