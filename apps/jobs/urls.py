from django.urls import include, path

from apps.jobs import api, services, views
from apps.projects.scoped_api import ProjectRouter

app_name = "jobs"
in_project = [
    path("", views.JobListView.as_view(), name="jobs"),
    path("<int:pk>/", views.JobView.as_view(), name="job"),
    path("<int:pk>/progress/", views.ProgressView.as_view(), name="progress"),
    path("<int:pk>/cancel/", views.JobActionView.as_view(action=services.cancel), name="cancel"),
    path("<int:pk>/retry/", views.JobActionView.as_view(action=services.retry), name="retry"),
]
urlpatterns = [path("projects/<slug:project>/jobs/", include(in_project))]

router = ProjectRouter()
router.register("jobs", api.JobViewSet)
api_urlpatterns = router.urls
