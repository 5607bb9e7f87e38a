"""The pages on which a manager changes a release's objectives and plan."""

from contextlib import suppress
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from apps.core.errors import InputError
from apps.core.forms import errors_shown_on
from apps.planning.forecast.aim import aim_of
from apps.planning.forecast.resources import supplies_for
from apps.planning.forms.releases import AdjustmentsForm, MethodForm, ObjectiveForm, PartForm, ResourceForm
from apps.planning.models import Objective, Part, Plan, Resource, Scope
from apps.planning.rates import Rates
from apps.planning.services import objectives, plans
from apps.planning.standing import release_dataset
from apps.planning.views.releases import ReleasePage
from apps.projects.models import Release, Role
from apps.projects.scoped_views import ProjectDeleteView, ProjectEditView, ProjectFormView
from apps.reliability.live.building import DAY_UNITS
from apps.testruns.exposure import HOURS


class RowEditView(ProjectEditView):
    """Changes a release's row or, where the route names the release, adds one."""

    write_role = Role.MANAGER
    row: Any

    def get_form_kwargs(self) -> dict[str, Any]:
        arguments = super().get_form_kwargs()
        self.row = self.object or self.new_row(
            get_object_or_404(self.project.releases, pk=self.kwargs["release_pk"])
        )
        return arguments | {"instance": self.row}

    def new_row(self, release: Release) -> Any:
        return self.model(release=release)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        return context | {
            "title": f"{context['title']} of release {self.row.release}",
            "cancel_url": self.next_url(self.row),
        }

    def next_url(self, instance: Any) -> str:
        return str(self.row.get_absolute_url())


class RowDeleteView(ProjectDeleteView):
    write_role = Role.MANAGER

    def get_object(self, queryset: Any = None) -> Any:
        self.row = super().get_object()
        return self.row

    def next_url(self) -> str:
        return str(self.row.get_absolute_url())


class ObjectiveEditView(RowEditView):
    model = Objective
    form_class = ObjectiveForm
    template_name = "planning/objective_form.html"
    delete_route = "planning:objective_delete"
    introduction = (
        "How seldom the software must fail before it ships. State it in whichever way your users do."
    )

    def new_row(self, release: Release) -> Objective:
        taken = set(release.objectives.values_list("severity", flat=True))
        dataset, rates = release_dataset(release), Rates(release).rows()
        severity = next((scope for scope in Scope.values if scope not in taken), Scope.ALL)
        return Objective(
            release=release,
            severity=severity,
            unit=rates[0][0].unit if rates else (dataset and dataset.unit) or HOURS,
        )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        dataset = release_dataset(self.row.release)
        on_days = dataset and dataset.is_live and dataset.live.clock_in_use in DAY_UNITS
        rates = Rates(self.row.release)
        return context | {
            "counted_in_days": dataset if on_days else None,
            "rates": rates.rows(),
            "last": next(iter(rates.earlier), None),
            "aim": aim_of(self.row.release),
        }

    def get_form_kwargs(self) -> dict[str, Any]:
        arguments = super().get_form_kwargs()
        if "like_last_release" in self.request.POST:
            with suppress(InputError):  # the empty form then asks for a number
                terms = Rates(self.row.release).like_the_last() | {"severity": Scope.ALL}
                arguments["data"] = self.request.POST.dict() | terms
        return arguments

    def get_initial(self) -> dict[str, Any]:
        return {"dataset": self.request.GET["dataset"]} if "dataset" in self.request.GET else {}

    def save(self, form: ObjectiveForm) -> str:
        objectives.save_objective(form.instance, form.cleaned_data["dataset"], self.user)
        messages.success(self.request, "The objective is saved.")
        return self.next_url(form.instance)


class ObjectiveDeleteView(RowDeleteView):
    model = Objective
    consequence = "It goes from its data set too. The failure data stay."

    def remove(self, instance: Objective) -> None:
        objectives.delete_objective(instance, self.user)


class PartEditView(RowEditView):
    model = Part
    form_class = PartForm
    delete_route = "planning:part_delete"


class PartDeleteView(RowDeleteView):
    model = Part
    consequence = "It no longer counts toward the system. Its data set stays."


class AdjustmentsView(ProjectFormView):
    model = Release
    form_class = AdjustmentsForm
    write_role = Role.MANAGER
    title = "Which evidence counts"

    def get_initial(self) -> dict[str, Any]:
        return {name: self.request.GET[name] for name in ("changed_on",) if name in self.request.GET}

    def get_form_kwargs(self) -> dict[str, Any]:
        self.plan = Plan.of(self.get_object())
        return super().get_form_kwargs() | {"instance": self.plan}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"cancel_url": self.plan.get_absolute_url()}

    @transaction.atomic
    def save(self, form: AdjustmentsForm) -> str:
        plans.pool_releases(self.plan.release, form.cleaned_data["pooled_releases"] or 0, self.user)
        plans.save_plan(self.plan)
        if "change_position" in form.cleaned_data:
            plans.mark_change_at(self.plan.release, form.cleaned_data["change_position"], self.user)
        return self.plan.get_absolute_url()


class ResourcesView(ReleasePage):
    template_name = "planning/resources.html"
    read_role = write_role = Role.MANAGER

    def content(self, release: Release) -> dict[str, Any]:
        data = self.request.POST if self.request.method == "POST" else None
        saved = {row.kind: row for row in release.resources.all()}
        rows = [saved.get(kind) or Resource(release=release, kind=kind) for kind in Resource.Kind.values]
        return {
            "cancel_url": self.url("planning:forecast", release.pk),
            "form": MethodForm(data, project=self.project, instance=Plan.of(release)),
            "resource_forms": [ResourceForm(data, project=self.project, instance=row) for row in rows],
        }

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        self.object = self.get_object()
        context = self.get_context_data()
        form, rows = context["form"], context["resource_forms"]
        filled = [row for row in rows if not row.is_empty]
        for row in rows:
            if row.is_empty:
                row.errors.clear()
        if form.is_valid() and all(row.is_valid() for row in filled):
            kept = [row.instance for row in filled]
            with errors_shown_on(form):
                if form.instance.method != Plan.Method.PACE:
                    supplies_for(form.instance, kept)
                plans.save_resources(
                    form.instance, kept, [row.instance for row in rows if row.is_empty and row.instance.pk]
                )
                return redirect(self.url("planning:forecast", pk))
        return self.render_to_response(context)
