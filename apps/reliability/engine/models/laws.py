"""Standard distributions, in logs and accurate far into both tails."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.special import log_ndtr

from apps.reliability.engine.data import Array
from apps.reliability.engine.models.base import log_share


class Law(ABC):
    reach: tuple[float, float]  # how far out a tail is as good as its limit, and can still be computed

    @abstractmethod
    def log_density(self, z: Array) -> Array: ...

    @abstractmethod
    def log_between(self, low: Array, high: Array) -> Array: ...

    @abstractmethod
    def steepness(self, z: Array) -> Array:
        """About how fast the log of the density changes at z, and never under 1."""


class Normal(Law):
    reach = (-300, 300)

    def log_density(self, z: Array) -> Array:
        return np.asarray(-(z * z + np.log(2 * np.pi)) / 2)

    def log_between(self, low: Array, high: Array) -> Array:
        # By symmetry, work in the lower tail.
        near, far = log_ndtr(np.minimum(high, -low)), log_ndtr(np.minimum(low, -high))
        return np.asarray(near + log_share(near - far))

    def steepness(self, z: Array) -> Array:
        return np.hypot(1, z)


class Logistic(Law):
    reach = (-18, 18)

    def log_density(self, z: Array) -> Array:
        size = -np.abs(z)
        return np.asarray(size - 2 * np.log1p(np.exp(size)))

    def log_between(self, low: Array, high: Array) -> Array:
        return log_share(high - low) - _softplus(low) - _softplus(-high)

    def steepness(self, z: Array) -> Array:
        return np.ones_like(z)


class GumbelMinimum(Law):
    """F(z) = 1 - exp(-exp(z))."""

    reach = (-18, 11)

    def log_density(self, z: Array) -> Array:
        return z - np.exp(z)

    def log_between(self, low: Array, high: Array) -> Array:
        return log_share(-np.exp(high) * np.expm1(low - high)) - np.exp(low)

    def steepness(self, z: Array) -> Array:
        return 1 + np.exp(z)


class GumbelMaximum(GumbelMinimum):
    """F(z) = exp(-exp(-z)), the mirror image."""

    reach = (-11, 18)

    def log_density(self, z: Array) -> Array:
        return super().log_density(-z)

    def log_between(self, low: Array, high: Array) -> Array:
        return super().log_between(-high, -low)

    def steepness(self, z: Array) -> Array:
        return super().steepness(-z)


def _softplus(z: Array) -> Array:
    """ln(1 + exp(z)), several times faster than `logaddexp`."""
    return np.asarray(np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z))))
