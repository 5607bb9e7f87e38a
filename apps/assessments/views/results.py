"""The result, the ISO 9001 view, improvement actions, the report and the export."""

from collections import Counter
from itertools import groupby
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse

from apps.assessments import access, exports, summary, work
from apps.assessments.comparison import compare
from apps.assessments.forms import ImprovementForm
from apps.assessments.models import Role
from apps.assessments.results import Result, result_of
from apps.assessments.rules import ClauseState
from apps.assessments.services import improving
from apps.assessments.tables import ImprovementTable
from apps.assessments.views.base import AssessmentFormView, AssessmentPage, AssessmentView


class ResultView(AssessmentPage):
    template_name = "assessments/result.html"
    section = "result"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        access.require_result(self.assessment)
        result = result_of(self.assessment)
        actions = list(improving.actions_of(self.assessment, self.user))
        areas = result["areas"]
        earlier = compare(self.assessment, result, self.user)
        changes = [(area, [other["areas"][at] for other in earlier]) for at, area in enumerate(areas)]
        by_level = groupby(areas, key=lambda area: area["level"])
        return super().get_context_data(
            result=result,
            profile=[(self.assessment.framework.level(level), list(group)) for level, group in by_level][
                ::-1
            ],
            gaps=[
                (area, [action for action in actions if action.improvement.area == area["code"]])
                for area in areas
                if area["code"] in result["gaps"]
            ],
            heat_rows=list(zip(areas, result["heat_map"] or [], strict=False)),
            any_answers=any(
                cell["yes_share"] is not None for row in result["heat_map"] or [] for cell in row["cells"]
            ),
            earlier=earlier,
            changes=[(area, before) for area, before in changes if any(then["rating"] for then in before)],
            moved=Counter(change["change"] for other in earlier[:1] for change in other["areas"]),
            action_table=ImprovementTable(actions),
            brief=summary.summarise(self.assessment.scope, result, actions),
            **_clause_counts(result),
            **kwargs,
        )


def _clause_counts(result: Result) -> dict[str, Any]:
    states = [clause["state"] for clause in result["iso_9001"] or []]
    counts = {state.name.lower(): states.count(state) for state in ClauseState}
    return {"clause_counts": counts, "iso": result["iso_9001_edition"]}


class ClausesView(ResultView):
    template_name = "assessments/clauses.html"
    section = "clauses"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if not self.assessment.has_iso_view:
            raise Http404
        return super().get_context_data(**kwargs)


class ReportView(ResultView):
    template_name = "assessments/report.html"
    section = "report"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        assessment = self.assessment
        return super().get_context_data(
            work=work.evidence_for(assessment, self.user, assessment.scope.areas),
            target=assessment.framework.level(assessment.target_level),
            **access.describe_projects(assessment, self.user),
            **kwargs,
        )


class ExportView(AssessmentView):
    def get(self, request: HttpRequest) -> HttpResponse:
        return exports.workbook(
            self.assessment, self.user, attributed=request.GET.get("attributed") == "true"
        )


class ActionsView(AssessmentPage):
    template_name = "assessments/actions.html"
    section = "actions"
    title = "Improvement actions"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        actions = list(improving.actions_of(self.assessment, self.user))
        return super().get_context_data(
            action_table=ImprovementTable(actions),
            pending=sum(action.is_pending for action in actions),
            overdue=sum(action.is_overdue for action in actions),
            **kwargs,
        )


class NewActionView(AssessmentFormView):
    role = Role.TEAM
    only_while_open = False
    form_class = ImprovementForm
    section = "actions"
    title = "New improvement action"
    introduction = "Everyone who takes part in the assessment can read it."

    def get_form_kwargs(self) -> dict[str, Any]:
        initial = {"area": self.request.GET.get("area")}
        return super().get_form_kwargs() | {"assessment": self.assessment, "initial": initial}

    def save(self, form: ImprovementForm) -> str:
        improving.add_action(self.assessment, form.cleaned_data["area"], form.instance, self.user)
        messages.success(self.request, f"“{form.instance}” is saved.")
        return self.url("actions")
