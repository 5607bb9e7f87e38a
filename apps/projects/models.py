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
from apps.projects import versions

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
        if user.is_superuser and self.model is Project:
            return self.all()
        if user.is_superuser:
            # Everyone else lost a deleted project with their membership.
            deleted = Project.with_deleted.exclude(deleted_at=None).values("pk")
            return self.exclude(**{f"{self._project_path}__in": deleted})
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


class ProjectManager(ScopedManager["Project"]):
    def get_queryset(self) -> ScopedQuerySet["Project"]:
        return ScopedQuerySet(self.model, using=self._db).filter(deleted_at=None)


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
    ci_time_counts = models.BooleanField(
        "count the time of CI reports as testing",
        default=False,
        help_text="Tick this only if what CI posts are system tests. Unit tests' time would make failures look rare.",
    )
    simulated = models.BooleanField(default=False, editable=False, help_text="Its data are made up.")
    shows_checklist = models.BooleanField(
        default=True, editable=False, help_text="Until its first steps are done or dismissed."
    )
    created_at = models.DateTimeField(auto_now_add=True)
    deleted_at = models.DateTimeField(null=True, editable=False, help_text="A job is removing its rows.")

    objects = ProjectManager()  # type: ignore[misc]
    with_deleted = models.Manager["Project"]()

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


class ReleaseQuerySet(ScopedQuerySet["Release"]):
    def under_way(self) -> Self:
        return self.filter(released_on=None, abandoned_on=None, superseded_on=None)

    def put_in_order(self) -> None:
        """Call on all of one project's releases after any has changed. `save` does."""
        releases = versions.in_order(self.order_by("pk"))
        shipped = [(release, release.released_on) for release in releases if release.released_on]
        moved = []
        for position, release in enumerate(releases):
            successors = () if release.released_on else shipped
            day = min((day for other, day in successors if versions.replaces(other, release)), default=None)
            if (release.position, release.superseded_on) != (position, day):
                release.position, release.superseded_on = position, day
                moved.append(release)
        self.bulk_update(moved, ["position", "superseded_on"], batch_size=200)


ReleaseManager = models.Manager.from_queryset(ReleaseQuerySet)


class Release(Scoped):
    project = models.ForeignKey(Project, models.CASCADE, related_name="releases")
    name = models.CharField(max_length=100)
    description = models.TextField(blank=True, max_length=2000)
    starts_on = models.DateField("start", null=True, blank=True)
    planned_on = models.DateField("planned release date", null=True, blank=True)
    released_on = models.DateField("released", null=True, blank=True, help_text="Leave empty until it ships.")
    released_on_is_estimate = models.BooleanField(
        default=False, editable=False, help_text="SRel took the ship date from the release's fixes."
    )
    abandoned_on = models.DateField(
        "given up",
        null=True,
        blank=True,
        help_text="If it will never ship: the day on which work on it ended.",
    )
    superseded_on = models.DateField(
        null=True, editable=False, help_text="When a later release of its line shipped, if it has not itself."
    )
    position = models.PositiveIntegerField(
        default=0, editable=False, help_text="Its place among the project's releases, from the oldest."
    )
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

    objects = ReleaseManager()  # type: ignore[misc]

    class Meta:
        ordering = ["-position", "-id"]
        constraints = [unique_name("release")]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.released_on_is_estimate:  # until somebody gives another date
            self.released_on_is_estimate = Release.objects.filter(
                pk=self.pk, released_on=self.released_on
            ).exists()
        super().save(*args, **kwargs)
        Release.objects.filter(project=self.project_id).put_in_order()
        self.refresh_from_db(fields=["position", "superseded_on"])

    def get_absolute_url(self) -> str:
        return reverse("projects:release", args=[self.project.slug, self.pk])

    @property
    def day(self) -> date | None:
        """The date that places it among releases whose names do not."""
        return self.released_on or self.planned_on or self.abandoned_on or self.starts_on

    @property
    def ended_on(self) -> date | None:
        """When work on it ended, whether or not it shipped."""
        return self.released_on or self.abandoned_on or self.superseded_on

    @property
    def state(self) -> str:
        if self.released_on:
            return "shipped"
        return "abandoned" if self.abandoned_on else "superseded" if self.superseded_on else "under-way"

    def is_after(self, other: "Release") -> bool:
        return versions.is_surely_later(self, other)

    def clean(self) -> None:
        check_date_order(self, "starts_on", "planned_on")
        check_date_order(self, "starts_on", "released_on")
        if self.released_on and self.abandoned_on:
            raise ValidationError({"abandoned_on": "A release that has shipped cannot have been given up."})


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
