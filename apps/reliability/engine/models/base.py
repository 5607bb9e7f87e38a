"""What every model provides. Time is scaled so that the record ends at 1."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from apps.reliability.engine.data import Array, Kind
from apps.reliability.engine.records import Records

Shape = tuple[Array, ...]
"""A model's parameters other than its scale, as arrays that broadcast against times."""


@dataclass(frozen=True)
class Limit:
    """What a model turns into where its likelihood climbs without a peak."""

    reason: str
    predicts: bool = True


CONSTANT = Limit("The best fit is a constant failure rate, which has no finite total.")
RISING = Limit("The best fit is a failure rate that never falls, which has no finite total.")
POWER_LAW = Limit("The best fit turns into the power law, which has no finite total.")
EXPONENTIAL = Limit("The best fit turns into the simpler Goel-Okumoto model, or a constant rate.")
EXHAUSTED = Limit(
    "The best fit has no failures left at all, which says nothing about how long that will last.",
    predicts=False,
)
BUNCHED = Limit(
    "The failures are bunched so tightly that the best fit is a spike, not a curve.", predicts=False
)


@dataclass(frozen=True)
class Axis:
    """A coordinate of the search: its bounds, the limit that each stands for, and where to start looking."""

    low: float
    at_low: Limit
    high: float
    at_high: Limit
    starts: tuple[float, ...]


class Model(ABC):
    """The log-likelihood is n ln(scale) + fit - scale × exposure, so the best scale is n / exposure.

    That leaves one or two `axes` to search. Where there are two, the first runs along the likelihood's ridge
    toward the model's limits, and the second is scaled to change little on the way."""

    name: str
    title: str
    axes: tuple[Axis, ...]
    kinds: tuple[Kind, ...] = ("times", "counts")
    has_total = True
    takes_time_zero = True  # has a finite, positive intensity there
    takes_groups = True  # has nearly the same likelihood when neighbouring failures are merged

    @abstractmethod
    def shape(self, point: Shape, records: Records) -> Shape:
        """The shape at a point of the search."""

    @abstractmethod
    def fit_and_exposure(self, shape: Shape, records: Records) -> tuple[Array, Array]: ...

    def exposure(self, shape: Shape, records: Records) -> Array:
        return self.fit_and_exposure(shape, records)[1]

    @abstractmethod
    def parameters(self, scale: Array, shape: Shape, end: float) -> dict[str, Array]:
        """Under their usual names, in the unit of a record that ends at `end`."""

    @abstractmethod
    def hazard(self, scale: Array, shape: Shape, start: Array, stop: Array, number: Array) -> Array:
        """The intensity summed from `start` to `stop`, where `start` begins the wait for failure `number`."""

    @abstractmethod
    def log_rate(self, scale: Array, shape: Shape, start: Array, stop: Array, number: Array) -> Array:
        """The log of the intensity at `stop`, in the same wait."""

    @abstractmethod
    def further(self, scale: Array, shape: Shape, ahead: Array) -> Array:
        """The failures expected from the end of the record until `ahead` later."""

    @abstractmethod
    def intensity(self, scale: Array, shape: Shape, ahead: Array) -> Array: ...

    def remaining(self, scale: Array, shape: Shape) -> Array:
        return np.full_like(scale, np.inf)

    def total(self, scale: Array, shape: Shape) -> Array:
        return self.remaining(scale, shape)


_ZERO, _ONE, _NEVER = np.array(0.0), np.array(1.0), np.array(np.inf)


class PoissonModel(Model):
    """A non-homogeneous Poisson process whose mean value is in proportion to a curve F. The scale is mu(1)."""

    @abstractmethod
    def log_density(self, shape: Shape, time: Array) -> Array:
        """ln F'(time)."""

    @abstractmethod
    def log_rise(self, shape: Shape, start: Array, stop: Array) -> Array:
        """ln(F(stop) - F(start)), accurate in both tails."""

    def shape(self, point: Shape, records: Records) -> Shape:
        return tuple(np.exp(coordinate) for coordinate in point)

    def log_so_far(self, shape: Shape) -> Array:
        return self.log_rise(shape, _ZERO, _ONE)

    def fit_and_exposure(self, shape: Shape, records: Records) -> tuple[Array, Array]:
        if records.kind == "times":
            terms = self.log_density(shape, records.middle)
        else:
            terms = self.log_rise(shape, records.start, records.stop)
        return records.summed(terms - self.log_so_far(shape)), _ONE

    def exposure(self, shape: Shape, records: Records) -> Array:
        return _ONE

    def expected(self, scale: Array, shape: Shape, start: Array, stop: Array) -> Array:
        share = np.exp(self.log_rise(shape, start, stop) - self.log_so_far(shape))
        return np.where(stop > start, scale * share, 0)

    def hazard(self, scale: Array, shape: Shape, start: Array, stop: Array, number: Array) -> Array:
        return self.expected(scale, shape, start, stop)

    def log_rate(self, scale: Array, shape: Shape, start: Array, stop: Array, number: Array) -> Array:
        return np.log(scale) + self.log_density(shape, stop) - self.log_so_far(shape)

    def further(self, scale: Array, shape: Shape, ahead: Array) -> Array:
        return self.expected(scale, shape, _ONE, 1 + ahead)

    def intensity(self, scale: Array, shape: Shape, ahead: Array) -> Array:
        return np.exp(self.log_rate(scale, shape, _ONE, 1 + ahead, _ONE))

    def remaining(self, scale: Array, shape: Shape) -> Array:
        return self.further(scale, shape, _NEVER) if self.has_total else super().remaining(scale, shape)

    def total(self, scale: Array, shape: Shape) -> Array:
        return scale + self.remaining(scale, shape)


def log_share(hazard: Array) -> Array:
    """ln(1 - exp(-hazard)): the log of the share that fails under so much hazard."""
    return np.log(-np.expm1(-hazard))
