from dataclasses import dataclass, fields
from typing import Any

from apps.core.tables import DateOrder, DecimalMark

FORMS = {
    "times": "Time of each failure",
    "gaps": "Time between failures",
    "counts": "Failures in each interval",
    "cumulative": "Failures so far, at each interval",
    "dates": "Date of each failure",
}
EFFORT_FORMS = {"amounts": "Each interval's own", "cumulative": "Running totals"}


@dataclass(frozen=True)
class ReadOptions:
    """The user's corrections. Whatever is None is found from the file, or asked for."""

    sheet: str | None = None
    table: str | None = None  # its number, where a sheet has several
    form: str | None = None
    column: str | None = None  # columns go by heading or by number, from 1
    time_column: str | None = None
    length_column: str | None = None
    severity_column: str | None = None
    effort_columns: str | None = None  # split by commas, or "none"
    effort_form: str | None = None
    clock: str | None = None  # the column of effort that is to be the time
    unit: str | None = None
    start: str | None = None
    end: str | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    delimiter: str | None = None

    @classmethod
    def from_mapping(cls, values: dict[str, Any]) -> "ReadOptions":
        return cls(**{field.name: values.get(field.name) or None for field in fields(cls)})
