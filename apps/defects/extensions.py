from typing import Any

from django.db.models.signals import pre_delete
from django.dispatch import receiver
from django.http import HttpRequest

from apps.core.registry import Section, add_link, panel
from apps.defects import checks  # noqa: F401
from apps.defects.bulk import move_defects
from apps.defects.defaults import add_defaults
from apps.defects.filters import list_url
from apps.defects.metrics.summary import summarise
from apps.defects.models import Defect
from apps.projects.caching import cached
from apps.projects.checklist import Step, add_step
from apps.projects.models import Component, Phase, Project, Release, Scoped
from apps.projects.signals import project_created

add_link(Section.PERSONAL, "My work", "defects:my_work", 20, icon="circle-user-round")
add_link(Section.SHORTCUT, "New defect", "defects:add", 10, icon="plus")
add_link(Section.TOP, "Defects", "defects:list", 11, icon="bug")
add_link(Section.IMPROVE, "Defect metrics", "defects:metrics", 5)
add_link(Section.PROJECT, "Defect categories", "defects:categories", 30, icon="shapes")
add_link(Section.PROJECT, "Custom fields", "defects:custom_fields", 31, icon="text-cursor-input")
add_link(Section.PROJECT, "Trash", "defects:trash", 85, managers_only=True, icon="trash-2")
add_step(
    Step(
        10,
        "Bring in your defects",
        "A tracker or its export also brings releases and components. For a new defect, a title is enough.",
        {
            "Import defects": "importing:start",
            "Connect a tracker": "connections:add",
            "Enter the first": "defects:add",
        },
        lambda project: project.defects.exists(),
    )
)


@receiver(project_created)
def give_default_categories(project: Project, **kwargs: Any) -> None:
    add_defaults(project)


@receiver(pre_delete, sender=Component)
@receiver(pre_delete, sender=Phase)
@receiver(pre_delete, sender=Release)
def record_removal(instance: Scoped, origin: object, **kwargs: Any) -> None:
    if origin is instance:  # and not the whole project that is going
        move_defects(instance, None, None)


@panel("above-defect", "defects/failed_again.html", order=90)
def offer_to_reopen(request: HttpRequest, defect: Defect, **page: Any) -> dict[str, Any] | None:
    return {} if defect.is_failing_again else None


@panel("project", "defects/panel.html", order=30)
@panel("release-defects", "defects/panel.html", order=30)
def defect_summary(
    request: HttpRequest, project: Project, release: Release | None = None
) -> dict[str, Any] | None:
    defects = Defect.objects.in_project(project).counted()
    if not release and project.shows_checklist and project.can_manage and not defects.exists():
        return None  # the checklist says the same
    within = {"release": release.pk} if release else {}
    return {
        "summary": cached(
            project, ("defect-summary", release and release.pk), lambda: summarise(defects.filter(**within))
        ),
        "all_url": list_url(project, within),
        "open_url": list_url(project, within, state="open"),
    }
