from django.urls import include, path

from apps.outlook import api, views
from apps.projects.scoped_api import ProjectRouter

app_name = "outlook"
in_project = [
    path("", views.OutlookView.as_view(), name="project"),
    path("refresh/", views.RefreshView.as_view(), name="refresh"),
    path("<int:pk>/", views.OutlookView.as_view(), name="release"),
]
urlpatterns = [path("projects/<slug:project>/outlook/", include(in_project))]

router = ProjectRouter()
router.register("releases", api.ReleaseOutlookViewSet, "release-outlook")
api_urlpatterns = [
    *router.urls,
    path("projects/<slug:project>/outlook/", api.ProjectOutlookAPIView.as_view(), name="outlook"),
]
