"""How many defects a project had reported in the four weeks before a day: what a tracker alone can show."""

from datetime import date, datetime, time, timedelta
from functools import cached_property

import numpy as np
from django.db.models import Count, Min

from apps.defects.blocking import ReleaseScope
from apps.defects.metrics.buckets import Bucket
from apps.defects.models import Defect
from apps.planning.rates import RELEASES_COMPARED
from apps.projects.models import Release
from apps.reliability.live.pauses import TestedDays, without_breaks, without_pauses
from apps.reliability.live.timeline import Days
from apps.reliability.live.working_days import declared_breaks

WINDOW_DAYS = 28
_DAYS_READ = 180  # enough for two windows with long breaks in them


class ReportRates:
    def __init__(self, scope: ReleaseScope, day: date) -> None:
        self.scope, self.project, self.day = scope, scope.release.project, day
        self.defects = Defect.objects.in_project(self.project).counted().order_by()

    def end_of(self, day: date) -> datetime:
        return datetime.combine(day + timedelta(1), time.min, self.project.zone)

    @cached_property
    def log_begins(self) -> date | None:
        first = Defect.objects.in_project(self.project).aggregate(first=Min("found_at"))["first"]
        return first.astimezone(self.project.zone).date() if first else None

    @cached_property
    def when_shipped(self) -> dict[Release, int]:
        """For the latest earlier releases whose last four weeks the log covers."""
        counts = {}
        for release in self.scope.shipped_before[:RELEASES_COMPARED]:
            assert release.released_on
            before = release.released_on - timedelta(WINDOW_DAYS)
            if self.log_begins and self.log_begins <= before:
                within = self.defects.filter(
                    found_at__gte=self.end_of(before), found_at__lt=self.end_of(release.released_on)
                )
                counts[release] = within.count()
        return counts

    @cached_property
    def _found(self) -> Days:
        first = self.day - timedelta(_DAYS_READ - 1)
        edges = [self.end_of(first + timedelta(offset)) for offset in range(_DAYS_READ)]
        recent = self.defects.filter(found_at__gte=self.end_of(first - timedelta(1)), found_at__lt=edges[-1])
        counts = dict(
            recent.annotate(day=Bucket("found_at", edges)).values_list("day").annotate(count=Count("*"))
        )
        days = first.toordinal() + np.array(list(counts), dtype=np.int64)
        return np.repeat(days, np.array(list(counts.values()), dtype=np.int64))

    @cached_property
    def worked(self) -> TestedDays:
        """Breaks and pauses are left out, or a holiday would pass for calm."""
        first = max(self.log_begins or self.day, self.day - timedelta(_DAYS_READ - 1))
        days = np.arange(first.toordinal(), self.day.toordinal() + 1)
        return without_pauses(
            without_breaks(days, declared_breaks(self.project), self._found), self._found, ()
        )

    def lately(self, windows_back: int = 0) -> int | None:
        """In the last four weeks of work, or in those before them. None if the log is too short."""
        days = self.worked.days
        stop = days.size - windows_back * WINDOW_DAYS
        if stop < WINDOW_DAYS:
            return None
        return int(np.isin(self._found, days[stop - WINDOW_DAYS : stop]).sum())

    @property
    def last_report(self) -> date | None:
        return date.fromordinal(self._found.max()) if self._found.size else None
