import uuid
from functools import cached_property

from django.core.validators import URLValidator
from django.db import models
from django.urls import reverse

from apps.accounts.models import User
from apps.actions.models import Action
from apps.assessments.frameworks.built_in import CMM
from apps.assessments.frameworks.structure import Area, Framework
from apps.assessments.rules import Rating
from apps.projects.models import Project

LONGEST_TEXT = 2000


class CustomFramework(models.Model):
    """A process group's own framework. Everyone who is signed in may read it and assess against it."""

    slug = models.SlugField(unique=True)
    name = models.CharField(max_length=100)
    text = models.JSONField()
    owner = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name


class Role(models.TextChoices):
    SPONSOR = "sponsor"
    RESPONDENT = "respondent"
    TEAM = "team"
    LEAD = "lead"


class Assessment(models.Model):
    # Of the user who opened it; set by `access.assessments_of`.
    role: str | None = None
    lead_is_active = True

    name = models.CharField(max_length=150, help_text="Such as “Spring assessment”.")
    unit = models.CharField(
        "organisational unit", max_length=150, help_text="The department, site or product line to assess."
    )
    description = models.TextField(
        blank=True,
        max_length=LONGEST_TEXT,
        help_text="Its purpose, and anything that respondents should know.",
    )
    projects = models.ManyToManyField(Project, blank=True, related_name="+")
    target_level = models.PositiveSmallIntegerField(
        null=True, blank=True, help_text="Areas above it are left out. Empty for a framework without levels."
    )
    framework_slug = models.SlugField(editable=False)
    framework_name = models.CharField(max_length=100, editable=False)
    # A copy, so that answers and ratings keep their meaning whatever becomes of the original.
    framework_text = models.JSONField(editable=False)
    previous = models.ForeignKey("self", models.SET_NULL, null=True, editable=False, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    finalised_at = models.DateTimeField(null=True, editable=False)
    final_summary = models.CharField(max_length=100, blank=True, editable=False)
    final_result = models.JSONField(null=True, editable=False)
    final_work_evidence = models.JSONField(null=True, editable=False)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("assessments:assessment", args=[self.pk])

    @cached_property
    def framework(self) -> Framework:
        return Framework.from_json(self.framework_text)

    @property
    def scope(self) -> Framework:
        return self.framework.up_to(self.target_level)

    @property
    def has_iso_view(self) -> bool:
        return self.framework_slug == CMM

    @property
    def is_final(self) -> bool:
        return self.finalised_at is not None

    @property
    def on_team(self) -> bool:
        return self.role in (Role.TEAM, Role.LEAD)

    @property
    def can_lead(self) -> bool:
        """No administrator can step in, so the team does when the lead's account is deactivated."""
        return self.role == Role.LEAD or (self.on_team and not self.lead_is_active)

    @property
    def can_see_result(self) -> bool:
        return self.on_team or self.is_final or self.role == Role.SPONSOR

    @property
    def can_answer(self) -> bool:
        return self.role != Role.SPONSOR

    def people(self, role: Role) -> list[User]:
        return [participant.user for participant in self.participants.all() if participant.role == role]

    @property
    def lead(self) -> User:
        return self.people(Role.LEAD)[0]

    @property
    def team(self) -> list[User]:
        return self.people(Role.TEAM)

    @property
    def respondents(self) -> list[User]:
        return self.people(Role.RESPONDENT)

    @property
    def sponsors(self) -> list[User]:
        return self.people(Role.SPONSOR)

    def areas_of(self, user: User) -> list[Area]:
        """The areas in scope that a participant is asked about."""
        codes = next((person.areas for person in self.participants.all() if person.user_id == user.pk), None)
        return [area for area in self.scope.areas if codes is None or area.code in codes]

    def counted_answers(self) -> "models.QuerySet[Answer]":
        """Someone who is taken off the assessment keeps their answers, which count again if they return."""
        people = Participant.objects.filter(assessment=self).exclude(role=Role.SPONSOR).values("user")
        return self.answers.filter(user__in=people, question__in=list(self.scope.questions))


class Participant(models.Model):
    assessment = models.ForeignKey(Assessment, models.CASCADE, related_name="participants")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    role = models.CharField(max_length=10, choices=Role)
    areas = models.JSONField(
        null=True, help_text="The codes of those assigned to a respondent; null for all."
    )

    class Meta:
        ordering = ["user__username"]
        constraints = [
            models.UniqueConstraint(fields=["assessment", "user"], name="one_role_in_an_assessment"),
            models.UniqueConstraint(
                fields=["assessment"], condition=models.Q(role=Role.LEAD), name="one_lead_of_an_assessment"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.user}: {self.role}"


class Choice(models.TextChoices):
    YES = "yes"
    NO = "no"
    DOES_NOT_APPLY = "does-not-apply", "Does not apply"
    DONT_KNOW = "dont-know", "Don't know"


class Answer(models.Model):
    assessment = models.ForeignKey(Assessment, models.CASCADE, related_name="answers")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    question = models.CharField(max_length=30)
    choice = models.CharField(max_length=15, choices=Choice, blank=True)
    comment = models.TextField(blank=True, max_length=LONGEST_TEXT)
    evidence = models.TextField(
        blank=True, max_length=LONGEST_TEXT, help_text="The document, record or example that shows it."
    )
    link = models.CharField(
        "link to evidence",
        max_length=500,
        blank=True,
        # Unlike URLValidator's own pattern, this admits an intranet host such as http://wiki/.
        validators=[
            URLValidator(
                ["http", "https"],
                regex=r"(?i)\Ahttps?://[^\s/?#]+\S*\Z",
                message="Enter an address that starts with http:// or https://.",
            )
        ],
    )
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["assessment", "user", "question"], name="one_answer_to_a_question"
            )
        ]

    def __str__(self) -> str:
        return f"{self.question}: {self.choice}"

    @property
    def has_remarks(self) -> bool:
        return bool(self.comment or self.evidence or self.link or (self.pk and self.files.all()))


