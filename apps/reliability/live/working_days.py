"""Which days a clock of working days counts: Monday to Friday, unless an app above knows better."""

from collections.abc import Callable
from datetime import date

import numpy as np
from django.db.models import Model

from apps.projects.models import Project
from apps.reliability.live.pauses import Break

CalendarSource = Callable[[Project, date, date], np.busdaycalendar]
BreakSource = Callable[[Project], list[Break]]
CALENDAR_MODELS: set[type[Model]] = set()
_SOURCES: list[tuple[CalendarSource, BreakSource]] = []


def follow_working_calendar(source: CalendarSource, breaks: BreakSource, *models: type[Model]) -> None:
    """`source(project, first, last)` gives the calendar of that period, and changes with these models."""
    _SOURCES.append((source, breaks))
    CALENDAR_MODELS.update(models)


def working_days(project: Project, first: date, last: date) -> np.busdaycalendar:
    return _SOURCES[-1][0](project, first, last) if _SOURCES else np.busdaycalendar()


def declared_breaks(project: Project) -> list[Break]:
    return _SOURCES[-1][1](project) if _SOURCES else []
