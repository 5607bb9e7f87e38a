import uuid
from datetime import date
from typing import Any, ClassVar, Self, TypeVar
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.core.forms import validate_time_zone
from apps.core.validators import positive

M = TypeVar("M", bound=models.Model, covariant=True)


class Role(models.TextChoices):
    VIEWER = "viewer"
    MEMBER = "member"
    MANAGER = "manager"

    def and_above(self) -> list["Role"]:
        return list(Role)[list(Role).index(self) :]


class ScopedQuerySet(models.QuerySet[M]):
    """The one way in which pages, API, form choices, downloads and jobs reach a project's rows."""

    def for_user(self, user: User, role: Role = Role.VIEWER) -> Self:
        """Rows of the projects in which the user has at least this role. Administrators manage them all."""
        if user.is_superuser:
            return self.all()
        projects = Membership.objects.filter(user_id=user.pk, role__in=role.and_above()).values("project")
        return self.filter(**{f"{self._project_path}__in": projects})

    def in_project(self, project: "Project") -> Self:
        return self.filter(**{self._project_path: project.pk})

    @property
    def _project_path(self) -> str:
        return str(self.model.project_path)  # type: ignore[attr-defined]


ScopedManager = models.Manager.from_queryset(ScopedQuerySet)


class Scoped(models.Model):
    """A row that belongs to a project, reached by the lookup in `project_path`."""

    project_path: ClassVar[str] = "project"
    objects = ScopedManager()

    class Meta:
        abstract = True


def unique_name(model: str, within: str = "project") -> models.UniqueConstraint:
    return models.UniqueConstraint(
        Lower("name"),
        within,
        name=f"{model}_name_unique",
        violation_error_message="That name is already in use.",
    )


def check_date_order(row: models.Model, start_field: str, end_field: str) -> None:
    start, end = getattr(row, start_field), getattr(row, end_field)
    if start and end and end < start:
        raise ValidationError({end_field: "This cannot be before the start."})


