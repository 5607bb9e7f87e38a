"""What each event says. Programs rely on these fields, so add to them and never rename one."""

from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.urls import reverse
from django.utils import timezone

from apps.connections.models import Connection
from apps.defects.models import Defect, Severity
from apps.projects.models import Project, Release
from apps.readiness.blockers import blockers_of
from apps.readiness.models import SignOff
from apps.readiness.results import Report
from apps.webhooks.models import Event, Webhook

Payload = dict[str, Any]


def verdict_changed(release: Release, previous: str, report: Report) -> Payload:
    return _payload(
        Event.VERDICT_CHANGED,
        release.project,
        reverse("readiness:release", args=[release.project.slug, release.pk]),
        release={"id": release.pk, "name": release.name},
        verdict=report["verdict"],
        previous_verdict=previous,
        headline=report["headline"],
        blocking=[blocker["title"] for blocker in blockers_of(report["gates"])],
    )


def critical_defects(project: Project, listed: Sequence[Defect], count: int) -> Payload:
    defects = [
        {
            "id": defect.pk,
            "number": defect.number,
            "title": defect.title,
            "severity": str(defect.severity),
            "external_key": defect.external_key,
            "url": _url(defect.get_absolute_url()),
        }
        for defect in listed
    ]
    all_open = reverse(
        "defects:list", args=[project.slug], query={"state": "open", "level": Severity.Level.CRITICAL}
    )
    page = listed[0].get_absolute_url() if count == 1 else all_open
    return _payload(Event.CRITICAL_DEFECT, project, page, count=count, defects=defects)


def signed_off(sign_off: SignOff) -> Payload:
    return _payload(
        Event.SIGNED_OFF,
        sign_off.project,
        sign_off.get_absolute_url(),
        release={"id": sign_off.release_id, "name": sign_off.release.name},
        verdict=sign_off.verdict,
        signed_by=sign_off.signer_name,
        statement=sign_off.statement,
        waivers=sign_off.waivers,
    )


def sync_failed(connection: Connection, message: str) -> Payload:
    return _payload(
        Event.SYNC_FAILED,
        connection.project,
        connection.get_absolute_url(),
        connection={"id": connection.pk, "name": str(connection), "tracker": connection.tracker},
        message=message,
    )


def test_message(webhook: Webhook) -> Payload:
    about = {"id": webhook.pk, "name": webhook.name}
    return _payload(Event.TEST, webhook.project, webhook.get_absolute_url(), webhook=about)


def _payload(event: Event, project: Project, page: str, **details: Any) -> Payload:
    data = {"project": {"slug": project.slug, "name": project.name}, "url": _url(page), **details}
    return {"type": event.value, "timestamp": timezone.now().isoformat(timespec="seconds"), "data": data}


def _url(path: str) -> str | None:
    return settings.BASE_URL + path if settings.BASE_URL else None
