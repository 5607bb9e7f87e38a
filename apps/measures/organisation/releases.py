"""Shipped releases by the same four figures, whichever project they belong to."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from django.db.models import Max
from django.utils import timezone

from apps.defects.models import Defect
from apps.projects.models import Phase, Project, Release

ESCAPE_DAYS = 90  # a fixed window, or an old release would look worse for having been out longer
DAY = timedelta(1)


class LoggedDefect(NamedTuple):
    found_at: datetime | None
    closed_at: datetime | None
    status: str
    resolution: str
    how_found: str
    stage: str | None

    @property
    def is_from_field(self) -> bool:
        return self.how_found == Defect.HowFound.FIELD or self.stage == Phase.Stage.FIELD


@dataclass
class ReleaseFigures:
    """A figure is None where the log cannot give it."""

    release: Release
    released_on: date
    is_settled: bool  # the log reaches to the end of its window for escapes
    found_before: int | None = None
    escapes: int | None = None
    undated: int = 0  # nothing says whether they came before or after it shipped
    days_to_fix: float | None = None
    timed: int = 0  # the defects behind `days_to_fix`

    @property
    def project(self) -> Project:
        return self.release.project

    @property
    def name(self) -> str:
        return f"{self.project} {self.release}"

    @property
    def size(self) -> float | None:
        size = self.release.changed_size or self.release.size
        return size if size and 1e-9 < size < 1e15 else None  # beyond these it is a slip

    @property
    def defects(self) -> int | None:
        if self.found_before is None and self.escapes is None:
            return None
        return (self.found_before or 0) + (self.escapes or 0) + self.undated

    @property
    def density(self) -> float | None:
        return self.defects / self.size if self.defects is not None and self.size else None

    @property
    def removal_efficiency(self) -> float | None:
        """Until the window is over it could only flatter."""
        if not self.is_settled or self.found_before is None or self.escapes is None:
            return None
        total = self.found_before + self.escapes
        return self.found_before / total if total else None


def release_figures(projects: Iterable[Project]) -> list[ReleaseFigures]:
    """In the order in which they shipped."""
    rows = [row for project in projects for row in _of_project(project)]
    return sorted(rows, key=lambda row: (row.released_on, row.project.pk, row.release.position))


def _of_project(project: Project) -> list[ReleaseFigures]:
    shipped = list(project.releases.filter(released_on__lte=project.today()))
    if not shipped:
        return []
    log = Defect.objects.in_project(project).order_by()
    # An old export is silent about what came after it, so the log ends with its last entry and not today.
    ends = log.aggregate(found=Max("found_at"), closed=Max("closed_at")).values()
    log_end = min(timezone.now(), max(filter(None, ends), default=timezone.now()))
    by_release = defaultdict(list)
    for release, *fields in (
        log.counted()
        .filter(release__released_on__isnull=False)
        .values_list(
            "release", "found_at", "closed_at", "status", "resolution", "how_found", "phase_found__stage"
        )
    ):
        by_release[release].append(LoggedDefect._make(fields))
    rows = [_figures(release, by_release[release.pk], log_end) for release in shipped]
    # A project that never logs one of the two kinds has no count of it, which is not a count of zero.
    for kind in ("found_before", "escapes"):
        if not any(getattr(row, kind) for row in rows):
            for row in rows:
                setattr(row, kind, None)
    return rows


def _figures(release: Release, defects: Sequence[LoggedDefect], log_end: datetime) -> ReleaseFigures:
    assert release.released_on
    shipped = datetime.combine(release.released_on + DAY, time.min, release.project.zone)
    window_end = shipped + ESCAPE_DAYS * DAY
    row = ReleaseFigures(release, release.released_on, is_settled=log_end >= window_end)
    if not defects:
        return row
    counted = [defect for defect in defects if not defect.found_at or defect.found_at < window_end]
    row.found_before = row.escapes = 0
    for defect in counted:
        if defect.is_from_field or (defect.found_at and defect.found_at >= shipped):
            row.escapes += 1
        elif defect.found_at or defect.stage:
            row.found_before += 1
        else:
            row.undated += 1
    row.days_to_fix, row.timed = _median_days_to_fix(counted, log_end)
    return row


def _median_days_to_fix(defects: Sequence[LoggedDefect], log_end: datetime) -> tuple[float | None, int]:
    """Kaplan and Meier's median. Leaving the open defects out would make a neglected release look quick."""
    from scipy import stats  # slow to import, and no other page needs it

    fixed, waiting = [], []
    for defect in defects:
        if defect.found_at is None or defect.resolution == Defect.Resolution.WONT_FIX:
            continue
        if defect.status in Defect.OPEN_STATUSES:
            waiting.append(max(0, (log_end - defect.found_at) / DAY))
        elif defect.closed_at and defect.closed_at >= defect.found_at:
            fixed.append((defect.closed_at - defect.found_at) / DAY)
    if not fixed:
        return None, len(waiting)
    curve = stats.ecdf(stats.CensoredData(fixed, right=waiting)).sf
    halfway = curve.quantiles[curve.probabilities <= 0.5 + 1e-9]
    return float(halfway[0]) if halfway.size else None, len(fixed) + len(waiting)
