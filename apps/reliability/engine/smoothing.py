"""What a record says about its own failure rate, under 42 models, here called accounts, of how that rate moves.

In each account the log of the rate is a trend, plus slow swings of pace, plus bursts, all Gaussian, and the
counts in slices of the record are Poisson. Laplace's method gives each account's posterior and its evidence.
Time is scaled so that the record ends at 1."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from apps.reliability.engine.data import Array, FailureData

SLICES = 20
SWING_MEMORY = 0.15  # the share of the record over which a swing of pace fades to 1/e
BURST_LENGTH = 0.05  # a burst's size is stated for a slice this long
_HEAD_START = 0.02  # keeps ln(t) finite at the start
_LEVEL_SPREAD = 2.0
_MOST_STEPS = 50


@dataclass(frozen=True)
class Trend:
    """A Gaussian prior on the coefficients of t, ln(t) and t²: its mean, and two independent ways to vary."""

    mean: tuple[float, float, float]
    varies: tuple[tuple[float, float, float], tuple[float, float, float]]
    slows: bool = False  # its growth slows like a power of time


_NONE = (0, 0, 0)
_STEADY = Trend((-0.4, 0, 0), ((0.5, 0, 0), _NONE))
_POWER = Trend((0, -0.8, 0), ((0, 0.3, 0), _NONE), slows=True)
_HUMP = Trend((-4, 1.5, 0), ((1.2, 0, 0), (-1.5, 0.5, 0)))
_BELL = Trend((0, 0.8, -2.5), ((0, 0, 1.3), (-0.5, 0.4, -0.5)))
_EXPONENTIAL = Trend((-2.5, 0, 0), ((2.5, 0, 0), _NONE))
_STEEP = Trend((-10, 0.3, 0), ((6, 0, 0), (0, 0.5, 0)))

# Each account is a trend with the standard deviations of its swings and bursts. Real testing is rough; the
# smooth accounts let a record that follows a textbook curve earn a textbook's narrow intervals.
_ACCOUNTS = [
    *(
        (trend, swings, bursts)
        for trend in (_STEADY, _POWER, _HUMP, _BELL)
        for swings in (0.15, 0.35, 0.7)
        for bursts in (0.1, 0.4, 0.8)
    ),
    *((trend, 0.03, 0.03) for trend in (_STEADY, _POWER, _HUMP, _BELL, _EXPONENTIAL, _STEEP)),
]
SWINGS, BURSTS = np.array([account[1:] for account in _ACCOUNTS]).T
SLOWS = np.array([trend.slows for trend, _, _ in _ACCOUNTS])
SMOOTH = SWINGS < 0.1
# The exponential trend has one account where the four main trends have ten, and weighs as much as any of them.
ODDS = np.array([10 if trend is _EXPONENTIAL else 1 for trend, _, _ in _ACCOUNTS])
_MEANS = np.array([(0, *trend.mean) for trend, _, _ in _ACCOUNTS])
_FACTORS = np.array(
    [[(_LEVEL_SPREAD, *_NONE), *((0, *way) for way in trend.varies)] for trend, _, _ in _ACCOUNTS]
)
_COVARIANCES = _FACTORS.mT @ _FACTORS

TIMES = np.linspace(0, 1, SLICES + 1)


@dataclass(frozen=True)
class Smoothed:
    """For each account, the Gaussian posterior of the trend's coefficients and then of the swing at `TIMES`."""

    evidence: Array
    mean: Array
    covariance: Array

    @property
    def log_odds(self) -> Array:
        return np.asarray(self.evidence + np.log(ODDS))

    @property
    def weights(self) -> Array:
        return softmax(self.log_odds)


def terms(times: Array) -> Array:
    """What the trend's coefficients multiply, each centred so that the first is the general level."""
    return np.column_stack(
        [np.ones_like(times), times - 0.5, np.log(times + _HEAD_START) + 0.8, times**2 - 1 / 3]
    )


FINAL_SLOPES = np.array([0, 1, 1 / (1 + _HEAD_START), 2])  # of the `terms`, at time 1


def smooth(data: FailureData) -> Smoothed:
    middles, lengths, counts = slices(data)
    basis, identity = terms(middles), np.eye(counts.size)
    prior_mean = np.hstack([_MEANS, np.zeros((len(_MEANS), TIMES.size))])
    prior_mean[:, 0] = np.log(data.failures)
    prior = np.zeros((*prior_mean.shape, prior_mean.shape[1]))
    prior[:, :4, :4], prior[:, 4:, 4:] = _COVARIANCES, _swings(TIMES, TIMES)
    shared = np.concatenate([_COVARIANCES @ basis.T, _swings(TIMES, middles)], axis=1)
    bursts = BURSTS[:, None, None] ** 2 * identity * BURST_LENGTH / np.maximum(lengths, BURST_LENGTH / 5)
    kernel = basis @ _COVARIANCES @ basis.T + _swings(middles, middles) + bursts
    expected = prior_mean[:, :4] @ basis.T

    log_rates = np.broadcast_to(np.log((counts + 0.5) / lengths), expected.shape)
    for _ in range(_MOST_STEPS):
        means = np.maximum(lengths * np.exp(log_rates), 1e-12)
        noisy = kernel + identity / means[:, None]
        pull = np.linalg.solve(noisy, (log_rates - expected + counts / means - 1)[..., None])
        step = expected + (kernel @ pull)[..., 0] - log_rates
        log_rates = log_rates + np.minimum(step, 2)
        if np.abs(step).max() < 1e-3:
            break

    precision = np.linalg.inv(noisy)
    fit = counts * log_rates - lengths * np.exp(log_rates) - pull[..., 0] * (log_rates - expected) / 2
    evidence = (fit - np.log(means) / 2).sum(axis=1) - np.linalg.slogdet(noisy)[1] / 2
    # The peak overstates the mean where counts are low, since a quiet slice rules out high rates only.
    variances = np.diagonal(kernel - kernel @ precision @ kernel, axis1=1, axis2=2)
    pull -= precision @ variances[..., None] / 2
    return Smoothed(evidence, prior_mean + (shared @ pull)[..., 0], prior - shared @ precision @ shared.mT)


def _swings(first: Array, second: Array) -> Array:
    return np.asarray(SWINGS[:, None, None] ** 2 * np.exp(-np.abs(first[:, None] - second) / SWING_MEMORY))


def slices(data: FailureData) -> tuple[Array, Array, Array]:
    """The middle, length and count of each slice. An edge that would split counted failures moves to the
    nearer end of their interval."""
    # Rounding keeps the choice of unit from moving a failure that lies on an edge.
    at, edges = (data.at / data.end).round(10), TIMES[1:].round(10)
    if data.kind == "counts":
        holder = np.searchsorted(at, edges)
        start, stop = np.append(0, at)[holder], at[holder]
        nearer = np.where(edges - start < stop - edges - 1e-9, start, stop)
        edges = np.unique(np.where(data.counts[holder] > 0, nearer, edges))
        edges = edges[edges > 0]
    lengths = np.diff(edges, prepend=0)
    counts = np.bincount(np.searchsorted(edges, at), data.counts, edges.size)
    return edges - lengths / 2, lengths, counts.astype(float)
