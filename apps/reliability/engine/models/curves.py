"""Poisson models that each have a mean value curve of their own."""

import numpy as np
from scipy.special import gammainc, gammaincc, gammaln

from apps.reliability.engine.data import Array
from apps.reliability.engine.models.base import (
    BUNCHED,
    CONSTANT,
    EXHAUSTED,
    EXPONENTIAL,
    POWER_LAW,
    RISING,
    Axis,
    Limit,
    PoissonModel,
    Shape,
    log_share,
)
from apps.reliability.engine.records import Records

_LOG_RATES = (-2.0, -0.5, 0.7, 2.0, 3.5, 6.0, 10.0)
_LATE = 0.9999  # beyond this share, the upper tail keeps more digits
_LOGARITHMIC = Limit("The best fit turns into the Musa-Okumoto model, which has no finite total.")


class GoelOkumoto(PoissonModel):
    """mu(t) = omega (1 - exp(-bt)); in Musa's terms nu0 = omega and lambda0 = omega b."""

    name, title = "goel-okumoto", "Musa basic (Goel-Okumoto)"
    axes = (Axis(-14, CONSTANT, 25, EXHAUSTED, _LOG_RATES),)

    def log_density(self, shape: Shape, time: Array) -> Array:
        return np.log(shape[0]) - shape[0] * time

    def log_rise(self, shape: Shape, start: Array, stop: Array) -> Array:
        return log_share(shape[0] * (stop - start)) - shape[0] * start

    def parameters(self, scale: Array, shape: Shape, end: float) -> dict[str, Array]:
        omega, b = self.total(scale, shape), shape[0] / end
        return {"omega": omega, "b": b, "nu0": omega, "lambda0": omega * b}


class MusaOkumoto(PoissonModel):
    """mu(t) = ln(1 + lambda0 theta t) / theta."""

    name, title = "musa-okumoto", "Musa-Okumoto logarithmic"
    axes = (Axis(-14, CONSTANT, 30, BUNCHED, _LOG_RATES),)
    has_total = False

    def log_density(self, shape: Shape, time: Array) -> Array:
        return np.log(shape[0]) - np.log1p(shape[0] * time)

    def log_rise(self, shape: Shape, start: Array, stop: Array) -> Array:
        return np.log(np.log1p(shape[0] * (stop - start) / (1 + shape[0] * start)))

    def parameters(self, scale: Array, shape: Shape, end: float) -> dict[str, Array]:
        theta = np.log1p(shape[0]) / scale
        return {"lambda0": shape[0] / theta / end, "theta": theta}


class PowerLaw(PoissonModel):
    """mu(t) = a t^b."""

    name, title = "power-law", "Power law (Duane, Crow-AMSAA)"
    axes = (Axis(-14, EXHAUSTED, 12, BUNCHED, (-3.0, -1.0, 0.0, 1.0, 3.0)),)
    has_total = takes_time_zero = False

    def log_density(self, shape: Shape, time: Array) -> Array:
        return np.log(shape[0]) + (shape[0] - 1) * np.log(time)

    def log_rise(self, shape: Shape, start: Array, stop: Array) -> Array:
        return shape[0] * np.log(stop) + log_share(shape[0] * np.log(stop / start))

    def parameters(self, scale: Array, shape: Shape, end: float) -> dict[str, Array]:
        return {"a": scale / end ** shape[0], "b": shape[0]}


class Rayleigh(PoissonModel):
    """mu(t) = omega (1 - exp(-bt²))."""

    name, title = "rayleigh", "Rayleigh"
    axes = (Axis(-14, RISING, 45, EXHAUSTED, _LOG_RATES),)
    takes_time_zero = False

    def log_density(self, shape: Shape, time: Array) -> Array:
        return np.asarray(np.log(2 * shape[0]) + np.log(time) - shape[0] * time**2)

    def log_rise(self, shape: Shape, start: Array, stop: Array) -> Array:
        return log_share(shape[0] * (stop**2 - start**2)) - shape[0] * start**2

    def parameters(self, scale: Array, shape: Shape, end: float) -> dict[str, Array]:
        return {"omega": self.total(scale, shape), "b": shape[0] / end / end}


