from collections.abc import Callable
from typing import Any

import django_tables2 as tables
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse

from apps.core.downloads import table_download
from apps.core.listing import NumberColumn, Table
from apps.core.tables.writing import Export
from apps.planning import charts
from apps.planning.forms.profiles import ComparisonForm, ProfileForm
from apps.planning.models import Profile
from apps.planning.profiles.comparison import compare
from apps.planning.profiles.reading import as_export
from apps.planning.profiles.usage import Usage
from apps.planning.services.profiles import save_profile
from apps.projects.scoped_views import (
    ProjectDeleteView,
    ProjectDetailView,
    ProjectEditView,
    ProjectListView,
    ProjectView,
)

_EXPORTS: dict[str, Callable[[Profile], Export]] = {
    "profile": as_export,
    "allocation": lambda profile: Usage(profile).allocation_export(),
    "run-order": lambda profile: Usage(profile).run_order_export(),
}


class ProfileTable(Table):
    name = tables.Column(linkify=True)
    description = tables.Column()
    rows = NumberColumn()
    test_cases = NumberColumn()
    test_hours = NumberColumn()


class ProfileListView(ProjectListView):
    model = Profile
    table_class = ProfileTable
    title = "Operational profiles"
    introduction = (
        "How often each operation is used. Testing in the same proportions makes estimates hold in the field."
    )
    empty_text = "No profile yet. List the product's operations and how often each occurs."
    add_route, add_label = "planning:profile_add", "New profile"

    def get_queryset(self) -> QuerySet[Profile]:
        profiles: QuerySet[Profile] = self.project.profiles.annotate(rows=Count("operations")).order_by(
            "name"
        )
        return profiles


class ProfileView(ProjectDetailView[Profile]):
    model = Profile
    template_name = "planning/profile.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        usage, form = Usage(self.object), ComparisonForm(self.request.GET, project=self.project)
        comparison = compare(usage, form.cleaned_data["release"] if form.is_valid() else None)
        chart = charts.use_and_testing(usage.shares, comparison)
        return super().get_context_data(usage=usage, form=form, comparison=comparison, shares=chart, **kwargs)


class ProfileEditView(ProjectEditView):
    model = Profile
    form_class = ProfileForm
    template_name = "planning/profile_form.html"
    list_route, delete_route = "planning:profiles", "planning:profile_delete"

    def save(self, form: ProfileForm) -> str:
        save_profile(form.instance, form.rows.operations)
        return form.instance.get_absolute_url()


class ProfileDeleteView(ProjectDeleteView):
    model = Profile
    list_route = "planning:profiles"


class ProfileExportView(ProjectView):
    model = Profile
    table = ""

    def get(self, request: HttpRequest, pk: int, file_format: str) -> HttpResponse:
        profile = self.get_object()
        export = _EXPORTS[self.table](profile)
        return table_download(f"{profile}, {export.name.lower()}", file_format, [export])
