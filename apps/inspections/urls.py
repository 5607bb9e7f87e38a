from django.urls import include, path

from apps.inspections import api, views
from apps.projects.scoped_api import ProjectRouter

app_name = "inspections"
in_project = [
    path("", views.InspectionListView.as_view(), name="inspections"),
    path("new/", views.InspectionEditView.as_view(), name="add"),
    path("charts/", views.ChartsView.as_view(), name="charts"),
    path("export.<slug:file_format>", views.ExportView.as_view(), name="export"),
    path("<int:pk>/", views.InspectionView.as_view(), name="inspection"),
    path("<int:pk>/edit/", views.InspectionEditView.as_view(), name="edit"),
    path("<int:pk>/delete/", views.InspectionDeleteView.as_view(), name="delete"),
    path("<int:pk>/findings/new/", views.FindingAddView.as_view(), name="finding_add"),
    path("findings/<int:pk>/edit/", views.FindingEditView.as_view(), name="finding_edit"),
    path("findings/<int:pk>/delete/", views.FindingDeleteView.as_view(), name="finding_delete"),
]
urlpatterns = [path("projects/<slug:project>/inspections/", include(in_project))]

router = ProjectRouter()
router.register("inspections", api.InspectionViewSet)
router.register("inspection-participants", api.ParticipantViewSet, "inspection-participant")
router.register("inspection-findings", api.FindingViewSet, "inspection-finding")
api_urlpatterns = router.urls
