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

    def __post_init__(self) -> None:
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

    @property
    def model_names(self) -> list[str]:
        return list(dict.fromkeys(ALIASES.get(name, name) for name in self.models)) or list(MODELS)
