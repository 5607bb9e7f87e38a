"""The defect log as a table, which the importer reads back."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from itertools import takewhile
from typing import Any
from zoneinfo import ZoneInfo

from django.http import HttpResponse

from apps.core.downloads import table_download
from apps.core.errors import InputError
from apps.core.tables.writing import XLSX_CELL_CHARACTERS, Export
from apps.defects import history
from apps.defects.fields import DEFECT_FIELDS, Kind, of_kind
from apps.defects.models import Comment, CustomField, CustomValue, Defect, DefectQuerySet
from apps.projects.models import Project

MOST_ROWS = 200_000
_LOOKUPS = {Kind.ROW: "__name", Kind.PERSON: "__username", Kind.DEFECT: "__number"}
_SINGLE = {
    field.name: field.name + _LOOKUPS.get(field.kind, "")
    for field in DEFECT_FIELDS.values()
    if field.kind is not Kind.ROWS
}
# Programs may read columns by their place, so the fields that are newer than the comments stand after them.
_EARLIER = list(takewhile(lambda name: name != "description_format", DEFECT_FIELDS))
_LATER = list(DEFECT_FIELDS)[len(_EARLIER) :]
_EDGE_SPACE = re.compile(r"\A\s|\s\Z")
_DATES = of_kind(Kind.MOMENT)
_LABELS = {name: dict(field.flatchoices) for name, field in history.FIELDS.items() if field.choices}
_LABELS |= {name: {True: "Yes", False: "No"} for name in of_kind(Kind.FLAG)}


def download(project: Project, defects: DefectQuerySet, file_format: str) -> HttpResponse:
    if (count := defects.count()) > MOST_ROWS:
        raise InputError(
            f"An export holds {MOST_ROWS:,} defects at most; this is {count:,}. Narrow the filter."
        )
    # A spreadsheet's dates have no zone, so the heading names it.
    headings = {
        name: f"{field.heading} ({project.time_zone})" if name in _DATES else field.heading
        for name, field in DEFECT_FIELDS.items()
    }
    comments, custom = (
        _comments_by_defect(defects, file_format),
        list(CustomField.objects.in_project(project)),
    )
    width = max(map(len, comments.values()), default=1)
    headers = ["Number", *(headings[name] for name in _EARLIER), "Last changed", *["Comments"] * width]
    headers += [*(headings[name] for name in _LATER), *(field.definition.heading for field in custom)]
    sheet = Export("Defects", headers, _rows(project, defects, comments, width, custom))
    return table_download(f"{project.slug}-defects", file_format, [sheet])


def _rows(
    project: Project,
    defects: DefectQuerySet,
    comments: dict[int, list[str]],
    width: int,
    custom: list[CustomField],
) -> Iterator[list[Any]]:
    custom_columns = [_values_by_defect(field, defects) for field in custom]
    lists = {name: _names_by_defect(project, name) for name in history.LISTS}
    columns = ["pk", "number", "updated_at", *_SINGLE.values()]
    for pk, number, changed, *values in defects.values_list(*columns).iterator():
        row = dict(zip(_SINGLE, values, strict=True))
        for name, labels in _LABELS.items():
            row[name] = labels.get(row[name], "")
        for name in _DATES:
            row[name] = row[name] and _local(row[name], project.zone)
        for name, names in lists.items():
            row[name] = "\n".join(sorted(names.get(pk, ())))  # a name may hold a comma, but no line break
        cells = comments.get(pk, [])
        later = [*(row[name] for name in _LATER), *(column.get(pk) for column in custom_columns)]
        # The last change stays text, to the microsecond: an import tells by it what was edited after the export.
        yield [
            number,
            *(row[name] for name in _EARLIER),
            changed.isoformat(),
            *cells,
            *[""] * (width - len(cells)),
            *later,
        ]


def _values_by_defect(field: CustomField, defects: DefectQuerySet) -> dict[int, Any]:
    values = CustomValue.objects.filter(field=field, defect__in=defects.order_by().values("pk"))
    typed = field.definition.typed
    return {pk: typed(text) for pk, text in values.values_list("defect", "text").iterator()}


def _comments_by_defect(defects: DefectQuerySet, file_format: str) -> dict[int, list[str]]:
    """A list in JSON, in as many cells as it needs."""
    entries = defaultdict(list)
    comments = Comment.objects.filter(defect__in=defects.order_by().values("pk")).order_by("created_at", "pk")
    for pk, author, name, written, text in comments.values_list(
        "defect", "author__username", "author_name", "created_at", "text"
    ).iterator():
        entry = {"author": author or "", "author_name": name, "created_at": written.isoformat(), "text": text}
        entries[pk].append(entry)
    texts = {
        pk: json.dumps(listed, ensure_ascii=False, separators=(",", ":")) for pk, listed in entries.items()
    }
    return {pk: _in_cells(text) if file_format == "xlsx" else [text] for pk, text in texts.items()}


def _in_cells(text: str) -> list[str]:
    """Cells are trimmed when read, so a space at either end of one is written as JSON's escape."""
    size = XLSX_CELL_CHARACTERS // 2 - 12  # a spreadsheet counts an emoji as two characters
    pieces = (text[start : start + size] for start in range(0, len(text), size))
    return [_EDGE_SPACE.sub(lambda space: f"\\u{ord(space[0]):04x}", piece) for piece in pieces]


def _names_by_defect(project: Project, field: str) -> dict[int, list[str]]:
    names = defaultdict(list)
    linked = Defect.objects.in_project(project).filter(**{f"{field}__isnull": False}).order_by()
    for pk, name in linked.values_list("pk", f"{field}__name"):
        names[pk].append(name)
    return names


def _local(moment: datetime, zone: ZoneInfo) -> datetime | str:
    """In the hour that repeats when clocks go back, only the offset tells the second pass from the first."""
    local = moment.astimezone(zone).replace(microsecond=0)
    return local.isoformat(" ") if local.fold else local.replace(tzinfo=None)
