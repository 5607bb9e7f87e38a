"""The tabs of a release's page that belong to no single app."""

from typing import Any

from django.db.models import QuerySet

from apps.dashboards.activity import activity_of
from apps.dashboards.charts import activity_bars
from apps.dashboards.queries import latest_builds, worst_first
from apps.defects.blocking import ReleaseScope
from apps.defects.models import Defect
from apps.planning.models import Plan
from apps.projects.models import Release, Role
from apps.projects.scoped_views import ProjectDetailView
from apps.readiness.choosing import stored_thresholds, thresholds_of
from apps.readiness.outlooks import allowed_open
from apps.readiness.queries import full_report
from apps.readiness.wording import known_issues_in_words

MAX_BLOCKERS, MAX_RELEASE_BUILDS = 10, 15


class ReleaseTabView(ProjectDetailView[Release]):
    model = Release

    def get_queryset(self) -> QuerySet[Release]:
        return self.project.releases.all()


class ReleaseDefectsView(ReleaseTabView):
    template_name = "dashboards/release_defects.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        release = self.object
        report, activity = full_report(release, release.sign_offs.first()), activity_of(self.project, release)
        levels = list(allowed_open(thresholds_of(release)))
        blocking = Defect.objects.in_project(self.project).filter(ReleaseScope(release).blocking)
        return super().get_context_data(
            report=report,
            known_issues=report["known_issues"],
            known_issues_in_words=known_issues_in_words(report["known_issues"]),
            levels=levels,
            blockers=worst_first(blocking.filter(severity__level__in=levels), MAX_BLOCKERS),
            activity=activity,
            bars=activity_bars(activity),
        )


class ReleaseTestsView(ReleaseTabView):
    template_name = "dashboards/release_tests.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(builds=latest_builds(self.project, self.object, MAX_RELEASE_BUILDS))


class ReleaseSettingsView(ReleaseTabView):
    template_name = "dashboards/release_settings.html"
    read_role = Role.MANAGER

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(own_gates=stored_thresholds(self.object), plan=Plan.of(self.object))
