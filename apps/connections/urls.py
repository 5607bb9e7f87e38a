from django.urls import include, path

from apps.connections import views
from apps.connections.api.views import ConnectionViewSet
from apps.projects.scoped_api import ProjectRouter

app_name = "connections"
in_project = [
    path("", views.ConnectionListView.as_view(), name="list"),
    path("new/", views.ConnectionEditView.as_view(), name="add"),
    path("<int:pk>/", views.ConnectionView.as_view(), name="detail"),
    path("<int:pk>/edit/", views.ConnectionEditView.as_view(), name="edit"),
    path("<int:pk>/mapping/", views.ConnectionPreviewView.as_view(), name="preview"),
    path("<int:pk>/sync/", views.SyncView.as_view(), name="sync"),
    path("<int:pk>/pause/", views.PauseView.as_view(), name="pause"),
    path("<int:pk>/dismiss/", views.DismissView.as_view(), name="dismiss"),
    path("<int:pk>/departures/", views.DeparturesView.as_view(), name="departures"),
    path("<int:pk>/delete/", views.ConnectionDeleteView.as_view(), name="delete"),
]
urlpatterns = [path("projects/<slug:project>/connections/", include(in_project))]

router = ProjectRouter()
router.register("connections", ConnectionViewSet, "connection")
api_urlpatterns = router.urls
