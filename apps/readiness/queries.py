"""A release's present report, for pages. Programs and sign-offs always get one that is worked out afresh."""

from django.db.models import Max

from apps.projects.caching import cached
from apps.projects.models import Project, Release
from apps.readiness.models import SignOff, Verdict
from apps.readiness.report import report_on
from apps.readiness.results import Report
from apps.readiness.signing import current_report
from apps.readiness.summary import Summary, summary_of


def full_report(release: Release, signed: SignOff | None) -> Report:
    return cached(
        release.project,
        ("report", release.pk),
        lambda: current_report(release, signed, for_page=True),
        version=_state_of_jobs(release.project),
        keep=lambda report: report["verdict"] != Verdict.READY,
    )


def brief_report(release: Release) -> tuple[Report, Summary]:
    def compute() -> tuple[Report, Summary]:
        report = report_on(release, in_full=False)
        return report, summary_of(release, report)

    return cached(
        release.project,
        ("brief-report", release.pk),
        compute,
        version=_state_of_jobs(release.project),
        keep=lambda found: found[0]["verdict"] != Verdict.READY,
    )


def _state_of_jobs(project: Project) -> object:
    """A job that is queued or ends changes what the evidence is worth, although it may announce nothing."""
    return project.jobs.aggregate(Max("pk"), Max("finished_at"))
