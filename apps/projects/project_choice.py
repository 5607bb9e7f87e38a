"""Which projects a view across projects covers. Measures and causal analysis share it."""

from collections.abc import Sequence
from typing import Any

from rest_framework import serializers
from rest_framework.request import Request

from apps.accounts.models import User, signed_in
from apps.core.errors import InputError
from apps.projects.models import Project


def chosen_projects(user: User, slugs: Sequence[str] = ()) -> list[Project]:
    """By default all that the user may open, but simulated ones only until a real one has defects."""
    allowed = Project.objects.for_user(user)
    projects = list(allowed)
    if unknown := set(slugs) - {project.slug for project in projects}:
        # The same words whether it is private or does not exist.
        raise InputError(f"You have no project “{min(unknown)[:50]}”.", field="project")
    if slugs:
        return [project for project in projects if project.slug in slugs]
    has_real_data = allowed.filter(simulated=False, defects__isnull=False).exists()
    return [project for project in projects if not (has_real_data and project.simulated)]


class ProjectChoiceSerializer(serializers.Serializer[Any]):
    project = serializers.ListField(
        child=serializers.SlugField(), required=False, help_text="Slugs. By default, all that you may open."
    )


def projects_asked_for(request: Request) -> list[Project]:
    return chosen_projects(signed_in(request), request.query_params.getlist("project"))
