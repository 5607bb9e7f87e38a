"""Saving, changing and deleting a view of the list."""

from typing import Any

from django.db.models import QuerySet
from django.http import QueryDict

from apps.defects.filters import DefectFilter
from apps.defects.triage import services
from apps.defects.triage.forms import SavedViewForm
from apps.defects.triage.models import SavedView
from apps.defects.triage.queries import canonical, saved_views
from apps.projects.models import Role
from apps.projects.scoped_views import ProjectDeleteView, ProjectEditView, ProjectView


class OwnViewMixin(ProjectView):
    model = SavedView
    write_role = Role.VIEWER  # for their private views

    def get_queryset(self) -> QuerySet[SavedView]:
        return saved_views(self.project, self.user)

    def get_object(self, queryset: Any = None) -> SavedView:
        view: SavedView = super().get_object()
        services.require_owner(view, self.user)
        return view


class SaveViewView(OwnViewMixin, ProjectEditView):
    """The page's query string, if it has one, is the filter to save."""

    form_class = SavedViewForm
    template_name = "triage/saved_view.html"
    list_route = "defects:list"
    delete_route = "triage:view_delete"

    def get_initial(self) -> dict[str, Any]:
        if not self.request.GET:
            return {}
        known = {"sort", *DefectFilter(self.request.GET, project=self.project).filters}
        return {"query": canonical(self.request.GET.urlencode(), *self.request.GET.keys() - known)}

    def get_form_kwargs(self) -> dict[str, Any]:
        arguments = super().get_form_kwargs()
        return arguments | {"instance": self.object or SavedView(owner=self.user)}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        query = context["form"]["query"].value() or ""
        return context | {
            "title": "Edit view" if self.object else "Save this view",
            "filter": DefectFilter(QueryDict(query), project=self.project),
            "cancel_url": f"{self.url('defects:list')}?{query}",
            "replaceable": []
            if self.object
            else [view for view in self.get_queryset() if view.may_change(self.user)],
        }

    def store(self, instance: SavedView) -> None:
        services.save_view(instance, self.user)


class DeleteViewView(OwnViewMixin, ProjectDeleteView):
    list_route = "defects:list"
    consequence = "Its defects stay as they are."

    def remove(self, instance: SavedView) -> None:
        services.delete_view(instance, self.user)
