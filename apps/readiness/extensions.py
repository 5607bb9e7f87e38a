from typing import Any

from django.db.models import Model
from django.dispatch import receiver

from apps.core.registry import Section, add_link
from apps.outlook.services import mark_behind
from apps.planning.forecast.aim import follow_aim
from apps.planning.models import Objective
from apps.projects.checklist import Step, add_step
from apps.projects.models import Release
from apps.projects.signals import project_changed, releases_added
from apps.readiness.choosing import aim_under, inherit_gates, thresholds_of
from apps.readiness.models import GateSettings
from apps.readiness.watching import request_check

add_link(Section.RELIABILITY, "Readiness", "readiness:releases", 1)
add_link(Section.PROJECT, "Set-up", "readiness:setup", 5, managers_only=True, icon="list-checks")
add_step(
    Step(
        40,
        "Say what ready means",
        "Choose the limits that a release must meet. Its verdict then follows every change.",
        {"Set up": "readiness:setup"},
        lambda project: (
            GateSettings.objects.in_project(project).exists()
            or Objective.objects.in_project(project).exists()
        ),
    )
)
follow_aim(lambda release: aim_under(thresholds_of(release)))


@receiver(project_changed)
def follow_every_change(sender: type[Model], project_id: int, **kwargs: Any) -> None:
    if sender is GateSettings:
        mark_behind(project_id)
    request_check(project_id)


@receiver(releases_added)
def hand_gates_on(releases: list[Release], **kwargs: Any) -> None:
    inherit_gates(releases)
