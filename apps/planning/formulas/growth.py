"""Musa's two execution-time models, with parameters that are given and not fitted."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Basic:
    """Each failure's fix lowers the intensity by the same amount: lambda = lambda0 (1 - mu / nu0)."""

    initial_intensity: float
    total_failures: float

    def intensity_at(self, time: float) -> float:
        return self.initial_intensity * math.exp(-self.initial_intensity * time / self.total_failures)

    def failures_at(self, time: float) -> float:
        return -self.total_failures * math.expm1(-self.initial_intensity * time / self.total_failures)

    def intensity_after(self, failures: float) -> float:
        return self.initial_intensity * (1 - failures / self.total_failures)

    def slope(self, intensity: float) -> float:
        return -self.initial_intensity / self.total_failures

    def failures_between(self, present: float, objective: float) -> float:
        return self.total_failures / self.initial_intensity * (present - objective)

    def time_between(self, present: float, objective: float) -> float:
        return self.total_failures / self.initial_intensity * (math.log(present) - math.log(objective))


@dataclass(frozen=True)
class Logarithmic:
    """Each failure's fix lowers the intensity by the same share: lambda = lambda0 exp(-theta mu)."""

    initial_intensity: float
    decay: float

    def intensity_at(self, time: float) -> float:
        return self.initial_intensity / (self.initial_intensity * self.decay * time + 1)

    def failures_at(self, time: float) -> float:
        return math.log1p(self.initial_intensity * self.decay * time) / self.decay

    def intensity_after(self, failures: float) -> float:
        return self.initial_intensity * math.exp(-self.decay * failures)

    def slope(self, intensity: float) -> float:
        return -self.decay * intensity

    def failures_between(self, present: float, objective: float) -> float:
        return (math.log(present) - math.log(objective)) / self.decay

    def time_between(self, present: float, objective: float) -> float:
        return (1 / objective - 1 / present) / self.decay


GrowthModel = Basic | Logarithmic


def jelinski_moranda_intensity(faults: int, phi: float, failure_number: int) -> float:
    """The intensity while failure i is awaited: phi (N - i + 1)."""
    return phi * (faults - failure_number + 1)


def jelinski_moranda_time(faults: int, phi: float, first: int, last: int) -> float:
    """The expected time that failures `first` to `last` take: the sum of their mean gaps."""
    from scipy.special import digamma

    return float(digamma(faults - first + 2) - digamma(faults - last + 1)) / phi
