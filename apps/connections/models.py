from datetime import timedelta
from typing import Self

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from apps.core.encryption import CiphertextField, decrypt
from apps.core.errors import InputError
from apps.defects.importing.reading.options import LONGEST_PREFIX
from apps.defects.importing.reading.remote.api import TrackerApi, all_apis
from apps.jobs.models import Job
from apps.projects.models import Project, Release, Scoped, ScopedQuerySet

JOB_KIND = "tracker-sync"
INTERVAL = timedelta(minutes=15)
MAX_TOKEN_LENGTH = 2000
MAX_KEY_LENGTH = 200
MAX_PROBLEM_LENGTH = 500


def tracker_choices() -> list[tuple[str, str]]:
    return sorted((slug, api.name) for slug, api in all_apis().items())


class Connection(Scoped):
    """One project in a tracker, which SRel reads and never writes. Change it through `services`."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="connections")
    tracker = models.CharField(max_length=40, choices=tracker_choices)
    url = models.CharField("address", max_length=500, help_text="The root of the tracker's API.")
    remote_project = models.CharField("project in the tracker", max_length=200)
    encrypted_token = CiphertextField(blank=True, editable=False)
    key_prefix = models.CharField(
        max_length=LONGEST_PREFIX,
        blank=True,
        help_text="Such as web-, where the project has defects with the same keys from another tracker.",
    )
    paused = models.BooleanField(default=False)
    started_at = models.DateTimeField(
        null=True, editable=False, help_text="Until then it counts for nothing."
    )

    job = models.ForeignKey(Job, models.SET_NULL, null=True, editable=False, related_name="+")
    next_sync_at = models.DateTimeField(null=True, editable=False)
    requested_at = models.DateTimeField(
        null=True, editable=False, help_text="When somebody last asked for a sync."
    )
    reread_requested_at = models.DateTimeField(null=True, editable=False)
    not_before = models.DateTimeField(null=True, editable=False, help_text="The end of a rate limit.")
    retries = models.PositiveSmallIntegerField(default=0, editable=False)
    progress = models.JSONField(
        null=True, editable=False, help_text="Of an unfinished sync; see syncing/progress.py."
    )
    sync_count = models.PositiveIntegerField(default=0, editable=False, help_text="Of those begun.")

    # Each of these is when a finished sync began.
    synced_at = models.DateTimeField(
        null=True, editable=False, help_text="The log has every change up to then."
    )
    read_in_full_at = models.DateTimeField(null=True, editable=False)
    compared_at = models.DateTimeField(null=True, editable=False, help_text="With the list of all ids.")
    changes_since = models.DateTimeField(null=True, editable=False, help_text="By the tracker's clock.")
    mapping_digest = models.CharField(max_length=32, blank=True, editable=False)
    mapped_headings = models.JSONField(
        default=list, editable=False, help_text="The mapping's columns that this tracker is known to send."
    )

    error = models.TextField(blank=True, editable=False, help_text="Stays until a sync succeeds.")
    announced_status = models.CharField(max_length=20, blank=True, editable=False)
    told_of = models.CharField(
        max_length=20, blank=True, editable=False, help_text="What managers last heard."
    )

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["project", "url", "remote_project"],
                name="one_connection_to_a_project",
                violation_error_message="The project is already connected to that project in that tracker.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_tracker_display()} project {self.remote_project}"

    def get_absolute_url(self) -> str:
        return reverse("connections:detail", args=[self.project.slug, self.pk])

    def clean(self) -> None:
        self.url = self.url.rstrip("/")
        if self.tracker in all_apis() and self.url and self.remote_project:
            try:
                with self.api("any-token"):
                    pass  # making one checks the address, and sends nothing
            except InputError as error:
                raise ValidationError({error.field or "url": error.message}) from None

    def api(self, token: str = "", *, max_wait: float = 0) -> TrackerApi:
        """With the stored token, unless another is given. It sleeps for no more than `max_wait` seconds at once."""
        if not (token := token or decrypt(self.encrypted_token)):
            raise InputError("The connection has no token. Enter one.", field="token")
        return all_apis()[self.tracker](
            self.url, self.remote_project, token, private_hosts=settings.PRIVATE_HOSTS, max_wait=max_wait
        )

    @property
    def subject(self) -> str:
        """Of its jobs."""
        return f"connection:{self.pk}"

    @property
    def active_job(self) -> Job | None:
        return self.job if self.job and self.job.is_active else None


class SyncedIssueQuerySet(ScopedQuerySet["SyncedIssue"]):
    def departed(self) -> Self:
        """Those that have left the tracker's defects, while SRel still has theirs."""
        return self.exclude(fate="").filter(number__isnull=False)

    def with_problems(self) -> Self:
        return self.exclude(problem="").filter(is_dismissed=False)


SyncedIssueManager = models.Manager.from_queryset(SyncedIssueQuerySet)


class SyncedIssue(Scoped):
    """An issue of any type that a connection has seen."""

    project_path = "connection__project"

    connection = models.ForeignKey(Connection, models.CASCADE, related_name="issues", db_index=False)
    remote_id = models.CharField(max_length=40)
    key = models.CharField(max_length=MAX_KEY_LENGTH, blank=True, help_text="With the connection's prefix.")
    number = models.PositiveIntegerField(null=True, help_text="Of its defect. Numbers are never reused.")
    changed_at = models.DateTimeField(null=True)
    seen_in = models.PositiveIntegerField(help_text="The `sync_count` at which the tracker last listed it.")
    needs_lookup = models.BooleanField(default=False)
    is_deleted_here = models.BooleanField(default=False, help_text="Somebody deleted its defect in SRel.")
    awaited_key = models.CharField(
        max_length=MAX_KEY_LENGTH,
        blank=True,
        help_text="Of the original of a duplicate, until that has a defect.",
    )
    fate = models.CharField(max_length=100, blank=True, help_text="How it left, to follow “It was”.")
    problem = models.CharField(max_length=MAX_PROBLEM_LENGTH, blank=True)
    is_serious = models.BooleanField(default=False, help_text="The problem could hide an open defect.")
    is_dismissed = models.BooleanField(default=False, help_text="By a manager, until the issue changes.")

    objects = SyncedIssueManager()  # type: ignore[misc]

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["connection", "remote_id"], name="one_row_for_an_issue")
        ]
        # Every verdict or batch asks for these few rows.
        indexes = [
            models.Index(fields=["connection"], condition=~models.Q(problem=""), name="issues_with_problems"),
            models.Index(fields=["connection"], condition=~models.Q(fate=""), name="issues_that_left"),
            models.Index(
                fields=["connection", "awaited_key"],
                condition=~models.Q(awaited_key=""),
                name="duplicates_that_wait",
            ),
        ]

    def __str__(self) -> str:
        return self.key or f"id {self.remote_id}"


class SyncedVersion(Scoped):
    """What the tracker last said of a version, so that its changes can be told from a manager's."""

    project_path = "connection__project"

    connection = models.ForeignKey(Connection, models.CASCADE, related_name="versions", db_index=False)
    remote_id = models.CharField(max_length=200)
    release = models.ForeignKey(Release, models.SET_NULL, null=True, related_name="+")
    name = models.CharField(max_length=100)
    planned_on = models.DateField(null=True)
    released_on = models.DateField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["connection", "remote_id"], name="one_row_for_a_version")
        ]

    def __str__(self) -> str:
        return self.name
