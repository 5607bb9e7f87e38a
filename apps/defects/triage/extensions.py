from typing import Any

from django.apps import AppConfig
from django.db import connections
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate, pre_save
from django.dispatch import receiver
from django.http import HttpRequest

from apps.core.registry import panel
from apps.defects import word_index
from apps.defects.custom.filters import condition_for
from apps.defects.models import CustomField, Defect, Label
from apps.defects.signals import choice_renamed
from apps.defects.triage.services import follow_renaming
from apps.defects.triage.visits import ListVisit
from apps.projects.models import Project


@receiver(connection_created)
def prepare_for_indexing(connection: Any, **kwargs: Any) -> None:
    word_index.add_function(connection)


@receiver(post_migrate)
def build_word_index(app_config: AppConfig, using: str, **kwargs: Any) -> None:
    if app_config.label == "defects":
        word_index.build_if_missing(connections[using])


@receiver(pre_save, sender=Label)
def follow_label(instance: Label, raw: bool, **kwargs: Any) -> None:
    if instance.pk and not raw:
        stored = Label.objects.filter(pk=instance.pk).exclude(name=instance.name).first()
        if stored:
            follow_renaming(instance.project_id, "label", stored.name, instance.name)


@receiver(choice_renamed)
def follow_choice(field: CustomField, old: str, new: str, **kwargs: Any) -> None:
    follow_renaming(field.project_id, "custom", condition_for(field, old), condition_for(field, new))


@panel("head", "triage/assets.html", remembered=True)
@panel("page-end", "triage/keys.html", remembered=True)
def for_signed_in_users(request: HttpRequest, **arguments: Any) -> dict[str, Any] | None:
    return {} if hasattr(request, "user") and request.user.is_authenticated else None


@panel("topbar", "triage/topbar.html", remembered=True)
def search_box(request: HttpRequest, project: Project | None) -> dict[str, Any]:
    return {"slug": project.slug if project else ""}


@panel("above-defect", "triage/neighbours.html", order=10)
def neighbours(request: HttpRequest, project: Project, defect: Defect) -> dict[str, Any]:
    visit = ListVisit.recall(request, project)
    return {
        "visit": visit,
        "position": visit.position(defect.number),
        "list_url": visit.list_url(project, defect.number),
    }
