from collections.abc import Sequence

from django.db import models, transaction
from django.utils.text import Truncator

from apps.actions.models import Action
from apps.causal.dimensions import Dimension
from apps.causal.editing import Change, apply_changes, next_revision
from apps.causal.models import LONGEST_LABEL, CausalAnalysis, PreventiveAction
from apps.causal.targets import check_target, target_names
from apps.core.errors import InputError


class Template(models.TextChoices):
    SOFTWARE = "software", "Software: process, people, technology, training"
    MANUFACTURING = "manufacturing", "Manufacturing: the six classic causes"
    OWN = "own", "Your own"


MAJOR_CAUSES = {
    Template.SOFTWARE: ["Process", "People", "Technology", "Training"],
    Template.MANUFACTURING: ["Manpower", "Machines", "Methods", "Materials", "Measurement", "Environment"],
    Template.OWN: [],
}
_TITLES = {
    Dimension.TYPE: "Too many {} defects",
    Dimension.SEVERITY: "Too many {} defects",
    Dimension.CAUSE: "Too many defects caused by {}",
    Dimension.COMPONENT: "Too many defects in {}",
    Dimension.PHASE_INJECTED: "Too many defects injected in {}",
    Dimension.PHASE_FOUND: "Too many defects found in {}",
}


@transaction.atomic
def start_analysis(
    analysis: CausalAnalysis, template: str = Template.SOFTWARE, own_causes: Sequence[str] = ()
) -> CausalAnalysis:
    """Major causes of one's own take the template's place."""
    check_target(analysis)
    analysis.title = analysis.title or _title(analysis)
    analysis.save()
    names = own_causes or MAJOR_CAUSES[Template(template)]
    try:
        apply_changes(analysis, [Change("add", text=name) for name in names])
    except InputError as error:
        raise InputError(error.message, field="major_causes") from None
    return analysis


@transaction.atomic
def save_analysis(analysis: CausalAnalysis) -> None:
    check_target(analysis)
    next_revision(analysis)
    analysis.save()
    Action.objects.filter(preventiveaction__analysis=analysis).update(origin_label=_origin_label(analysis))


def blank_action(analysis: CausalAnalysis) -> PreventiveAction:
    return PreventiveAction(
        project=analysis.project,
        analysis=analysis,
        origin_label=_origin_label(analysis),
        origin_url=f"{analysis.get_absolute_url()}actions/",
    )


def _origin_label(analysis: CausalAnalysis) -> str:
    return f"Causal analysis: {analysis}"


def _title(analysis: CausalAnalysis) -> str:
    if analysis.targets == [None]:
        return f"Too many defects with no {analysis.dimension.noun}"
    *most, last = target_names(analysis)
    names = f"{', '.join(most)} and {last}" if most else last
    return Truncator(_TITLES[analysis.dimension].format(names)).chars(LONGEST_LABEL)[:LONGEST_LABEL]
