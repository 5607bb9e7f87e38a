"""What followed in real records that looked like this one: a distribution of the rate and its decline.

Its parameters are linear in the record's features. `python -m benchmarks.learning --write` fits the
coefficients and stores them in learned.json."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from apps.reliability.engine.data import Array

Constants = dict[str, dict[str, float]]
"""For each of the `TERMS`, the coefficient of each of its features and a `constant`."""

CONSTANTS_FILE = Path(__file__).with_name("learned.json")
TERMS = {
    "level": ("size", "step"),
    "log_spread_above": ("roughness", "size"),
    "log_spread_below": ("size", "latest"),
    "decay": ("rebound",),
}
# Counts alone hardly tell a lower rate now from a faster decline later, so these are set, not fitted.
CARRIED_SHARE, CARRIED_LOG_SPREAD = (
    0.15,
    1.2,
)  # of a record's decline: mostly little goes on, and at times all
DECAY_SPREAD = 0.2
SLOWING = 0.2  # as in `Outlook`


@cache
def shipped_constants() -> Constants:
    constants: Constants = json.loads(CONSTANTS_FILE.read_text(encoding="utf-8"))
    return constants


@dataclass(frozen=True)
class Learned:
    """The log of the rate is normal, with its own spread on each side of the median."""

    level: Array
    log_spread_above: Array
    log_spread_below: Array
    decay: Array
    decline: Array

    @classmethod
    def of(cls, features: dict[str, Array], constants: Constants) -> "Learned":
        """`features` are the fields of `Features`, for one record or as columns for many."""
        values = features | {"constant": np.ones_like(features["log_pace"])}
        sums = {
            term: np.asarray(sum(weight * values[name] for name, weight in constants[term].items()))
            for term in TERMS
        }
        sums["level"] = sums["level"] + features["log_pace"]
        return cls(**sums, decline=features["decline"])

    def log_rates(self, luck: Array) -> Array:
        """`luck` is standard normal."""
        return self.level + luck * np.exp(np.where(luck > 0, self.log_spread_above, self.log_spread_below))

    def decays(self, luck: Array) -> Array:
        carried = np.minimum(CARRIED_SHARE * np.exp(CARRIED_LOG_SPREAD * luck), 1)
        return self.decay + DECAY_SPREAD * luck + carried * self.decline
