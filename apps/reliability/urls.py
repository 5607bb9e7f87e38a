from django.urls import include, path

from apps.projects.scoped_api import ProjectRouter
from apps.reliability import api
from apps.reliability.effort.views import CostView, EffortView
from apps.reliability.live.api import LiveDatasetViewSet
from apps.reliability.live.views import LiveDatasetEditView
from apps.reliability.views import datasets, entry, explore

app_name = "reliability"
in_project = [
    path("", datasets.DatasetListView.as_view(), name="datasets"),
    path("new/", entry.SourceView.as_view(), name="add"),
    path("new/<int:pk>/", entry.PreviewView.as_view(), name="preview"),
    path("type/", entry.RowsView.as_view(), name="type"),
    path("live/new/", LiveDatasetEditView.as_view(), name="live_add"),
    path("<int:pk>/filter/", LiveDatasetEditView.as_view(), name="live_edit"),
    path("<int:pk>/", datasets.DatasetView.as_view(), name="dataset"),
    path("<int:pk>/rows/", entry.RowsView.as_view(), name="rows"),
    path("<int:pk>/rows.<slug:file_format>", datasets.ExportView.as_view(), name="export"),
    path("<int:pk>/edit/", datasets.DatasetEditView.as_view(), name="edit"),
    path("<int:pk>/delete/", datasets.DatasetDeleteView.as_view(), name="delete"),
    path("<int:pk>/objective/", datasets.ObjectiveView.as_view(), name="objective"),
    path("<int:pk>/settings/", datasets.SettingsView.as_view(), name="settings"),
    path("<int:pk>/combination/", datasets.CombinationView.as_view(), name="combination"),
    path("<int:pk>/models/<slug:growth_model>/", datasets.ModelView.as_view(), name="model"),
    path("<int:pk>/results.<slug:file_format>", datasets.ResultsView.as_view(), name="results"),
    path("<int:pk>/view/", explore.ExploreView.as_view(), name="view"),
    path("<int:pk>/view.<slug:file_format>", explore.ViewExportView.as_view(), name="view-export"),
    path("<int:pk>/effort/", EffortView.as_view(), name="effort"),
    path("<int:pk>/cost/", CostView.as_view(), name="cost"),
    path("<int:pk>/analyse/", datasets.AnalyseView.as_view(), name="analyse"),
]
urlpatterns = [path("projects/<slug:project>/datasets/", include(in_project))]

router = ProjectRouter()
router.register("datasets", api.DatasetViewSet)
router.register("live-datasets", LiveDatasetViewSet)
api_urlpatterns = router.urls
