from typing import Any

from django.dispatch import receiver

from apps.connections.models import Connection
from apps.connections.signals import sync_failed
from apps.core.registry import Section, add_link
from apps.defects.models import Defect, Severity
from apps.projects.models import Release
from apps.projects.signals import project_changed
from apps.readiness.models import SignOff
from apps.readiness.results import Report
from apps.readiness.signals import release_signed_off, verdict_changed
from apps.webhooks import payloads
from apps.webhooks.critical_defects import request_check
from apps.webhooks.services import publish

add_link(Section.PROJECT, "Webhooks", "webhooks:webhooks", 70, managers_only=True, icon="webhook")


@receiver(verdict_changed)
def publish_verdict(release: Release, previous: str, report: Report, **kwargs: Any) -> None:
    publish(release.project_id, payloads.verdict_changed(release, previous, report))


@receiver(release_signed_off)
def publish_sign_off(sign_off: SignOff, **kwargs: Any) -> None:
    publish(sign_off.project_id, payloads.signed_off(sign_off))


@receiver(sync_failed)
def publish_sync_failure(connection: Connection, message: str, **kwargs: Any) -> None:
    publish(connection.project_id, payloads.sync_failed(connection, message))


@receiver(project_changed, sender=Defect)
@receiver(project_changed, sender=Severity)
def look_for_critical_defects(project_id: int, **kwargs: Any) -> None:
    request_check(project_id)
