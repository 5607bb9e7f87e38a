"""The simulated product's defects: five releases, from requirements to the field."""

from operator import attrgetter

from apps.defects.demo.activity import add_activity, rejected_reports
from apps.defects.demo.records import add_records
from apps.defects.demo.simulation import Simulation
from apps.defects.demo.timing import TESTING_HOURS, TESTING_STARTS, testing_days
from apps.defects.models import Defect
from apps.defects.services import reserve_numbers
from apps.projects.demo import Demo

__all__ = ["TESTING_HOURS", "TESTING_STARTS", "load", "testing_days"]


def load(demo: Demo) -> None:
    defects = sorted(Simulation(demo).defects(), key=attrgetter("created_at"))
    rejected = rejected_reports(defects)
    reports = sorted(defects + rejected, key=attrgetter("created_at"))
    for report, number in zip(reports, reserve_numbers(demo.simulated, len(reports)), strict=True):
        report.number = number
    add_activity(demo, Defect.objects.bulk_create(defects))
    Defect.objects.bulk_create(rejected)
    add_records(demo, defects)
