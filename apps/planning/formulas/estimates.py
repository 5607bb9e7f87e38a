"""A value with its interval."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from apps.core.formatting import percent, significant
from apps.planning.formulas.systems import Array

LEVEL = 0.9


@dataclass(frozen=True)
class Estimate:
    """A value with its 90 % interval. None is unbounded."""

    value: float | None
    low: float | None
    high: float | None

    @classmethod
    def of(cls, draws: Array) -> "Estimate":
        """The median of equally likely draws."""
        points = np.quantile(draws, [0.5, (1 - LEVEL) / 2, (1 + LEVEL) / 2], method="inverted_cdf")
        return cls(*(float(point) if math.isfinite(point) else None for point in points))

    def times(self, factor: float) -> "Estimate":
        return Estimate(*(None if x is None else x * factor for x in (self.value, self.low, self.high)))

    def range_in_words(self, show: Callable[[float], str] = significant) -> str:
        if self.low is None:
            return "no bound"
        return f"{show(self.low)} or more" if self.high is None else f"{show(self.low)} to {show(self.high)}"

    def range_in_percent(self) -> str:
        return self.range_in_words(percent)
