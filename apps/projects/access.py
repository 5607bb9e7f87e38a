"""Who may open a project. Outsiders get 404, so that they cannot learn that it exists."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import F, Q, QuerySet, Value
from django.shortcuts import get_object_or_404

from apps.accounts.models import User
from apps.projects.models import Project, Role, Scoped

READING_METHODS = ("GET", "HEAD", "OPTIONS")


def projects_with_role(user: User, at_least: Role = Role.VIEWER) -> QuerySet[Project]:
    """Those of `Project.objects.for_user`. Every request asks, and one join gives both them and the role."""
    projects: QuerySet[Any] = Project.objects.all()
    if not user.is_superuser:
        projects = projects.filter(memberships__user=user.pk, memberships__role__in=at_least.and_above())
    with_role: QuerySet[Project] = projects.annotate(
        role=Value(Role.MANAGER) if user.is_superuser else F("memberships__role")
    )
    return with_role


def open_project(user: User, slug: str, role: Role = Role.VIEWER) -> Project:
    project = get_object_or_404(projects_with_role(user), slug=slug)
    require(project, role)
    return project


def require(project: Project, role: Role) -> None:
    """For a project from `open_project`."""
    if project.role not in role.and_above():
        raise PermissionDenied(f"This needs the {role} role in {project}. You are a {project.role}.")


def choices_in(project: Project, choices: QuerySet[Any], keep: object = None) -> QuerySet[Any]:
    """Narrow a relation's choices to the project. `keep` is the row's present value, which stays valid
    although that person has left."""
    if issubclass(choices.model, Scoped):
        return choices.filter(**{choices.model.project_path: project.pk})
    if choices.model is User:
        return choices.filter(Q(pk__in=project.people().values("pk")) | Q(pk=keep))
    return choices
