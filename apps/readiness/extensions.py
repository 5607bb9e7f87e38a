from typing import Any

from django.db.models import Model
from django.dispatch import receiver
from django.http import HttpRequest

from apps.accounts.models import signed_in
from apps.core.registry import Section, add_link, panel
from apps.outlook.services import mark_behind
from apps.planning.forecast.aim import follow_aim
from apps.projects.models import Project, Release
from apps.projects.signals import project_changed, releases_added
from apps.readiness.choosing import aim_under, inherit_gates, thresholds_of
from apps.readiness.models import GateSettings, Verdict
from apps.readiness.overview import glances, without_old_versions
from apps.readiness.report import report_on
from apps.readiness.watching import request_check

MOST_ON_HOME_PAGE = 20

add_link(Section.RELIABILITY, "Readiness", "readiness:releases", 1)
add_link(Section.PROJECT, "Set-up", "readiness:setup", 5, managers_only=True, icon="list-checks")
follow_aim(lambda release: aim_under(thresholds_of(release)))


@receiver(project_changed)
def follow_every_change(sender: type[Model], project_id: int, **kwargs: Any) -> None:
    if sender is GateSettings:
        mark_behind(project_id)
    request_check(project_id)


@receiver(releases_added)
def hand_gates_on(releases: list[Release], **kwargs: Any) -> None:
    inherit_gates(releases)


@panel("home", "readiness/home_panel.html", order=10)
def own_releases(request: HttpRequest) -> dict[str, Any] | None:
    found, unplanned = without_old_versions(glances(Release.objects.for_user(signed_in(request))))
    shown = found if "all" in request.GET else found[:MOST_ON_HOME_PAGE]
    context = {"glances": shown, "more": len(found) - len(shown), "unplanned": unplanned}
    return context if found or unplanned else None


@panel("project", "readiness/project_panel.html", order=10)
def project_releases(request: HttpRequest, project: Project) -> dict[str, Any]:
    found, unplanned = without_old_versions(glances(project.releases.all()))
    return {"glances": found, "unplanned": unplanned}


@panel("release", "readiness/release_panel.html", order=10)
def release_verdict(request: HttpRequest, project: Project, release: Release) -> dict[str, Any]:
    report = None if release.ended_on else report_on(release, in_full=False)
    return {
        "report": report,
        "verdict": report and Verdict(report["verdict"]),
        "signed": release.sign_offs.first(),
    }
