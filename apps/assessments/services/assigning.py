"""Which areas each respondent is asked about."""

from collections.abc import Sequence

from apps.accounts.models import User
from apps.assessments.models import Assessment, Participant, Role
from apps.assessments.services.locking import while_open
from apps.core.errors import InputError


def assign(assessment: Assessment, respondent: User, areas: Sequence[str] | None) -> None:
    """None asks about every area. Answers that were given elsewhere keep counting."""
    if areas is not None:
        if unknown := [code for code in areas if not assessment.scope.area(code)]:
            raise InputError(f"The assessment has no area “{unknown[0]}”.", field="areas")
        if not areas:
            raise InputError("Choose at least one area, or take the respondent off.", field="areas")
        areas = [area.code for area in assessment.scope.areas if area.code in areas]
    with while_open(assessment):
        Participant.objects.filter(assessment=assessment, user=respondent).update(areas=areas)


def share_out(assessment: Assessment, per_area: int) -> None:
    """Give each area to `per_area` respondents, or to more where someone would otherwise have none."""
    with while_open(assessment):
        people = list(
            Participant.objects.filter(assessment=assessment, role=Role.RESPONDENT, user__is_active=True)
        )
        if not people:
            raise InputError("There is no respondent to share the areas among.")
        areas = assessment.scope.areas
        per_area = min(len(people), max(per_area, -(-len(people) // len(areas))))
        load = dict.fromkeys(people, 0)
        given: dict[Participant, set[str]] = {person: set() for person in people}
        for area in sorted(areas, key=lambda area: -len(area.questions)):
            for person in sorted(people, key=load.__getitem__)[:per_area]:
                load[person] += len(area.questions)
                given[person].add(area.code)
        for person in people:
            person.areas = [area.code for area in areas if area.code in given[person]]
        Participant.objects.bulk_update(people, ["areas"])
