from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from apps.core.validators import plausible_date
from apps.planning.formulas.working_calendar import MONDAY_TO_FRIDAY, WorkingCalendar, check_region
from apps.planning.models.fields import refused_as_invalid
from apps.projects.models import Project, Scoped, check_date_order
from apps.reliability.live.pauses import Break

LONGEST_BREAK_DAYS = 366
MOST_BREAKS = 500


def usual_weekdays() -> list[int]:
    return list(MONDAY_TO_FRIDAY)


def hours_in_a_day(value: float) -> None:
    if not 0.1 <= value <= 24:
        raise ValidationError("Enter from 0.1 to 24 hours.")


class Calendar(Scoped):
    """A project without one works eight hours from Monday to Friday."""

    project = models.OneToOneField(Project, models.CASCADE, related_name="+")
    weekdays: "models.JSONField[Any, list[int]]" = models.JSONField(default=usual_weekdays)
    hours_per_day = models.FloatField("working hours in a day", default=8, validators=[hours_in_a_day])
    country = models.CharField(max_length=2, blank=True, help_text="Whose public holidays are days off.")
    subdivision = models.CharField(
        "region", max_length=40, blank=True, help_text="For regional holidays: a code such as CA, BY or SCT."
    )

    class Meta:
        verbose_name = "working calendar"

    def __str__(self) -> str:
        return "Working calendar"

    def clean(self) -> None:
        with refused_as_invalid():
            check_region(self.country, self.subdivision)

    @classmethod
    def of(cls, project: Project) -> "Calendar":
        calendar = cls.objects.filter(project=project).first() or cls()
        calendar.project = project
        return calendar

    def working(self, since: date | None = None) -> WorkingCalendar:
        days_off = DayOff.objects.filter(project=self.project)
        return WorkingCalendar(
            self.project.today(),
            self.weekdays,
            self.hours_per_day,
            self.country,
            self.subdivision,
            [(row.starts_on, row.ends_on or row.starts_on, row.name) for row in days_off],
            since,
        )


class DayOff(Scoped):
    project = models.ForeignKey(Project, models.CASCADE, related_name="days_off")
    name = models.CharField("reason", max_length=100)
    starts_on = models.DateField("date", validators=[plausible_date])
    ends_on = models.DateField(
        "last day", null=True, blank=True, validators=[plausible_date], help_text="If it lasts several days."
    )

    class Meta:
        verbose_name_plural = "days off"
        ordering = ["starts_on", "id"]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def breaks_of(cls, project: Project) -> list[Break]:
        rows = cls.objects.filter(project=project).values_list("starts_on", "ends_on", "name")
        return [Break(first.toordinal(), (last or first).toordinal(), name) for first, last, name in rows]

    def clean(self) -> None:
        check_date_order(self, "starts_on", "ends_on")
        if self.starts_on and self.ends_on and (self.ends_on - self.starts_on).days >= LONGEST_BREAK_DAYS:
            raise ValidationError({"ends_on": f"One break may last {LONGEST_BREAK_DAYS} days."})
        if not self.pk and self.project.days_off.count() >= MOST_BREAKS:
            raise ValidationError(f"A project may have {MOST_BREAKS} breaks. Remove some that are past.")
