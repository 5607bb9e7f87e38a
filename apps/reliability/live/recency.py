"""How recent a live data set's testing is, and what its last part lacks."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Self

_FORMAT = 1


@dataclass(frozen=True)
class Recency:
    last_sign: date | None = None  # of testing
    tested_until: date | None = None  # the last day since which there has been more than a token amount
    is_paused: bool = False
    has_own_testing: bool = True  # apart from what it pools
    held_lately: int = 0
    left_out_lately: int = 0
    after_last_run: int = 0  # failures since, where they outnumber those of its own day

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        days = {
            name: stored[name] and date.fromisoformat(stored[name]) for name in ("last_sign", "tested_until")
        }
        values: dict[str, Any] = stored | days
        return cls(**{name: value for name, value in values.items() if name != "format"})

    def to_json(self) -> dict[str, Any]:
        values = {
            name: value.isoformat() if isinstance(value, date) else value
            for name, value in vars(self).items()
        }
        return {"format": _FORMAT, **values}
