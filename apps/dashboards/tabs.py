"""The tabs of a release's page. Each is an app's own page, under the header of projects/release_base.html."""

from typing import NamedTuple

from django.urls import reverse

from apps.projects.models import Project, Release


class Tab(NamedTuple):
    label: str
    route: str
    also: tuple[str, ...] = ()  # further routes that lie under it
    managers_only: bool = False


TABS = (
    Tab("Summary", "projects:release"),
    Tab("Readiness", "readiness:release"),
    Tab("Outlook", "outlook:release"),
    Tab("Defects", "dashboards:release_defects"),
    Tab("Tests", "dashboards:release_tests"),
    Tab("Reliability", "planning:objectives", ("planning:forecast", "planning:system", "planning:field")),
    Tab("Sign-offs", "readiness:sign_offs", ("readiness:sign",)),
    Tab("Settings", "dashboards:release_settings", ("readiness:gates",), managers_only=True),
)


def tabs_of(project: Project, release: Release, route: str) -> list[tuple[str, str, bool]]:
    """The label and address of each, and whether `route` lies under it."""
    return [
        (tab.label, reverse(tab.route, args=[project.slug, release.pk]), route in (tab.route, *tab.also))
        for tab in TABS
        if project.can_manage or not tab.managers_only
    ]
