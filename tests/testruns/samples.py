from apps.defects.models import Defect
from apps.testruns.models import Report
from apps.testruns.services import add_failure
from tests.projects.samples import PRIVATE_TEXT
from tests.testruns.factories import make_run


def populate(cast):
    project = cast.project
    text = dict.fromkeys(("name", "operation", "build", "unit", "notes"), PRIVATE_TEXT)
    run = make_run(project, release=project.releases.first(), component=project.components.first(), **text)
    add_failure(run, Defect(project=project, title=PRIVATE_TEXT), cast.member, after=1)
    Report.objects.create(
        run=run, name=PRIVATE_TEXT, format="junit", cases_run=1, cases_passed=0, failed_cases=[PRIVATE_TEXT]
    )
