"""What a user can choose about an analysis."""

from dataclasses import dataclass

from apps.core.errors import InputError
from apps.reliability.engine.models import ALIASES, MODELS

FEWEST_DRAWS, MOST_DRAWS = 100, 20_000
SMALLEST, LARGEST = 1e-30, 1e30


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

    def __post_init__(self) -> None:
        object.__setattr__(self, "severities", tuple(self.severities))  # JSON gives a list
        self._check_range()
        for name in self.models:
            if ALIASES.get(name, name) not in MODELS:
                known = ", ".join([*MODELS, *ALIASES])
                raise InputError(f"There is no model named {name!r}. The models are {known}.", field="models")
        for name in ("objective", "horizon"):
            value = getattr(self, name)
            if value is not None and not SMALLEST <= value <= LARGEST:
                raise InputError(f"Enter a number above zero (from {SMALLEST:g} to {LARGEST:g}).", field=name)
        if not FEWEST_DRAWS <= self.draws <= MOST_DRAWS:
            raise InputError(f"Enter from {FEWEST_DRAWS} to {MOST_DRAWS:,} draws.", field="draws")
        if not 0 <= self.seed < 2**63:
            raise InputError("Enter a whole number from 0 to 2^63 - 1.", field="seed")

    def _check_range(self) -> None:
        for name in ("range_start", "range_end"):
            value = getattr(self, name)
            if value is not None and not 0 <= value <= LARGEST:
                raise InputError(f"Enter a time from 0 to {LARGEST:g}.", field=name)
        if self.range_end is not None and self.range_end <= (self.range_start or 0):
            raise InputError("The range must end after it starts.", field="range_end")

    @property
    def model_names(self) -> list[str]:
        return list(dict.fromkeys(ALIASES.get(name, name) for name in self.models)) or list(MODELS)
