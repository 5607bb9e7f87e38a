"""Poisson models whose curve is a standard distribution of z, with z linear in time or in its logarithm."""

import math
from abc import abstractmethod

import numpy as np

from apps.reliability.engine.data import Array
from apps.reliability.engine.models.base import (
    BUNCHED,
    CONSTANT,
    EXHAUSTED,
    EXPONENTIAL,
    POWER_LAW,
    RISING,
    Axis,
    PoissonModel,
    Shape,
)
from apps.reliability.engine.models.laws import GumbelMaximum, GumbelMinimum, Law, Logistic, Normal
from apps.reliability.engine.records import Records


class LocationScale(PoissonModel):
    """The shape is the intercept and slope of z. The search is over z in the midst of the failures, and the
    slope of the log density there: those two are nearly independent, whatever the record looks like."""

    def __init__(self, name: str, title: str, law: Law) -> None:
        self.name, self.title, self.law = name, title, law
        self.axes = self.axes_within(*map(math.asinh, law.reach))

    @abstractmethod
    def axes_within(self, low: float, high: float) -> tuple[Axis, Axis]: ...

    def line_through(self, point: Shape, centre: Array) -> Shape:
        z = np.sinh(point[0])
        slope = np.exp(point[1]) / self.law.steepness(z)
        return z - slope * centre, slope


class OfLogTime(LocationScale):
    """mu(t) = omega F(shape × ln(t / scale))."""

    takes_time_zero = False

    def axes_within(self, low: float, high: float) -> tuple[Axis, Axis]:
        return (
            Axis(low, POWER_LAW, high, EXHAUSTED, (-1.4, 0.0)),
            Axis(-12, EXHAUSTED, 10, BUNCHED, (-2.0, -1.0, -0.3, 0.4, 1.2, 2.5)),
        )

    def shape(self, point: Shape, records: Records) -> Shape:
        return self.line_through(point, records.log_centre)

    def log_density(self, shape: Shape, time: Array) -> Array:
        log_time = np.log(time)
        return self.law.log_density(shape[0] + shape[1] * log_time) + np.log(shape[1]) - log_time

    def log_rise(self, shape: Shape, start: Array, stop: Array) -> Array:
        return self.law.log_between(shape[0] + shape[1] * np.log(start), shape[0] + shape[1] * np.log(stop))

    def parameters(self, scale: Array, shape: Shape, end: float) -> dict[str, Array]:
        return {
            "omega": self.total(scale, shape),
            "shape": shape[1],
            "scale": end * np.exp(-shape[0] / shape[1]),
        }


class Truncated(LocationScale):
    """mu(t) = omega (F(z(t)) - F(z(0))) / (1 - F(z(0))), with z(t) = (t - location) / scale."""

    def axes_within(self, low: float, high: float) -> tuple[Axis, Axis]:
        return (
            Axis(low, RISING, high, EXPONENTIAL, (-1.2, 0.0, 1.2)),
            Axis(-7, CONSTANT, 22, BUNCHED, (-1.0, 0.3, 1.2, 2.0, 3.0, 5.0, 8.0)),
        )

    def shape(self, point: Shape, records: Records) -> Shape:
        return self.line_through(point, records.centre)

    def log_density(self, shape: Shape, time: Array) -> Array:
        return self.law.log_density(shape[0] + shape[1] * time) + np.log(shape[1])

    def log_rise(self, shape: Shape, start: Array, stop: Array) -> Array:
        return self.law.log_between(shape[0] + shape[1] * start, shape[0] + shape[1] * stop)

    def parameters(self, scale: Array, shape: Shape, end: float) -> dict[str, Array]:
        width = end / shape[1]
        return {"omega": self.total(scale, shape), "location": -shape[0] * width, "scale": width}


MODELS = (
    OfLogTime("weibull", "Weibull", GumbelMinimum()),
    OfLogTime("log-normal", "Log-normal", Normal()),
    OfLogTime("log-logistic", "Log-logistic", Logistic()),
    OfLogTime("frechet", "Fréchet", GumbelMaximum()),
    Truncated("inflection-s", "Inflection S-shaped", Logistic()),
    Truncated("truncated-normal", "Truncated normal", Normal()),
    Truncated("gompertz", "Gompertz", GumbelMaximum()),
    Truncated("gompertz-min", "Gompertz (minimum)", GumbelMinimum()),
)
