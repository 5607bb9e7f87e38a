"""TestNG's testng-results.xml."""

from dataclasses import replace

from apps.testruns.reports.readers import CasesReader, Element, outcome_of
from apps.testruns.reports.results import Attempt, Outcome, qualified


class TestNGReader(CasesReader):
    """Methods that set up or tear down are no cases, and nor are attempts that were retried."""

    __test__ = False  # pytest would take it for a class of tests

    format, label = "testng", "TestNG"
    roots = ("testng-results",)
    kept_tags = ("exception", "message", "full-stacktrace", "short-stacktrace", "params", "param", "value")

    def __init__(self) -> None:
        super().__init__()
        self.finished: list[tuple[tuple[str, ...], Attempt]] = []
        self.retried: dict[tuple[str, ...], Attempt] = {}

    def start(self, element: Element) -> None:
        self.start_time.offer(element.get("started-at"))
        if element.tag == "suite":
            self.durations.add_suite(element.get("duration-ms"), 0.001)

    def end(self, element: Element) -> None:
        if element.tag == "test-method" and element.parent:
            self._end_method(element, element.parent.get("name"))
        elif element.tag in ("class", *self.roots):  # a class's methods come in any order
            for key, case in self.finished:
                is_flaky = case.outcome is Outcome.PASSED and key in self.retried
                self.cases.add(replace(self.retried[key], outcome=Outcome.FLAKY) if is_flaky else case)
            self.finished, self.retried = [], {}

    def _end_method(self, method: Element, class_name: str) -> None:
        outcome = outcome_of(method.get("status"), ("pass",), ("fail", "success_percentage_failure"))
        exception = method.find("exception")
        case = Attempt(qualified(class_name, method.get("name")), outcome)
        if exception:
            case.message = exception.text_at("message").strip() or exception.get("class")
            case.trace = exception.text_at("full-stacktrace") or exception.text_at("short-stacktrace")
        if method.get("is-config") == "true":
            if outcome is Outcome.FAILED:
                self.broke(case.name, case.message, case.trace)
            return
        self.durations.add_case(method.get("duration-ms"), 0.001)
        parameters = method.find("params")
        key = (case.name, *(p.text_at("value").strip() for p in (parameters.children if parameters else ())))
        if method.get("retried") == "true":
            self.retried[key] = case
        else:
            self.finished.append((key, case))
