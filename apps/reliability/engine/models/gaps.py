"""Models of the gaps between failures. The quiet time after the last failure is a censored gap."""

from abc import abstractmethod

import numpy as np
from scipy.special import exprel

from apps.reliability.engine.data import Array
from apps.reliability.engine.models.base import BUNCHED, CONSTANT, EXHAUSTED, Axis, Limit, Model, Shape
from apps.reliability.engine.records import Records


def _numbers(records: Records) -> Array:
    """The number of each failure, or the mean of those in a group."""
    return np.cumsum(records.counts, axis=-1) - (records.counts - 1) / 2


class ExponentialGaps(Model):
    """Each gap is exponential, with the rate scale × weight(number). The shape's last member is n."""

    kinds = ("times",)

    @abstractmethod
    def weight(self, shape: Shape, number: Array) -> Array: ...

    def fit_and_exposure(self, shape: Shape, records: Records) -> tuple[Array, Array]:
        weights = self.weight(shape, _numbers(records))
        waited = (weights * (records.stop - records.start)).sum(axis=-1, keepdims=True)
        return records.summed(np.log(weights)), waited + self.weight(
            shape, records.failures + 1
        ) * records.quiet

    def hazard(self, scale: Array, shape: Shape, start: Array, stop: Array, number: Array) -> Array:
        return scale * self.weight(shape, number) * (stop - start)

    def log_rate(self, scale: Array, shape: Shape, start: Array, stop: Array, number: Array) -> Array:
        return np.log(scale * self.weight(shape, number))


class JelinskiMoranda(ExponentialGaps):
    """Gap i has rate phi (N - i + 1). The search is over the ratio of faults found to faults left."""

    name, title = "jelinski-moranda", "Jelinski-Moranda"
    axes = (Axis(-14, CONSTANT, 22, EXHAUSTED, (-2.0, -0.5, 1.0, 2.5, 4.0, 6.0)),)

    def shape(self, point: Shape, records: Records) -> Shape:
        return records.failures * np.exp(-point[0]), records.failures

    def weight(self, shape: Shape, number: Array) -> Array:
        left, seen = shape
        return np.maximum(left + (seen - number + 1), 0)

    def parameters(self, scale: Array, shape: Shape, end: float) -> dict[str, Array]:
        return {"N": self.total(scale, shape), "phi": scale / end}

    def further(self, scale: Array, shape: Shape, ahead: Array) -> Array:
        return -shape[0] * np.expm1(-scale * ahead)

    def intensity(self, scale: Array, shape: Shape, ahead: Array) -> Array:
        return scale * shape[0] * np.exp(-scale * ahead)

    def remaining(self, scale: Array, shape: Shape) -> Array:
        return shape[0]

    def total(self, scale: Array, shape: Shape) -> Array:
        return shape[0] + shape[1]


class Geometric(ExponentialGaps):
    """Gap i has rate D k^(i-1), with k under 1. The scale is the present rate, and the shape -ln k."""

    name, title = "geometric", "Geometric"
    axes = (Axis(-14, CONSTANT, 6, BUNCHED, (-2.0, -0.5, 0.7, 1.5, 2.5)),)
    has_total = False

    def shape(self, point: Shape, records: Records) -> Shape:
        return np.exp(point[0]) / records.failures, records.failures

    def weight(self, shape: Shape, number: Array) -> Array:
        return np.exp(shape[0] * (shape[1] + 1 - number))

    def parameters(self, scale: Array, shape: Shape, end: float) -> dict[str, Array]:
        return {"D": scale * np.exp(shape[0] * shape[1]) / end, "k": np.exp(-shape[0])}

    def further(self, scale: Array, shape: Shape, ahead: Array) -> Array:
        # The mean gaps, 1 / rate, are a geometric series; this is its sum, inverted.
        return np.asarray(np.log1p(scale * ahead * np.expm1(shape[0])) / shape[0])

    def intensity(self, scale: Array, shape: Shape, ahead: Array) -> Array:
        return np.asarray(scale / (1 + scale * ahead * shape[0] * exprel(shape[0])))


class LittlewoodVerrall(Model):
    """Gap i has survival (psi / (psi + x))^alpha, with psi = b0 + b1 i². The scale is alpha.

    The search is over the growth of psi in the record, and over its mean size in mean gaps."""

    name, title = "littlewood-verrall", "Littlewood-Verrall"
    kinds = ("times",)
    has_total = takes_groups = False
    axes = (
        Axis(
            -14,
            Limit("The best fit has gaps that do not grow, and so no finite total."),
            30,
            Limit("The best fit turns into gaps that grow from nothing, with the square of their number."),
            (0.0, 4.0),
        ),
        Axis(
            -20,
            BUNCHED,
            14,
            Limit("The best fit turns into plain exponential gaps, with no uncertainty about each repair."),
            (-3.0, -1.0, 0.5, 2.0),
        ),
    )

    def shape(self, point: Shape, records: Records) -> Shape:
        growth, seen = np.exp(point[0]), records.failures
        b0 = np.exp(point[1]) / seen / (1 + growth / 3)
        return b0, b0 * growth / seen**2, seen, records.quiet

    def psi(self, shape: Shape, number: Array) -> Array:
        return shape[0] + shape[1] * number**2

    def fit_and_exposure(self, shape: Shape, records: Records) -> tuple[Array, Array]:
        psi = self.psi(shape, _numbers(records))
        gaps = (records.stop - records.start) / np.maximum(records.counts, 1)
        waited = records.summed(np.log1p(gaps / psi))
        censored = np.log1p(records.quiet / self.psi(shape, records.failures + 1))
        return -records.summed(np.log(psi + gaps)), waited + censored

    def parameters(self, scale: Array, shape: Shape, end: float) -> dict[str, Array]:
        return {"alpha": scale, "b0": shape[0] * end, "b1": shape[1] * end}

    def hazard(self, scale: Array, shape: Shape, start: Array, stop: Array, number: Array) -> Array:
        return scale * np.log1p((stop - start) / self.psi(shape, number))

    def log_rate(self, scale: Array, shape: Shape, start: Array, stop: Array, number: Array) -> Array:
        return np.log(scale / (self.psi(shape, number) + stop - start))

    def further(self, scale: Array, shape: Shape, ahead: Array) -> Array:
        """Solves d(number)/dt = alpha / (psi(number) + quiet), a cubic, from the present hazard onward."""
        b0, b1, seen, quiet = shape
        root = np.sqrt((b0 + quiet) / b1)
        first = (seen + 1) / root
        reached = first**3 + 3 * first + 3 * scale * ahead / (b1 * root**3)
        return np.asarray(np.maximum(root * (2 * np.sinh(np.arcsinh(reached / 2) / 3) - first), 0))

    def intensity(self, scale: Array, shape: Shape, ahead: Array) -> Array:
        return scale / (self.psi(shape, shape[2] + 1 + self.further(scale, shape, ahead)) + shape[3])
