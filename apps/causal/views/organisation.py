"""What causal analysis shows in the view across projects."""

from collections.abc import Sequence
from typing import Any

from django.http import HttpRequest

from apps.causal.charts import pareto_chart
from apps.causal.dimensions import Dimension, best_dimension
from apps.causal.organisation import attempts, shared_pareto
from apps.causal.targets import as_parameter
from apps.causal.views.pareto import MOST_ROWS
from apps.causal.wording import CAUTION, pareto_headline, unclassified_note
from apps.defects.filters import list_url
from apps.defects.models import Defect
from apps.projects.models import Project


def shared_pareto_context(request: HttpRequest, projects: Sequence[Project]) -> dict[str, Any]:
    asked = request.GET.get("by", "")
    defects = Defect.objects.filter(project__in=projects).counted()
    by = Dimension(asked) if asked in Dimension.values else best_dimension(defects)
    result = shared_pareto(projects, by)
    if not result.results:
        return {}
    bars: Any = result.in_table_order(MOST_ROWS)
    return {
        "dimensions": list(Dimension),
        "pareto": result,
        "headline": pareto_headline(result),
        "note": unclassified_note(result),
        "pareto_chart": pareto_chart(result, lambda bar: "") if result.vital_few else None,
        "rows": [
            (bar, [(part, list_url(part.project, {by: as_parameter(part.category)})) for part in bar.parts])
            for bar in bars
        ],
    }


def prevention_context(request: HttpRequest, projects: Sequence[Project]) -> dict[str, Any]:
    category = request.GET.get("category", "")
    found = attempts(projects, category)
    return {
        "category": category,
        "attempts": found,
        "worked": sum(attempt.worked for attempt in found),
        "caution": CAUTION,
    }
