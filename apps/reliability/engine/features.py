"""The few numbers of a record that the learned forecast reads. The record ends at 1, so none has a unit."""

from dataclasses import dataclass

import numpy as np

from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.smoothing import BURSTS, FINAL_SLOPES, SWINGS, Smoothed, slices

_RECENT, _LATEST = 0.2, 0.06  # the shares of the record over which a failure's weight fades to 1/e
_LONG_STRETCH = 0.25
MAX_OVER_QUIETEST = 3
MAX_DECLINE, MAX_STEP, MIN_SIZE = 3, 1.5, -0.6


@dataclass(frozen=True)
class Features:
    """Those that the constants multiply are bounded, so that no odd record is extrapolated far, and are
    near zero for a typical one."""

    log_pace: float  # of the recent failures, for each length of the record
    latest: float  # how far the very latest pace lies above that, in logs
    size: float  # from MIN_SIZE for a dozen failures at the recent pace to 1 for thousands
    step: float  # the mean change of ln(1 + failures) from one tenth of the record to the next
    roughness: float  # the size of swings and bursts together, beyond Poisson chance
    rebound: float  # the size of the bursts, in so far as the record is not declining
    decline: float  # the rate at which the trend is falling now

    @classmethod
    def of(cls, data: FailureData, smoothed: Smoothed) -> "Features":
        _, lengths, counts = slices(data)
        edges, seen = np.append(0, np.cumsum(lengths)), np.append(0, np.cumsum(counts))
        # Failures from before a long quiet stretch would otherwise set the pace however long it lasted.
        long = edges <= 1 - _LONG_STRETCH + 1e-9
        ceiling = np.log(MAX_OVER_QUIETEST * np.min((seen[-1] - seen[long] + 1) / (1 - edges[long])))
        recent, latest = (min(_log_pace(edges, counts, memory), ceiling) for memory in (_RECENT, _LATEST))
        tenths = np.diff(np.interp(np.linspace(0, 1, 11), edges, seen))
        weights = smoothed.weights
        decline = float(np.clip(-weights @ smoothed.mean[:, :4] @ FINAL_SLOPES, 0, MAX_DECLINE))
        return cls(
            log_pace=recent,
            latest=float(np.clip(latest - recent, -2, 2)),
            size=max(float(np.tanh(recent / 2 - 2)), MIN_SIZE),
            step=min(float(np.abs(np.diff(np.log1p(tenths))).mean()), MAX_STEP) - 0.6,
            roughness=float(weights @ np.hypot(SWINGS, BURSTS)) - 0.5,
            rebound=float((weights @ BURSTS - 0.4) * np.clip(2 - decline, 0, 1)),
            decline=decline,
        )


def _log_pace(edges: Array, counts: Array, memory: float) -> float:
    """An exponentially weighted mean. Half a failure is added, so that silence has a pace too."""
    weights = memory * np.diff(np.exp((edges - 1) / memory))
    return float(np.log((weights @ (counts / np.diff(edges)) + 0.5) / weights.sum()))
