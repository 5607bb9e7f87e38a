"""What lies ahead, as equally likely draws. It is stored, so any objective can be judged without a refit."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from apps.reliability.engine.data import Array
from apps.reliability.engine.intervals import LEVEL, interval
from apps.reliability.engine.models import MODELS

SURE = (1 + LEVEL) / 2  # the whole interval lies on one side of the objective


@dataclass(frozen=True, eq=False)
class Outlook:
    """Times and intensities are in the data's unit. A draw that never gets there is infinite."""

    model: str
    end: float
    seen: int
    scale: Array
    shape: Array
    steady: Array

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Outlook":
        columns = {
            name: np.array(stored[name], dtype=float)[:, None] for name in ("scale", "shape", "steady")
        }
        return cls(stored["model"], stored["end"], stored["seen"], **columns)

    def to_json(self) -> dict[str, Any]:
        return {
            name: value.ravel().tolist() if isinstance(value, np.ndarray) else value
            for name, value in vars(self).items()
        }

    def cumulative(self, times: Array) -> Array:
        return MODELS[self.model].mean(self.scale, self.shape, self.seen, times / self.end)

    def intensities(self, times: Array) -> Array:
        return MODELS[self.model].intensity(self.scale, self.shape, self.seen, times / self.end) / self.end

    @property
    def intensity(self) -> Array:
        """The present failure intensity."""
        return self.intensities(np.array([self.end]))[:, 0]

    @property
    def total(self) -> Array:
        return np.where(self.steady, np.inf, MODELS[self.model].total(self.scale, self.shape, self.seen))[
            :, 0
        ]

    def failures_within(self, horizons: Array) -> Array:
        """The expected further failures, with a column for each horizon."""
        return np.maximum(self.cumulative(self.end + horizons) - self.cumulative(np.array([self.end])), 0)

    def time_to(self, objective: float) -> Array:
        ratio = np.maximum(self.intensity[:, None] / objective, 1)
        time = MODELS[self.model].time_to(self.scale, self.shape, ratio) * self.end
        return np.where((ratio > 1) & (self.steady > 0), np.inf, time)[:, 0]

    def failures_to(self, objective: float) -> Array:
        time = self.time_to(objective)
        reached = np.isfinite(time)
        return np.where(reached, self.failures_within(np.where(reached, time, 0)[:, None])[:, 0], np.inf)

    def assess(self, objective: float, *, growing: bool) -> dict[str, Any]:
        """Without evident growth there is no saying when the objective will be met."""
        probability = float(np.mean(self.intensity <= objective))
        return {
            "intensity": objective,
            "probability_met": probability,
            "verdict": "met"
            if probability >= SURE
            else "not-met"
            if probability <= 1 - SURE
            else "uncertain",
            "further_time": interval(self.time_to(objective)) if growing else None,
            "further_failures": interval(self.failures_to(objective)) if growing else None,
        }
