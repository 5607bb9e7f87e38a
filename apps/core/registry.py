"""How an upper app adds to a lower app's pages: links and panels, declared in its `extensions.py`."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from typing import Any

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe


class Section(StrEnum):
    """Where a link goes. A folding group of the sidebar is headed by its section's value."""

    PERSONAL = "personal"  # at the top of the sidebar, on every page
    TOP = "top"  # a project's main links
    WORK = "Testing"
    RELIABILITY = "Reliability"
    IMPROVE = "Quality"
    SITE = "Organisation"
    PROJECT = "settings"  # the project's settings, which have the sidebar to themselves
    ACCOUNT = "account"  # the menu under the user's name
    SHORTCUT = "shortcut"  # a button in the top bar, for all but viewers; outside a project it asks for one

    @property
    def is_in_project(self) -> bool:
        return self not in (Section.PERSONAL, Section.SITE, Section.ACCOUNT)


@dataclass(frozen=True)
class Link:
    section: Section
    label: str
    route: str
    order: int
    managers_only: bool
    icon: str


@dataclass(frozen=True)
class Panel:
    template: str
    order: int
    context: Callable[..., dict[str, Any] | None]
    is_remembered: bool

    def render(self, request: HttpRequest, arguments: dict[str, Any]) -> str:
        context = self.context(request, **arguments)
        if context is None:
            return ""
        if self.is_remembered:
            return _render_remembered(self.template, **context)
        return render_to_string(self.template, arguments | context, request)


@lru_cache(maxsize=4096)
def _render_remembered(template: str, /, **context: Hashable) -> str:
    return render_to_string(template, context)


LINKS: list[Link] = []
_PANELS: defaultdict[str, list[Panel]] = defaultdict(list)

PanelContext = Callable[..., dict[str, Any] | None]


def add_link(
    section: Section,
    label: str,
    route: str,
    order: int,
    *,
    managers_only: bool = False,
    icon: str = "circle-dot",
) -> None:
    """A route in a project takes its slug, and others take nothing. Outside a project, `managers_only` means
    administrators. Links in a folding group show no icon."""
    LINKS.append(Link(section, label, route, order, managers_only, icon))
    LINKS.sort(key=lambda link: link.order)


def panel(
    slot: str, template: str, order: int = 50, *, remembered: bool = False
) -> Callable[[PanelContext], PanelContext]:
    """Fill a page's `{% panels slot ... %}`. The function takes the request and the slot's arguments,
    and returns the template's context, or None to show nothing.

    A `remembered` panel, as suits one on every page, is rendered once for each context. Its template sees nothing
    else, not even the request, and the context holds only plain values: no rows."""

    def register(context: PanelContext) -> PanelContext:
        _PANELS[slot].append(Panel(template, order, context, remembered))
        _PANELS[slot].sort(key=lambda entry: entry.order)
        return context

    return register


def render_panels(slot: str, request: HttpRequest, **arguments: Any) -> SafeString:
    return mark_safe("".join(entry.render(request, arguments) for entry in _PANELS[slot]))
