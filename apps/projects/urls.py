from django.urls import include, path
from rest_framework.routers import SimpleRouter

from apps.projects import api, views
from apps.projects.inviting_views import InviteView
from apps.projects.scoped_api import ProjectRouter

app_name = "projects"
in_project = [
    path("", views.OverviewView.as_view(), name="overview"),
    path("checklist/dismiss/", views.DismissChecklistView.as_view(), name="checklist_dismiss"),
    path("settings/", views.SettingsView.as_view(), name="settings"),
    path("settings/delete/", views.DeleteProjectView.as_view(), name="delete"),
    path("members/", views.MemberListView.as_view(), name="members"),
    path("members/invite/", InviteView.as_view(), name="invite"),
    path("members/new/", views.MemberEditView.as_view(), name="member_add"),
    path("members/<int:pk>/edit/", views.MemberEditView.as_view(), name="member_edit"),
    path("members/<int:pk>/delete/", views.MemberDeleteView.as_view(), name="member_delete"),
    path("releases/", views.ReleaseListView.as_view(), name="releases"),
    path("releases/new/", views.ReleaseEditView.as_view(), name="release_add"),
    path("releases/shipped/", views.ShippingDatesView.as_view(), name="shipping_dates"),
    path("releases/<int:pk>/", views.ReleaseView.as_view(), name="release"),
    path("releases/<int:pk>/phases/", views.ScheduleView.as_view(), name="schedule"),
    path("releases/<int:pk>/edit/", views.ReleaseEditView.as_view(), name="release_edit"),
    path("releases/<int:pk>/delete/", views.ReleaseDeleteView.as_view(), name="release_delete"),
    path("components/", views.ComponentListView.as_view(), name="components"),
    path("components/new/", views.ComponentEditView.as_view(), name="component_add"),
    path("components/<int:pk>/edit/", views.ComponentEditView.as_view(), name="component_edit"),
    path("components/<int:pk>/delete/", views.ComponentDeleteView.as_view(), name="component_delete"),
    path("phases/", views.PhaseListView.as_view(), name="phases"),
    path("phases/new/", views.PhaseEditView.as_view(), name="phase_add"),
    path("phases/<int:pk>/edit/", views.PhaseEditView.as_view(), name="phase_edit"),
    path("phases/<int:pk>/delete/", views.PhaseDeleteView.as_view(), name="phase_delete"),
]
urlpatterns = [
    path("", views.HomeView.as_view(), name="home"),
    path("projects/", views.ProjectsView.as_view(), name="list"),
    path("projects/new/", views.NewProjectView.as_view(), name="add"),
    path("projects/<slug:project>/", include(in_project)),
]

projects = SimpleRouter(use_regex_path=False)
projects.register("projects", api.ProjectsViewSet)
router = ProjectRouter()
router.register("members", api.MembershipViewSet)
router.register("releases", api.ReleaseViewSet)
router.register("components", api.ComponentViewSet)
router.register("phases", api.PhaseViewSet)
router.register("release-phases", api.ReleasePhaseViewSet)
api_urlpatterns = [*projects.urls, *router.urls]
