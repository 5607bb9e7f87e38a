from django.urls import URLPattern, URLResolver, include, path
from rest_framework.routers import SimpleRouter

from apps.assessments.api import parts
from apps.assessments.api.assessments import AssessmentViewSet
from apps.assessments.api.frameworks import FrameworkViewSet
from apps.assessments.views import answering, consolidating, frameworks, lifecycle, people, results

app_name = "assessments"
in_area = [
    path("", consolidating.AreaView.as_view(), name="area"),
    path("not-applicable/", consolidating.RuleOutView.as_view(), name="rule_out"),
    path("findings/new/", consolidating.FindingEditView.as_view(), name="finding_add"),
    path("findings/<int:finding>/", consolidating.FindingEditView.as_view(), name="finding_edit"),
    path("findings/<int:finding>/delete/", consolidating.FindingDeleteView.as_view(), name="finding_delete"),
]
in_assessment: list[URLPattern | URLResolver] = [
    path("", lifecycle.OverviewView.as_view(), name="assessment"),
    path("edit/", lifecycle.EditView.as_view(), name="edit"),
    path("delete/", lifecycle.DeleteView.as_view(), name="delete"),
    path("finalise/", lifecycle.FinaliseView.as_view(), name="finalise"),
    path("reassess/", lifecycle.ReassessView.as_view(), name="reassess"),
    path("sponsors/", people.SponsorsView.as_view(), name="sponsors"),
    path("assignments/", people.AssignmentsView.as_view(), name="assignments"),
    path("assignments/<respondent>/", people.AssignmentView.as_view(), name="assignment"),
    path("questionnaire/", answering.QuestionnaireView.as_view(), name="questionnaire"),
    path("questionnaire/<area>/", answering.QuestionsView.as_view(), name="questions"),
    path("answers/<question>/", answering.AnswerView.as_view(), name="answer"),
    path("answers/<question>/files/", answering.AttachView.as_view(), name="attach"),
    path("files/<int:evidence_file>/", answering.FileView.as_view(), name="file"),
    path("files/<int:evidence_file>/delete/", answering.DetachView.as_view(), name="detach"),
    path("consolidation/", consolidating.ConsolidationView.as_view(), name="consolidation"),
    path("consolidation/<area>/", include(in_area)),
    path("ratings/<goal>/", consolidating.RateView.as_view(), name="rate"),
    path("result/", results.ResultView.as_view(), name="result"),
    path("iso-9001/", results.ClausesView.as_view(), name="clauses"),
    path("actions/", results.ActionsView.as_view(), name="actions"),
    path("actions/new/", results.NewActionView.as_view(), name="action_add"),
    path("report/", results.ReportView.as_view(), name="report"),
    path("export/", results.ExportView.as_view(), name="export"),
]
in_frameworks = [
    path("", frameworks.FrameworkListView.as_view(), name="frameworks"),
    path("new/", frameworks.LoadFrameworkView.as_view(), name="framework_add"),
    path("template/", frameworks.FrameworkDownloadView.as_view(), name="framework_template"),
    path("<slug:framework>/", frameworks.FrameworkView.as_view(), name="framework"),
    path("<slug:framework>/download/", frameworks.FrameworkDownloadView.as_view(), name="framework_download"),
    path("<slug:framework>/delete/", frameworks.RemoveFrameworkView.as_view(), name="framework_delete"),
]
urlpatterns = [
    path("assessments/", lifecycle.AssessmentListView.as_view(), name="assessments"),
    path("assessments/new/", lifecycle.NewAssessmentView.as_view(), name="add"),
    path("assessments/frameworks/", include(in_frameworks)),
    path("assessments/<int:assessment>/", include(in_assessment)),
]

router = SimpleRouter(use_regex_path=False)
router.register("frameworks", FrameworkViewSet, "framework")
router.register("assessments", AssessmentViewSet)
for prefix, viewset in {
    "answers": parts.AnswerViewSet,
    "assignments": parts.AssignmentViewSet,
    "files": parts.EvidenceFileViewSet,
    "ratings": parts.RatingViewSet,
    "findings": parts.FindingViewSet,
    "actions": parts.ImprovementViewSet,
}.items():
    router.register(f"assessments/<int:assessment>/{prefix}", viewset, f"assessment-{prefix}")
api_urlpatterns = router.urls
