from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any

from apps.core.formatting import percent, significant
from apps.projects.models import Project
from apps.readiness.facts import Facts
from apps.readiness.sources import Source


class Status(StrEnum):
    """From worst to best."""

    FAIL = "fail"
    UNKNOWN = "unknown"  # the evidence is missing, stale or thin
    PASS = "pass"
    NOT_APPLICABLE = "not-applicable"


@dataclass(frozen=True)
class Finding:
    """What a gate saw. It never says that the gate passes: `judge` alone does."""

    holds: bool | None  # whether the figure is within the limit; None if the evidence cannot tell
    words: str
    url: str  # of the evidence, or of where to enter it
    value: float | None = None
    sources: Sequence[Source] = ()
    applies: bool = True
    cause: str = ""  # shared with the findings of other gates that the same thing holds back
    figure: str = ""  # the value and its target in words, for a gate without a `Limit`
    requirement: str = ""


def judge(finding: Finding, day: date) -> tuple[Status, str | None]:
    """The status, and any doubt. Evidence that is missing, old or in doubt can hold a release back, but never
    lets one through; and a finding that names no evidence has none."""
    if not finding.applies:
        return Status.NOT_APPLICABLE, None
    doubt = next(filter(None, (source.doubt_on(day) for source in finding.sources)), None)
    if finding.holds is False:
        return Status.FAIL, doubt
    return Status.PASS if finding.holds and finding.sources and not doubt else Status.UNKNOWN, doubt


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


# The second argument is the threshold, if the gate has one. Of several findings, the worst decides.
Check = Callable[[Facts, Any], Finding | list[Finding]]


@dataclass(frozen=True)
class Gate:
    key: str
    title: str
    explanation: str
    order: int
    check: Check
    limit: Limit | None = None
    by_default: Callable[[Project], bool] = lambda project: True
    subject: str = ""  # names a blocker that this gate shares with others
    # Whether its evidence may come from the defect log, and so be stale while a tracker's connection is.
    reads_defects: Callable[[Facts], bool] = lambda facts: True


def never(facts: Facts) -> bool:
    return False


GATES: dict[str, Gate] = {}


def gate(key: str, title: str, explanation: str, order: int, **options: Any) -> Callable[[Check], Check]:
    def register(check: Check) -> Check:
        GATES[key] = Gate(key, title, explanation, order, check, **options)
        return check

    return register
