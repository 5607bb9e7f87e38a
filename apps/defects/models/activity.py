"""What gathers around a defect: further failures, comments, files and the record of its changes."""

import uuid

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.text import Truncator, capfirst

from apps.accounts.models import User
from apps.defects.custom.kinds import PREFIX, is_custom
from apps.defects.fields import LONGEST_TEXT
from apps.defects.models.custom import custom_fields_of
from apps.defects.models.defect import Defect, has_happened
from apps.projects.models import Scoped


class Activity(Scoped):
    project_path = "defect__project"

    author = models.ForeignKey(User, models.SET_NULL, null=True, editable=False, related_name="+")
    created_at = models.DateTimeField(default=timezone.now, editable=False)

    class Meta:
        abstract = True


class Occurrence(Activity):
    """A further failure caused by a known fault. The first failure is the defect's own `found_at`."""

    defect = models.ForeignKey(Defect, models.CASCADE, related_name="occurrences")
    occurred_at = models.DateTimeField("when", default=timezone.now, validators=[has_happened])
    note = models.CharField(max_length=500, blank=True)

    class Meta:
        ordering = ["occurred_at", "id"]

    def __str__(self) -> str:
        return date_format(timezone.localtime(self.occurred_at), "DATETIME_FORMAT")


class Comment(Activity):
    defect = models.ForeignKey(Defect, models.CASCADE, related_name="comments")
    text = models.TextField("comment", max_length=LONGEST_TEXT)
    text_format = models.CharField(
        max_length=10,
        choices=Defect.DescriptionFormat,
        default=Defect.DescriptionFormat.PLAIN,
        db_default=Defect.DescriptionFormat.PLAIN,
        editable=False,
    )
    edited_at = models.DateTimeField(null=True, editable=False, help_text="Null if it was never edited.")
    author_name = models.CharField(
        max_length=200,
        blank=True,
        editable=False,
        help_text="As the tracker gives it, for somebody who is no member.",
    )
    imported_at = models.DateTimeField(null=True, editable=False, help_text="Null if written in SRel.")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return Truncator(self.text).chars(60)

    def get_absolute_url(self) -> str:
        return f"{self.defect.get_absolute_url()}#comment-{self.pk}"

    @property
    def writer(self) -> str:
        return str(self.author or self.author_name or ("somebody" if self.imported_at else "a former user"))


def _attachment_path(attachment: "Attachment", name: str) -> str:
    return f"{attachment.defect.project_id}/attachments/{uuid.uuid4().hex}"


class Attachment(Activity):
    defect = models.ForeignKey(Defect, models.CASCADE, related_name="attachments")
    file = models.FileField(upload_to=_attachment_path)
    name = models.CharField(max_length=255, editable=False)
    size = models.PositiveIntegerField(editable=False, help_text="In bytes.")
    image_type = models.CharField(
        max_length=20, blank=True, editable=False, help_text="Its media type, if its bytes are a picture's."
    )

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("defects:attachment", args=[self.defect.project.slug, self.pk])


class Change(Activity):
    """One field's change, in words, so that it still reads after a category is renamed or removed.

    Logging a defect writes no row here: its `reporter` and `created_at` say that.
    """

    defect = models.ForeignKey(Defect, models.CASCADE, related_name="changes")
    field = models.CharField(max_length=30)
    old = models.TextField(blank=True)
    new = models.TextField(blank=True)
    via = models.CharField(max_length=30, blank=True, help_text="Such as “import” or “bulk edit”.")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.field}: {self.old} → {self.new}"

    @property
    def label(self) -> str:
        if is_custom(self.field):
            return str(custom_fields_of(self.defect.project).get(self.field, self.field.removeprefix(PREFIX)))
        names = {
            field.name: field.verbose_name for field in (*Defect._meta.fields, *Defect._meta.many_to_many)
        }
        return capfirst(str(names.get(self.field, self.field)))
