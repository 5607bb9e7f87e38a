"""The questionnaire, which saves each answer as it is given."""

from typing import Any

from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.assessments import access, spread, work
from apps.assessments.forms import AnswerForm, FileForm
from apps.assessments.models import Choice, EvidenceFile, Role
from apps.assessments.services import answering
from apps.assessments.views.base import AssessmentPage, AssessmentView, problems_from, problems_of
from apps.core.downloads import uploaded_file


class RespondentView(AssessmentView):
    role = Role.RESPONDENT


class QuestionnaireView(RespondentView):
    def get(self, request: HttpRequest) -> HttpResponse:
        """Carry on at the first area with an unanswered question."""
        areas = spread.own_progress(self.assessment, self.user)
        if not areas:
            return redirect(self.assessment)
        unfinished = (area for area, answered in areas if answered < len(area.questions))
        return redirect(self.url("questions", next(unfinished, areas[0][0]).code))


class OwnAnswersView(RespondentView):
    def own_progress(self, area_code: str) -> dict[str, Any]:
        areas = spread.own_progress(self.assessment, self.user)
        return {
            "areas": areas,
            "current": area_code,
            "answered": sum(count for _, count in areas),
            "asked": sum(len(area.questions) for area, _ in areas),
        }

    def files_of(self, question: str, problems: list[str]) -> HttpResponse:
        own = {"answer__assessment": self.assessment, "answer__user": self.user, "answer__question": question}
        return self.saved(
            problems, "assessments/own_files.html", files=EvidenceFile.objects.filter(**own), code=question
        )


class QuestionsView(OwnAnswersView, AssessmentPage):
    template_name = "assessments/questions.html"
    section = "questionnaire"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        area = self.get_area()
        own = self.assessment.answers.filter(user=self.user, question__in=[q.code for q in area.questions])
        answers = {answer.question: answer for answer in own.prefetch_related("files")}
        assigned = self.assessment.areas_of(self.user)
        features = {feature.code: feature for feature in self.assessment.framework.features}
        return super().get_context_data(
            area=area,
            questions=[(q, features.get(q.feature or ""), answers.get(q.code)) for q in area.questions],
            choices=Choice.choices,
            work=work.evidence_for(self.assessment, self.user, [area]),
            **self.own_progress(area.code),
            **self.neighbours(area, assigned),
            other_areas=[other for other in self.assessment.scope.areas if other not in assigned],
        )


class AnswerView(OwnAnswersView):
    def post(self, request: HttpRequest, question: str) -> HttpResponse:
        asking = (a for a in self.assessment.scope.areas if any(q.code == question for q in a.questions))
        if not (area := next(asking, None)):
            raise Http404
        form = AnswerForm(request.POST)
        refused = problems_from(
            answering.save_answer, self.assessment, self.user, question, form.valid_values()
        )
        unsound = [
            f"{form[name].label}: {' '.join(map(str, errors))}" for name, errors in form.errors.items()
        ]
        return self.saved(refused or unsound, "assessments/answer_saved.html", **self.own_progress(area.code))


class AttachView(OwnAnswersView):
    def post(self, request: HttpRequest, question: str) -> HttpResponse:
        if question not in self.assessment.scope.questions:
            raise Http404
        form = FileForm(request.POST, request.FILES)
        problems = problems_of(form) or problems_from(
            answering.attach, self.assessment, self.user, question, form.cleaned_data["file"]
        )
        return self.files_of(question, problems)


class FileView(RespondentView):
    def get(self, request: HttpRequest, evidence_file: int) -> FileResponse:
        evidence = access.open_file(self.assessment, self.user, evidence_file)
        return uploaded_file(evidence.file, evidence.name)


class DetachView(OwnAnswersView):
    def post(self, request: HttpRequest, evidence_file: int) -> HttpResponse:
        evidence = access.open_file(self.assessment, self.user, evidence_file, to_remove=True)
        return self.files_of(
            evidence.answer.question, problems_from(answering.detach, self.assessment, evidence)
        )
