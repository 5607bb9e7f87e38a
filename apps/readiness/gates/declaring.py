from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from apps.core.formatting import percent, significant
from apps.projects.models import Project
from apps.readiness.facts import Facts


class Status(StrEnum):
    """From worst to best."""

    FAIL = "fail"
    UNKNOWN = "unknown"  # the evidence is missing, stale or thin
    PASS = "pass"
    NOT_APPLICABLE = "not-applicable"


@dataclass(frozen=True)
class Finding:
    status: Status
    words: str
    url: str  # of the evidence, or of where to enter it
    value: float | None = None


@dataclass(frozen=True)
class Limit:
    """The number that a manager sets."""

    default: float
    at_most: bool
    largest: float
    kind: type[int] | type[float] = float
    is_share: bool = False
    unit: str = ""  # for a number that the gate's title does not explain

    def allows(self, value: float, threshold: float) -> bool:
        value = float(f"{value:.12g}")  # a score of 7 must not miss 7 by a rounding error
        return value <= threshold if self.at_most else value >= threshold

    def in_words(self, threshold: float) -> str:
        number = percent(threshold) if self.is_share else significant(threshold, 6)
        return f"{'at most' if self.at_most else 'at least'} {number} {self.unit}".rstrip()


Check = Callable[[Facts, Any], Finding]  # the second argument is the threshold, if the gate has one


@dataclass(frozen=True)
class Gate:
    key: str
    title: str
    explanation: str
    order: int
    check: Check
    limit: Limit | None = None
    by_default: Callable[[Project], bool] = lambda project: True


GATES: dict[str, Gate] = {}


def gate(key: str, title: str, explanation: str, order: int, **options: Any) -> Callable[[Check], Check]:
    def register(check: Check) -> Check:
        GATES[key] = Gate(key, title, explanation, order, check, **options)
        return check

    return register


def judged(
    passed: bool, words: str, url: str, value: float | None = None, doubt: str | None = None
) -> Finding:
    """Doubtful evidence can hold a release back, but never lets one through."""
    status = Status.FAIL if not passed else Status.UNKNOWN if doubt else Status.PASS
    return Finding(status, f"{words} {doubt}" if doubt else words, url, value)


def worst(findings: list[Finding]) -> Finding:
    """One finding that speaks for several, in the words of those that decide it."""
    status = min((finding.status for finding in findings), key=list(Status).index)
    deciding = [finding for finding in findings if finding.status is status]
    return Finding(status, " ".join(f.words for f in deciding), deciding[0].url, deciding[0].value)
