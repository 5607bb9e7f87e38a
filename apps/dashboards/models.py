import uuid

from django.db import models

from apps.projects.models import Project, Scoped


class ProjectRevision(Scoped):
    """Renewed by every write to the project, which ends the life of its cached figures in every process."""

    is_derived = True

    project = models.OneToOneField(Project, models.CASCADE, primary_key=True, related_name="+")
    token = models.UUIDField(default=uuid.uuid4, help_text="Random, so that a restored backup repeats none.")

    def __str__(self) -> str:
        return str(self.token)
