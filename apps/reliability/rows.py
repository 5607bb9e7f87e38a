"""A data set as rows, for editing and export. The reader takes them back unchanged."""

from apps.core.formatting import exact
from apps.core.tables.writing import Export
from apps.reliability.models import Dataset
from apps.reliability.reading.efforts import PREFIX

HEADINGS = {
    "times": ["Failure time", "Severity"],
    "gaps": ["Time between failures", "Severity"],
    "counts": ["Interval end", "Failures", "Severity"],
    "cumulative": ["Interval end", "Failures so far"],
    "dates": ["Date", "Severity"],
}


def effort_headings(dataset: Dataset) -> list[str]:
    return [PREFIX + name for name in dataset.efforts]


def as_rows(dataset: Dataset) -> list[list[float | int | str]]:
    data = dataset.data
    severities = dataset.severities or [{}] * data.at.size
    if data.kind == "times":
        return [
            [at, next(iter(severity), "")] for at, severity in zip(data.at.tolist(), severities, strict=True)
        ]
    efforts = [[*amounts.tolist(), ""] for amounts in dataset.efforts.values()]  # the last may be unknown
    return [
        [at, count, label, *(amounts[index] for amounts in efforts)]
        for index, (at, total, by_severity) in enumerate(
            zip(data.at.tolist(), data.counts, severities, strict=True)
        )
        for label, count in (by_severity or {"": int(total)}).items()
    ]


def as_text(dataset: Dataset) -> str:
    lines = (
        "\t".join(exact(cell) if isinstance(cell, float) else str(cell) for cell in row)
        for row in as_rows(dataset)
    )
    return "\n".join(lines)


def as_export(dataset: Dataset) -> Export:
    data, rows = dataset.data, as_rows(dataset)
    first, *others = HEADINGS[data.kind]
    headings = [f"{first} ({dataset.unit})" if dataset.unit else first, *others, *effort_headings(dataset)]
    if data.kind == "times":
        headings.append("End of observation")
        rows = [[*(rows[0] if rows else ["", ""]), data.end], *rows[1:]]
    return Export("Failures", headings, rows)
