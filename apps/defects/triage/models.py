from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.urls import reverse

from apps.accounts.models import User
from apps.projects.models import Project, Scoped

MAX_QUERY_LENGTH = 2000


class SavedView(Scoped):
    """A filter and an order of the defect list, under a name."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="saved_views")
    owner = models.ForeignKey(User, models.CASCADE, editable=False, related_name="+")
    name = models.CharField(max_length=60)
    query = models.CharField(
        max_length=MAX_QUERY_LENGTH,
        blank=True,
        help_text="The list's query string, such as status=open&sort=severity.",
    )
    shared = models.BooleanField(default=False, help_text="Everyone in the project sees it.")

    class Meta:
        ordering = [Lower("name"), "id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{reverse('defects:list', args=[self.project.slug])}?{self.query}".removesuffix("?")

    def clean(self) -> None:
        others = SavedView.objects.filter(Q(owner=self.owner_id) | Q(shared=True), project=self.project_id)
        if self.name.casefold() in {other.name.casefold() for other in others.exclude(pk=self.pk)}:
            raise ValidationError({"name": "Another view has this name."})

    def may_change(self, user: User) -> bool:
        """For a view of a project from `open_project`."""
        return self.owner_id == user.pk or (self.shared and self.project.can_manage)
