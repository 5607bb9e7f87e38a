"""Robot Framework's output.xml."""

from contextlib import suppress
from datetime import datetime

from apps.testruns.reports.readers import CasesReader, Element, outcome_of
from apps.testruns.reports.results import Attempt, Cases, Outcome


class RobotReader(CasesReader):
    """A test's own status decides, whatever its keywords did. The keywords that failed are its trace."""

    format, label = "robot", "Robot Framework"
    roots = ("robot",)
    kept_tags = ("status",)

    def __init__(self) -> None:
        super().__init__()
        self.tests: list[Attempt] = []
        self.first_tests: list[int] = []  # of each open suite
        self.failed_keywords: list[str] = []

    def start(self, element: Element) -> None:
        if element.tag == "suite":
            self.first_tests.append(len(self.tests))
        elif element.tag == "test":
            self.failed_keywords = []

    def end(self, element: Element) -> None:
        if element.tag == "suite":
            self.first_tests.pop()
        elif element.tag == "robot":  # rebot writes the time of merging here, so it comes last
            self.start_time.offer(element.get("generated"))
        elif element.tag == "test":
            self._end_test(element, element.find("status") or element)
        elif element.tag == "kw" and (status := element.find("status")) and status.get("status") == "FAIL":
            self.failed_keywords.append(element.get("name"))
            if element.is_in("suite") and element.get("type").lower() == "teardown":
                self._fail_suite(status.text)

    def result(self) -> Cases:
        for test in self.tests:
            self.cases.add(test)
        return super().result()

    def _end_test(self, test: Element, status: Element) -> None:
        name = ".".join(element.get("name") for element in (*test.ancestors("suite"), test))
        outcome = outcome_of(status.get("status"), passed=("pass",), failed=("fail",))
        trace = "\n".join(f"in keyword {keyword}" for keyword in self.failed_keywords)
        self.tests.append(Attempt(name, outcome, status.text, trace))
        self.start_time.offer(status.get("start") or status.get("starttime"))
        self.durations.add_case(status.get("elapsed") or _elapsed(status))

    def _fail_suite(self, message: str) -> None:
        """The tests were written down before their suite's teardown ran. Robot's own report fails them too."""
        for test in self.tests[self.first_tests[-1] :]:
            if test.outcome is Outcome.PASSED:
                test.outcome, test.message = Outcome.FAILED, f"The suite's teardown failed. {message}"


def _elapsed(status: Element) -> float | None:
    """Before version 7 a status had two times, such as 20250314 09:26:00.512."""
    with suppress(ValueError, TypeError):
        start, end = (datetime.fromisoformat(status.get(name)) for name in ("starttime", "endtime"))
        return (end - start).total_seconds()
    return None
