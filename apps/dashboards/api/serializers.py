from typing import Any

from rest_framework import serializers

from apps.dashboards.activity import Activity
from apps.dashboards.changes import ChangeEntry
from apps.dashboards.queries import ProjectDashboard
from apps.readiness.api import GateFindingSerializer, ReleaseDateSerializer
from apps.readiness.models import Verdict
from apps.readiness.overview import Glance
from apps.readiness.summary import FailureRate, OpenBlockers


class ReleaseRowSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="release.pk")
    project = serializers.CharField(source="release.project.slug")
    name = serializers.CharField(source="release.name")
    planned_on = serializers.DateField(source="release.planned_on", allow_null=True)
    verdict = serializers.ChoiceField(
        Verdict.choices,
        source="trusted_verdict",
        allow_null=True,
        help_text="Null until it is checked, and while a `ready` may be out of date.",
    )
    checked_at = serializers.DateTimeField(allow_null=True)
    is_behind = serializers.BooleanField(help_text="The figures may be out of date.")
    is_signed = serializers.BooleanField()
    held_by = serializers.ListField(child=serializers.CharField())
    release_date = ReleaseDateSerializer(source="forecast", allow_null=True)
    open_blockers = serializers.SerializerMethodField(help_text="Null where no gate is on open defects.")
    failure_rate = serializers.SerializerMethodField(help_text="Null without an objective.")

    def get_open_blockers(self, glance: Glance) -> OpenBlockers | None:
        return glance.open_blockers

    def get_failure_rate(self, glance: Glance) -> FailureRate | None:
        return glance.failure_rate


class GateFigureSerializer(GateFindingSerializer):
    waiver = None  # type: ignore[assignment]


class ReleaseDashboardSerializer(serializers.Serializer[Any]):
    release = ReleaseRowSerializer(source="glance")
    headline = serializers.CharField()
    gates = GateFigureSerializer(many=True)


class LatestBuildSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(help_text="The test run's.")
    name = serializers.CharField(source="__str__")
    build = serializers.CharField(allow_blank=True)
    release = serializers.IntegerField(source="release_id", allow_null=True)
    ran_on = serializers.DateField()
    cases_run = serializers.IntegerField()
    cases_passed = serializers.IntegerField()


class ActivitySerializer(serializers.Serializer[Any]):
    activity = serializers.SerializerMethodField(help_text="Null where there are no dated defects.")
    builds = LatestBuildSerializer(many=True)

    def get_activity(self, dashboard: Any) -> Activity | None:
        activity: Activity | None = dashboard.activity
        return activity


class ProjectDashboardSerializer(ActivitySerializer):
    current_release = ReleaseDashboardSerializer(allow_null=True)
    other_releases = ReleaseRowSerializer(many=True)
    changes = serializers.SerializerMethodField(help_text="Those of the last seven days.")

    def get_changes(self, dashboard: ProjectDashboard) -> list[ChangeEntry]:
        return dashboard.changes


class ReleaseTabsSerializer(ReleaseDashboardSerializer, ActivitySerializer):
    pass


class OwnDefectSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    project = serializers.CharField(source="project.slug")
    number = serializers.IntegerField()
    title = serializers.CharField()
    severity = serializers.CharField(allow_null=True, help_text="Its name.")


class OwnActionSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    title = serializers.CharField()
    due_on = serializers.DateField(allow_null=True)


class OwnWorkSerializer(serializers.Serializer[Any]):
    assigned_count = serializers.IntegerField()
    to_verify_count = serializers.IntegerField(
        help_text="Defects that you reported, and that are resolved as fixed."
    )
    action_count = serializers.IntegerField()
    assigned = OwnDefectSerializer(many=True, help_text="The most severe few.")
    actions = OwnActionSerializer(many=True, help_text="The few that are due first.")


class HomeDashboardSerializer(serializers.Serializer[Any]):
    releases = ReleaseRowSerializer(many=True, help_text="Those under way, the worst first.")
    work = OwnWorkSerializer()
