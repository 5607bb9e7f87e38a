from typing import Any

from django.db.models import Q
from django.http import HttpRequest

from apps.core.registry import Section, add_link, panel
from apps.projects.models import Project, Release
from apps.reliability.effort.wording import effort_answer
from apps.reliability.live import notices, receivers  # noqa: F401
from apps.reliability.live.queries import timeline_of
from apps.reliability.models import Dataset
from apps.reliability.summaries import summarise

MAX_ON_OVERVIEW = 6

add_link(Section.RELIABILITY, "Failure data", "reliability:datasets", 10)


@panel("project", "reliability/panel.html", order=20)
def project_datasets(request: HttpRequest, project: Project) -> dict[str, Any] | None:
    """A few of those that still matter. An imported history has one for each of its many past releases."""
    current = project.datasets.filter(Q(release=None) | Q(release__in=project.releases.under_way()))
    newest = list(current.order_by("-id").values_list("pk", flat=True)[:MAX_ON_OVERVIEW])
    summaries = summarise(project.datasets.filter(pk__in=newest)) if newest else []
    return {"summaries": summaries} if summaries else None


@panel("release-reliability", "reliability/panel.html", order=20)
def release_datasets(request: HttpRequest, project: Project, release: Release) -> dict[str, Any]:
    return {"summaries": summarise(release.datasets.all())}


@panel("dataset", "reliability/effort_panel.html", order=15)
def effort_summary(request: HttpRequest, project: Project, dataset: Dataset) -> dict[str, Any] | None:
    if not dataset.stored_efforts:
        return None
    analysis = dataset.latest_analysis()
    if analysis is None or analysis.effort is None or analysis.is_stale:
        return {"headline": "These data have columns of effort."}
    return {"headline": effort_answer(analysis.effort.result).headline}


@panel("dataset", "reliability/live_panel.html", order=10)
def live_source(request: HttpRequest, project: Project, dataset: Dataset) -> dict[str, Any] | None:
    if not dataset.is_live:
        return None
    live, timeline = dataset.live, timeline_of(dataset)
    left_out = notices.notices(live)
    unplaced = [notice for notice in left_out if notice.is_unplaced]
    return {
        "description": notices.description(live),
        "span": timeline and timeline.span,
        "defects_url": notices.defects_url(live),
        "may_change": project.role in live.role_to_change.and_above(),
        "notices": left_out,
        "unplaced": unplaced,
        "unplaced_total": sum(notice.count for notice in unplaced),
        "others": [notice for notice in left_out if not notice.is_unplaced],
    }
