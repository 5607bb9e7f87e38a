from collections import defaultdict
from typing import Any

from django.core.paginator import Paginator

from apps.causal.tagging import defects_to_triage
from apps.causal.tree import Fishbone, Node, counted_tags
from apps.causal.views.analyses import StepView
from apps.core.errors import InputError

DEFECTS_ON_A_PAGE = 100


class TriageView(StepView):
    template_name = "causal/triage.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        fishbone, tags = Fishbone(self.object), counted_tags(self.object)
        context = super().get_context_data(fishbone=fishbone, **kwargs)
        try:
            defects = defects_to_triage(self.object)
        except InputError as error:
            return context | {"problem": error.message}
        total, only_untagged = defects.count(), self.request.GET.get("show") == "untagged"
        if only_untagged:
            defects = defects.exclude(pk__in=tags.values("defect"))
        defects = defects.select_related("project", "component", "cause", "phase_found")
        page = Paginator(defects, DEFECTS_ON_A_PAGE).get_page(self.request.GET.get("page"))
        nodes = {node.id: node for node in fishbone.causes}
        causes_of: dict[int, list[Node]] = defaultdict(list)
        for defect, cause in tags.filter(defect__in=[d.pk for d in page]).values_list("defect", "cause"):
            causes_of[defect] += [nodes[cause]] if cause in nodes else []
        return context | {
            "total": total,
            "only_untagged": only_untagged,
            "page": page,
            "rows": [(defect, causes_of[defect.pk]) for defect in page],
            "choices": [node for node in fishbone.by_relevance if node.path or node.tagged],
        }
