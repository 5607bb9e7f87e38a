"""An assessment beside the earlier ones of its unit."""

from typing import Any

from apps.accounts.models import User
from apps.assessments.access import assessments_of
from apps.assessments.models import Assessment
from apps.assessments.results import Result, stored_result
from apps.assessments.rules import Rating

MOST_COMPARED = 5


def earlier_assessments(assessment: Assessment, user: User) -> list[Assessment]:
    """Finalised ones on the same framework in which the user took part, latest first: those of the same
    unit, and those that this one descends from, in case the unit was renamed."""
    rows = assessments_of(user).filter(
        framework_slug=assessment.framework_slug,
        framework_name=assessment.framework_name,
        finalised_at__isnull=False,
    )
    if assessment.finalised_at:
        rows = rows.filter(finalised_at__lt=assessment.finalised_at)
    rows = rows.order_by("-finalised_at")
    ancestor, related = assessment.previous_id, []
    for pk, unit, previous in rows.values_list("pk", "unit", "previous"):
        if pk == ancestor or unit.casefold() == assessment.unit.casefold():
            related.append(pk)
        if pk == ancestor:
            ancestor = previous
    return list(rows.filter(pk__in=related[:MOST_COMPARED]).defer("final_work_evidence"))


def compare(assessment: Assessment, result: Result, user: User) -> list[dict[str, Any]]:
    return [_beside(earlier, result) for earlier in earlier_assessments(assessment, user)]


def _beside(earlier: Assessment, result: Result) -> dict[str, Any]:
    then = stored_result(earlier)
    before = {area["code"]: area for area in then["areas"]}
    return {
        "id": earlier.pk,
        "name": earlier.name,
        "finalised_at": earlier.finalised_at,
        "summary": then["summary"],
        "level": then["level"],
        "exclusions": then["exclusions"],
        "caveat": then["caveat"],
        "areas": [_change(before.get(area["code"]), area) for area in result["areas"]],
    }


def _change(before: Result | None, now: Result) -> dict[str, Any]:
    """An area that was not judged both times has neither improved nor declined."""
    change = None
    then, rating = Rating(before["rating"]) if before else Rating.UNRATED, Rating(now["rating"])
    if then.is_judged and rating.is_judged:
        change = "unchanged" if then is rating else "improved" if rating.rank > then.rank else "declined"
    return {"code": now["code"], "rating": before["rating"] if before else None, "change": change}
