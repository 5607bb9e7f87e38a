"""Triage: saying which causes lay behind each defect."""

from collections.abc import Sequence
from dataclasses import dataclass
from uuid import UUID

from django.db import transaction
from django.db.models import Q

from apps.causal.editing import next_revision
from apps.causal.models import CausalAnalysis, CauseTag, FishboneCause
from apps.causal.targets import charted_defects, is_targeted
from apps.causal.tree import counted_tags
from apps.core.errors import InputError
from apps.defects.models import Defect, DefectQuerySet


@dataclass(frozen=True)
class TagChange:
    defect: int  # its number
    cause: UUID
    tagged: bool = True


def defects_to_triage(analysis: CausalAnalysis) -> DefectQuerySet:
    """The targeted defects, and any that were tagged and have since left the filter, as by being closed."""
    targeted = charted_defects(analysis).filter(is_targeted(analysis)).values("pk")
    tagged = counted_tags(analysis).values("defect")
    return Defect.objects.in_project(analysis.project).filter(Q(pk__in=targeted) | Q(pk__in=tagged))


@transaction.atomic
def change_tags(analysis: CausalAnalysis, changes: Sequence[TagChange]) -> None:
    """Each change is about one tag, so two people can work on the same defect."""
    next_revision(analysis)
    causes = set(FishboneCause.with_removed.filter(analysis=analysis).values_list("pk", flat=True))
    numbered = Defect.objects.in_project(analysis.project).filter(number__in=[c.defect for c in changes])
    defects = dict(numbered.values_list("number", "pk"))
    wanted = {}
    for change in changes:
        if change.cause not in causes:
            raise InputError(f"This fishbone has no cause {change.cause}.", field="changes")
        if change.defect not in defects:
            raise InputError(f"The project has no defect #{change.defect}.", field="changes")
        wanted[change.cause, defects[change.defect]] = change.tagged
    new = [CauseTag(cause_id=cause, defect_id=defect) for (cause, defect), tagged in wanted.items() if tagged]
    CauseTag.objects.bulk_create(new, ignore_conflicts=True)
    if unwanted := [
        Q(cause=cause, defect=defect) for (cause, defect), tagged in wanted.items() if not tagged
    ]:
        CauseTag.objects.filter(Q(*unwanted, _connector=Q.OR)).delete()
