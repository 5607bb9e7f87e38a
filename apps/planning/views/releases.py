"""The pages that show where a release stands."""

from typing import Any

from django.db.models import QuerySet

from apps.planning import charts
from apps.planning.field import field_record
from apps.planning.forecast.aim import aim_of
from apps.planning.forecast.forecaster import Forecaster
from apps.planning.forecast.options import options
from apps.planning.forms.releases import AimForm, MissionForm, WhatIfForm
from apps.planning.formulas.calculators.effort import pace_chart
from apps.planning.models import Plan
from apps.planning.services.plans import change_position, pooled_releases
from apps.planning.standing import objective_standings
from apps.planning.system import systems_of
from apps.planning.words import dates_in_words, forecast_in_words, standing_in_words
from apps.projects.models import Release
from apps.projects.scoped_views import ProjectDetailView, ProjectPage
from apps.reliability.answer import TREND_LABELS

TABS = {
    "planning:objectives": "Objectives",
    "planning:forecast": "Date and what-if",
    "planning:system": "System parts",
    "planning:field": "In the field",
}


class OverviewView(ProjectPage):
    template_name = "planning/overview.html"
    title = "Objectives and dates"
    introduction = (
        "How seldom each release must fail. Open one to see where it stands, and when it will be there."
    )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            releases=self.project.releases.prefetch_related("objectives"), **kwargs
        )


class ReleasePage(ProjectDetailView[Release]):
    model = Release

    def get_queryset(self) -> QuerySet[Release]:
        return self.project.releases.all()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        tabs = [(label, self.url(route, self.object.pk)) for route, label in TABS.items()]
        page = self.object.get_absolute_url()
        return super().get_context_data(tabs=tabs, sidebar_path=page, **self.content(self.object), **kwargs)

    def content(self, release: Release) -> dict[str, Any]:
        raise NotImplementedError


class ObjectivesView(ReleasePage):
    template_name = "planning/objectives.html"

    def content(self, release: Release) -> dict[str, Any]:
        plan = Plan.of(release)
        standings, aim = objective_standings(release, plan), aim_of(release)
        return {
            "plan": plan,
            "pooled": pooled_releases(release),
            "change_position": change_position(release),
            "standings": [
                (one, standing_in_words(one, aim), TREND_LABELS.get(one.trend or "", "Too little data"))
                for one in standings
            ],
            "ratios": [chart for one in standings if (chart := charts.ratio_ahead(one))],
        }


class ForecastView(ReleasePage):
    template_name = "planning/forecast.html"

    def content(self, release: Release) -> dict[str, Any]:
        aim, usual_ratio = AimForm(self.request.GET), aim_of(release)
        forecaster = Forecaster(release, (aim.is_valid() and aim.cleaned_data["ratio"]) or usual_ratio)
        form = WhatIfForm(self.request.GET, levers=forecaster.levers)
        planned = forecaster.forecast(in_full=True)
        changed = forecaster.forecast(what_if, in_full=True) if (what_if := form.what_if()) else None
        shown = changed or planned
        workload = shown.workload
        return {
            "aim": aim,
            "usual_ratio": usual_ratio,
            "form": form,
            "has_objective": bool(forecaster.standings),
            "method": forecaster.plan.get_method_display(),
            "forecast": shown,
            "sentences": forecast_in_words(shown),
            "planned_sentences": forecast_in_words(planned) if changed else None,
            "chances": charts.chances(planned, changed),
            "paces": pace_chart(workload.hours, workload.paces)
            if workload and len(workload.paces) > 1
            else None,
            "options": [(option, dates_in_words(option.forecast)) for option in options(forecaster, planned)],
        }


class SystemView(ReleasePage):
    template_name = "planning/system.html"

    def content(self, release: Release) -> dict[str, Any]:
        form = MissionForm(self.request.GET)
        systems = systems_of(release, form.cleaned_data["mission_time"] if form.is_valid() else None)
        if systems:
            form["mission_time"].label = f"Mission time ({systems[0].unit})"
        return {"form": form, "systems": [(system, charts.contributions(system)) for system in systems]}


class FieldView(ReleasePage):
    template_name = "planning/field.html"

    def content(self, release: Release) -> dict[str, Any]:
        record = field_record(release)
        return {"record": record, "months": record and charts.field_months(record)}