class Gamma(PoissonModel):
    """mu(t) = omega P(a, bt), with P the regularised incomplete gamma function."""

    name, title = "gamma", "Gamma"
    axes: tuple[Axis, ...] = (
        Axis(-14, POWER_LAW, 25, BUNCHED, (-1.0, 2.5)),
        Axis(-12, EXHAUSTED, 6, BUNCHED, (-2.5, -1.2, -0.5, 0.0, 1.0)),
    )
    takes_time_zero = False

    def shape(self, point: Shape, records: Records) -> Shape:
        b = np.exp(point[0])
        return b, np.exp(point[1]) * (1 + b * records.centre)

    def log_density(self, shape: Shape, time: Array) -> Array:
        b, a = shape
        return np.asarray(a * np.log(b) - gammaln(a) + (a - 1) * np.log(time) - b * time)

    def log_rise(self, shape: Shape, start: Array, stop: Array) -> Array:
        a, low, high = shape[1], shape[0] * start, shape[0] * stop
        before = gammainc(a, low)
        rise = gammainc(a, high) - before
        if (before > _LATE).any():
            a, low, high, late = np.broadcast_arrays(a, low, high, before > _LATE)
            rise[late] = gammaincc(a[late], low[late]) - gammaincc(a[late], high[late])
        return np.asarray(np.log(rise))

    def parameters(self, scale: Array, shape: Shape, end: float) -> dict[str, Array]:
        return {"omega": self.total(scale, shape), "a": shape[1], "b": shape[0] / end}


class DelayedS(Gamma):
    """mu(t) = omega (1 - (1 + bt) exp(-bt))."""

    name, title = "delayed-s", "Delayed S-shaped"
    axes = (Axis(-14, RISING, 25, EXHAUSTED, _LOG_RATES),)

    def shape(self, point: Shape, records: Records) -> Shape:
        return np.exp(point[0]), np.full_like(point[0], 2)

    def log_rise(self, shape: Shape, start: Array, stop: Array) -> Array:
        """exp(-low) (low (1 - exp(-width)) + P(2, width)), in which nothing cancels."""
        low, width = shape[0] * start, np.minimum(shape[0] * (stop - start), 1e3)
        share = -np.expm1(-width)
        series = width**2 * (1 / 2 - width * (1 / 3 - width / 8))
        from_zero = np.where(width < 1e-3, series, share - width * np.exp(-width))
        return np.asarray(np.log(low * share + from_zero) - low)

    def parameters(self, scale: Array, shape: Shape, end: float) -> dict[str, Array]:
        return {"omega": self.total(scale, shape), "b": shape[0] / end}


class Pareto(PoissonModel):
    """mu(t) = omega (1 - (1 + t/s)^-a). The search is over a and the first rate of decay, (a + 1) / s."""

    name, title = "pareto", "Pareto"
    axes = (
        Axis(-16, _LOGARITHMIC, 16, EXPONENTIAL, (-1.5, 1.5)),
        Axis(-14, CONSTANT, 30, BUNCHED, _LOG_RATES),
    )

    def shape(self, point: Shape, records: Records) -> Shape:
        a = np.exp(point[0])
        return a, (a + 1) * np.exp(-point[1])

    def log_density(self, shape: Shape, time: Array) -> Array:
        a, s = shape
        return np.log(a / s) - (a + 1) * np.log1p(time / s)

    def log_rise(self, shape: Shape, start: Array, stop: Array) -> Array:
        a, s = shape
        return log_share(a * np.log1p((stop - start) / (s + start))) - a * np.log1p(start / s)

    def parameters(self, scale: Array, shape: Shape, end: float) -> dict[str, Array]:
        return {"omega": self.total(scale, shape), "a": shape[0], "s": shape[1] * end}
