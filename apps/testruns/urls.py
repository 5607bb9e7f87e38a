from django.urls import include, path

from apps.projects.scoped_api import ProjectRouter
from apps.testruns import api, views

app_name = "testruns"
in_project = [
    path("", views.RunListView.as_view(), name="runs"),
    path("new/", views.RunEditView.as_view(), name="add"),
    path("reports/", views.ReportsView.as_view(), name="reports"),
    path("export.<slug:file_format>", views.ExportView.as_view(), name="export"),
    path("<int:pk>/", views.RunView.as_view(), name="run"),
    path("<int:pk>/edit/", views.RunEditView.as_view(), name="edit"),
    path("<int:pk>/delete/", views.RunDeleteView.as_view(), name="delete"),
    path("<int:pk>/failures/new/", views.FailureAddView.as_view(), name="failure_add"),
    path("failures/<int:pk>/delete/", views.FailureDeleteView.as_view(), name="failure_delete"),
]
urlpatterns = [path("projects/<slug:project>/test-runs/", include(in_project))]

router = ProjectRouter()
router.register("test-runs", api.TestRunViewSet)
router.register("run-failures", api.FailureViewSet)
api_urlpatterns = router.urls
