from typing import Any

from django.http import HttpRequest

from apps.core.registry import Section, add_link, panel
from apps.defects.models import Defect
from apps.projects.checklist import Step, add_step
from apps.projects.models import Project, Release
from apps.testruns import overview, queries
from apps.testruns.models import TestRun
from apps.testruns.suites import latest_results

add_link(Section.TOP, "Test runs", "testruns:runs", 12, icon="flask-conical")
add_link(Section.WORK, "Failed tests", "testruns:cases", 10)
add_step(
    Step(
        30,
        "Record your testing",
        "Time tested, against the failures found, shows whether reliability grows. With only a tracker, skip this.",
        {
            "Log a run": "testruns:add",
            "Add reports from CI": "testruns:reports",
            "Add failure data": "reliability:add",
        },
        lambda project: TestRun.objects.in_project(project).exists(),
    )
)

_MAX_SHOWN = 20


@panel("release-tests", "testruns/release_panel.html", order=35)
def release_testing(request: HttpRequest, project: Project, release: Release) -> dict[str, Any]:
    return {
        "sentences": overview.sentences(release.test_runs.all()),
        "suites": latest_results(release),
        "measured": queries.latest_coverage(release),
        "pace": None if release.ended_on else queries.recent_pace(release),
    }


@panel("defect", "testruns/defect_panel.html")
def runs_of_defect(request: HttpRequest, defect: Defect, **page: Any) -> dict[str, Any] | None:
    failures = defect.run_failures.select_related("run__project").order_by("-run__ran_on", "-id")
    shown = list(failures[:_MAX_SHOWN])
    cases = list(defect.test_cases.select_related("project", "release", "defect")[:_MAX_SHOWN])
    return {"failures": shown, "cases": cases} if shown or cases else None
