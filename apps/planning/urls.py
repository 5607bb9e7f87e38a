from django.urls import include, path

from apps.planning.api import rows
from apps.planning.api.profiles import ProfileViewSet
from apps.planning.api.releases import ReleasePlanningViewSet
from apps.planning.views import calendars, demonstrations, editing, profiles, releases
from apps.projects.models import Role
from apps.projects.scoped_api import ProjectRouter

app_name = "planning"
for_releases = [
    path("", releases.OverviewView.as_view(), name="overview"),
    path("<int:pk>/", releases.ObjectivesView.as_view(), name="objectives"),
    path("<int:pk>/forecast/", releases.ForecastView.as_view(), name="forecast"),
    path("<int:pk>/system/", releases.SystemView.as_view(), name="system"),
    path("<int:pk>/field/", releases.FieldView.as_view(), name="field"),
    path("<int:pk>/adjustments/", editing.AdjustmentsView.as_view(), name="adjustments"),
    path("<int:pk>/resources/", editing.ResourcesView.as_view(), name="resources"),
    path("<int:release_pk>/objectives/new/", editing.ObjectiveEditView.as_view(), name="objective_add"),
    path("objectives/<int:pk>/edit/", editing.ObjectiveEditView.as_view(), name="objective_edit"),
    path("objectives/<int:pk>/delete/", editing.ObjectiveDeleteView.as_view(), name="objective_delete"),
    path("<int:release_pk>/parts/new/", editing.PartEditView.as_view(), name="part_add"),
    path("parts/<int:pk>/edit/", editing.PartEditView.as_view(), name="part_edit"),
    path("parts/<int:pk>/delete/", editing.PartDeleteView.as_view(), name="part_delete"),
]
for_profiles = [
    path("", profiles.ProfileListView.as_view(), name="profiles"),
    path("new/", profiles.ProfileEditView.as_view(), name="profile_add"),
    path("<int:pk>/", profiles.ProfileView.as_view(), name="profile"),
    path("<int:pk>/edit/", profiles.ProfileEditView.as_view(), name="profile_edit"),
    path("<int:pk>/delete/", profiles.ProfileDeleteView.as_view(), name="profile_delete"),
    *(
        path(
            f"<int:pk>/{table}.<slug:file_format>",
            profiles.ProfileExportView.as_view(table=table),
            name=f"{table.replace('-', '_')}_export",
        )
        for table in ("profile", "allocation", "run-order")
    ),
]
for_certification = [
    path("", demonstrations.CertificationView.as_view(), name="certification"),
    path(
        "new/",
        demonstrations.DemonstrationEditView.as_view(write_role=Role.MANAGER),
        name="demonstration_add",
    ),
    path("<int:pk>/", demonstrations.DemonstrationView.as_view(), name="demonstration"),
    path("<int:pk>/edit/", demonstrations.DemonstrationEditView.as_view(), name="demonstration_edit"),
    path("<int:pk>/delete/", demonstrations.DemonstrationDeleteView.as_view(), name="demonstration_delete"),
]
for_calendar = [
    path("", calendars.CalendarView.as_view(), name="calendar"),
    path("edit/", calendars.CalendarEditView.as_view(), name="calendar_edit"),
    path("days-off/new/", calendars.DayOffEditView.as_view(), name="day_off_add"),
    path("days-off/<int:pk>/edit/", calendars.DayOffEditView.as_view(), name="day_off_edit"),
    path("days-off/<int:pk>/delete/", calendars.DayOffDeleteView.as_view(), name="day_off_delete"),
]
urlpatterns = [
    path("projects/<slug:project>/planning/", include(for_releases)),
    path("projects/<slug:project>/profiles/", include(for_profiles)),
    path("projects/<slug:project>/certification/", include(for_certification)),
    path("projects/<slug:project>/calendar/", include(for_calendar)),
]

router = ProjectRouter()
router.register("releases", ReleasePlanningViewSet, "release-planning")
router.register("objectives", rows.ObjectiveViewSet)
router.register("system-parts", rows.PartViewSet, "system-part")
router.register("resources", rows.ResourceViewSet)
router.register("profiles", ProfileViewSet, "operational-profile")
router.register("demonstrations", rows.DemonstrationViewSet)
router.register("days-off", rows.DayOffViewSet)
api_urlpatterns = [
    *router.urls,
    path("projects/<slug:project>/calendar/", rows.CalendarView.as_view(), name="working-calendar"),
]
