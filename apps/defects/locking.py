"""Taking hold of the many defects that one write is about."""

from collections.abc import Collection, Iterable
from typing import Any

from apps.core.errors import InputError
from apps.defects.models import Defect
from apps.projects.models import Project

MAX_AT_ONCE = 5_000


def check_size(count: int) -> None:
    if count > MAX_AT_ONCE:
        raise InputError(f"At most {MAX_AT_ONCE:,} defects can be changed at once; this is {count:,}.")


def locked_defects(
    project: Project, ids: Collection[int], prefetched: Iterable[Any], *, for_deletion: bool = False
) -> list[Defect]:
    """In the order of their ids, so that two such writes cannot deadlock."""
    check_size(len(ids))
    rows = Defect.objects.in_project(project).filter(pk__in=ids).order_by("pk")
    defects = list(rows.select_for_update(no_key=not for_deletion).prefetch_related(*prefetched))
    if missing := set(ids) - {defect.pk for defect in defects}:
        raise InputError(f"No defect of this project has the id {min(missing)}; it may have been deleted.")
    for defect in defects:
        defect.project = project
    return defects
