from datetime import date
from typing import Self, TypeVar

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.core.validators import not_negative, plausible_date
from apps.projects.models import Project, Role, Scoped, ScopedQuerySet

MOST_EFFORT_HOURS = 1_000_000


class Status(models.TextChoices):
    OPEN = "open"
    IN_PROGRESS = "in-progress", "In progress"
    DONE = "done"
    DROPPED = "dropped"


PENDING = (Status.OPEN, Status.IN_PROGRESS)
_TONES: dict[str, str] = {Status.DONE: "good", Status.DROPPED: "unknown"}


A = TypeVar("A", bound="Action", covariant=True)


class ActionQuerySet(ScopedQuerySet[A]):
    def for_user(self, user: User, role: Role = Role.VIEWER) -> Self:
        """What the user may read or, with a role above viewer, change. An action outside any project is
        for the people that it names, and being an administrator does not help."""
        named = Q(owner=user) | Q(pk__in=user.editable_actions.values("pk"))
        if role == Role.VIEWER:
            named |= Q(pk__in=user.visible_actions.values("pk"))
        projects = Project.objects.for_user(user, role).values("pk")
        return self.filter(Q(project__in=projects) | Q(named, project=None))

    def pending(self) -> Self:
        return self.filter(status__in=PENDING)

    def overdue(self) -> Self:
        return self.pending().filter(due_on__lt=timezone.localdate())

    def for_listing(self, user: User) -> Self:
        """Pending first, then by due date, each with `can_edit` for this user."""
        editable = Action.objects.for_user(user, Role.MEMBER).filter(pk=models.OuterRef("pk"))
        return (
            self.select_related("owner", "project")
            .annotate(can_edit=models.Exists(editable))
            .order_by(
                models.Case(models.When(status__in=PENDING, then=0), default=1),
                F("due_on").asc(nulls_last=True),
                "pk",
            )
        )


ActionManager = models.Manager.from_queryset(ActionQuerySet)


class Action(Scoped):
    """Something that a person is to do: a preventive action, or an improvement after an assessment."""

    can_edit = False  # for the user who listed it; set by `for_listing`

    project = models.ForeignKey(Project, models.CASCADE, null=True, blank=True, related_name="actions")
    title = models.CharField("action", max_length=200, help_text="What will be done.")
    description = models.TextField(blank=True, max_length=5000)
    owner = models.ForeignKey(User, models.SET_NULL, null=True, blank=True, related_name="owned_actions")
    due_on = models.DateField("due", null=True, blank=True, validators=[plausible_date])
    effort_hours = models.FloatField(
        "effort (hours)",
        null=True,
        blank=True,
        validators=[not_negative, MaxValueValidator(MOST_EFFORT_HOURS)],
        help_text="An estimate until it is done.",
    )
    status = models.CharField(max_length=12, choices=Status, default=Status.OPEN)
    completed_on = models.DateField(
        "completed",
        null=True,
        blank=True,
        validators=[plausible_date],
        help_text="For an action that is done; today if left empty.",
    )
    origin_label = models.CharField("from", max_length=300, blank=True, editable=False)
    origin_url = models.CharField(max_length=300, blank=True, editable=False)
    audience = models.ManyToManyField(User, blank=True, related_name="visible_actions")
    editors = models.ManyToManyField(User, blank=True, related_name="editable_actions")
    created_at = models.DateTimeField(auto_now_add=True)

    objects = ActionManager()  # type: ignore[misc]

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(status=Status.DONE, completed_on__isnull=False)
                | (~Q(status=Status.DONE) & Q(completed_on__isnull=True)),
                name="only_done_actions_have_a_completion_date",
            )
        ]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("actions:action", args=[self.pk])

    def clean(self) -> None:
        if self.completed_on and self.completed_on > max(self._today(), timezone.localdate()):
            raise ValidationError({"completed_on": "This cannot be in the future."})
        self.settle_completion()

    def settle_completion(self) -> None:
        self.completed_on = (self.completed_on or self._today()) if self.status == Status.DONE else None

    def _today(self) -> date:
        return self.project.today() if self.project else timezone.localdate()

    def possible_owners(self) -> models.QuerySet[User]:
        """Those who could open and complete it. The present owner stays valid after leaving."""
        if self.project:
            people = Q(memberships__project=self.project, memberships__role__in=Role.MEMBER.and_above())
        else:
            people = Q(visible_actions=self.pk or 0) | Q(editable_actions=self.pk or 0)
        active = User.objects.filter(people, is_active=True).values("pk")
        return User.objects.filter(Q(pk__in=active) | Q(pk=self.owner_id))

    @property
    def is_pending(self) -> bool:
        return self.status in PENDING

    @property
    def is_overdue(self) -> bool:
        return self.is_pending and self.due_on is not None and self.due_on < timezone.localdate()

    @property
    def tone(self) -> str:
        return _TONES.get(self.status, "neutral")
