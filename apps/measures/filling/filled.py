from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from apps.calculators.declaring.inputs import UNSTORABLE
from apps.measures.models import Severities

if TYPE_CHECKING:
    from apps.measures.filling.evidence import Evidence


@dataclass(frozen=True)
class Origin:
    """Where an input came from, or what is lacking, with the page on which to see or enter it."""

    text: str
    url: str = ""


@dataclass
class Filled:
    inputs: dict[str, Any] = field(default_factory=dict)
    origins: dict[str, Origin] = field(default_factory=dict)
    lacking: list[Origin] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)  # what "time unit" or "unit of size" is here
    bounds: dict[str, float | None] = field(default_factory=dict)  # `low` and `high`, from an analysis
    remarks: dict[str, str] = field(default_factory=dict)  # `misfit` and `note`, from an analysis
    stale: str | None = None

    def add(self, origin: Origin, **inputs: Any) -> None:
        self.inputs |= inputs
        self.origins |= dict.fromkeys(inputs, origin)

    def lack(self, text: str, url: str = "") -> None:
        self.lacking.append(Origin(text, url))


Filler = Callable[[Filled, "Evidence", Severities], None]
FILLERS: dict[str, Filler] = {}


def fills(number: int) -> Callable[[Filler], Filler]:
    return lambda filler: FILLERS.setdefault(f"ieee-{number}", filler)


def as_name(text: str) -> str:
    """A name from the logs, as a calculator's table takes it."""
    return " ".join(UNSTORABLE.sub(" ", text).split())[:100].strip() or "Unnamed"
