"""Evaluations at a glance, for lists and for the apps above. Only a finalised one shows a score here."""

from collections import defaultdict
from itertools import cycle

from django.db.models import Count, Q, QuerySet

from apps.core.charts import Chart, Colour, Series
from apps.projects.models import Project, Release
from apps.quality.models import Evaluation
from apps.quality.scoring import BEST

_COLOURS: tuple[Colour, ...] = ("accent", "second", "third", "fourth")


def listed(evaluations: QuerySet[Evaluation]) -> QuerySet[Evaluation]:
    """With `raters` and `submitted` counts."""
    submitted = Count("scorecards", filter=Q(scorecards__submitted_at__isnull=False))
    rows = evaluations.select_related("project", "release").defer("frozen_result").order_by("-id")
    return rows.annotate(raters=Count("scorecards"), submitted=submitted)


def last_finalised(release: Release) -> Evaluation | None:
    finalised = release.quality_evaluations.filter(finalised_at__isnull=False)
    return finalised.select_related("project").defer("frozen_result").order_by("finalised_at").last()


def trend(project: Project) -> Chart | None:
    finalised = project.quality_evaluations.filter(finalised_at__isnull=False).order_by("finalised_at")
    scores: defaultdict[str, dict[int, float | None]] = defaultdict(dict)
    for model, release, score in finalised.values_list("model_name", "release", "score"):
        scores[model][release] = score
    releases = [r for r in reversed(project.releases.all()) if any(r.pk in own for own in scores.values())]
    if len(releases) < 2:
        return None
    series = [
        Series(model, [r.name for r in releases], [own.get(r.pk) for r in releases], "line-points", colour)
        for (model, own), colour in zip(scores.items(), cycle(_COLOURS))
    ]
    layout = {"yaxis": {"range": [0, BEST]}, "showlegend": True}
    return Chart("Overall score by release", "Release", f"Score out of {BEST}", series, plotly=layout)
