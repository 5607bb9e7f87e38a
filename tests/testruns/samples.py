from apps.defects.models import Defect
from apps.testruns.models import CaseResult, Report, TestRun
from apps.testruns.posting import store_reports
from apps.testruns.reports import Cases, FailedCase, ParsedReport
from apps.testruns.services import add_failure
from apps.testruns.triage import tie_to_defect
from tests.projects.samples import PRIVATE_TEXT
from tests.testruns.factories import make_run


def populate(cast):
    project = cast.project
    text = dict.fromkeys(("name", "operation", "build", "unit", "notes"), PRIVATE_TEXT)
    run = make_run(project, release=project.releases.first(), component=project.components.first(), **text)
    failure = add_failure(run, Defect(project=project, title=PRIVATE_TEXT), cast.member, after=1)
    cases = Cases(failed=1, failures=[FailedCase(PRIVATE_TEXT, PRIVATE_TEXT, f"at {PRIVATE_TEXT}")])
    draft = TestRun(project=project, release=run.release, component=run.component, ran_on=run.ran_on, **text)
    store_reports(
        draft, [(PRIVATE_TEXT, ParsedReport("junit", "digest", cases, warnings=(PRIVATE_TEXT,)))], None
    )
    tie_to_defect(CaseResult.objects.get(), failure.defect.number, cast.member)
    Report.objects.create(
        run=run, name=PRIVATE_TEXT, format="junit", cases_run=1, cases_passed=0, failed_cases=[PRIVATE_TEXT]
    )
