from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views import View, generic
from django_filters.views import FilterView

from apps.accounts.models import User, signed_in
from apps.actions import services
from apps.actions.forms import ActionFilter, ActionForm
from apps.actions.models import Action, Status
from apps.actions.tables import ActionTable
from apps.projects.access import open_project


def visible_actions(user: User) -> QuerySet[Action]:
    return Action.objects.for_user(user).for_listing(user)


def require_editing(action: Action) -> None:
    if not action.can_edit:
        raise PermissionDenied("You may read this action, but not change it.")


class ActionListView(tables.SingleTableMixin, FilterView):
    model = Action
    table_class = ActionTable
    filterset_class = ActionFilter
    table_pagination = {"per_page": 50}
    template_name = "actions/list.html"
    title = "Actions"
    introduction = "Preventive and improvement actions, from all your projects and assessments."

    def get_queryset(self) -> QuerySet[Action]:
        return visible_actions(signed_in(self.request))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        shown: Any = self.object_list
        return dict(
            super().get_context_data(
                pending=shown.pending().count(), overdue=shown.overdue().count(), **kwargs
            )
        )


class OneActionView(generic.base.ContextMixin, View):
    """Opens an action for the user, inside its project's frame if it has one."""

    model = Action
    editing = True
    action: Action

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        self.user = signed_in(request)
        self.action = get_object_or_404(visible_actions(self.user), pk=kwargs["pk"])
        if self.editing:
            require_editing(self.action)
        return super().dispatch(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        project = self.action.project and open_project(self.user, self.action.project.slug)
        frame = "projects/base.html" if project else "core/base.html"
        return super().get_context_data(action=self.action, project=project, frame=frame, **kwargs)


class ActionView(OneActionView, generic.TemplateView):
    editing = False
    template_name = "actions/action.html"


class ActionEditView(OneActionView, generic.FormView[ActionForm]):
    form_class = ActionForm
    template_name = "actions/form.html"
    title = "Edit action"

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"instance": self.action}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            cancel_url=self.action.get_absolute_url(),
            delete_url=reverse("actions:delete", args=[self.action.pk]),
            **kwargs,
        )

    def form_valid(self, form: ActionForm) -> HttpResponse:
        services.save_action(self.action, self.user)
        messages.success(self.request, f"“{self.action}” is saved.")
        return redirect(self.action)


class ActionDeleteView(OneActionView, generic.TemplateView):
    template_name = "actions/delete.html"

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        services.delete_action(self.action)
        messages.success(request, f"“{self.action}” is deleted.")
        # Outside a project, its owner may have no right to see where it came from.
        return redirect((self.action.project and self.action.origin_url) or "actions:actions")


class FinishView(OneActionView):
    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        self.action.status = Status.DONE
        services.save_action(self.action, self.user)
        messages.success(request, f"“{self.action}” is done.")
        back = request.POST.get("next", "")
        safe = back.startswith("/") and back.isprintable() and url_has_allowed_host_and_scheme(back, None)
        return redirect(back if safe else self.action)