class Project(Scoped):
    project_path = "pk"
    role: Role | None = None  # of the user who opened it; set by `access.open_project`

    name = models.CharField(max_length=100)
    slug = models.SlugField(
        "short name",
        unique=True,
        help_text="Used in addresses and commands. It cannot be changed later.",
        error_messages={"unique": "Another project has this short name."},
    )
    description = models.TextField(blank=True, max_length=2000)
    time_zone = models.CharField(
        max_length=64,
        default="UTC",
        validators=[validate_time_zone],
        help_text="The project's days begin and end in it, and imported dates without a zone are read in it.",
    )
    size_unit = models.CharField(
        max_length=30,
        default="KLOC",
        help_text="How sizes are given: KLOC (thousands of lines of code), function points or your own unit.",
    )
    simulated = models.BooleanField(default=False, editable=False, help_text="Its data are made up.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("projects:overview", args=[self.slug])

    def clean(self) -> None:
        if self.slug == "new":
            raise ValidationError({"slug": "“new” is reserved. Choose another short name."})

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def today(self) -> date:
        return timezone.localdate(timezone=self.zone)

    @property
    def can_edit(self) -> bool:
        return self.role in Role.MEMBER.and_above()

    @property
    def can_manage(self) -> bool:
        return self.role == Role.MANAGER

    def people(self) -> models.QuerySet[User]:
        return User.objects.filter(memberships__project=self, is_active=True)

    def editors(self) -> models.QuerySet[User]:
        """Its members and managers."""
        roles = Role.MEMBER.and_above()
        return User.objects.filter(memberships__project=self, memberships__role__in=roles, is_active=True)


class Membership(Scoped):
    project = models.ForeignKey(Project, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    role = models.CharField(
        max_length=10,
        choices=Role,
        default=Role.MEMBER,
        help_text="Viewers read. Members also log and edit. Managers also change settings, members and "
        "objectives, and sign releases off.",
    )

    class Meta:
        verbose_name = "member"
        ordering = ["user__username"]
        constraints = [
            models.UniqueConstraint(
                fields=["project", "user"],
                name="one_role_in_a_project",
                violation_error_message="This person is already a member.",
            )
        ]

    def __str__(self) -> str:
        return str(self.user)


def size_field() -> "models.FloatField[Any, float | None]":
    return models.FloatField(
        null=True, blank=True, validators=[positive], help_text="In the project's size unit."
    )


class Release(Scoped):
    project = models.ForeignKey(Project, models.CASCADE, related_name="releases")
    name = models.CharField(max_length=100)
    description = models.TextField(blank=True, max_length=2000)
    starts_on = models.DateField("start", null=True, blank=True)
    planned_on = models.DateField("planned release date", null=True, blank=True)
    released_on = models.DateField("released", null=True, blank=True, help_text="Leave empty until it ships.")
    size = size_field()
    changed_size = models.FloatField(
        "new and changed size",
        null=True,
        blank=True,
        validators=[positive],
        help_text="How much of the size was written for this release. Leave empty if all of it was.",
    )
    effort = models.FloatField(
        "effort (person-months)",
        null=True,
        blank=True,
        validators=[positive],
        help_text="All the work spent on it so far.",
    )

    class Meta:
        ordering = [models.F("planned_on").desc(nulls_last=True), "-id"]
        constraints = [unique_name("release")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("projects:release", args=[self.project.slug, self.pk])

    def clean(self) -> None:
        check_date_order(self, "starts_on", "planned_on")
        check_date_order(self, "starts_on", "released_on")


class Component(Scoped):
    project = models.ForeignKey(Project, models.CASCADE, related_name="components")
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True, max_length=2000)
    size = size_field()
    acquired = models.BooleanField(
        default=False, help_text="Bought or reused, so it is certified, not debugged."
    )

    class Meta:
        ordering = [Lower("name")]
        constraints = [unique_name("component")]

    def __str__(self) -> str:
        return self.name


class Phase(Scoped):
    class Stage(models.TextChoices):
        DEVELOPMENT = "development", "Development: defects are found by review"
        TEST = "test", "Test: defects are found by running the software"
        FIELD = "field", "Field: after release"

    project = models.ForeignKey(Project, models.CASCADE, related_name="phases")
    name = models.CharField(max_length=100)
    position = models.PositiveSmallIntegerField(help_text="Phases are in the order of these numbers.")
    stage = models.CharField(max_length=12, choices=Stage, default=Stage.DEVELOPMENT)

    class Meta:
        ordering = ["position", "id"]
        constraints = [unique_name("phase")]

    def __str__(self) -> str:
        return self.name


class ReleasePhase(Scoped):
    """When a release went through a phase, and how large the product was at its end."""

    project_path = "release__project"

    release = models.ForeignKey(Release, models.CASCADE, related_name="schedule")
    phase = models.ForeignKey(Phase, models.CASCADE, related_name="schedule")
    starts_on = models.DateField("start", null=True, blank=True)
    ends_on = models.DateField("end", null=True, blank=True)
    size = size_field()

    class Meta:
        ordering = ["release_id", "phase__position"]
        constraints = [
            models.UniqueConstraint(
                fields=["release", "phase"],
                name="one_row_for_a_release_phase",
                violation_error_message="This release already has dates for that phase.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.release}: {self.phase}"

    def clean(self) -> None:
        check_date_order(self, "starts_on", "ends_on")


def _upload_path(upload: "Upload", name: str) -> str:
    return f"{upload.project_id}/staged/{uuid.uuid4().hex}"


class Upload(Scoped):
    """A file held between its upload and its import, while its owner looks at the preview."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="+")
    owner = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    name = models.CharField(max_length=255)
    file = models.FileField(upload_to=_upload_path)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name

    def read(self) -> bytes:
        with self.file.open("rb") as file:
            return bytes(file.read())
