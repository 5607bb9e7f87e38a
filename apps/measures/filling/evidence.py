"""What the logs hold about one release. Each part is read when first needed, and then shared by all measures."""

from collections.abc import Iterable
from functools import cached_property
from urllib.parse import urlencode

from django.db.models import Count
from django.urls import reverse

from apps.defects.models import Defect, DefectQuerySet
from apps.inspections.metrics import Figures, figures_of
from apps.inspections.models import Inspection
from apps.measures.filling.failures import Failures, LazyLogs
from apps.measures.filling.filled import Origin
from apps.measures.models import Measurement, Severities, SourceScan
from apps.projects.models import Component, Phase, Release, ReleasePhase
from apps.testruns.queries import PassRate, pass_rate


def in_order(releases: Iterable[Release]) -> list[Release]:
    """Oldest first."""
    return sorted(releases, key=lambda release: (release.position, release.pk))


class Evidence:
    def __init__(
        self, release: Release, component: Component | None = None, reader: LazyLogs | None = None
    ) -> None:
        self.release, self.project, self.component = release, release.project, component
        self._reader = reader or LazyLogs(self.project)
        self._failures: dict[Severities, Failures] = {}

    def url(self, route: str, *args: object, **query: object) -> str:
        return reverse(route, args=[self.project.slug, *args]) + (f"?{urlencode(query)}" if query else "")

    def log_url(self, route: str) -> str:
        return self.url(route, release=self.release.pk)

    @cached_property
    def measurements(self) -> dict[tuple[str, str], Measurement]:
        rows = self.release.measurements.filter(component=self.component).select_related("recorded_by")
        return {(row.measure, row.severities): row for row in rows}

    @cached_property
    def earlier_releases(self) -> list[Release]:
        releases = in_order(self.project.releases.all())
        return releases[: releases.index(self.release)]

    @cached_property
    def phases(self) -> list[Phase]:
        return list(self.project.phases.all())

    @cached_property
    def schedule(self) -> dict[int, ReleasePhase]:
        return {row.phase_id: row for row in self.release.schedule.all()}

    @property
    def defects(self) -> DefectQuerySet:
        return Defect.objects.filter(release=self.release).counted().order_by()

    @cached_property
    def found(self) -> list[tuple[int | None, int | None, int]]:
        """The severity level, the phase in which they were found, and how many."""
        return list(self.defects.values_list("severity__level", "phase_found").annotate(count=Count("*")))

    @cached_property
    def was_examined(self) -> bool:
        """Whether a count of no defects is a finding, and not just an empty log."""
        return bool(self.found or self.inspections) or self.release.test_runs.exists()

    @cached_property
    def inspections(self) -> list[Figures]:
        finished = self.release.inspections.exclude(outcome=Inspection.Outcome.OPEN)
        return figures_of(finished.defer("notes").order_by("held_on", "pk"))

    @cached_property
    def pass_rate(self) -> PassRate | None:
        return pass_rate(self.release)

    @cached_property
    def scan(self) -> SourceScan | None:
        return SourceScan.objects.filter(release=self.release).defer("digests").first()

    @cached_property
    def size(self) -> tuple[float, Origin] | None:
        if self.release.size:
            return self.release.size, Origin("The release's size.", self.release.get_absolute_url())
        if self.project.size_unit.upper() in ("KLOC", "KSLOC") and self.scan and self.scan.summary["lines"]:
            origin = Origin(f"Lines of code in {self.scan}.", self.url("measures:source", self.release.pk))
            return self.scan.summary["lines"] / 1000, origin
        return None

    def failures(self, severities: Severities) -> Failures:
        if severities not in self._failures:
            self._failures[severities] = Failures(self.release, severities, self.component, self._reader)
        return self._failures[severities]
