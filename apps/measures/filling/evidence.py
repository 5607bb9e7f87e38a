"""What the logs hold about one release. Each part is read when first needed, and then shared by all measures."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django.db.models import Count
from django.urls import reverse

from apps.defects.models import Defect, DefectQuerySet
from apps.inspections.metrics import Figures, figures_of
from apps.inspections.models import Inspection
from apps.measures.filling.filled import Origin
from apps.measures.models import Measurement, SourceScan
from apps.projects.models import Phase, Release, ReleasePhase
from apps.reliability.doubts import doubt_about
from apps.reliability.engine.data import FailureData
from apps.reliability.live.queries import default_dataset, why_behind
from apps.reliability.models import Dataset
from apps.testruns.queries import PassRate, pass_rate


def in_order(releases: Iterable[Release]) -> list[Release]:
    """Oldest first."""
    return sorted(releases, key=lambda release: (release.position, release.pk))


class Evidence:
    def __init__(self, release: Release) -> None:
        self.release, self.project = release, release.project

    def url(self, route: str, *args: object, **query: object) -> str:
        return reverse(route, args=[self.project.slug, *args]) + (f"?{urlencode(query)}" if query else "")

    def log_url(self, route: str) -> str:
        return self.url(route, release=self.release.pk)

    @cached_property
    def measurements(self) -> dict[tuple[str, str], Measurement]:
        rows = self.release.measurements.select_related("recorded_by")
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

    @cached_property
    def dataset(self) -> Dataset | None:
        """The release's own live data set or, while that is empty, the newest one uploaded for it."""
        live = default_dataset(self.release)
        if live and live.data.failures:
            return live
        return self.release.datasets.filter(is_live=False).order_by("-pk").first()

    @cached_property
    def failure_data(self) -> FailureData | None:
        return self.dataset.data if self.dataset else None

    @cached_property
    def analysis(self) -> Any:
        """The latest `result`, with the intensity at the start of its curve."""
        analyses = (
            self.dataset.analyses.values("result", "curves__intensity__median__0") if self.dataset else None
        )
        row = analyses.first() if analyses is not None else None
        return row and row["result"] | {"initial_intensity": row["curves__intensity__median__0"]}

    @cached_property
    def why_stale(self) -> str | None:
        if self.dataset is None:
            return None
        doubt = doubt_about(self.dataset, self.analysis) if self.analysis else None
        return why_behind(self.dataset) or (doubt.words if doubt else None)
