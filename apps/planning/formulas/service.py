"""Failures and downtime in real use, where nothing is being fixed and the intensity is taken as constant."""

from apps.planning.formulas.estimates import LEVEL, Estimate


def constant_intensity(failures: int, exposure: float) -> Estimate:
    """Garwood's exact interval for a Poisson rate."""
    from scipy.special import gammaincinv  # slow to import, and most requests never need it

    tail = (1 - LEVEL) / 2
    low = float(gammaincinv(failures, tail)) if failures else 0
    return Estimate(failures, low, float(gammaincinv(failures + 1, 1 - tail))).times(1 / exposure)


def mean_time_to_failure(intensity: Estimate) -> Estimate:
    return Estimate(*(1 / x if x else None for x in (intensity.value, intensity.high, intensity.low)))


def mean_time_to_repair(failures: int, downtime: float) -> Estimate:
    """With exponential repairs, their total follows a gamma law."""
    from scipy.special import gammaincinv

    low, high = (downtime / float(gammaincinv(failures, (1 + side * LEVEL) / 2)) for side in (1, -1))
    return Estimate(downtime / failures, low, high)


def observed_availability(failures: int, uptime: float, downtime: float) -> Estimate:
    """Uptime over all time. With exponential times up and down, the ratio of their means follows
    F(2n, 2n), which gives the interval; without an outage there is none."""
    from scipy.special import fdtri

    value = uptime / (uptime + downtime)
    if not (failures and downtime):
        return Estimate(value, None, None)
    spread = float(fdtri(2 * failures, 2 * failures, (1 + LEVEL) / 2))
    return Estimate(value, uptime / (uptime + downtime * spread), uptime / (uptime + downtime / spread))
