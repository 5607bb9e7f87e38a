from apps.planning.models.calendars import Calendar, DayOff
from apps.planning.models.demonstrations import Demonstration
from apps.planning.models.objectives import Objective, Part, Scope
from apps.planning.models.plans import Plan, Resource
from apps.planning.models.profiles import Operation, Profile

__all__ = [
    "Calendar",
    "DayOff",
    "Demonstration",
    "Objective",
    "Operation",
    "Part",
    "Plan",
    "Profile",
    "Resource",
    "Scope",
]
