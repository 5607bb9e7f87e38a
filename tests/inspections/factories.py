from datetime import date

from apps.inspections.models import Inspection, Participant
from apps.projects.services import save_row


def make_inspection(project, preparation=(2.0, 1.5, 2.5), **fields):
    """A finished inspection of 400 lines of code, with a participant for each preparation time."""
    usual = {"work_product": "Parser", "held_on": date(2025, 3, 3), "size": 400, "meeting_hours": 2.0}
    inspection = Inspection(project=project, **usual | {"outcome": "accepted"} | fields)
    save_row(inspection)
    Participant.objects.bulk_create(
        Participant(inspection=inspection, name=f"Inspector {number}", preparation_hours=hours)
        for number, hours in enumerate(preparation, 1)
    )
    return inspection
