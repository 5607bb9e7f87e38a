"""Reports that wait for triage, and views of the list that a team might share."""

from apps.defects.models import Defect
from apps.defects.triage.models import SavedView
from apps.defects.triage.queries import canonical
from apps.projects.demo import Demo

WAITING = 4


def load(demo: Demo) -> None:
    newest = demo.simulated.defects.filter(status=Defect.Status.OPEN, changes=None)[:WAITING]
    Defect.objects.filter(pk__in=[defect.pk for defect in newest]).update(assignee=None)
    payments = demo.simulated.components.get(name="Payments")
    queries = {
        "Fixes to verify": "status=resolved&resolution=fixed&sort=severity",
        "Open in Payments": f"status=open&status=in-progress&component={payments.pk}&sort=severity",
    }
    SavedView.objects.bulk_create(
        SavedView(
            project=demo.simulated,
            owner=demo.people["manager"],
            name=name,
            query=canonical(query),
            shared=True,
        )
        for name, query in queries.items()
    )
