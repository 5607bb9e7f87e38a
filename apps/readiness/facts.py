"""What the gates read about a release. Each thing is read once, and only if a gate asks for it."""

from collections import Counter
from datetime import date
from functools import cached_property

from django.db.models import Count, Max, QuerySet
from django.db.models.functions import Coalesce
from django.urls import reverse

from apps.connections.health import Health, health_of
from apps.connections.queries import started_connections
from apps.defects.blocking import ReleaseScope
from apps.defects.importing.queries import last_import
from apps.defects.models import Defect
from apps.outlook.engine.results import TrackerOutlook
from apps.outlook.models import StoredOutlook
from apps.outlook.queries import stored_outlook
from apps.planning.certification import Certification, certification_status
from apps.planning.standing import Standing, objective_standings
from apps.planning.system import System, systems_of
from apps.projects.models import Release
from apps.readiness.report_rates import ReportRates
from apps.readiness.sources import Source
from apps.testruns.queries import testing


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
    def systems(self) -> list[System]:
        return systems_of(self.release)

    @cached_property
    def scope(self) -> ReleaseScope:
        return ReleaseScope(self.release)

    @cached_property
    def levels(self) -> dict[int | None, int]:
        """By the severity's id."""
        return dict(self.project.severities.values_list("pk", "level"))

    @cached_property
    def open_defects(self) -> Counter[int | None]:
        """Those that block the release, by severity level."""
        return self._by_level(Defect.objects.in_project(self.project).filter(self.scope.blocking))

    @cached_property
    def failing_again(self) -> Counter[int | None]:
        """Closed ones that have failed since, and would block it if they were reopened."""
        return self._by_level(self.project.defects.failing_again().filter(self.scope.blocking_when_open))

    def _by_level(self, defects: QuerySet[Defect]) -> Counter[int | None]:
        counts: Counter[int | None] = Counter()
        for severity, count in defects.order_by().values_list("severity").annotate(Count("pk")):
            counts[self.levels.get(severity)] += count
        return counts

    @cached_property
    def has_logs(self) -> bool:
        release = self.release
        logs = (
            release.test_runs,
            release.defects,
            release.targeted_defects,
            release.affecting_defects,
            release.further_fixes,
        )
        return any(log.exists() for log in logs)

    @cached_property
    def defect_log(self) -> Source:
        """A log is as recent as its last entry. Test runs show that a quiet one is still kept, unless it is a copy
        of a tracker that nobody has imported since. A sync shows it too."""
        zone, defects = self.project.zone, Defect.objects.in_project(self.project)
        # Asked apart, each can use its index.
        moments = [defects.aggregate(last=Max(field))["last"] for field in ("found_at", "closed_at")]
        moments += [health.connection.synced_at for health in self.connections]
        days = [moment.astimezone(zone).date() for moment in moments if moment]
        imported = None if self.connections else last_import(self.project)
        imported_on = imported.astimezone(zone).date() if imported else None
        if run := testing(self.release.test_runs.all()).aggregate(last=Max(Coalesce("ended_on", "ran_on")))[
            "last"
        ]:
            days.append(min(run, imported_on or run))
        doubt = self.stale_connection.doubt if self.stale_connection else None
        return Source("the defect log, last known to be current", max(days, default=imported_on), doubt)

    @cached_property
    def connections(self) -> list[Health]:
        return list(map(health_of, started_connections(self.project)))

    @property
    def stale_connection(self) -> Health | None:
        return next((health for health in self.connections if health.doubt), None)

    @cached_property
    def report_rates(self) -> ReportRates:
        return ReportRates(self.scope, self.day)

    @cached_property
    def stored_outlook(self) -> StoredOutlook:
        return stored_outlook(self.project)

    @property
    def outlook(self) -> TrackerOutlook | None:
        return self.stored_outlook.of(self.release)
