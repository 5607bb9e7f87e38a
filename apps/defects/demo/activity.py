"""Comments, repeat failures, history and rejected reports around the simulated defects."""

from copy import copy
from datetime import timedelta
from itertools import cycle

from apps.defects.demo.timing import TESTING_HOURS, TESTING_STARTS
from apps.defects.models import Change, Comment, Defect, Occurrence
from apps.projects.demo import Demo

SOON = timedelta(minutes=20)


def add_activity(demo: Demo, defects: list[Defect]) -> None:
    tester, developer = demo.people["tester"], demo.people["developer"]
    failures = [defect for defect in defects if defect.how_found == Defect.HowFound.TEST]
    started = [defect for defect in defects if defect.status == Defect.Status.IN_PROGRESS]
    Occurrence.objects.bulk_create(
        Occurrence(
            defect=defect,
            author=tester,
            occurred_at=defect.created_at + SOON,
            created_at=defect.created_at + SOON,
            note="Failed again in the same test run.",
        )
        for defect in failures[::12]
        if (defect.created_at + SOON).hour < TESTING_STARTS.hour + TESTING_HOURS
    )
    Comment.objects.bulk_create(
        Comment(
            defect=defect,
            author=developer,
            created_at=defect.created_at + SOON,
            text="Confirmed. A fix and a test for it are under way.",
        )
        for defect in started
    )
    Change.objects.bulk_create(
        Change(
            defect=defect,
            author=developer,
            created_at=defect.created_at + SOON,
            field="status",
            old=Defect.Status.OPEN.label,
            new=Defect.Status.IN_PROGRESS.label,
        )
        for defect in started
    )


def rejected_reports(defects: list[Defect]) -> list[Defect]:
    """Unsaved. A duplicate must be stored after its original."""
    failures = [defect for defect in defects if defect.how_found == Defect.HowFound.TEST]
    originals = [defect for defect in failures[5::30] if not defect.is_open]
    reports = []
    for original, resolution in zip(originals, cycle(Defect.NOT_COUNTED), strict=False):
        report = copy(original)
        report.resolution = resolution
        report.cause = report.phase_injected = report.fix_hours = None
        report.duplicate_of = original if resolution == Defect.Resolution.DUPLICATE else None
        reports.append(report)
    return reports
