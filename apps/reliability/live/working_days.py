"""Which days a clock of working days counts: Monday to Friday, unless an app above knows better."""

from collections.abc import Callable
from datetime import date

import numpy as np
from django.db.models import Model

from apps.projects.models import Project

CalendarSource = Callable[[Project, date, date], np.busdaycalendar]
CALENDAR_MODELS: set[type[Model]] = set()
_SOURCES: list[CalendarSource] = []


def follow_working_calendar(source: CalendarSource, *models: type[Model]) -> None:
    """`source(project, first, last)` gives the calendar of that period, and changes with these models."""
    _SOURCES.append(source)
    CALENDAR_MODELS.update(models)


def working_days(project: Project, first: date, last: date) -> np.busdaycalendar:
    return _SOURCES[-1](project, first, last) if _SOURCES else np.busdaycalendar()
