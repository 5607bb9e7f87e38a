"""Reads what CI tools write: test results and coverage. Nothing here needs Django."""

from apps.testruns.reports.formats import FORMAT_LABELS
from apps.testruns.reports.reading import MAX_BYTES, MAX_FILES, check_sizes, read_report
from apps.testruns.reports.results import Cases, Coverage, FailedCase, ParsedReport

__all__ = [
    "FORMAT_LABELS",
    "MAX_BYTES",
    "MAX_FILES",
    "Cases",
    "Coverage",
    "FailedCase",
    "ParsedReport",
    "check_sizes",
    "read_report",
]
