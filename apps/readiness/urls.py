from django.urls import include, path

from apps.projects.scoped_api import ProjectRouter
from apps.readiness import api, views
from apps.readiness.setup.api import SetupAPIView
from apps.readiness.setup.views import SetupView

app_name = "readiness"
in_project = [
    path("", views.ReleasesView.as_view(), name="releases"),
    path("refresh/", views.RefreshView.as_view(), name="refresh"),
    path("<int:pk>/", views.ReadinessView.as_view(), name="release"),
    path("<int:pk>/gates/", views.GatesView.as_view(), name="gates"),
    path("<int:pk>/sign/", views.SignView.as_view(), name="sign"),
    path("<int:pk>/sign-offs/", views.SignOffsView.as_view(), name="sign_offs"),
    path("sign-offs/<int:pk>/", views.SignOffView.as_view(), name="sign_off"),
    path("sign-offs/<int:pk>.json", views.SignOffDownloadView.as_view(), name="sign_off_download"),
]
urlpatterns = [
    path("projects/<slug:project>/readiness/", include(in_project)),
    path("projects/<slug:project>/setup/", SetupView.as_view(), name="setup"),
]

router = ProjectRouter()
router.register("releases", api.ReadinessViewSet, "release-readiness")
router.register("sign-offs", api.SignOffViewSet, "sign-off")
api_urlpatterns = [*router.urls, path("projects/<slug:project>/setup/", SetupAPIView.as_view(), name="setup")]
