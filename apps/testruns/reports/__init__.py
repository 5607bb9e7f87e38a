"""Reads what CI tools write: JUnit XML, Cobertura XML and lcov. Nothing here needs Django."""

from apps.testruns.reports.reading import MOST_BYTES, MOST_FILES, check_sizes, read_report
from apps.testruns.reports.result import Cases, Coverage, Reading

__all__ = ["MOST_BYTES", "MOST_FILES", "Cases", "Coverage", "Reading", "check_sizes", "read_report"]
