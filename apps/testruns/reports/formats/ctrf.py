"""The Common Test Report Format, in JSON."""

import json
from typing import Any

from apps.core.errors import InputError
from apps.testruns.reports.readers import CasesReader, outcome_of
from apps.testruns.reports.results import Attempt, Outcome, qualified


class CtrfReader(CasesReader):
    format, label = "ctrf", "CTRF"

    @classmethod
    def recognises(cls, text: str) -> bool:
        return text.startswith("{") and '"results"' in text  # early reporters write no reportFormat

    def read_text(self, text: str) -> None:
        try:
            report = json.loads(text, strict=False, parse_int=float)
        except (ValueError, RecursionError) as error:
            raise InputError(f"The JSON is damaged, cut short or nested too deep: {error}.") from None
        results = _object(report.get("results"))
        tests, summary = results.get("tests"), _object(results.get("summary"))
        if not isinstance(tests, list) or not all(isinstance(test, dict) for test in tests):
            raise InputError("This JSON is not CTRF: it has no list of tests under results.tests.")
        self.start_time.offer(_text(summary.get("start")))
        for test in tests:
            self._add(test)
        self.start_time.offer(_text(report.get("timestamp")))
        if isinstance(failed := summary.get("failed"), float) and failed > 0 and not self.cases.failed:
            self.broke("The test run", "The report's summary counts failures that it does not list.")

    def _add(self, test: dict[str, Any]) -> None:
        outcome = outcome_of(_text(test.get("status")), passed=("passed",), failed=("failed",))
        details = test
        if outcome is Outcome.PASSED and test.get("flaky") is True:
            earlier = test.get("retryAttempts")
            outcome, details = (
                Outcome.FLAKY,
                _object(earlier[0]) if earlier and isinstance(earlier, list) else test,
            )
        name = qualified(_text(test.get("suite"), " > "), _text(test.get("name")))
        self.cases.add(Attempt(name, outcome, _text(details.get("message")), _text(details.get("trace"))))
        self.durations.add_case(_text(test.get("duration")), 0.001)
        self.start_time.offer(_text(test.get("start")))


def _object(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _text(value: object, separator: str = "\n") -> str:
    if isinstance(value, list):
        return separator.join(part for part in value if isinstance(part, str))
    return str(value) if isinstance(value, str | float) else ""
