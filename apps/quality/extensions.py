from typing import Any

from django.http import HttpRequest

from apps.accounts.models import signed_in
from apps.core.registry import Section, add_link, panel
from apps.projects.models import Project, Release, Role
from apps.quality.models import Scorecard
from apps.quality.summaries import listed

add_link(Section.IMPROVE, "Quality scores", "quality:evaluations", 60)


@panel("release", "quality/release_panel.html", order=70)
def release_evaluations(request: HttpRequest, project: Project, release: Release) -> dict[str, Any]:
    return {"evaluations": listed(release.quality_evaluations.all())}


@panel("my_work", "quality/my_work_panel.html", order=70)
def scorecards_to_fill(request: HttpRequest, **arguments: Any) -> dict[str, Any] | None:
    user = signed_in(request)
    cards = Scorecard.objects.for_user(user, Role.MEMBER).filter(
        rater=user, submitted_at=None, evaluation__finalised_at=None
    )
    waiting = list(
        cards.select_related("evaluation__project", "evaluation__release", "evaluation__own_model")
    )
    return {"cards": waiting} if waiting else None
