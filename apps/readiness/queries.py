"""A release's present report, for pages. Programs and sign-offs always get one that is worked out afresh."""

from collections.abc import Callable

from django.db.models import Max

from apps.projects.caching import cached
from apps.projects.models import Release
from apps.readiness.models import SignOff, Verdict
from apps.readiness.report import report_on
from apps.readiness.results import Report
from apps.readiness.signing import current_report
from apps.readiness.summary import Summary, summary_of


def full_report(release: Release, signed: SignOff | None) -> Report:
    return _cached_unless_ready(release, "report", lambda: current_report(release, signed))


def brief_report(release: Release) -> tuple[Report, Summary]:
    report = _cached_unless_ready(release, "brief-report", lambda: report_on(release, in_full=False))
    return report, summary_of(release, report)


def _cached_unless_ready(release: Release, name: str, compute: Callable[[], Report]) -> Report:
    """A job that is queued or ends changes what the evidence is worth, although it may announce nothing."""
    jobs = release.project.jobs.aggregate(Max("pk"), Max("finished_at"))
    return cached(
        release.project,
        (name, release.pk),
        compute,
        version=tuple(jobs.values()),
        keep=lambda report: report["verdict"] != Verdict.READY,
    )
