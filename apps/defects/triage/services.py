"""Every write to a saved view. The project comes from `open_project`."""

from django.core.exceptions import PermissionDenied
from django.http import QueryDict

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.defects.filters import DefectFilter
from apps.defects.sorting import ORDERS
from apps.defects.triage.models import MAX_QUERY_LENGTH, SavedView
from apps.defects.triage.queries import canonical
from apps.projects.access import require
from apps.projects.models import Role

MAX_VIEWS = 30  # of one person in one project


def save_view(view: SavedView, user: User) -> None:
    if view.shared:
        require(view.project, Role.MEMBER)
    if view.pk:
        require_owner(view.project.saved_views.get(pk=view.pk), user)
    elif view.project.saved_views.filter(owner=user).count() >= MAX_VIEWS:
        raise InputError(f"You can keep {MAX_VIEWS} views in a project. Delete one first.")
    view.query = canonical(view.query.removeprefix("?"))
    _check_query(view)
    view.save()


def delete_view(view: SavedView, user: User) -> None:
    require_owner(view.project.saved_views.get(pk=view.pk), user)
    view.delete()


def follow_renaming(project_id: int, parameter: str, old: str, new: str) -> None:
    """For the parameters that hold a name and not an id."""
    for view in SavedView.objects.filter(project=project_id, query__contains=f"{parameter}="):
        query = QueryDict(view.query, mutable=True)
        query.setlist(parameter, [new if value == old else value for value in query.getlist(parameter)])
        renamed = canonical(query.urlencode())
        if renamed != view.query and len(renamed) <= MAX_QUERY_LENGTH:
            SavedView.objects.filter(pk=view.pk).update(query=renamed)


def require_owner(view: SavedView, user: User) -> None:
    if not view.may_change(user):
        raise PermissionDenied("Only its owner or a manager can change a shared view.")


def _check_query(view: SavedView) -> None:
    if len(view.query) > MAX_QUERY_LENGTH:
        raise InputError("This filter is too long to save. Choose fewer values.", field="query")
    parameters = QueryDict(view.query)
    chosen = DefectFilter(parameters, project=view.project)
    if unknown := parameters.keys() - {"sort", *chosen.filters}:
        raise InputError(f"The list has no filter “{min(unknown)}”.", field="query")
    if unknown := set(parameters.getlist("sort")) - set(ORDERS):
        raise InputError(f"The list cannot be sorted by “{min(unknown)}”.", field="query")
    try:
        chosen.matching()
    except InputError as error:
        raise InputError(error.message, field="query") from None
