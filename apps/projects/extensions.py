from typing import Any

from django.http import HttpRequest

from apps.core.registry import Section, add_link, panel
from apps.projects.checklist import Step, add_step, steps_done
from apps.projects.models import Project
from apps.projects.services import close_checklist

add_link(Section.PERSONAL, "Home", "projects:home", 10, icon="house")
add_link(Section.TOP, "Overview", "projects:overview", 10, icon="layout-dashboard")
add_link(Section.TOP, "Releases", "projects:releases", 14, icon="package")
add_link(Section.PROJECT, "General", "projects:settings", 1, managers_only=True, icon="sliders-horizontal")
add_link(Section.PROJECT, "Members", "projects:members", 2, icon="users")
add_link(Section.PROJECT, "Components", "projects:components", 10, icon="blocks")
add_link(Section.PROJECT, "Phases", "projects:phases", 20, icon="milestone")
add_link(Section.ACCOUNT, "Profile", "accounts:profile", 10, icon="user")
add_link(Section.ACCOUNT, "Mail settings", "inbox:mail", 15, icon="mail")
add_link(Section.ACCOUNT, "API tokens", "accounts:tokens", 20, icon="key-round")
add_link(Section.ACCOUNT, "Users", "accounts:users", 80, managers_only=True, icon="users")

add_step(
    Step(
        20,
        "Add the release that you are testing",
        "SRel judges each release, and compares its forecast with the planned date.",
        {"New release": "projects:release_add"},
        lambda project: project.releases.exists(),
    )
)
add_step(
    Step(
        50,
        "Invite your team",
        "Paste a list of addresses from a mail or a spreadsheet.",
        {"Invite people": "projects:invite"},
        lambda project: project.memberships.count() > 1,
    )
)


@panel("project", "projects/checklist.html", order=1)
def checklist(request: HttpRequest, project: Project) -> dict[str, Any] | None:
    """For managers, since most steps need one."""
    if not (project.shows_checklist and project.can_manage):
        return None
    steps = steps_done(project)
    left = [step for step, is_done in steps if not is_done]
    if not left:
        close_checklist(project)  # so that it costs nothing from now on, and never comes back
        return None
    return {"steps": steps, "next_step": left[0], "done": len(steps) - len(left)}
