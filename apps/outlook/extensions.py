from typing import Any

from django.db.models import Model
from django.dispatch import receiver

from apps.core.registry import Section, add_link
from apps.outlook.services import mark_behind
from apps.projects.signals import project_changed

_APPS_READ = ("projects", "defects", "importing")

add_link(Section.RELIABILITY, "Outlook", "outlook:project", 2)


@receiver(project_changed)
def follow_the_log(sender: type[Model], project_id: int, **kwargs: Any) -> None:
    if sender._meta.app_label in _APPS_READ:
        mark_behind(project_id)
