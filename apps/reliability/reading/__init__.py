"""From a user's file to failure data, without Django. docs/failure-files.md describes the layouts."""

from apps.reliability.reading.options import FORMS, ReadOptions
from apps.reliability.reading.reader import Reading, open_table, read_failures

__all__ = ["FORMS", "ReadOptions", "Reading", "open_table", "read_failures"]
