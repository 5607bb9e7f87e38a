from django.urls import include, path

from apps.defects.importing import api, views
from apps.projects.scoped_api import ProjectRouter

app_name = "importing"
in_project = [
    path("", views.StartView.as_view(), name="start"),
    path("preview/<int:pk>/", views.PreviewView.as_view(), name="preview"),
    path("<int:pk>/", views.OutcomeView.as_view(), name="outcome"),
    path("<int:pk>/undo/", views.UndoView.as_view(), name="undo"),
]
urlpatterns = [path("projects/<slug:project>/defect-imports/", include(in_project))]

router = ProjectRouter()
router.register("defect-imports", api.ImportViewSet, "defect-import")
api_urlpatterns = router.urls