def _evidence_path(evidence: "EvidenceFile", name: str) -> str:
    return f"assessments/{evidence.answer.assessment_id}/{uuid.uuid4().hex}"


class EvidenceFile(models.Model):
    answer = models.ForeignKey(Answer, models.CASCADE, related_name="files")
    file = models.FileField(upload_to=_evidence_path)
    name = models.CharField(max_length=255)
    size = models.PositiveIntegerField(help_text="In bytes.")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


RATING_LABELS = {
    Rating.SATISFIED.value: "Satisfied",
    Rating.UNSATISFIED.value: "Not satisfied",
    Rating.FULLY.value: "Fully achieved",
    Rating.LARGELY.value: "Largely achieved",
    Rating.PARTLY.value: "Partly achieved",
    Rating.NOT_ACHIEVED.value: "Not achieved",
    Rating.NOT_APPLICABLE.value: "Not applicable",
    Rating.UNRATED.value: "Not rated",
}


class GoalRating(models.Model):
    assessment = models.ForeignKey(Assessment, models.CASCADE, related_name="ratings")
    goal = models.CharField(max_length=30)
    rating = models.CharField(max_length=20, choices=RATING_LABELS, default=Rating.UNRATED.value)
    reason = models.TextField(blank=True, max_length=LONGEST_TEXT)
    rated_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["assessment", "goal"], name="one_rating_of_a_goal"),
            models.CheckConstraint(
                condition=~models.Q(rating=Rating.NOT_APPLICABLE.value, reason=""),
                name="not_applicable_has_a_reason",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.goal}: {self.rating}"


class Finding(models.Model):
    class Kind(models.TextChoices):
        STRENGTH = "strength"
        WEAKNESS = "weakness"

    assessment = models.ForeignKey(Assessment, models.CASCADE, related_name="findings")
    area = models.CharField(max_length=20)
    goal = models.CharField(max_length=30, blank=True, default="", help_text="Empty for the area as a whole.")
    kind = models.CharField(max_length=10, choices=Kind)
    text = models.TextField(
        "finding",
        max_length=LONGEST_TEXT,
        help_text="Respondents will read it in the result, so name nobody.",
    )

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.text[:80]


class Improvement(models.Model):
    """Ties an action to the area that it is to improve."""

    assessment = models.ForeignKey(Assessment, models.CASCADE, related_name="improvements")
    area = models.CharField(max_length=20)
    action = models.OneToOneField(Action, models.CASCADE, related_name="improvement")

    def __str__(self) -> str:
        return str(self.action)
