"""Keeps the verdict of each release under way on record, for the home page, and tells managers when it changes."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils import timezone

from apps.defects.models import Defect
from apps.inbox.models import Kind
from apps.inbox.services import Mail, notify
from apps.jobs.bursts import enqueue_after_burst
from apps.jobs.models import Job
from apps.jobs.running import JobRun
from apps.outlook.queries import stored_outlook
from apps.outlook.services import refresh
from apps.projects.models import Project, Release, Role
from apps.readiness.blockers import blockers_of
from apps.readiness.gates.defects import ESCAPES_GATE
from apps.readiness.models import Spell, Verdict
from apps.readiness.outlooks import OUTLOOK, is_outlook_coming, request_outlook, wanted_outlooks
from apps.readiness.report import report_on
from apps.readiness.results import Report
from apps.readiness.signals import verdict_changed
from apps.readiness.summary import Summary, summary_of
from apps.reliability.live.refreshes import REFRESH

CHECK = "readiness-check"  # the job's kind and subject
BURST_SECONDS = 3
_FEEDING_KINDS = (REFRESH, "analysis")
_FINISHED_CHECKS_KEPT_FOR = timedelta(hours=1)


def request_check(project_id: int) -> None:
    enqueue_after_burst(CHECK, project_id, "Check of release readiness", BURST_SECONDS)


def is_refreshing(project: Project) -> bool:
    """Whether a result that the gates read is on its way."""
    return project.jobs.filter(kind__in=_FEEDING_KINDS, status__in=Job.ACTIVE).exists()


def awaits_outlook(project: Project) -> bool:
    return is_outlook_coming(project, (CHECK, OUTLOOK))


def reads_outlook(report: Report) -> bool:
    return any(gate["key"] == ESCAPES_GATE for gate in report["gates"])


def awaiting_check(project_ids: Iterable[int]) -> set[int]:
    """The projects whose recorded verdicts may be behind: work is under way, or the last of it did not finish."""
    jobs = Job.objects.filter(project__in=set(project_ids), kind__in=(CHECK, OUTLOOK, *_FEEDING_KINDS))
    checks = jobs.filter(kind=CHECK, status=Job.Status.DONE, project=OuterRef("project"))
    made_up_for = Exists(checks.filter(finished_at__gt=OuterRef("finished_at")))
    return set(jobs.exclude(status=Job.Status.DONE).exclude(made_up_for).values_list("project", flat=True))


def run_check(run: JobRun) -> None:
    project = run.job.project
    is_outlook_due = request_outlook(project)
    for release in project.releases.under_way():
        was_refreshing = is_refreshing(project)
        report = report_on(release, in_full=False)
        was_refreshing |= reads_outlook(report) and (is_outlook_due or stored_outlook(project).is_behind)
        # Each refit leaves the evidence out of date for a moment. That is no news, and its end asks again.
        if report["verdict"] != Verdict.INSUFFICIENT or not (was_refreshing or is_refreshing(project)):
            _record(release, report, summary_of(release, report))
    with run.completing():
        old = timezone.now() - _FINISHED_CHECKS_KEPT_FOR
        project.jobs.filter(kind__in=(CHECK, OUTLOOK), finished_at__lt=old).delete()


def run_outlook(run: JobRun) -> None:
    refresh(run.job.project, wanted_outlooks, run.completing)
    request_check(run.job.project_id)


@transaction.atomic
def _record(release: Release, report: Report, summary: Summary) -> None:
    if not Release.objects.select_for_update(no_key=True).filter(pk=release.pk).exists():
        return
    checked_at = datetime.fromisoformat(report["checked_at"])
    current = release.verdict_spells.filter(is_current=True).first()
    if current and current.checked_at > checked_at:
        return
    if current and current.verdict == report["verdict"]:
        Spell.objects.filter(pk=current.pk).update(summary=summary, checked_at=checked_at)
        return
    release.verdict_spells.filter(is_current=True).update(is_current=False)
    release.verdict_spells.create(
        verdict=report["verdict"], summary=summary, began_at=checked_at, checked_at=checked_at
    )
    if current:
        _tell_managers(release, current, report)
        verdict_changed.send(Release, release=release, previous=current.verdict, report=report)


def _tell_managers(release: Release, before: Spell, report: Report) -> None:
    project = release.project
    managers = project.memberships.filter(role=Role.MANAGER).select_related("user")
    page = reverse("readiness:release", args=[project.slug, release.pk])
    verdict = Verdict(report["verdict"]).label.lower()
    context = {"report": report, "before": before, "blocking": blockers_of(report["gates"]), "page": page}
    notify(
        [manager.user for manager in managers],
        project,
        Kind.VERDICT,
        f"Release {release}: {verdict}",
        page,
        excerpt=report["headline"],
        mail=Mail(f"{project}, release {release}: {verdict}", "readiness/verdict_mail.txt", context),
    )


def check_with_the_calendar() -> None:
    """Evidence ages and dates draw near although nobody writes anything."""
    logging = Project.objects.filter(Exists(Defect.objects.filter(project=OuterRef("pk")))).values_list(
        "pk", flat=True
    )
    for project_id in {*Release.objects.under_way().values_list("project", flat=True), *logging}:
        request_check(project_id)
