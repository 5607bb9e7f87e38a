"""What changed in a project in the last seven days."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import TypedDict

from django.db.models import OuterRef, Subquery
from django.urls import reverse

from apps.core.ages import day_in_words
from apps.core.formatting import counted
from apps.dashboards.activity import Activity
from apps.defects.filters import list_url
from apps.defects.metrics.flow import start_of
from apps.projects.models import Project
from apps.readiness.models import Spell, Verdict
from apps.testruns.queries import testing

MAX_OF_A_KIND = 4


class ChangeEntry(TypedDict):
    kind: str  # `verdict`, `sign-off`, `shipped`, `critical`, `found`, `closed`, `tests` or `no-data`
    text: str
    url: str


def changes_this_week(project: Project, activity: Activity | None) -> list[ChangeEntry]:
    first = project.today() - timedelta(6)
    since = start_of(project, first)
    changes = list(_verdicts(project, since))
    signed = project.sign_offs.filter(signed_at__gte=since).values_list("pk", "release__name", "signer_name")
    for pk, name, signer in signed[:MAX_OF_A_KIND]:
        page = reverse("readiness:sign_off", args=[project.slug, pk])
        changes.append(ChangeEntry(kind="sign-off", text=f"{signer} signed off release {name}", url=page))
    for release in project.releases.filter(released_on__range=(first, project.today()))[:MAX_OF_A_KIND]:
        changes.append(
            ChangeEntry(kind="shipped", text=f"Release {release} shipped", url=release.get_absolute_url())
        )
    if activity:
        changes += _defects(project, activity)
    if runs := testing(project.test_runs.filter(ran_on__gte=first)).count():
        page = reverse("testruns:runs", args=[project.slug])
        changes.append(ChangeEntry(kind="tests", text=f"{counted(runs, 'test run')} logged", url=page))
    return changes


def _verdicts(project: Project, since: datetime) -> Iterator[ChangeEntry]:
    """It says what each verdict was, and leaves the present one to the release's own row."""
    earlier = Spell.objects.filter(release=OuterRef("release"), pk__lt=OuterRef("pk")).values("verdict")[:1]
    spells = Spell.objects.in_project(project).filter(is_current=True, began_at__gte=since)
    rows = spells.annotate(before=Subquery(earlier)).filter(before__isnull=False)
    for pk, name, before, at in rows.values_list("release", "release__name", "before", "began_at")[
        :MAX_OF_A_KIND
    ]:
        day = day_in_words(at.astimezone(project.zone))
        text = f"The verdict on release {name} changed on {day}; it was “{Verdict(before).label.lower()}”"
        yield ChangeEntry(
            kind="verdict", text=text, url=reverse("readiness:sign_offs", args=[project.slug, pk])
        )


def _defects(project: Project, activity: Activity) -> Iterator[ChangeEntry]:
    before, week = activity["weeks"][-2:]
    if (project.today() - activity["as_of"]).days >= 7:
        text = f"The defect log tells nothing after {day_in_words(activity['as_of'])}"
        yield ChangeEntry(kind="no-data", text=text, url=list_url(project))
        return
    until = "" if activity["is_current"] else f" in the week to {day_in_words(activity['as_of'])}"
    found = {"found_from": week["starts_on"], "found_to": week["ends_on"]}
    closed = {"closed_from": week["starts_on"], "closed_to": week["ends_on"]}
    if critical := activity["critical_this_week"]:
        text = f"{counted(critical, 'critical defect')} found{until}"
        yield ChangeEntry(kind="critical", text=text, url=list_url(project, found, level=1))
    for kind, now, then, days in (
        ("found", week["arrivals"], before["arrivals"], found),
        ("closed", week["closures"], before["closures"], closed),
    ):
        if now or then:
            text = f"{counted(now, 'defect')} {kind}{until}, against {then:,} the week before"
            yield ChangeEntry(kind=kind, text=text, url=list_url(project, days))
