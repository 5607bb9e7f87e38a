from django.urls import include, path

from apps.projects.scoped_api import ProjectRouter
from apps.testruns.api import views as api
from apps.testruns.views import cases, runs

app_name = "testruns"
in_project = [
    path("", runs.RunListView.as_view(), name="runs"),
    path("new/", runs.RunEditView.as_view(), name="add"),
    path("reports/", runs.ReportsView.as_view(), name="reports"),
    path("export.<slug:file_format>", runs.ExportView.as_view(), name="export"),
    path("<int:pk>/", runs.RunView.as_view(), name="run"),
    path("<int:pk>/edit/", runs.RunEditView.as_view(), name="edit"),
    path("<int:pk>/delete/", runs.RunDeleteView.as_view(), name="delete"),
    path("<int:pk>/failures/new/", runs.FailureAddView.as_view(), name="failure_add"),
    path("failures/<int:pk>/delete/", runs.FailureDeleteView.as_view(), name="failure_delete"),
]
failed_tests = [
    path("", cases.CaseListView.as_view(), name="cases"),
    path("<int:pk>/", cases.CaseView.as_view(), name="case"),
    path("<int:pk>/untie/", cases.UntieView.as_view(), name="case_untie"),
    path("results/<int:pk>/defect/", cases.ResultDefectView.as_view(), name="result_defect"),
]
urlpatterns = [
    path("projects/<slug:project>/test-runs/", include(in_project)),
    path("projects/<slug:project>/failed-tests/", include(failed_tests)),
]

router = ProjectRouter()
router.register("test-runs", api.TestRunViewSet)
router.register("run-failures", api.FailureViewSet)
router.register("failed-tests", api.CaseViewSet)
router.register("test-results", api.CaseResultViewSet)
api_urlpatterns = router.urls
