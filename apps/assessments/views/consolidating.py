"""The team's pages: the spread of answers, findings and ratings."""

from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from apps.assessments import consolidation, results, rules, work
from apps.assessments.forms import FindingForm, RatingForm, ReasonForm
from apps.assessments.models import RATING_LABELS, Finding, Role
from apps.assessments.services import rating
from apps.assessments.spread import Tally
from apps.assessments.views.base import (
    AssessmentFormView,
    AssessmentPage,
    AssessmentView,
    problems_from,
    problems_of,
)


class TeamView(AssessmentView):
    role = Role.TEAM
    section = "consolidation"

    def area_ratings(self, current: str) -> dict[str, Any]:
        scope, goals = self.assessment.scope, results.goal_ratings(self.assessment)
        ratings = rules.area_ratings(scope, goals)
        area = rating.check_area(self.assessment, current)
        return {
            "areas": [(entry, ratings[entry.code]) for entry in scope.areas],
            "current": current,
            "area_rating": ratings[current],
            "barred": rules.barred_exclusions(area, goals),
        }


class ConsolidationView(TeamView, AssessmentPage):
    template_name = "assessments/consolidation.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        result, tally = results.result_of(self.assessment), Tally(self.assessment)
        rows = [
            judged
            | {
                "spread": tally.over(area.questions),
                "disagreements": tally.disagreements(area),
                "rated": sum(goal["rating"] != rules.Rating.UNRATED for goal in judged["goals"]),
            }
            for area, judged in zip(self.assessment.scope.areas, result["areas"], strict=True)
        ]
        totals = {name: sum(row[name] for row in rows) for name in ("rated", "disagreements")}
        return super().get_context_data(result=result, rows=rows, **totals, **kwargs)


class AreaView(TeamView, AssessmentPage):
    template_name = "assessments/area.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        area = self.get_area()
        cases = consolidation.cases(self.assessment, area, self.user)
        return super().get_context_data(
            area=area,
            cases=cases,
            disagreements=sum(asked.spread.disagreement for case in cases for asked in case.questions),
            answered=any(asked.spread.total for case in cases for asked in case.questions),
            ratings=[
                (value.value, RATING_LABELS[value]) for value in rules.ratings_of(self.assessment.framework)
            ],
            findings=self.assessment.findings.filter(area=area.code).order_by("kind", "id"),
            work=work.evidence_for(self.assessment, self.user, [area]),
            expects_work=work.has_sources(area),
            **self.area_ratings(area.code),
            **self.neighbours(area, self.assessment.scope.areas),
        )


class RateView(TeamView):
    def post(self, request: HttpRequest, goal: str) -> HttpResponse:
        holding = (area for area in self.assessment.scope.areas if any(g.code == goal for g in area.goals))
        if not (area := next(holding, None)):
            raise Http404
        form = RatingForm(request.POST)
        problems = problems_of(form) or problems_from(
            rating.rate_goal,
            self.assessment,
            goal,
            form.cleaned_data["rating"],
            form.cleaned_data["reason"],
            self.user,
        )
        return self.saved(problems, "assessments/rating_saved.html", **self.area_ratings(area.code))


class RuleOutView(TeamView, AssessmentFormView):
    form_class = ReasonForm
    introduction = ""
    submit_label = "Rate as not applicable"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        area = self.get_area()
        if not area.is_excludable:
            self.introduction = (
                f"{self.assessment.framework_name} does not allow this to be ruled out. "
                "If you do, the result cannot be determined from here up."
            )
        return super().get_context_data(title=f"Why does {area.name} not apply?", **kwargs)

    def cancel_url(self) -> str:
        return self.url("area", self.get_area().code)

    def save(self, form: ReasonForm) -> str:
        rating.rule_out_area(self.assessment, self.get_area(), form.cleaned_data["reason"], self.user)
        return self.cancel_url()


class FindingView(TeamView, AssessmentFormView):
    def get_finding(self) -> Finding:
        if "finding" in self.kwargs:
            return get_object_or_404(
                self.assessment.findings.filter(area=self.get_area().code), pk=self.kwargs["finding"]
            )
        asked = self.request.GET
        return Finding(area=self.get_area().code, kind=asked.get("kind", ""), goal=asked.get("goal", ""))

    def cancel_url(self) -> str:
        return self.url("area", self.get_area().code) + "#findings"


class FindingEditView(FindingView):
    form_class = FindingForm

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"instance": self.get_finding(), "area": self.get_area()}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        area, pk = self.get_area(), self.kwargs.get("finding")
        delete_url = pk and self.url("finding_delete", area.code, pk)
        return super().get_context_data(title=f"Finding in {area.name}", delete_url=delete_url, **kwargs)

    def save(self, form: FindingForm) -> str:
        rating.save_finding(self.assessment, form.instance)
        return self.cancel_url()


class FindingDeleteView(FindingView):
    form_class = forms.Form
    submit_label = "Delete"
    destroys = True

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(title=f"Delete the finding “{self.get_finding()}”?", **kwargs)

    def save(self, form: forms.Form) -> str:
        rating.delete_finding(self.assessment, self.get_finding())
        return self.cancel_url()
