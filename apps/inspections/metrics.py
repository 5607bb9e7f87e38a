"""An inspection's figures, and those of many together. A figure whose inputs are missing is None."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Count, Q, QuerySet, Sum

from apps.defects.models import Defect, Severity
from apps.inspections.capture import Remaining, estimate_remaining
from apps.inspections.models import Finding, Inspection, Participant

MAJOR_LEVELS = (Severity.Level.CRITICAL, Severity.Level.MAJOR)
# Densities and effort read best for this much of a work product.
_PORTIONS = {"lines": (1000, "1,000 lines"), "pages": (1, "page"), "items": (1, "item")}


def ratio(amount: float | None, divisor: float | None) -> float | None:
    return amount / divisor if amount is not None and divisor else None


def portion_name(size_unit: str) -> str:
    return _PORTIONS[size_unit][1]


@dataclass(frozen=True)
class Figures:
    inspection: Inspection
    participants: int = 0
    prepared: int = 0  # those who spent any time on preparation
    preparation_hours: float | None = None  # None until everyone's is entered
    defects: int = 0
    major_defects: int = 0
    unrated_defects: int = 0

    @property
    def portions(self) -> float | None:
        return ratio(self.inspection.size, _PORTIONS[self.inspection.size_unit][0])

    @property
    def portion(self) -> str:
        return portion_name(self.inspection.size_unit)

    @property
    def meeting_person_hours(self) -> float | None:
        hours = self.inspection.meeting_hours
        return None if hours is None or not self.participants else hours * self.participants

    @property
    def effort_hours(self) -> float | None:
        if self.preparation_hours is None or self.meeting_person_hours is None:
            return None
        return self.preparation_hours + self.meeting_person_hours

    @property
    def preparation_rate(self) -> float | None:
        """Size for each hour that the average preparer spent."""
        return ratio(self.inspection.size, ratio(self.preparation_hours, self.prepared))

    @property
    def meeting_rate(self) -> float | None:
        return ratio(self.inspection.size, self.inspection.meeting_hours)

    @property
    def has_result(self) -> bool:
        """No findings are not a zero until the inspection is complete."""
        return bool(self.defects) or self.inspection.is_complete

    @property
    def density(self) -> float | None:
        """Defects in a portion."""
        return ratio(self.defects, self.portions) if self.has_result else None

    @property
    def effort_density(self) -> float | None:
        return ratio(self.effort_hours, self.portions)

    @property
    def hours_per_major_defect(self) -> float | None:
        return ratio(self.effort_hours, self.major_defects)


def counted_findings() -> QuerySet[Finding]:
    return Finding.objects.exclude(defect__resolution__in=Defect.NOT_COUNTED)


def figures_of(inspections: QuerySet[Inspection] | Sequence[Inspection]) -> list[Figures]:
    """In the order given, with two further queries however many there are."""
    people = (
        Participant.objects.filter(inspection__in=inspections)
        .values("inspection")
        .annotate(
            count=Count("pk"),
            stated=Count("preparation_hours"),
            prepared=Count("pk", filter=Q(preparation_hours__gt=0)),
            hours=Sum("preparation_hours"),
        )
    )
    findings = (
        counted_findings()
        .filter(inspection__in=inspections)
        .values("inspection")
        .annotate(
            count=Count("pk"),
            major=Count("pk", filter=Q(defect__severity__level__in=MAJOR_LEVELS)),
            unrated=Count("pk", filter=Q(defect__severity=None)),
        )
    )
    teams = {
        row["inspection"]: (
            row["count"],
            row["prepared"],
            row["hours"] if row["stated"] == row["count"] else None,
        )
        for row in people
    }
    found = {row["inspection"]: (row["count"], row["major"], row["unrated"]) for row in findings}
    return [
        Figures(row, *teams.get(row.pk, (0, 0, None)), *found.get(row.pk, (0, 0, 0))) for row in inspections
    ]


@dataclass(frozen=True)
class Summary:
    """Of completed inspections. The hours are those of the `timed` ones, whose times are all entered."""

    inspections: int
    defects: int
    major_defects: int
    timed: list[Figures]

    @property
    def untimed(self) -> int:
        return self.inspections - len(self.timed)

    @property
    def effort_hours(self) -> float | None:
        return sum(row.effort_hours or 0 for row in self.timed) if self.timed else None

    @property
    def hours_per_major_defect(self) -> float | None:
        """IEEE 982.1, measure 11."""
        return ratio(self.effort_hours, sum(row.major_defects for row in self.timed))


def summarise(inspections: QuerySet[Inspection]) -> Summary:
    rows = figures_of(inspections.exclude(outcome=Inspection.Outcome.OPEN).defer("notes"))
    return Summary(
        len(rows),
        sum(row.defects for row in rows),
        sum(row.major_defects for row in rows),
        [row for row in rows if row.effort_hours is not None],
    )


def participants_of(inspection: Inspection) -> QuerySet[Participant]:
    """Each with the number of defects that they `found`."""
    found = Count("findings", filter=Q(findings__in=counted_findings().filter(inspection=inspection)))
    return inspection.participants.select_related("user").annotate(found=found).order_by("id")


def defects_left(inspection: Inspection) -> Remaining | None:
    findings = counted_findings().filter(inspection=inspection).prefetch_related("found_by")
    return estimate_remaining([{person.pk for person in finding.found_by.all()} for finding in findings])
