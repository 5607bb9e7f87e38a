from apps.defects.models import Defect
from apps.inspections.services import add_finding
from tests.inspections.factories import make_inspection
from tests.projects.samples import PRIVATE_TEXT


def populate(cast):
    project = cast.project
    inspection = make_inspection(
        project, work_product=PRIVATE_TEXT, notes=PRIVATE_TEXT, release=project.releases.first()
    )
    inspection.participants.update(name=PRIVATE_TEXT)
    add_finding(inspection, Defect(project=project, title=PRIVATE_TEXT), inspection.participants.all(), None)
