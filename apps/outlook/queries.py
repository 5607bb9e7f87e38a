"""A project's log as a history, and its stored outlooks."""

from collections import defaultdict
from datetime import date, datetime

import numpy as np
from django.db.models import Q

from apps.connections.queries import last_copied
from apps.defects.blocking import ReleaseScope
from apps.defects.models import Defect
from apps.outlook.engine.answers import has_gone_silent
from apps.outlook.engine.burndown import Backlog
from apps.outlook.engine.history import UNCLASSIFIED, Entry, Flags, History
from apps.outlook.models import StoredOutlook
from apps.projects.models import Project, Release


def stored_outlook(project: Project) -> StoredOutlook:
    """An empty one, which is behind, until the first has been worked out."""
    return StoredOutlook.objects.filter(project=project).first() or StoredOutlook(project=project)


class ProjectLog:
    def __init__(self, project: Project) -> None:
        self.project, self.releases = project, list(project.releases.all())
        self.defects = Defect.objects.in_project(project).order_by("pk")
        self.ids, entries = self._entries()
        self.history = History.of(
            entries, {row.name: row.released_on for row in self.releases if row.released_on}
        )

    @property
    def known_until(self) -> date:
        """Today, unless the log is a copy that is no newer than its import, or has ended."""
        imported, last = last_copied(self.project), self.history.last_entry
        day = self._day(imported) or self.project.today()
        if last and (last > day.toordinal() or has_gone_silent(self.history, day.toordinal())):
            return date.fromordinal(last)
        return day

    def backlog(self, release: Release, allowed: dict[int, int]) -> Backlog:
        if not allowed:
            return Backlog(allowed)
        scope = ReleaseScope(release, self.releases)
        return Backlog(
            allowed, self._matching(scope.present & ~scope.deferred), self._matching(scope.accepted)
        )

    def _matching(self, condition: Q) -> Flags:
        return np.isin(self.ids, list(self.defects.filter(condition).values_list("pk", flat=True)))

    def _entries(self) -> tuple[list[int], list[Entry]]:
        names: dict[int | None, str] = {release.pk: release.name for release in self.releases}
        affects, fixed_in = self._further("also_affects"), self._further("also_fixed_in")

        def named(*releases: int | None) -> tuple[str, ...]:
            return tuple(names[release] for release in releases if release in names)

        rows = self.defects.values_list(
            "pk",
            "found_at",
            "closed_at",
            "status",
            "severity__level",
            "resolution",
            "release",
            "target_release",
        )
        entries = {
            pk: Entry(
                self._day(found),
                self._day(closed),
                is_open=status in Defect.OPEN_STATUSES,
                level=level or UNCLASSIFIED,
                is_rejected=resolution in Defect.NOT_COUNTED,
                affects=named(release, *affects.get(pk, ())),
                fixed_in=named(target, *fixed_in.get(pk, ())),
            )
            for pk, found, closed, status, level, resolution, release, target in rows
        }
        return list(entries), list(entries.values())

    def _further(self, field: str) -> dict[int, list[int]]:
        releases = defaultdict(list)
        for pk, release in self.defects.filter(**{f"{field}__isnull": False}).values_list("pk", field):
            releases[pk].append(release)
        return releases

    def _day(self, moment: datetime | None) -> date | None:
        return moment.astimezone(self.project.zone).date() if moment else None
