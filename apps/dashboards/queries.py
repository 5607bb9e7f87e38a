"""What each dashboard shows. Its page and the API both read it here."""

from dataclasses import dataclass
from datetime import date

from django.db.models import F, Q

from apps.accounts.models import User
from apps.actions.models import Action
from apps.dashboards.activity import Activity, activity_of
from apps.dashboards.changes import ChangeEntry, changes_this_week
from apps.defects.models import Defect, DefectQuerySet
from apps.projects.models import Project, Release
from apps.readiness.overview import Glance, glances, present_glance, without_old_versions
from apps.readiness.results import GateResult
from apps.testruns.models import TestRun
from apps.testruns.queries import testing

MAX_BUILDS, MAX_OWN_DEFECTS, MAX_OWN_ACTIONS = 6, 7, 4


@dataclass(frozen=True)
class OwnWork:
    assigned_count: int
    to_verify_count: int
    action_count: int
    assigned: list[Defect]
    actions: list[Action]


@dataclass(frozen=True)
class HomeDashboard:
    releases: list[Glance]
    unplanned: list[tuple[Project, int]]
    work: OwnWork


@dataclass(frozen=True)
class ReleaseDashboard:
    glance: Glance
    headline: str
    gates: list[GateResult]


@dataclass(frozen=True)
class ProjectDashboard:
    current_release: ReleaseDashboard | None
    other_releases: list[Glance]
    unplanned: list[tuple[Project, int]]
    activity: Activity | None
    builds: list[TestRun]
    changes: list[ChangeEntry]


def home_dashboard(user: User) -> HomeDashboard:
    return HomeDashboard(*without_old_versions(glances(Release.objects.for_user(user))), _own_work(user))


def project_dashboard(project: Project) -> ProjectDashboard:
    found, unplanned = without_old_versions(glances(project.releases.all()))
    current, activity = min(found, key=_due_first, default=None), activity_of(project)
    return ProjectDashboard(
        current_release=_present(current) if current else None,
        other_releases=[glance for glance in found if glance is not current],
        unplanned=unplanned,
        activity=activity,
        builds=latest_builds(project),
        changes=changes_this_week(project, activity),
    )


def release_dashboard(release: Release) -> ReleaseDashboard:
    return _present(Glance(release, is_signed=release.sign_offs.exists()))


def latest_builds(project: Project, release: Release | None = None, count: int = MAX_BUILDS) -> list[TestRun]:
    """The latest test runs that say how many cases passed."""
    runs = testing(project.test_runs.filter(Q(release=release) if release else Q()))
    return list(runs.filter(cases_run__gt=0, cases_passed__isnull=False).select_related("release")[:count])


def worst_first(defects: DefectQuerySet, count: int) -> list[Defect]:
    """The database sorts narrow rows, and only those shown are read whole."""
    order = (F("severity__level").asc(nulls_last=True), "found_at", "pk")
    shown = Defect.objects.filter(pk__in=defects.order_by(*order).values("pk")[:count])
    return list(shown.select_related("project", "severity", "assignee").defer("description").order_by(*order))


def _due_first(glance: Glance) -> tuple[date, bool, int]:
    """Of releases without a date, the lowest version that has gates or an objective of its own."""
    return glance.release.planned_on or date.max, not glance.is_planned, glance.release.position


def _present(glance: Glance) -> ReleaseDashboard:
    glance, report = present_glance(glance)
    return ReleaseDashboard(glance, report["headline"], report["gates"])


def _own_work(user: User) -> OwnWork:
    defects = Defect.objects.for_user(user)
    assigned = defects.open().filter(assignee=user)
    fixed = defects.filter(reporter=user, status=Defect.Status.RESOLVED, resolution=Defect.Resolution.FIXED)
    actions = Action.objects.for_user(user).filter(owner=user).pending()
    assigned_count, action_count = assigned.count(), actions.count()
    soonest = actions.select_related("project").order_by(F("due_on").asc(nulls_last=True), "pk")
    return OwnWork(
        assigned_count=assigned_count,
        to_verify_count=fixed.count(),
        action_count=action_count,
        assigned=worst_first(assigned, MAX_OWN_DEFECTS) if assigned_count else [],
        actions=list(soonest[:MAX_OWN_ACTIONS]) if action_count else [],
    )
