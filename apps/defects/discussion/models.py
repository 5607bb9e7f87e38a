import uuid

from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.defects.models import Attachment, Comment, Defect
from apps.projects.models import Project, Scoped


class Watch(Scoped):
    """Without a row, a defect is watched by its reporter, its assignee and those who commented on it."""

    project_path = "defect__project"

    defect = models.ForeignKey(Defect, models.CASCADE, related_name="watches", db_index=False)
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    watching = models.BooleanField(default=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["defect", "user"], name="one_watch_a_person")]

    def __str__(self) -> str:
        return str(self.user)


class CommentRevision(Scoped):
    """What a comment said before an edit."""

    project_path = "comment__defect__project"

    comment = models.ForeignKey(Comment, models.CASCADE, related_name="revisions")
    text = models.TextField()
    written_at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Revision of {self.comment}"


def _image_path(image: "PastedImage", name: str) -> str:
    return f"{image.project_id}/attachments/{uuid.uuid4().hex}"


class PastedImage(Scoped):
    """An image put into a text that is still being written, perhaps for a defect that does not exist yet.

    When the text is saved, its file goes to a new attachment and its address stays good.
    """

    project = models.ForeignKey(Project, models.CASCADE, related_name="+")
    key = models.UUIDField(default=uuid.uuid4, unique=True)
    author = models.ForeignKey(User, models.CASCADE, related_name="+")
    file = models.FileField(upload_to=_image_path, blank=True)
    name = models.CharField(max_length=255)
    size = models.PositiveIntegerField()
    image_type = models.CharField(max_length=20)
    attachment = models.OneToOneField(Attachment, models.CASCADE, null=True, related_name="pasted_image")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("discussion:image", args=[self.project.slug, self.key])
