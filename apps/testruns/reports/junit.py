"""JUnit XML. Cases are counted one by one, as the totals that suites declare are often wrong."""

import math
from contextlib import suppress
from datetime import datetime

from apps.testruns.reports.result import Cases

MOST_FAILED_NAMES = 200
_LONGEST_SECONDS = 366 * 86_400
_FAILED_TAGS = ("failure", "error")  # a flakyFailure passed in the end, and a rerunFailure repeats a failure
# GoogleTest, CTest and Behat give the outcome in an attribute.
_STATED_OUTCOMES = {
    **dict.fromkeys(("notrun", "disabled", "skipped", "suppressed", "pending", "undefined"), "skipped"),
    **dict.fromkeys(("fail", "failed", "error"), "failed"),
}


class JUnitReader:
    format = "junit"

    def __init__(self) -> None:
        self.cases = Cases()
        self.case_name = self.suite_name = ""
        self.outcome = "passed"
        self.outer_suite_seconds: float | None = None

    def start(self, path: list[str], attributes: dict[str, str]) -> None:
        tag, parent = path[-1], path[-2] if len(path) > 1 else ""
        if tag == "testsuite":
            self._start_suite(attributes, outermost=path.count(tag) == 1)
        elif tag == "testcase":
            self._start_case(attributes)
        elif parent == "testcase" and tag in _FAILED_TAGS:
            self.outcome = "failed"
        elif parent == "testcase" and tag == "skipped" and self.outcome != "failed":
            self.outcome = "skipped"
        elif parent == "testsuite" and tag in _FAILED_TAGS:  # the suite broke outside any case
            self._count_failure(self.suite_name)

    def end(self, tag: str) -> None:
        if tag != "testcase":
            return
        if self.outcome == "failed":
            self._count_failure(self.case_name)
        elif self.outcome == "skipped":
            self.cases.skipped += 1
        else:
            self.cases.passed += 1

    def result(self) -> Cases:
        # The cases' times come first: a suite that ran them side by side gives only the time on the wall.
        self.cases.seconds = self.cases.seconds or self.outer_suite_seconds or self.cases.seconds
        return self.cases

    def _start_suite(self, attributes: dict[str, str], *, outermost: bool) -> None:
        self.suite_name = attributes.get("name", "")
        if outermost:
            self.outer_suite_seconds = _plus_time(self.outer_suite_seconds, attributes)
        if self.cases.started_at is None:
            with suppress(ValueError):
                self.cases.started_at = datetime.fromisoformat(attributes.get("timestamp", ""))

    def _start_case(self, attributes: dict[str, str]) -> None:
        group, name = attributes.get("classname", "").strip(), attributes.get("name", "").strip()
        self.case_name = name if name.startswith(group) else f"{group}.{name}"
        stated = (_STATED_OUTCOMES.get(attributes.get(key, "").lower()) for key in ("status", "result"))
        self.outcome = next(filter(None, stated), "passed")
        self.cases.seconds = _plus_time(self.cases.seconds, attributes)

    def _count_failure(self, name: str) -> None:
        self.cases.failed += 1
        if len(self.cases.failed_names) < MOST_FAILED_NAMES:
            self.cases.failed_names.append(" ".join(name.split())[:300] or "(unnamed)")


def _plus_time(total: float | None, attributes: dict[str, str]) -> float | None:
    """Tools write 1,234.5 or 0,5 according to their locale. A time that makes no sense is left out."""
    text = attributes.get("time", "").strip().removesuffix("s")
    whole, mark, fraction = text.rpartition("," if text.rfind(",") > text.rfind(".") else ".")
    seconds = math.nan
    with suppress(ValueError):
        seconds = float(f"{whole.replace(',', '').replace('.', '')}.{fraction}" if mark else text)
    return (total or 0) + seconds if 0 <= seconds <= _LONGEST_SECONDS else total
