"""The simulated product's defects: five releases, from requirements to the field."""

from apps.defects.demo.activity import add_activity
from apps.defects.demo.simulation import Simulation
from apps.defects.demo.timing import TESTING_HOURS, TESTING_STARTS, testing_days
from apps.defects.models import Defect
from apps.defects.services import reserve_numbers
from apps.projects.demo import Demo

__all__ = ["TESTING_HOURS", "TESTING_STARTS", "load", "testing_days"]


def load(demo: Demo) -> None:
    defects = sorted(Simulation(demo).defects(), key=lambda defect: defect.created_at)
    for defect, number in zip(defects, reserve_numbers(demo.simulated, len(defects)), strict=True):
        defect.number = number
    add_activity(demo, Defect.objects.bulk_create(defects))
