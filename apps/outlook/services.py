from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from apps.core.ages import FRESH_FOR_DAYS
from apps.outlook.engine.answers import Answers, Subject
from apps.outlook.engine.burndown import Backlog
from apps.outlook.engine.history import CRITICAL
from apps.outlook.models import WHOLE_PROJECT, StoredOutlook
from apps.outlook.queries import ProjectLog, stored_outlook
from apps.projects.models import Project, Release

# For each release that is to have an outlook: how many defects may stay open, by the levels that block.
Wanted = Mapping[Release, dict[int, int]]


def mark_behind(project_id: int) -> None:
    is_marked = StoredOutlook.objects.filter(project=project_id).update(changes=F("changes") + 1)
    if not is_marked and Project.objects.filter(pk=project_id).exists():
        StoredOutlook.objects.update_or_create(
            project_id=project_id, defaults={"changes": F("changes") + 1}, create_defaults={"changes": 1}
        )


def refresh(
    project: Project,
    wanted: Callable[[Project], Wanted],
    atomic: Callable[[], AbstractContextManager[None]] = transaction.atomic,
) -> None:
    """A change that is made meanwhile leaves the result marked as behind."""
    changes = stored_outlook(project).changes
    read_at, today, log = timezone.now(), project.today(), ProjectLog(project)
    answers = Answers(log.history, log.known_until, today)
    results = {WHOLE_PROJECT: answers.about(Subject(Backlog({CRITICAL: 0})))}
    estimated = {release.name for release in log.releases if release.released_on_is_estimate}
    for release, allowed in wanted(project).items():
        ships_on = release.released_on or max(release.planned_on or today, today)
        if not release.released_on and (today - log.known_until).days > FRESH_FOR_DAYS:
            ships_on = log.known_until  # an old log's outlook is the one that it had then
        outlook = answers.about(Subject(log.backlog(release, allowed), release.name, ships_on))
        if outlook["escapes"] and any(row["release"] in estimated for row in outlook["earlier_releases"]):
            outlook["warnings"].append("Some earlier ship dates are estimates, which blurs their escapes.")
        results[str(release.pk)] = outlook
    with atomic():
        stored, _ = StoredOutlook.objects.select_for_update().get_or_create(project=project)
        if stored.changes_read <= changes:
            stored.results, stored.read_at, stored.read_on, stored.changes_read = (
                results,
                read_at,
                today,
                changes,
            )
            stored.save()
