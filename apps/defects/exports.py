"""The defect log as a table, which the importer reads back."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.http import HttpResponse

from apps.core.downloads import table_download
from apps.core.errors import InputError
from apps.core.tables.writing import Export
from apps.defects import history
from apps.defects.models import DefectQuerySet
from apps.projects.models import Project

MOST_ROWS = 200_000
COLUMNS = {
    "number": "Number",
    "title": "Title",
    "description": "Description",
    "status": "Status",
    "resolution": "Resolution",
    "duplicate_of__number": "Duplicate of",
    "severity__name": "Severity",
    "type__name": "Type",
    "component__name": "Component",
    "release__name": "Release",
    "phase_injected__name": "Phase injected",
    "phase_found__name": "Phase found",
    "how_found": "How found",
    "cause__name": "Cause",
    "assignee__username": "Assignee",
    "reporter__username": "Reporter",
    "fix_hours": "Fix effort (hours)",
    "found_at": "Found",
    "closed_at": "Closed",
    "external_key": "External key",
    "external_url": "External link",
}
_DATES = ("found_at", "closed_at")
_LABELS = {name: dict(field.flatchoices) for name, field in history.FIELDS.items() if field.choices}


def download(project: Project, defects: DefectQuerySet, file_format: str) -> HttpResponse:
    if (count := defects.count()) > MOST_ROWS:
        raise InputError(
            f"An export holds {MOST_ROWS:,} defects at most; this is {count:,}. Narrow the filter."
        )
    # A spreadsheet's dates have no zone, so the heading names it.
    headers = [
        f"{title} ({project.time_zone})" if name in _DATES else title for name, title in COLUMNS.items()
    ]
    sheet = Export("Defects", headers, _rows(defects, project.zone))
    return table_download(f"{project.slug}-defects", file_format, [sheet])


def _rows(defects: DefectQuerySet, zone: ZoneInfo) -> Iterator[list[Any]]:
    for row in defects.values(*COLUMNS).iterator():
        for name, labels in _LABELS.items():
            row[name] = labels.get(row[name], "")
        for name in _DATES:
            row[name] = row[name] and _local(row[name], zone)
        yield [row[name] for name in COLUMNS]


def _local(moment: datetime, zone: ZoneInfo) -> datetime | str:
    """In the hour that repeats when clocks go back, only the offset tells the second pass from the first."""
    local = moment.astimezone(zone).replace(microsecond=0)
    return local.isoformat(" ") if local.fold else local.replace(tzinfo=None)
