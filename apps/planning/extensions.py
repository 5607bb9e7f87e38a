from typing import Any

from django.db.models import Model
from django.dispatch import receiver
from django.http import HttpRequest

from apps.core.registry import Section, add_link, panel
from apps.planning.certification import certification_status
from apps.planning.field import field_record, field_records
from apps.planning.forecast.aim import aim_of
from apps.planning.forecast.forecaster import Forecaster
from apps.planning.models import Calendar, DayOff, Objective, Plan
from apps.planning.services.objectives import follow_datasets, inherit_objectives
from apps.planning.services.plans import follow_clocks
from apps.planning.standing import objective_standings
from apps.planning.words import forecast_in_words, rate_against_aim
from apps.projects.models import Project, Release
from apps.projects.signals import project_changed, releases_added
from apps.reliability.live.working_days import follow_working_calendar
from apps.reliability.models import Dataset, LiveDataset

add_link(Section.RELIABILITY, "Objectives and dates", "planning:overview", 20)
add_link(Section.RELIABILITY, "Operational profiles", "planning:profiles", 30)
add_link(Section.RELIABILITY, "Certification", "planning:certification", 40)
add_link(Section.PROJECT, "Working calendar", "planning:calendar", 35, icon="calendar-days")
follow_working_calendar(
    lambda project, first, last: Calendar.of(project).working(first).days, DayOff.breaks_of, Calendar, DayOff
)


@receiver(project_changed, sender=Dataset)
@receiver(project_changed, sender=LiveDataset)
def follow_the_datasets(sender: type[Model], project_id: int, **kwargs: Any) -> None:
    follow_datasets(project_id)
    follow_clocks(project_id)


@receiver(releases_added)
def hand_objectives_on(releases: list[Release], **kwargs: Any) -> None:
    inherit_objectives(releases)


@panel("project", "planning/panels/field_alerts.html", order=5)
def field_alerts(request: HttpRequest, project: Project) -> dict[str, Any] | None:
    records = field_records(project.releases.all())
    alerts = [(release, record) for release, record in records.items() if record.is_above_objective]
    return {"alerts": alerts} if alerts else None


@panel("release", "planning/panels/release.html", order=15)
def release_plan(request: HttpRequest, project: Project, release: Release) -> dict[str, Any]:
    standings = objective_standings(release)
    forecast = Forecaster(release, aim_of(release), standings).forecast()
    return {
        "standings": [(one, rate_against_aim(one) if one.ratio else "") for one in standings],
        "sentences": forecast_in_words(forecast) if standings and not release.ended_on else None,
        "record": field_record(release),
        "certification": certification_status(release),
    }


@panel("dataset", "planning/panels/dataset.html", order=30)
def dataset_objective(request: HttpRequest, project: Project, dataset: Dataset) -> dict[str, Any] | None:
    if objective := Objective.objects.filter(dataset=dataset).select_related("release").first():
        return {"objective": objective, "plan": Plan.of(objective.release)}
    if dataset.release_id and not dataset.is_live and project.can_manage:
        return {"replaced": Objective.objects.filter(release=dataset.release_id, severity="all").first()}
    return None
