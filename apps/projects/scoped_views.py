"""The bases of every page inside a project. The route's `project` argument is the slug."""

from typing import Any, TypeVar

import django_tables2 as tables
from django.contrib import messages
from django.db import transaction
from django.db.models import ProtectedError, QuerySet, RestrictedError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views import View, generic
from django.views.generic.base import ContextMixin
from django_filters.views import FilterView

from apps.accounts.models import User, signed_in
from apps.core.api import still_in_use
from apps.core.deletion import consequences_of_deleting
from apps.core.errors import InputError
from apps.core.forms import errors_shown_on
from apps.projects import services
from apps.projects.access import READING_METHODS, open_project
from apps.projects.models import Project, Role, Scoped

S = TypeVar("S", bound=Scoped)


class ProjectView(ContextMixin, View):
    """Opens the project for the user, or refuses. Writing needs `write_role`, and reading `read_role`."""

    model: Any = None
    read_role = Role.VIEWER
    write_role = Role.MEMBER
    project: Project
    user: User

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        self.user = signed_in(request)
        role = self.read_role if request.method in READING_METHODS else self.write_role
        self.project = open_project(self.user, kwargs.pop("project"), role)
        request.project = self.project  # type: ignore[attr-defined]
        return super().dispatch(request, *args, **kwargs)

    def get_queryset(self) -> QuerySet[Any]:
        rows: QuerySet[Any] = self.model.objects.in_project(self.project)
        return rows

    def get_object(self, queryset: QuerySet[Any] | None = None) -> Any:
        return get_object_or_404(self.get_queryset(), pk=self.kwargs["pk"])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"project": self.project}

    def url(self, route: str, *args: object) -> str:
        return reverse(route, args=[self.project.slug, *args])


class ProjectPage(ProjectView, generic.TemplateView):
    pass


class ProjectDetailView(ProjectView, generic.DetailView[S]):
    pass


class ProjectListView(ProjectView, tables.SingleTableMixin, FilterView):
    """Declare `model`, `table_class` and the words; `filterset_class` and `add_route` are optional."""

    template_name = "projects/list.html"
    filterset_fields: Any = []
    table_pagination = {"per_page": 50}
    title = ""
    introduction = ""
    empty_text = ""
    add_route = ""
    add_label = ""
    add_role = Role.MEMBER

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        may_add = self.add_route and self.project.role in self.add_role.and_above()
        return super().get_context_data(add_url=self.url(self.add_route) if may_add else None, **kwargs)


class ProjectFormView(ProjectView, generic.FormView[Any]):
    """A page that only writes, so that `write_role` is needed to open it too.

    `save` does the write and returns where to go next; an InputError from it appears on the form.
    """

    template_name = "projects/form.html"
    title = ""
    introduction = ""
    submit_label = "Save"

    def setup(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        super().setup(request, *args, **kwargs)
        self.read_role = self.write_role

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"project": self.project}

    def save(self, form: Any) -> str:
        raise NotImplementedError

    def form_valid(self, form: Any) -> HttpResponse:
        with errors_shown_on(form):
            return redirect(self.save(form))
        return self.form_invalid(form)


class ProjectEditView(ProjectFormView):
    """Adds a row or, where the route has a `pk`, changes one. Override `store` to call a service."""

    list_route = ""  # where to go afterwards, for rows without a page of their own
    delete_route = ""
    object: Any = None

    def get_form_kwargs(self) -> dict[str, Any]:
        if "pk" in self.kwargs:
            self.object = self.get_object()
        return super().get_form_kwargs() | {"instance": self.object}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        noun = self.model._meta.verbose_name
        return context | {
            "object": self.object,
            "title": self.title or (f"Edit {noun}" if self.object else f"New {noun}"),
            "cancel_url": self.next_url(self.object),
            "delete_url": self.object and self.delete_route and self.url(self.delete_route, self.object.pk),
        }

    def store(self, instance: Any) -> None:
        services.save_row(instance)

    def next_url(self, instance: Any) -> str:
        if hasattr(instance, "get_absolute_url"):
            return str(instance.get_absolute_url())
        return self.url(self.list_route or "projects:overview")

    @transaction.atomic
    def save(self, form: Any) -> str:
        instance = form.save(commit=False)
        self.store(instance)
        form.save_m2m()
        messages.success(self.request, f"“{instance}” is saved.")
        return self.next_url(instance)


class ProjectDeleteView(ProjectPage):
    """Asks, saying what else is affected, then deletes. Override `remove` to call a service."""

    template_name = "projects/delete.html"
    list_route = ""
    consequence = ""
    verb, outcome = "Delete", "deleted"  # "Remove" is for taking a thing out of something, while it stays
    lists_consequences = True  # unless `remove` does something other than delete the row

    def setup(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        super().setup(request, *args, **kwargs)
        self.read_role = self.write_role

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        instance = self.get_object()
        return super().get_context_data(
            object=instance,
            noun=self.model._meta.verbose_name,
            consequences=consequences_of_deleting(instance) if self.lists_consequences else None,
            cancel_url=self.next_url(),
            **kwargs,
        )

    def remove(self, instance: Any) -> None:
        services.delete_row(instance)

    def next_url(self) -> str:
        return self.url(self.list_route)

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        instance = self.get_object()
        name = str(instance)
        try:
            self.remove(instance)
        except InputError as error:
            return self.render_to_response(self.get_context_data(problem=error.message))
        except (ProtectedError, RestrictedError) as error:
            return self.render_to_response(self.get_context_data(problem=still_in_use(error)))
        messages.success(request, f"“{name}” is {self.outcome}.")
        return redirect(self.next_url())
