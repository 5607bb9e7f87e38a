"""The results of .NET's test runners."""

from apps.testruns.reports.readers import CasesReader, Element, outcome_of
from apps.testruns.reports.results import Attempt, Cases, Outcome, qualified


class TrxReader(CasesReader):
    """A data-driven test's rows are the cases, and the result around them only sums them up."""

    format, label = "trx", "TRX"
    roots = ("TestRun",)
    kept_tags = ("Output", "ErrorInfo", "Message", "StackTrace", "Text")

    def __init__(self) -> None:
        super().__init__()
        self.results: list[tuple[str, Attempt]] = []  # with the test's id, as its class is given elsewhere
        self.first_rows: list[int] = []
        self.class_names: dict[str, str] = {}

    def start(self, element: Element) -> None:
        if element.tag == "Times":
            self.start_time.offer(element.get("start"))
            self.start_time.offer(element.get("creation"))
        elif element.tag == "TestMethod" and element.parent:
            self.class_names[element.parent.get("id")] = element.get("className").partition(",")[0]
        elif _is_trx_result(element):
            self.first_rows.append(len(self.results))
            self.start_time.offer(element.get("startTime"))

    def end(self, element: Element) -> None:
        if _is_trx_result(element):
            self._end_result(element)
        elif element.tag == "RunInfo" and element.get("outcome") in ("Error", "Aborted", "Timeout"):
            # xUnit.net repeats each failed case here, and other adapters whatever was written to stderr.
            summary = element.ancestors("ResultSummary")
            is_completed = summary and summary[0].get("outcome") in ("Completed", "Passed")
            if not is_completed and "[FAIL]" not in element.text_at("Text"):
                self.broke("The test run", "", element.text_at("Text"))
        elif element.tag == "ResultSummary" and element.get("outcome") in ("Aborted", "Timeout", "Error"):
            self.broke("The test run", f"It ended as {element.get('outcome')}.")

    def result(self) -> Cases:
        for test_id, case in self.results:
            case.name = qualified(self.class_names.get(test_id, ""), case.name)
            self.cases.add(case)
        return super().result()

    def _end_result(self, result: Element) -> None:
        outcome = outcome_of(
            result.get("outcome") or "error",  # the schema's default, which MSTest leaves out
            passed=("passed", "passedbutrunaborted", "warning"),
            failed=("failed", "error", "timeout", "aborted"),
        )
        rows = [row.outcome for _, row in self.results[self.first_rows.pop() :]]
        if not rows and outcome is not Outcome.SKIPPED:
            self.durations.add_case(result.get("duration"))
        if not rows or (outcome is Outcome.FAILED and outcome not in rows):
            message, trace = (result.text_at("Output", "ErrorInfo", tag) for tag in ("Message", "StackTrace"))
            case = Attempt(result.get("testName"), outcome, message, trace, is_outside_case=bool(rows))
            self.results.append((result.get("testId"), case))


def _is_trx_result(element: Element) -> bool:
    return element.tag.endswith(("TestResult", "TestResultAggregation")) and (
        element.is_in("Results") or element.is_in("InnerResults")
    )


class NUnitReader(CasesReader):
    """Versions 2 and 3, which Pester, Unity and DUnitX write too."""

    format, label = "nunit", "NUnit"
    roots = ("test-run", "test-results", "test-suite")
    kept_tags = ("failure", "reason", "message", "stack-trace")

    def start(self, element: Element) -> None:
        if element.tag == "test-results":
            self.start_time.offer(f"{element.get('date')} {element.get('time')}".strip())
        elif element.tag in (*self.roots, "test-case"):
            self.start_time.offer(element.get("run-date") or element.get("start-time"))
        if element.tag == "test-suite" and not element.ancestors("test-suite"):
            self.durations.add_suite(element.get("duration") or element.get("time"))

    def end(self, element: Element) -> None:
        if element.tag not in ("test-case", "test-suite"):
            return
        name = element.get("fullname") or element.get("name")
        message = element.text_at("failure", "message") or element.text_at("reason", "message")
        trace = element.text_at("failure", "stack-trace")
        outcome = _nunit_outcome(element)
        if element.tag == "test-case":
            self.cases.add(Attempt(name, outcome, message, trace))
            if outcome is not Outcome.SKIPPED:
                self.durations.add_case(element.get("duration") or element.get("time"))
        elif outcome is Outcome.FAILED and (
            element.get("site") == "TearDown"
            or element.get("label") == "Invalid"
            or (trace and not self.cases.failed)
        ):
            self.broke(name, message, trace)


def _nunit_outcome(element: Element) -> Outcome:
    if element.get("executed").lower() == "false":
        return Outcome.SKIPPED
    return outcome_of(
        element.get("result") or element.get("success"),  # before 2.5 there was only the latter
        passed=("passed", "success", "warning", "true"),
        failed=("failed", "failure", "error", "cancelled", "false"),
    )


class XUnitReader(CasesReader):
    format, label = "xunit", "xUnit.net"
    roots = ("assemblies", "assembly")
    kept_tags = ("failure", "message", "stack-trace")

    def start(self, element: Element) -> None:
        if element.tag == "assembly":
            self.start_time.offer(element.get("start-rtf"))
            self.start_time.offer(f"{element.get('run-date')} {element.get('run-time')}".strip())
            self.durations.add_suite(element.get("time"))

    def end(self, element: Element) -> None:
        if element.tag == "assemblies":  # written in the machine's locale, so it comes last
            self.start_time.offer(element.get("timestamp"))
        elif element.tag == "test":
            outcome = outcome_of(element.get("result"), passed=("pass",), failed=("fail",))
            name = qualified(element.get("type"), element.get("name"))
            self.cases.add(Attempt(name, outcome, *_xunit_failure(element)))
            self.durations.add_case(element.get("time"))
        elif element.tag == "error" and element.is_in("errors"):
            self.broke(element.get("name") or element.get("type"), *_xunit_failure(element))


def _xunit_failure(element: Element) -> tuple[str, str]:
    return element.text_at("failure", "message"), element.text_at("failure", "stack-trace")
