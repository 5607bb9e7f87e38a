from calendar import day_name
from datetime import timedelta
from typing import Any

from apps.planning.forms.calendars import CalendarForm, DayOffForm
from apps.planning.formulas.working_calendar import countries, public_holidays
from apps.planning.models import Calendar, DayOff
from apps.projects.models import Role
from apps.projects.scoped_views import ProjectDeleteView, ProjectEditView, ProjectPage


class CalendarView(ProjectPage):
    template_name = "planning/calendar.html"
    title = "Working calendar"
    introduction = "Forecast dates count these working days."

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        calendar, today = Calendar.of(self.project), self.project.today()
        year_ahead = today + timedelta(365)
        years = (today.year, today.year + 1) if calendar.country else ()
        holidays = [
            entry
            for year in years
            for entry in public_holidays(calendar.country, calendar.subdivision, year).items()
        ]
        return super().get_context_data(
            calendar=calendar,
            weekdays=[day_name[day] for day in sorted(set(calendar.weekdays))],
            country=countries().get(calendar.country),
            working_days=calendar.working().days_until(year_ahead),
            holidays=sorted(entry for entry in holidays if today <= entry[0] <= year_ahead),
            days_off=self.project.days_off.all(),
            **kwargs,
        )


class CalendarEditView(ProjectEditView):
    model = Calendar
    form_class = CalendarForm
    write_role = Role.MANAGER
    title = "Working days and public holidays"
    list_route = "planning:calendar"

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"instance": Calendar.of(self.project)}


class DayOffEditView(ProjectEditView):
    model = DayOff
    form_class = DayOffForm
    write_role = Role.MANAGER
    list_route, delete_route = "planning:calendar", "planning:day_off_delete"


class DayOffDeleteView(ProjectDeleteView):
    model = DayOff
    write_role = Role.MANAGER
    list_route = "planning:calendar"
    consequence = "Its days count as working days again."
