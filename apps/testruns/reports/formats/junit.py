"""JUnit XML. Cases are counted one by one, as the totals that suites declare are often wrong."""

import re
from collections import defaultdict
from dataclasses import replace

from apps.core.formatting import counted
from apps.testruns.reports.readers import CasesReader, Element
from apps.testruns.reports.results import Attempt, Cases, Outcome, qualified

MAX_ATTEMPTS = 11  # a name that comes more often belongs to several cases
_FAILED_TAGS = ("failure", "error")  # a rerunFailure only repeats one of these
_FLAKY_TAGS = ("flakyFailure", "flakyError")
# GoogleTest, CTest and Behat give the outcome in an attribute.
_STATED_OUTCOMES = {
    **dict.fromkeys(
        ("notrun", "disabled", "skipped", "suppressed", "pending", "undefined", "untested", "inconclusive"),
        Outcome.SKIPPED,
    ),
    **dict.fromkeys(("fail", "failed", "error"), Outcome.FAILED),
}
# These runners allow two tests one title, and write only a test's last attempt.
_WITHOUT_RERUNS = ("jest tests", "vitest tests", "mocha tests")
# What tools call the case that they make up when a fixture or a whole file breaks.
_MADE_UP_NAME = re.compile(
    r'^(initializationError|executionError|classMethod|TestMain|)$|"(before|after) (all|each)" hook'
)

_Attempts = dict[tuple[str, ...], list[Attempt]]


class JUnitReader(CasesReader):
    format, label = "junit", "JUnit XML"
    roots = ("testsuites", "testsuite")
    kept_tags = (*_FAILED_TAGS, *_FLAKY_TAGS, "skipped", "stackTrace")

    def __init__(self) -> None:
        super().__init__()
        self.open_suites: list[_Attempts] = []
        self.class_names: set[str] = set()
        self.repeated_cases = 0

    def start(self, element: Element) -> None:
        if element.tag in self.roots:
            self.open_suites.append(defaultdict(list))
            self.start_time.offer(element.get("timestamp"))
            if element.tag == "testsuite" and not element.ancestors("testsuite"):
                self.durations.add_suite(element.get("time"))

    def end(self, element: Element) -> None:
        if element.tag == "testcase":
            self._end_case(element)
        elif element.tag in self.roots:
            self._end_suite(element, self.open_suites.pop())
        elif element.tag in _FAILED_TAGS and element.parent and element.is_in("testsuite"):
            name = element.parent.get("name")
            self.cases.add(Attempt(name, Outcome.FAILED, *_details(element), is_outside_case=True))

    def result(self) -> Cases:
        if self.repeated_cases:
            self.warnings.append(
                f"Repeated entries of {counted(self.repeated_cases, 'case')} were read as reruns, "
                "of which the last decides."
            )
        return super().result()

    def _end_case(self, case: Element) -> None:
        self.start_time.offer(case.get("timestamp"))
        self.durations.add_case(case.get("time"))
        self.class_names.add(case.get("classname"))
        attempt = Attempt(qualified(case.get("classname"), case.get("name")), _outcome(case))
        wanted = _FLAKY_TAGS if attempt.outcome is Outcome.FLAKY else _FAILED_TAGS
        if problems := [_details(child) for child in case.children if child.tag in wanted]:
            attempt.message, attempt.trace = problems[0][0], "\n\n".join(trace for _, trace in problems)
            attempt.is_outside_case = attempt.message == "collection failure" or bool(
                _MADE_UP_NAME.search(case.get("name"))
            )
        if case.get("name"):
            self.open_suites[-1][attempt.name, case.get("file"), case.get("line")].append(attempt)
        else:
            self.cases.add(attempt)

    def _end_suite(self, suite: Element, cases: _Attempts) -> None:
        are_reruns = _are_reruns(suite, cases)
        for attempts in cases.values():
            if are_reruns and len(attempts) > 1:
                self.repeated_cases += 1
                attempts = [_verdict(attempts, hides_failures=suite.get("name") == "pytest")]
            for attempt in attempts:
                self.cases.add(attempt)
        if suite.parent is None:
            name = suite.get("name")
            self.cases.is_one_class = bool(name) and any(c.startswith(name) for c in self.class_names)


def _outcome(case: Element) -> Outcome:
    tags = {child.tag for child in case.children}
    if tags.intersection(_FAILED_TAGS):
        return Outcome.FAILED
    if "skipped" in tags:
        return Outcome.SKIPPED
    stated = _STATED_OUTCOMES.get(case.get("status").lower()) or _STATED_OUTCOMES.get(
        case.get("result").lower()
    )
    return stated or (Outcome.FLAKY if tags.intersection(_FLAKY_TAGS) else Outcome.PASSED)


def _details(problem: Element) -> tuple[str, str]:
    trace = problem.text_at("stackTrace") or problem.text
    return problem.get("message") or ("" if trace.strip() else problem.get("type")), trace


def _are_reruns(suite: Element, cases: _Attempts) -> bool:
    """Whether a suite's repeated names are reruns, or different cases that share a name.

    Nobody reruns a pass, so a name that comes again after one shows that names are shared. But pytest, whose
    names are unique, writes a failed attempt like a pass, and leaves it out of the suite's total."""
    entries, declared = sum(map(len, cases.values())), suite.get("tests")
    if suite.get("name") == "pytest":
        return True
    if suite.parent and suite.parent.get("name").lower() in _WITHOUT_RERUNS:
        return False
    if re.fullmatch(r"\d{1,9}", declared) and len(cases) == int(declared) < entries:
        return True
    return all(
        len(attempts) <= MAX_ATTEMPTS and all(early.outcome is not Outcome.PASSED for early in attempts[:-1])
        for attempts in cases.values()
    )


def _verdict(attempts: list[Attempt], *, hides_failures: bool) -> Attempt:
    ran = [attempt for attempt in attempts if attempt.outcome is not Outcome.SKIPPED] or attempts
    failed = [attempt for attempt in ran if attempt.outcome is Outcome.FAILED]
    if ran[-1].outcome is Outcome.FAILED:
        return failed[0]  # a later entry may be only the error of its teardown
    if not failed and (not hides_failures or len(ran) == 1 or attempts[-1].outcome is Outcome.SKIPPED):
        return attempts[-1]
    return replace((failed or ran)[-1], outcome=Outcome.FLAKY)
