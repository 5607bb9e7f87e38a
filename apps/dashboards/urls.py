from django.urls import include, path

from apps.dashboards import views
from apps.dashboards.api.views import HomeDashboardAPIView, ProjectDashboardAPIView, ReleaseDashboardViewSet
from apps.projects.scoped_api import ProjectRouter

app_name = "dashboards"
of_release = [
    path("defects/", views.ReleaseDefectsView.as_view(), name="release_defects"),
    path("tests/", views.ReleaseTestsView.as_view(), name="release_tests"),
    path("settings/", views.ReleaseSettingsView.as_view(), name="release_settings"),
]
urlpatterns = [path("projects/<slug:project>/releases/<int:pk>/", include(of_release))]

router = ProjectRouter()
router.register("releases", ReleaseDashboardViewSet, "release-dashboard")
api_urlpatterns = [
    *router.urls,
    path("dashboard/", HomeDashboardAPIView.as_view(), name="home-dashboard"),
    path("projects/<slug:project>/dashboard/", ProjectDashboardAPIView.as_view(), name="project-dashboard"),
]
