"""The sidebar and top bar around every page.

Every request pays for them, so each part is rendered once for all that it depends on, and then remembered.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.safestring import SafeString

from apps.accounts.models import User
from apps.core.registry import LINKS, Link, Section
from apps.projects.models import Membership, Project, Role

GROUP_ICONS = {
    Section.WORK: "clipboard-check",
    Section.RELIABILITY: "activity",
    Section.IMPROVE: "chart-column",
    Section.SITE: "building-2",
}
# Every other address begins with one of theirs.
ROOT_ROUTES = ("projects:home", "projects:overview")


class Place(NamedTuple):
    """All that the frame shows of the open project and of the user's rights. Outside a project there is no slug."""

    can_edit: bool
    can_manage: bool
    slug: str = ""
    name: str = ""
    simulated: bool = False


class Entry(NamedTuple):
    section: Section
    label: str
    url: str
    icon: str
    is_root: bool

    def covers(self, path: str) -> bool:
        return path == self.url if self.is_root else path.startswith(self.url)


@dataclass(frozen=True)
class Frame:
    switcher: SafeString
    links: SafeString
    breadcrumbs: SafeString
    shortcuts: SafeString
    account: SafeString
    sign_out_url: str


def frame_for(user: User, project: Project | None, path: str) -> Frame:
    if project:
        place = Place(project.can_edit, project.can_manage, project.slug, project.name, project.simulated)
    else:
        editing = Membership.objects.filter(user_id=user.pk, role__in=Role.MEMBER.and_above())
        place = Place(can_edit=user.is_superuser or editing.exists(), can_manage=False)
    covering = (
        entry
        for entry in _entries(place, user.is_superuser)
        if entry.section is not Section.SHORTCUT and entry.covers(path)
    )
    current = max(covering, key=lambda entry: len(entry.url), default=None)
    return Frame(*_navigation(place, current, user.is_superuser), *_account(str(user), user.is_superuser))


@lru_cache(maxsize=1024)
def _entries(place: Place, is_administrator: bool) -> tuple[Entry, ...]:
    return tuple(
        Entry(link.section, link.label, url, link.icon, link.route in ROOT_ROUTES)
        for link in LINKS
        if (url := _url(link, place))
        and (not link.managers_only or (place.can_manage if link.section.is_in_project else is_administrator))
    )


def _url(link: Link, place: Place) -> str | None:
    if not link.section.is_in_project:
        return reverse(link.route)
    if link.section is Section.SHORTCUT and not place.can_edit:
        return None
    if place.slug:
        return reverse(link.route, args=[place.slug])
    if link.section is Section.SHORTCUT:
        return f"{reverse('projects:list')}?{urlencode({'then': link.route})}"
    return None


def _in(section: Section, place: Place, is_administrator: bool) -> list[Entry]:
    return [entry for entry in _entries(place, is_administrator) if entry.section is section]


@lru_cache(maxsize=1024)
def _navigation(
    place: Place, current: Entry | None, is_administrator: bool
) -> tuple[SafeString, SafeString, SafeString, SafeString]:
    sections = {section: _in(section, place, is_administrator) for section in Section}
    context = {
        "place": place,
        "current": current,
        "in_settings": current is not None and current.section is Section.PROJECT,
        "personal": sections[Section.PERSONAL],
        "main": sections[Section.TOP],
        "settings": sections[Section.PROJECT],
        "shortcuts": sections[Section.SHORTCUT],
        "groups": [
            {"label": section.value, "icon": icon, "entries": sections[section]}
            for section, icon in GROUP_ICONS.items()
            if sections[section]
        ],
    }
    switcher, links, breadcrumbs, shortcuts = (
        render_to_string(f"projects/frame/{part}.html", context)
        for part in ("switcher", "links", "breadcrumbs", "shortcuts")
    )
    return switcher, links, breadcrumbs, shortcuts


@lru_cache(maxsize=1024)
def _account(name: str, is_administrator: bool) -> tuple[SafeString, str]:
    entries = _in(Section.ACCOUNT, Place(can_edit=False, can_manage=False), is_administrator)
    menu = render_to_string("projects/frame/account.html", {"name": name, "entries": entries})
    return menu, reverse("accounts:logout")
