"""What the gates read about a release. Each thing is read once, and only if a gate asks for it."""

from datetime import date
from functools import cached_property

from django.db.models import Count, Q
from django.urls import reverse

from apps.defects.models import Defect
from apps.planning.certification import Certification, certification_status
from apps.planning.standing import Standing, objective_standings
from apps.projects.models import Release


class Facts:
    def __init__(self, release: Release) -> None:
        self.release, self.project = release, release.project

    def url(self, route: str, *arguments: object) -> str:
        return reverse(route, args=[self.project.slug, *arguments])

    @cached_property
    def day(self) -> date:
        """The day on which evidence must be fresh: today, or the day of shipping."""
        return min(self.project.today(), self.release.released_on or date.max)

    @cached_property
    def standings(self) -> list[Standing]:
        return objective_standings(self.release)

    @cached_property
    def certification(self) -> Certification:
        return certification_status(self.release)

    @cached_property
    def open_defects(self) -> dict[int | None, int]:
        """Counts by severity level. A defect that names no release may be in any, so it counts too."""
        defects = (
            Defect.objects.in_project(self.project).open().filter(Q(release=self.release) | Q(release=None))
        )
        by_severity = defects.order_by().values_list("severity").annotate(Count("pk"))
        levels = dict(self.project.severities.values_list("pk", "level"))
        counts: dict[int | None, int] = {}
        for severity, count in by_severity:
            counts[levels.get(severity)] = counts.get(levels.get(severity), 0) + count
        return counts

    @cached_property
    def has_logs(self) -> bool:
        return self.release.test_runs.exists() or self.release.defects.exists()
