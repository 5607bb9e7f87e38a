from apps.actions.models import Action
from apps.assessments.models import Assessment, EvidenceFile, Finding
from apps.assessments.services import improving, rating
from tests.assessments.factories import make_panel
from tests.projects.samples import PRIVATE_TEXT

URL_VALUES = {
    "assessment": lambda cast: Assessment.objects.first().pk,
    "evidence_file": lambda cast: EvidenceFile.objects.first().pk,
    "finding": lambda cast: Finding.objects.first().pk,
    "framework": "sw-cmm",
    "area": "PR",
    "respondent": "bob",
    "goal": "PR-G1",
    "question": "PR-Q1",
}
OPEN_TO_EVERYONE = {
    "assessments:add",
    "assessments:framework_add",
    "api:assessment-list",
    "api:framework-list",
}


def populate(cast):
    panel = make_panel(cast, name=PRIVATE_TEXT, unit=PRIVATE_TEXT, description=PRIVATE_TEXT)
    for person in (panel.lead, panel.ann):
        link = f"https://example.com/{PRIVATE_TEXT}"
        panel.answer(person, "PR-Q1", comment=PRIVATE_TEXT, evidence=PRIVATE_TEXT, link=link)
        panel.attach(person, "PR-Q1", "<u>xyzzy.txt", PRIVATE_TEXT.encode())
    panel.rate("RM", "PR", verdict="not-satisfied", reason=PRIVATE_TEXT)
    for area in ("PR", "RM"):
        rating.save_finding(panel.assessment, Finding(area=area, kind="weakness", text=PRIVATE_TEXT))
    improving.add_action(panel.assessment, "RM", Action(title=PRIVATE_TEXT, owner=panel.ann), None)
