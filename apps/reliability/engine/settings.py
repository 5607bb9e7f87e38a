"""What a user can choose about an analysis."""

from dataclasses import dataclass, field

from apps.core.errors import InputError
from apps.reliability.engine.models import ALIASES, MODELS

FEWEST_DRAWS, MOST_DRAWS = 100, 20_000
SMALLEST, LARGEST = 1e-30, 1e30
MOST_NEXT_FAILURES, LARGEST_GROUP, MOST_SEVERITIES = 20, 10_000, 100


@dataclass(frozen=True)
class Settings:
    models: tuple[str, ...] = ()  # none named means all
    objective: float | None = None  # failures for each unit of the data
    horizon: float | None = None  # by default a fifth of the record
    draws: int = 1000
    seed: int = 0
    fit_only: bool = False
    range_start: float | None = None  # analyse only what came after this time
    range_end: float | None = None  # and up to this one
    severities: tuple[str, ...] = ()  # none named means all
    mission: float | None = None  # for each model's reliability; by default the mean time between failures
    fault_reduction: float = 0.95  # faults removed for each failure
    next_failures: int = 5  # how many coming failures each model times
    group_size: int = 5  # failures in each group of the least-squares fit
    weights: dict[str, float] = field(default_factory=dict)  # of the models in the user's combination

    def __post_init__(self) -> None:
        object.__setattr__(self, "severities", tuple(self.severities))  # JSON gives a list
        self._check_models()
        self._check_numbers()
        self._check_range()

    def _check_models(self) -> None:
        for setting in ("models", "weights"):
            for name in getattr(self, setting):
                if ALIASES.get(name, name) not in MODELS:
                    known = ", ".join([*MODELS, *ALIASES])
                    raise InputError(
                        f"There is no model named {name!r}. The models are {known}.", field=setting
                    )
        weights = self.weights.values()
        if weights and not (
            all(weight == 0 or SMALLEST <= weight <= LARGEST for weight in weights) and any(weights)
        ):
            raise InputError("Enter weights of zero or more, with at least one above zero.", field="weights")

    def _check_numbers(self) -> None:
        for name in ("objective", "horizon", "mission"):
            value = getattr(self, name)
            if value is not None and not SMALLEST <= value <= LARGEST:
                raise InputError(f"Enter a number above zero (from {SMALLEST:g} to {LARGEST:g}).", field=name)
        for name, low, high in (
            ("draws", FEWEST_DRAWS, MOST_DRAWS),
            ("seed", 0, 2**63 - 1),
            ("next_failures", 1, MOST_NEXT_FAILURES),
            ("group_size", 1, LARGEST_GROUP),
            ("fault_reduction", 0.01, 10),
        ):
            if not low <= getattr(self, name) <= high:
                raise InputError(f"Enter a number from {low} to {high:,}.", field=name)

    def _check_range(self) -> None:
        for name in ("range_start", "range_end"):
            value = getattr(self, name)
            if value is not None and not 0 <= value <= LARGEST:
                raise InputError(f"Enter a time from 0 to {LARGEST:g}.", field=name)
        if self.range_end is not None and self.range_end <= (self.range_start or 0):
            raise InputError("The range must end after it starts.", field="range_end")
        if len(self.severities) > MOST_SEVERITIES:
            raise InputError(f"Name at most {MOST_SEVERITIES} severities.", field="severities")

    @property
    def model_names(self) -> list[str]:
        return list(dict.fromkeys(ALIASES.get(name, name) for name in self.models)) or list(MODELS)

    @property
    def model_weights(self) -> dict[str, float]:
        weights: dict[str, float] = {}
        for name, weight in self.weights.items():
            weights[ALIASES.get(name, name)] = weights.get(ALIASES.get(name, name), 0) + weight
        return {name: weights[name] for name in MODELS if weights.get(name)}

    def horizon_for(self, length: float) -> float:
        return self.horizon or length / 5
