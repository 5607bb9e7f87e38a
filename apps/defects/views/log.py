"""Many defects at a time: the list, its export and "my work"."""

from typing import Any

from django.contrib import messages
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.generic import TemplateView
from django_tables2 import RequestConfig

from apps.accounts.models import signed_in
from apps.core.errors import InputError
from apps.defects import exports, tables
from apps.defects.filters import DefectFilter
from apps.defects.locking import MAX_AT_ONCE
from apps.defects.models import Defect, DefectQuerySet
from apps.defects.sorting import in_order
from apps.defects.triage.queries import ViewTabs
from apps.defects.triage.visits import ListVisit
from apps.projects.scoped_views import ProjectListView, ProjectPage, ProjectView


class DefectListView(ProjectListView):
    model = Defect
    filterset_class = DefectFilter
    template_name = "defects/list.html"
    title = "Defects"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        response: Any = super().get(request, *args, **kwargs)
        context = response.context_data
        if context["filter"].is_valid() or not request.GET:
            context["visit"].keep_in(response, self.project, self.user)
        return response  # type: ignore[no-any-return]

    def offered(self, name: str) -> Any:
        """All the project's rows of a kind, which the filter's menu has to fetch anyway."""
        field: Any = self.filterset.form.fields[name]
        return field.queryset

    def get_table_kwargs(self) -> dict[str, Any]:
        offered = [
            row for name in ("severity", "assignee", "release", "component") for row in self.offered(name)
        ]
        return {"known": [self.project, *offered]}

    def get_table_class(self) -> type[tables.DefectTable]:
        return tables.EditableDefectTable if self.project.can_edit else tables.DefectTable

    def get_table_pagination(self, table: tables.DefectTable) -> dict[str, Any]:
        searching = {"paginator_class": tables.SearchPaginator} if self.request.GET.get("q") else {}
        return self.table_pagination | searching

    def get_table_data(self) -> DefectQuerySet:
        return tables.for_table(self.object_list)  # type: ignore[arg-type]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(max_at_once=MAX_AT_ONCE, **kwargs)
        tabs = ViewTabs(self.project, self.user, self.request.GET, self.offered("release"))
        earlier = ListVisit.recall(self.request, self.project)
        visit = earlier.followed_by(self.project, context["table"], tabs.query, tabs.title(context["filter"]))
        return context | {"tabs": tabs, "visit": visit}


class MoreFiltersView(ProjectPage):
    template_name = "defects/more_filters.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        chosen = DefectFilter(self.request.GET, project=self.project, whole=True)
        return super().get_context_data(filter=chosen, **kwargs)


class FilteredView(ProjectView):
    """Acts on what the list shows under the same query string."""

    model = Defect

    def matching(self) -> DefectQuerySet:
        return DefectFilter(self.request.GET, self.get_queryset(), project=self.project).matching()

    def list_url(self) -> str:
        query = self.request.GET.copy()
        query.pop("selected", None)
        return f"{self.url('defects:list')}?{query.urlencode()}".removesuffix("?")

    def back_to_list(self, problem: str) -> HttpResponse:
        messages.error(self.request, problem)
        return redirect(self.list_url())


class ExportView(FilteredView):
    def get(self, request: HttpRequest, file_format: str) -> HttpResponse:
        try:
            return exports.download(
                self.project, in_order(self.matching(), request.GET.get("sort")), file_format
            )
        except InputError as error:
            return self.back_to_list(error.message)


class MyWorkView(TemplateView):
    template_name = "defects/my_work.html"
    title = "My work"
    introduction = "What is waiting for you, in all your projects."

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        user = signed_in(self.request)
        defects = Defect.objects.for_user(user)
        worst_first = (F("severity__level").asc(nulls_last=True), "found_at", "pk")
        groups = {
            "assigned": defects.open().filter(assignee=user).order_by(*worst_first),
            "fixed": defects.filter(
                reporter=user, status=Defect.Status.RESOLVED, resolution=Defect.Resolution.FIXED
            ).order_by("-updated_at", "pk"),
        }
        context = super().get_context_data(**kwargs)
        for name, rows in groups.items():
            table = tables.MyDefectTable(tables.for_table(rows), prefix=f"{name}-")
            context[name] = RequestConfig(self.request, paginate={"per_page": 20}).configure(table)
        return context
