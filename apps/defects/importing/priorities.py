"""Changing what a tracker's priority means, for the defects already imported and for those to come."""

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from apps.accounts.models import User
from apps.defects.importing.models import SavedMapping
from apps.defects.importing.reading.fields import name_key
from apps.defects.models import Change, Defect, Severity
from apps.projects.models import Project
from apps.projects.signals import announce

VIA = "set-up"


@transaction.atomic
def map_priority(
    project: Project, priority: str, before: Severity | None, after: Severity, user: User | None
) -> int:
    """A defect that has another severity than `before` was judged on its own, and keeps it."""
    for mapping in SavedMapping.objects.in_project(project).select_for_update():
        mapping.choices.setdefault("values", {}).setdefault("severity", {})[name_key(priority)] = after.name
        mapping.save()
    if before == after:
        return 0
    defects = Defect.objects.in_project(project).filter(tracker_priority=priority, severity=before)
    ids, now = (
        list(defects.select_for_update(no_key=True).order_by("pk").values_list("pk", flat=True)),
        timezone.now(),
    )
    entry = {"field": "severity", "old": str(before or ""), "new": str(after), "via": VIA}
    Change.objects.bulk_create(
        (Change(defect_id=pk, author=user, created_at=now, **entry) for pk in ids), 1000
    )
    defects.update(severity=after, version=F("version") + 1, updated_at=now)
    announce(Defect, project.pk)
    return len(ids)
