from typing import Any

from django.dispatch import receiver

from apps.defects.defaults import add_defaults
from apps.projects.models import Project
from apps.projects.signals import project_created


@receiver(project_created)
def give_default_categories(project: Project, **kwargs: Any) -> None:
    add_defaults(project)
