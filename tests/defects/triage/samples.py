from apps.defects.triage.models import SavedView
from tests.projects.samples import PRIVATE_TEXT

URL_VALUES = {"field_name": "severity"}
VIEWER_MAY_WRITE = {"triage:view_add", "api:defect-view-list"}


def populate(cast):
    SavedView.objects.create(
        project=cast.project, owner=cast.manager, name=PRIVATE_TEXT, query="q=x", shared=True
    )
