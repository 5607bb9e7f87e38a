from typing import Any

from django.http import HttpRequest, HttpResponse

from apps.outlook import charts, wording
from apps.outlook.engine.results import TrackerOutlook
from apps.outlook.queries import stored_outlook
from apps.projects.models import Release
from apps.projects.scoped_views import ProjectPage, ProjectView


class OutlookView(ProjectPage):
    """For one release or, without `pk`, for the whole project."""

    model = Release
    template_name = "outlook/outlook.html"
    introduction = (
        "What this project's own history says of the weeks ahead. It needs no objective and no test runs."
    )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        release = self.get_object() if "pk" in self.kwargs else None
        stored = stored_outlook(self.project)
        outlook = stored.of(release)
        return super().get_context_data(
            title="Outlook",
            release=release,
            sidebar_path=release and release.get_absolute_url(),
            releases=self.project.releases.filter(pk__in=[key for key in stored.results if key.isdecimal()]),
            is_empty=not self.project.defects.exists(),
            stored=stored,
            outlook=outlook,
            cautions=outlook and wording.cautions(outlook),
            sections=outlook and _sections(outlook, release),
        )


class RefreshView(ProjectView):
    """Polled by a page whose outlook is behind, which then loads again."""

    def get(self, request: HttpRequest) -> HttpResponse:
        is_behind = stored_outlook(self.project).is_behind
        return HttpResponse(status=204, headers={} if is_behind else {"HX-Refresh": "true"})


def _sections(outlook: TrackerOutlook, release: Release | None) -> list[dict[str, Any]]:
    blockers, arrivals, escapes = outlook["blockers"], outlook["arrivals"], outlook["escapes"]
    planned = release.planned_on.isoformat() if release and release.planned_on else None
    drawn = {
        "blockers": [
            blockers["burn_down"] and charts.burn_down_chart(blockers["burn_down"], {"Planned": planned}),
            charts.track_record_chart(
                blockers["track_record"], "Track record: blockers closed", "Closed in 28 days"
            ),
        ],
        "arrivals": [
            arrivals
            and charts.track_record_chart(
                arrivals["track_record"], "Track record: new defects", "Reported in 28 days"
            )
        ],
        "escapes": [
            charts.escapes_chart(outlook),
            escapes
            and charts.track_record_chart(
                escapes["track_record"], "Track record: escapes", "Reported in 90 days"
            ),
        ],
    }
    return [
        {
            "key": key,
            "answer": answer,
            "charts": list(filter(None, drawn[key])),
            "is_missing": key in outlook["missing"],
        }
        for key, answer in wording.answers(outlook).items()
        if key != "blockers" or blockers["allowed"]
    ]
