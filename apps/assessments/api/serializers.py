"""What programs write."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from apps.accounts.models import User, signed_in
from apps.actions.api import ActionSerializer
from apps.actions.models import Action
from apps.assessments import library
from apps.assessments.forms import candidates
from apps.assessments.frameworks.built_in import CMM
from apps.assessments.frameworks.spreadsheet import MOST_AREAS
from apps.assessments.frameworks.structure import Framework, Scale
from apps.assessments.models import (
    LONGEST_TEXT,
    RATING_LABELS,
    Answer,
    Assessment,
    EvidenceFile,
    Finding,
    GoalRating,
    Participant,
    Role,
)
from apps.assessments.services import improving, lifecycle, rating
from apps.projects.models import Project
from apps.projects.scoped_api import UsernameField


class NamesField(serializers.ListField):
    """Rows by their username or slug. The serializer looks them up, all in one query."""

    def __init__(self, key: str, most: int, **kwargs: Any) -> None:
        self.key = key
        super().__init__(
            child=serializers.CharField(max_length=150), max_length=most, required=False, **kwargs
        )

    def to_representation(self, rows: Any) -> list[str]:
        return [getattr(row, self.key) for row in rows]


class OpenProjectsField(NamesField):
    def get_attribute(self, assessment: Assessment) -> list[Project]:
        return [
            project for project in assessment.projects.all() if project.pk in self.context["open_projects"]
        ]


def _look_up(rows: QuerySet[Any], key: str, names: list[str], refusal: str) -> list[Any]:
    found = {getattr(row, key): row for row in rows.filter(**{f"{key}__in": names})}
    if unknown := [name for name in names if name not in found]:
        raise serializers.ValidationError(refusal.format(unknown[0]))
    return list(found.values())


class AssessmentSerializer(serializers.ModelSerializer[Assessment]):
    framework = serializers.SlugField(
        source="framework_slug", required=False, max_length=50, help_text="sw-cmm by default. It is fixed."
    )
    projects = OpenProjectsField("slug", lifecycle.MOST_PROJECTS, help_text="Those that you may open.")
    lead = serializers.CharField(source="lead.username", required=False, help_text="You, by default.")
    team = NamesField("username", lifecycle.MOST_PEOPLE)
    respondents = NamesField("username", lifecycle.MOST_PEOPLE)
    sponsors = NamesField("username", lifecycle.MOST_PEOPLE, help_text="They read the result and no answers.")
    role = serializers.ChoiceField(
        Role.choices, read_only=True, allow_null=True, help_text="Yours; null once you have left."
    )
    previous: Any = serializers.PrimaryKeyRelatedField(read_only=True, allow_null=True)
    finalised_at = serializers.DateTimeField(read_only=True, allow_null=True)

    class Meta:
        model = Assessment
        fields = [
            *("id", "name", "unit", "description", "framework", "target_level", "projects"),
            *("lead", "team", "respondents", "sponsors", "role", "previous", "created_at", "finalised_at"),
        ]

    @property
    def user(self) -> User:
        return signed_in(self.context["request"])

    def validate_framework(self, slug: str) -> str:
        if self.instance and slug != self.instance.framework_slug:
            raise serializers.ValidationError("An assessment's framework cannot be changed.")
        return slug

    def validate_projects(self, slugs: list[str]) -> list[Project]:
        return _look_up(Project.objects.for_user(self.user), "slug", slugs, "You can open no project “{}”.")

    def validate_team(self, names: list[str]) -> list[User]:
        return _look_up(candidates(self.instance), "username", names, "There is no active user “{}”.")

    validate_respondents = validate_sponsors = validate_team

    def validate_lead(self, name: str) -> User:
        return self.validate_team([name])[0]

    def create(self, values: dict[str, Any]) -> Assessment:
        framework: Framework | None = library.find_framework(values.pop("framework_slug", CMM))
        if not framework:
            raise serializers.ValidationError({"framework": ["There is no framework with this slug."]})
        people, projects = self._people(values, lifecycle.People(self.user)), values.pop("projects", [])
        if framework.levels:
            values.setdefault("target_level", framework.levels[-1].number)
        return self._with_role(lifecycle.start(Assessment(**values), framework, people, projects, self.user))

    def update(self, assessment: Assessment, values: dict[str, Any]) -> Assessment:
        if set(values) == {"sponsors"}:
            lifecycle.set_sponsors(assessment, values["sponsors"], self.user)
            return self._with_role(assessment)
        people = self._people(
            values,
            lifecycle.People(assessment.lead, assessment.team, assessment.respondents, assessment.sponsors),
        )
        projects = values.pop("projects", list(assessment.projects.all()))
        for name, value in values.items():
            setattr(assessment, name, value)
        lifecycle.change(assessment, people, projects, self.user)
        return self._with_role(assessment)

    def _people(self, values: dict[str, Any], present: lifecycle.People) -> lifecycle.People:
        """A lead who hands over joins the team, unless the same request says who is on it."""
        lead = values.pop("lead", {}).get("username", present.lead)
        respondents = values.pop("respondents", present.respondents)
        sponsors = values.pop("sponsors", present.sponsors)
        outgoing = [] if present.lead in (*respondents, *sponsors) else [present.lead]
        return lifecycle.People(lead, values.pop("team", [*present.team, *outgoing]), respondents, sponsors)

    def _with_role(self, assessment: Assessment) -> Assessment:
        fresh = Assessment.objects.prefetch_related("participants__user").get(pk=assessment.pk)
        fresh.role = next(
            (person.role for person in fresh.participants.all() if person.user == self.user), None
        )
        return fresh


class ReassessmentSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=150)
    copy_answers = serializers.BooleanField(default=False, help_text="Each person's own, without the files.")


class AssignmentSerializer(serializers.Serializer[Participant]):
    user = serializers.CharField(source="user.username", read_only=True)
    areas = serializers.ListField(
        child=serializers.CharField(max_length=20),
        max_length=MOST_AREAS,
        allow_null=True,
        help_text="Their codes; null for all.",
    )


class ExportOptionsSerializer(serializers.Serializer[Any]):
    attributed = serializers.BooleanField(
        default=False, help_text="Say who gave each answer, with links and files. For the lead and team."
    )


class EvidenceFileSerializer(serializers.ModelSerializer[EvidenceFile]):
    class Meta:
        model = EvidenceFile
        fields = ["id", "name", "size"]


class EvidenceUploadSerializer(serializers.Serializer[Any]):
    question = serializers.CharField(max_length=30)
    file = serializers.FileField(max_length=255, help_text="At most 10 MB.")


class AnswerSerializer(serializers.ModelSerializer[Answer]):
    user = UsernameField(read_only=True)
    files = EvidenceFileSerializer(many=True, read_only=True)

    class Meta:
        model = Answer
        fields = ["question", "user", "choice", "comment", "evidence", "link", "files", "updated_at"]
        read_only_fields = ["question"]
        validators: list[Any] = []


class GoalRatingSerializer(serializers.ModelSerializer[GoalRating]):
    rating = serializers.ChoiceField(list(RATING_LABELS))
    reason = serializers.CharField(
        max_length=LONGEST_TEXT, default="", allow_blank=True, help_text="Needed for not-applicable."
    )
    rated_by = UsernameField(read_only=True)

    class Meta:
        model = GoalRating
        fields = ["goal", "rating", "reason", "rated_by", "updated_at"]
        read_only_fields = ["goal"]
        validators: list[Any] = []


class FindingSerializer(serializers.ModelSerializer[Finding]):
    class Meta:
        model = Finding
        fields = ["id", "area", "goal", "kind", "text"]

    def create(self, values: dict[str, Any]) -> Finding:
        return self.update(Finding(), values)

    def update(self, finding: Finding, values: dict[str, Any]) -> Finding:
        for name, value in values.items():
            setattr(finding, name, value)
        rating.save_finding(self.context["assessment"], finding)
        return finding


class ImprovementSerializer(ActionSerializer):
    area = serializers.CharField(source="improvement.area", max_length=20)

    class Meta(ActionSerializer.Meta):
        fields = ["area", *ActionSerializer.Meta.fields]

    def possible_owners(self) -> QuerySet[User]:
        assessment = self.context.get("assessment")
        return improving.possible_owners(assessment) if assessment else User.objects.none()

    def store(self, action: Action) -> None:
        area, by = self.validated_data["improvement"]["area"], signed_in(self.context["request"])
        improving.add_action(self.context["assessment"], area, action, by)


class FrameworkUploadSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=100)
    description = serializers.CharField(max_length=LONGEST_TEXT, default="", allow_blank=True)
    file = serializers.FileField(help_text="A table with the columns Area, Goal and Question, at least.")
    scale = serializers.ChoiceField(
        [scale.value for scale in Scale], required=False, help_text="Overrides the table's."
    )
