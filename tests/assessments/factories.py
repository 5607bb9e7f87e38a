from dataclasses import dataclass

from django.core.files.uploadedfile import SimpleUploadedFile

from apps.accounts.models import User
from apps.assessments.access import open_assessment
from apps.assessments.library import open_framework
from apps.assessments.models import Assessment, Finding
from apps.assessments.services import answering, lifecycle, rating

LEVEL_2 = ("RM", "PP", "PT", "SM", "QA", "CM")


@dataclass
class Panel:
    """An assessment and those who take part. `ann` and `bob` are its respondents."""

    assessment: Assessment
    lead: User
    teammate: User
    ann: User
    bob: User

    def page(self, path=""):
        return f"/assessments/{self.assessment.pk}/{path}"

    def api(self, path=""):
        return f"/api/v1{self.page(path)}"

    def answer(self, user, question, choice="yes", **values):
        return answering.save_answer(self.assessment, user, question, {"choice": choice, **values})

    def attach(self, user, question, name="minutes.txt", content=b"minutes"):
        return answering.attach(self.assessment, user, question, SimpleUploadedFile(name, content))

    def rate(self, *codes, verdict="satisfied", reason=""):
        """Each code is a goal's, or an area's for all its goals."""
        for code in codes:
            area = self.assessment.scope.area(code)
            for goal in [goal.code for goal in area.goals] if area else [code]:
                rating.rate_goal(self.assessment, goal, verdict, reason, self.lead)

    def find(self, area, kind, goal="", text="Seen in the records"):
        rating.save_finding(self.assessment, Finding(area=area, goal=goal, kind=kind, text=text))

    def finalise(self):
        lifecycle.finalise(self.assessment)

    def reassessed(self, name="Autumn", **options):
        later = lifecycle.reassess(open_assessment(self.lead, self.assessment.pk), self.lead, name, **options)
        return Panel(later, self.lead, self.teammate, self.ann, self.bob)


def make_panel(cast, framework="sw-cmm", projects=None, **fields):
    """The lead manages the project, the teammate and Ann are in it, and Bob is not."""
    bob = User.objects.get_or_create(username="bob", email="bob@example.com")[0]
    fields = {"name": "Spring", "unit": "Avionics", "target_level": 3} | fields
    people = lifecycle.People(cast.manager, [cast.member], [cast.viewer, bob])
    projects = [cast.project] if projects is None else projects
    assessment = lifecycle.start(
        Assessment(**fields), open_framework(framework), people, projects, cast.manager
    )
    return Panel(assessment, cast.manager, cast.member, cast.viewer, bob)
