"""What a report says, whatever its format."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum

from apps.core.errors import InputError

MAX_ELEMENTS, MAX_DEPTH = 1_000_000, 100
MAX_KEPT_FAILURES = 5_000  # with their messages; all are counted
MAX_NAME_LENGTH, MAX_MESSAGE_LENGTH, MAX_TRACE_LENGTH = 500, 2_000, 10_000
MAX_LINES = 10_000_000

# Colour codes, and what a database cannot store.
_UNPRINTABLE = re.compile(r"(?:\x1b|#x1B)\[[\d;]*[A-Za-z]|[\x00-\x08\x0b-\x1f\ud800-\udfff]")


class Outcome(Enum):
    PASSED = "passed"
    FAILED = "failed"
    SKIPPED = "skipped"  # or inconclusive, or anything else that is no verdict
    FLAKY = "flaky"  # passed on a rerun


@dataclass(slots=True)
class Attempt:
    name: str
    outcome: Outcome
    message: str = ""
    trace: str = ""
    is_outside_case: bool = False  # a fixture or the runner broke, and no pass will ever bear this name


@dataclass(frozen=True)
class FailedCase:
    name: str
    message: str = ""
    trace: str = ""
    passed_on_rerun: bool = False
    is_outside_case: bool = False


@dataclass
class Cases:
    passed: int = 0
    failed: int = 0
    skipped: int = 0
    seconds: float | None = None
    failures: list[FailedCase] = field(default_factory=list)
    passed_names: set[str] = field(default_factory=set)
    failed_names: set[str] = field(default_factory=set)
    is_one_class: bool = False  # Maven, Gradle and Ant write a file for each class of a suite

    def add(self, case: Attempt) -> None:
        if self.passed + self.failed + self.skipped >= MAX_ELEMENTS:
            raise InputError(f"A report may have {MAX_ELEMENTS:,} cases.")
        if case.outcome is Outcome.SKIPPED:
            self.skipped += 1
            return
        name = _shortened(" ".join(_UNPRINTABLE.sub("", case.name).split()), MAX_NAME_LENGTH) or "(unnamed)"
        if case.outcome is Outcome.FAILED:
            self.failed += 1
            self.failed_names.add(name)
        else:
            self.passed += 1
            self.passed_names.add(name)
        if case.outcome is not Outcome.PASSED and len(self.failures) < MAX_KEPT_FAILURES:
            trace = _tidied(case.trace, MAX_TRACE_LENGTH)
            message = _tidied(case.message.strip() or trace.partition("\n")[0], MAX_MESSAGE_LENGTH)
            on_rerun = case.outcome is Outcome.FLAKY
            self.failures.append(FailedCase(name, message, trace, on_rerun, case.is_outside_case))


@dataclass(frozen=True)
class Coverage:
    lines_covered: int
    lines_total: int
    branches_covered: int | None = None  # None where the tool did not measure branches
    branches_total: int | None = None

    @classmethod
    def checked(cls, lines: tuple[int, int], branches: tuple[int, int] = (0, 0)) -> "Coverage":
        """From pairs of covered and total."""
        if not lines[1]:
            raise InputError("The coverage report measures no lines.")
        for noun, (covered, total) in (("lines", lines), ("branches", branches)):
            if not 0 <= covered <= total:
                raise InputError(f"The report cannot be right: it covers {covered:,} of {total:,} {noun}.")
            if total > MAX_LINES:
                raise InputError(f"A report may measure {MAX_LINES:,} {noun} at most.")
        return cls(*lines, *branches) if branches[1] else cls(*lines)


@dataclass(frozen=True)
class ParsedReport:
    format: str
    digest: str
    content: Cases | Coverage
    started_at: datetime | None = None  # with or without a zone, as the tool wrote it
    date_doubt: str = ""
    warnings: tuple[str, ...] = ()


def qualified(group: str, name: str) -> str:
    group, name = group.strip(), name.strip()
    return name if name.startswith(group) else f"{group}.{name}".removesuffix(".")


def _tidied(text: str, length: int) -> str:
    return _shortened(_UNPRINTABLE.sub("", text).strip(), length)


def _shortened(text: str, length: int) -> str:
    """Without its middle: Java puts a trace's cause first, and Python last."""
    half = (length - 3) // 2
    return text if len(text) <= length else f"{text[:half]} … {text[-half:]}"
